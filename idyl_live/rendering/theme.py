"""The colours, fonts and sizes of a picture."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

from matplotlib import font_manager

from idyl_live.syntax.diagnostics import printable

# In inches.
WIDTH, LEFT, RIGHT = 16.0, 1.7, 0.75
PLOT_WIDTH = WIDTH - LEFT - RIGHT
DPI = 120
MARGIN_LETTERS = 19

PAPER, PANEL, SHADE, RULE, INK, FAINT_INK = "#14161c", "#20232c", "#1a1c24", "#414655", "#e4e6ec", "#9aa0b0"
_COLOURS = (
    *("#5ab8ff", "#ffa94d", "#63dd9a", "#ff6b8e", "#b79bff", "#f2dd5c"),
    *("#4fdde0", "#f48fe0", "#b1dc5a", "#ff8466", "#8496ff", "#d8b48f"),
)
# For the scripts that matplotlib's own font lacks.
_OTHER_FONTS = ("Noto Sans CJK JP", "Noto Sans", "Arial Unicode MS", "Microsoft YaHei", "Droid Sans Fallback")


def style() -> dict[str, Any]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *(name for name in _OTHER_FONTS if name in installed), "sans-serif"],
        "font.size": 9,
        "text.parse_math": False,
        "text.color": INK,
        "figure.facecolor": PAPER,
        "axes.facecolor": PANEL,
        "axes.linewidth": 0,
        **{f"{axis}tick.color": FAINT_INK for axis in "xy"},
        **{f"{axis}tick.major.size": 0 for axis in "xy"},
        "svg.fonttype": "none",
        "svg.hashsalt": "idyl",  # the same piece gives the same file
        "agg.path.chunksize": 2_000,
    }


def colours_of(processes: Iterable[str]) -> dict[str, str]:
    return dict(zip(dict.fromkeys(processes), cycle(_COLOURS)))


def label(text: str, longest: int = MARGIN_LETTERS) -> str:
    """A user's text on one line. What differs between long names is mostly at their ends."""
    text = "".join(each if each.isprintable() else "?" for each in " ".join(printable(text).split()))
    return text if len(text) <= longest else text[: longest // 3] + "…" + text[longest // 3 + 1 - longest :]
