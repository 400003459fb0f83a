"""A picture's two measures of time: bars above, and the clock below."""

from collections.abc import Sequence
from math import ceil, floor, log2, log10

from matplotlib.axes import Axes

from idyl_live.rendering import theme
from idyl_live.rendering.beats import BeatMap
from idyl_live.runtime.clock import BEATS_IN_A_BAR

# The usual least room between two lines, as a part of the width.
_BAR_ROOM, _BEAT_ROOM = 1 / 34, 1 / 130
_CLOCK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800)
_MOST_CLOCK_MARKS = 16


def draw_bars(rows: Sequence[Axes], beats: BeatMap, length: float) -> None:
    bars = _spaced(beats, length, BEATS_IN_A_BAR, _BAR_ROOM)
    for marks, width, alpha in ((_spaced(beats, length, 1, _BEAT_ROOM), 0.5, 0.45), (bars, 0.9, 1.0)):
        for axes in rows:
            across = axes.get_xaxis_transform()
            axes.vlines(list(marks.values()), 0, 1, theme.RULE, transform=across, lw=width, alpha=alpha, zorder=1)
    for beat, time in bars.items():
        _above(rows[0], str(beat // BEATS_IN_A_BAR + 1), time, 1, "left")
    _above(rows[0], "bar", 0, -6, "right")


def _above(axes: Axes, text: str, time: float, shift: float, side: str) -> None:
    place = ("data", "axes fraction")
    axes.annotate(text, (time, 1), (shift, 4), place, "offset points", ha=side, size=8, color=theme.FAINT_INK)


def _spaced(beats: BeatMap, length: float, unit: int, room: float) -> dict[int, float]:
    """Beats and their times: each `unit`, or each second, fourth and so on. A fast passage leaves some out."""
    total = beats.beat_at(length * (1 - 1e-9))
    step = unit * 2 ** ceil(log2(max(total * room / unit, 1)))
    marks, free_from = {}, 0.0
    for beat in range(0, floor(total) + 1, step):
        if (time := beats.time_of(beat)) >= free_from:
            marks[beat], free_from = time, time + length * room * 0.7
    return marks


def draw_clock(axes: Axes, length: float) -> None:
    least = length / 1000 / _MOST_CLOCK_MARKS
    unit = 1 if least < 1 else 3600
    decimal = (unit * factor * 10.0 ** floor(log10(least / unit)) for factor in (1, 2, 5, 10))
    step = next(each for each in (_CLOCK_STEPS_S if 1 <= least <= _CLOCK_STEPS_S[-1] else decimal) if each >= least)
    seconds = [count * step for count in range(floor(length / 1000 / step + 1e-9) + 1)]
    labels = [f"{each:g} s" if length < 60_000 else f"{each // 60:.0f}:{each % 60:02.0f}" for each in seconds]
    axes.set_xticks([each * 1000 for each in seconds], labels)
    axes.tick_params(axis="x", length=3)
