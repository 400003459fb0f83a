"""A take as a picture: a piano roll, lanes for what has no pitch, and control curves."""

import logging
import warnings
from collections.abc import Callable, Iterator

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from idyl_live.rendering import panels, theme
from idyl_live.rendering.beats import BeatMap
from idyl_live.rendering.curves import Line
from idyl_live.rendering.notes import Note, process_label
from idyl_live.rendering.rulers import draw_bars, draw_clock
from idyl_live.rendering.take import Take
from idyl_live.rendering.words import counted, duration

MAX_LANES = 16
MAX_CURVES = 8
_MOST_IN_LEGEND = 12

# Heights in inches.
_HEAD, _FOOT, _GAP, _KEY, _TALLEST_ROLL, _LANE, _CURVE = 1.15, 0.75, 0.12, 0.19, 6.5, 0.26, 0.8


def write_picture(path: str, kind: str, take: Take, title: str, progress: Callable[[float], None]) -> str:
    """`kind` is "png" or "svg". Gives a few words on what the file holds."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with style.context(["default", theme.style()]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        picture = _Picture(take)
        figure = picture.draw(title)
        progress(0.5)
        figure.savefig(path, format=kind, dpi=theme.DPI, metadata={"Date": None} if kind == "svg" else None)
    return picture.summary + f"; {picture.omissions}" * bool(picture.omissions)


class _Picture:
    def __init__(self, take: Take) -> None:
        self._take = take
        self._pitched = [note for note in take.notes if note.pitch is not None]
        self._has_tempo = len({bpm for _, bpm in take.tempos}) > 1
        lanes, curves = _lanes(take.notes), _curves(take)
        self._lanes = {name: lanes[name] for name in list(lanes)[:MAX_LANES]}
        self._curves = curves[:MAX_CURVES]
        senders = (process for name in self._curves for process, _ in take.curves.lines[name])
        self._colours = theme.colours_of([*(note.process for note in take.notes), *senders])
        # What happens at the very end of a piece is shown too.
        self._length = (take.length if take.is_cut else take.length * 1.01) or 1000.0

        counts = {"note": len(take.notes), "curve": len(self._curves) + self._has_tempo}
        self.summary = ", ".join([duration(take.length), *(counted(n, thing) for thing, n in counts.items() if n)])
        in_part = [f"part of {name}" if name in self._curves else name for name in take.curves.dropped]
        left_out = list(dict.fromkeys([*list(lanes)[MAX_LANES:], *curves[MAX_CURVES:], *in_part]))
        self.omissions = "not shown: " * bool(left_out) + ", ".join(theme.label(name, 30) for name in left_out[:4])
        self.omissions += f" and {len(left_out) - 4:,} more" * (len(left_out) > 4)

    def draw(self, title: str) -> Figure:
        take, colours = self._take, self._colours
        heights = [
            *([min(_KEY * len(panels.key_range(self._pitched)), _TALLEST_ROLL)] if self._pitched else []),
            *([_LANE * len(self._lanes)] if self._lanes else []),
            *[_CURVE if self._pitched else 1.5 * _CURVE] * (len(self._curves) + self._has_tempo),
        ] or [_CURVE]
        figure = Figure((theme.WIDTH, _HEAD + sum(heights) + _GAP * (len(heights) - 1) + _FOOT))
        rows = list(self._rows(figure, heights))
        draw_bars(rows, BeatMap(take.tempos), self._length)
        draw_clock(rows[-1], self._length)
        if self._pitched:
            panels.draw_roll(rows.pop(0), self._pitched, take, colours)
        if self._lanes:
            panels.draw_lanes(rows.pop(0), self._lanes, take, colours)
        for name in self._curves:
            lines = [(colours[process], line.points) for (process, _), line in take.curves.lines[name].items()]
            panels.draw_curve(rows.pop(0), name, lines, 0.0 if name.startswith("drone ") else take.end)
        if self._has_tempo:
            tempo = Line()
            for time, bpm in take.tempos:
                tempo.add(time, bpm)
            panels.draw_curve(rows.pop(0), "tempo", [(theme.INK, tempo.points)], self._length)
        self._caption(figure, title)
        return figure

    def _rows(self, figure: Figure, heights: list[float]) -> Iterator[Axes]:
        whole = figure.get_figheight()
        top = whole - _HEAD
        for height in heights:
            box = theme.LEFT / theme.WIDTH, (top - height) / whole, theme.PLOT_WIDTH / theme.WIDTH, height / whole
            yield figure.add_axes(box, xlim=(0, self._length), xticks=[], yticks=[])
            top -= height + _GAP

    def _caption(self, figure: Figure, title: str) -> None:
        inches, top = figure.dpi_scale_trans, figure.get_figheight()
        summary = self.summary + ("" if self._has_tempo else f", {self._take.tempos[0][1]:g} BPM")
        figure.text(theme.LEFT, top - 0.4, theme.label(title, 70) or "Idƴl", size=15, weight="bold", transform=inches)
        figure.text(theme.WIDTH - theme.RIGHT, top - 0.4, summary, ha="right", color=theme.FAINT_INK, transform=inches)
        figure.text(theme.LEFT, 0.18, self.omissions, color=theme.FAINT_INK, transform=inches)
        longest = max(8, 130 // max(len(self._colours), 1) - 4)
        # A legend leaves out what begins with an underscore.
        keys = [
            Patch(color=colour, label=" " + theme.label(process_label(process), longest))
            for process, colour in list(self._colours.items())[:_MOST_IN_LEGEND]
        ]
        if len(self._colours) > _MOST_IN_LEGEND:
            keys.append(Patch(color="none", label=f"and {len(self._colours) - _MOST_IN_LEGEND:,} more"))
        if keys:
            figure.legend(
                handles=keys,
                loc="center left",
                bbox_to_anchor=(theme.LEFT / theme.WIDTH, 1 - 0.66 / top),
                ncols=len(keys),
                frameon=False,
                handlelength=0.9,
                handletextpad=0.2,
                columnspacing=1.5,
                borderpad=0,
                borderaxespad=0,
            )


def _lanes(notes: list[Note]) -> dict[str, list[Note]]:
    """The drums in the order of the kit, and then the others as they came in."""
    kit = sorted({(note.lane, note.name) for note in notes if note.lane is not None})
    lanes: dict[str, list[Note]] = {name: [] for _, name in kit}
    for note in notes:
        if note.pitch is None:
            lanes.setdefault(note.name, []).append(note)
    return lanes


def _curves(take: Take) -> list[str]:
    """Those that move come first. A drone that stands still is all in the roll."""
    moving, still = [], []
    for name, lines in take.curves.lines.items():
        if any(len({value for _, value in line.points}) > 1 for line in lines.values()):
            moving.append(name)
        elif name not in take.curves.only_if_moving:
            still.append(name)
    return moving + still
