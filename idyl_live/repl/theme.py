"""Colours. They are the terminal's own, with no background set, so they suit a light screen as well as a dark one."""

from prompt_toolkit.styles import Style

# Neither white nor yellow, which vanish on a light background.
_VOICES = ("ansiblue", "ansigreen", "ansimagenta", "ansicyan", "ansired", "ansidefault")

STYLE = Style.from_dict(
    {
        "prompt": "ansigreen bold",
        "faint": "ansibrightblack",
        "auto-suggestion": "ansibrightblack",
        "matching-bracket.other": "bg:default fg:default bold reverse",
        "matching-bracket.cursor": "bg:default fg:default bold reverse",
        "incsearch": "bg:default fg:default underline",
        "incsearch.current": "bg:default fg:default reverse",
        "status": "ansicyan",
        "trace": "ansibrightblack",
        "warning": "ansimagenta",
        "error": "ansired",
        "good": "ansigreen",
        "pending": "ansimagenta bold",
        "tempo": "bold",
        **{f"voice{index}": colour for index, colour in enumerate(_VOICES)},
        "pygments.comment": "ansibrightblack italic",
        "pygments.keyword": "ansimagenta bold",
        "pygments.keyword.constant": "ansired bold",
        "pygments.name.function": "ansiblue",
        "pygments.name.label": "bold",
        "pygments.literal.number": "ansicyan",
        "pygments.literal.string": "ansigreen",
        "pygments.literal.string.backtick": "ansigreen bold",
        "pygments.error": "ansired underline",
    }
)
