"""A pattern's next cycles as a small grid of text, with a row for each value."""

from math import floor, lcm

from quicktions import Fraction

from idyl_live.runtime.patterns.core import BEGIN, END, VALUE, Event, length_of, onsets
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import brief
from idyl_live.runtime.values import Pattern, Word

_WIDTH, _MOST_CYCLES, _MOST_ROWS, _LONGEST_LABEL = 64, 4, 12, 10
_FEWEST_CELLS, _MOST_CELLS = 12, 32


def picture(site: Site, pattern: Pattern) -> str:
    """It begins with the next cycle, or with the one that begins now."""
    length = length_of(pattern, site.world)
    first = -floor(-length.clock.beat_at(site.world.time - 0.001) / length.amount)
    cycles = [onsets(site, pattern, Fraction(at), Fraction(at + 1)) for at in range(first, first + _MOST_CYCLES)]
    cells = _cells_for([event for cycle in cycles for event in cycle])
    count = min(_MOST_CYCLES, _WIDTH // cells)
    rows: dict[str, list[str]] = {}
    for event in sorted((event for cycle in cycles[:count] for event in cycle), key=_height):
        row = rows.setdefault(brief(event[VALUE], _LONGEST_LABEL), ["·"] * count * cells)
        begin, end = (floor((each - first) * cells) for each in (event[BEGIN], event[END]))
        row[begin + 1 : end] = ["─" if each == "·" else each for each in row[begin + 1 : end]]
        row[begin] = "●"
    if not rows:
        return f"nothing in the next {count} cycles"
    margin = max(map(len, rows))
    lines = [
        f"{label:>{margin}} │" + "".join("".join(row[at : at + cells]) + "│" for at in range(0, len(row), cells))
        for label, row in list(rows.items())[:_MOST_ROWS]
    ]
    return "\n".join(lines + [f"and {len(rows) - _MOST_ROWS} more values"] * (len(rows) > _MOST_ROWS))


def _cells_for(events: list[Event]) -> int:
    """In a cycle: so many that each onset has its own, if they fit."""
    finest = lcm(*(event[BEGIN].denominator for event in events))
    return _MOST_CELLS if finest > _MOST_CELLS else 16 if not 16 % finest else finest * -(-_FEWEST_CELLS // finest)


def _height(event: Event) -> float:
    """High notes come first, and then words as they are heard."""
    value = event[VALUE]
    pitch = value.note if type(value) is Word else value
    return -pitch if isinstance(pitch, float) else float("inf")
