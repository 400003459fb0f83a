"""Colours. They are the terminal's own sixteen, so they suit a light background as well as a dark one."""

from prompt_toolkit.styles import Style

STYLE = Style.from_dict(
    {
        "prompt": "ansigreen bold",
        "continuation": "ansibrightblack",
        "status": "ansicyan",
        "trace": "ansibrightblack",
        "warning": "ansiyellow",
        "error": "ansired",
        "pygments.comment": "ansibrightblack italic",
        "pygments.keyword": "ansimagenta bold",
        "pygments.keyword.constant": "ansired bold",
        "pygments.name.function": "ansiblue",
        "pygments.literal.number": "ansicyan",
        "pygments.literal.string": "ansigreen",
        "pygments.error": "ansired underline",
    }
)
