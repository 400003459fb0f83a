"""The three kinds of panel in a picture: the piano roll, the lanes and a control curve. Time is in milliseconds."""

import textwrap
from collections.abc import Sequence
from math import ceil, floor

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from idyl_live.rendering import theme
from idyl_live.rendering.curves import Point
from idyl_live.rendering.notes import Note, note_name
from idyl_live.rendering.take import Take

_WHITE_KEYS = (0, 2, 4, 5, 7, 9, 11)
# More shapes than this make an SVG slow to open, so they go into it as an image.
_MOST_SHAPES = 5_000
_MOST_DOTS = 150


def key_range(notes: Sequence[Note]) -> range:
    """With a margin, and an octave at least."""
    pitches = [note.pitch or 0.0 for note in notes]
    low, high = floor(min(pitches)), ceil(max(pitches))
    margin = max(1, ceil((12 - high + low) / 2))
    return range(low - margin, high + margin + 1)


def draw_roll(axes: Axes, notes: Sequence[Note], take: Take, colours: dict[str, str]) -> None:
    keys = key_range(notes)
    axes.set_ylim(keys[0] - 0.5, keys[-1] + 0.5)
    for key in keys:
        if key % 12 not in _WHITE_KEYS:
            axes.axhspan(key - 0.5, key + 0.5, color=theme.SHADE, linewidth=0, zorder=0)
        elif key % 12 == 0:
            axes.axhline(key - 0.5, color=theme.RULE, linewidth=0.5, zorder=1)
    steps = range(12) if len(keys) <= 40 else _WHITE_KEYS if len(keys) <= 64 else (0, 4, 7) if len(keys) <= 99 else (0,)
    named = [key for key in keys if key % 12 in steps and key >= 0]
    axes.set_yticks(named, [note_name(key) for key in named], fontsize=8 if len(keys) <= 50 else 7)
    for key, text in zip(named, axes.get_yticklabels(), strict=True):
        if key % 12 == 0:
            text.set(color=theme.INK, fontweight="bold")
    _draw_boxes(axes, notes, np.array([note.pitch for note in notes]), np.full(len(notes), 0.43), take, colours)


def draw_lanes(axes: Axes, lanes: dict[str, list[Note]], take: Take, colours: dict[str, str]) -> None:
    axes.set_ylim(len(lanes) - 0.5, -0.5)
    axes.set_yticks(range(len(lanes)), list(map(theme.label, lanes)), color=theme.INK)
    for row in range(1, len(lanes), 2):
        axes.axhspan(row - 0.5, row + 0.5, color=theme.SHADE, linewidth=0, zorder=0)
    notes = [note for lane in lanes.values() for note in lane]
    rows = np.repeat(np.arange(len(lanes), dtype=float), [len(lane) for lane in lanes.values()])
    _draw_boxes(axes, notes, rows, 0.1 + 0.32 * np.minimum([note.level for note in notes], 1.0), take, colours)


def _draw_boxes(
    axes: Axes,
    notes: Sequence[Note],
    middles: NDArray[np.float64],
    reaches: NDArray[np.float64],
    take: Take,
    colours: dict[str, str],
) -> None:
    """Louder is brighter. Short notes lie over long ones, and none is too thin to see."""
    pixel = axes.get_xlim()[1] / (theme.PLOT_WIDTH * theme.DPI)
    starts = np.array([note.start for note in notes])
    lengths = np.array([take.end_of(note) for note in notes]) - starts
    is_crowded = len(notes) > _MOST_SHAPES or len(np.unique(starts // (6 * pixel))) > 200
    ends = starts + np.maximum(lengths, pixel * (1.2 if is_crowded else 4))
    tints = {process: to_rgba(colour) for process, colour in colours.items()}
    faces = np.array([tints[note.process] for note in notes])
    levels = np.minimum([note.level for note in notes], 1.0)
    faces[:, 3] = 0.4 + 0.6 * np.sqrt(levels / levels.max())
    lows, highs = middles - reaches, middles + reaches
    corners = np.array([(starts, lows), (starts, highs), (ends, highs), (ends, lows)]).transpose(2, 0, 1)
    order = np.argsort(-lengths.round(3), kind="stable")
    boxes = PolyCollection(
        list(corners[order]),
        facecolors=faces[order],
        edgecolors=theme.PAPER,
        linewidths=np.where(lengths[order] > 5 * pixel, 0.6, 0.0).tolist(),
        zorder=3,
        snap=False,
        rasterized=len(notes) > _MOST_SHAPES,
    )
    axes.add_collection(boxes, autolim=False)


def draw_curve(axes: Axes, name: str, lines: Sequence[tuple[str, list[Point]]], held_until: float = 0.0) -> None:
    """`lines` holds colours and points. A value stands until the next."""
    for colour, points in lines:
        times, values = np.array([*points, (max(held_until, points[-1][0]), points[-1][1])]).T
        is_sparse = len(points) <= _MOST_DOTS
        width = 1.2 if len(points) < 4_000 else 0.7
        axes.plot(times, values, drawstyle="steps-post", color=colour, linewidth=width, alpha=0.6 if is_sparse else 0.9)
        if is_sparse:
            axes.plot(times[:-1], values[:-1], "o", color=colour, markersize=3, markeredgewidth=0, clip_on=False)
    low, high = (pick(value for _, points in lines for _, value in points) for pick in (min, max))
    is_flat = high - low <= abs(high) * 1e-9
    margin = (abs(high) or 1.0) if is_flat else (high - low) * 0.14
    axes.set_ylim(low - margin, high + margin)
    ticks = [low] if is_flat else MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(low, high)
    ticks = [round(tick, 12) + 0.0 for tick in ticks if low - margin / 2 <= tick <= high + margin / 2]
    axes.yaxis.tick_right()
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks], fontsize=8)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", color=theme.RULE, linewidth=0.4)
    axes.set_axisbelow(True)
    title = textwrap.fill(theme.label(name, 2 * theme.MARGIN_LETTERS), theme.MARGIN_LETTERS)
    axes.annotate(title, (0, 0.5), (-4, 0), "axes fraction", "offset points", ha="right", va="center")
