"""What each process has lately sent out, by sixteenth notes: for the roll, and for its light."""

from collections import deque
from dataclasses import dataclass, field
from math import floor

from idyl_live.rendering.notes import Control, Note, note_name
from idyl_live.runtime.text import show_number

CELLS_A_BEAT = 4
CELLS_A_BAR = 16
CELLS_KEPT = 256
HEIGHTS = "▁▂▃▄▅▆▇█"
_LIT_MS = 90.0
_MOST_IN_A_CELL = 12

# A note, a control value, a datagram, or a line of text.
Item = Note | Control | bytes | str


@dataclass(slots=True)
class Cell:
    index: int
    began: float
    latest: float
    notes: list[Note] = field(default_factory=list)
    other: Item = ""  # the last that was no note


class Lane:
    def __init__(self) -> None:
        self._cells: deque[Cell] = deque()

    def add(self, time: float, beat: float, item: Item) -> None:
        index = cell_of(beat)
        if not self._cells or self._cells[-1].index != index:
            self._cells.append(Cell(index, time, time))
            while self._cells[0].index <= index - CELLS_KEPT:
                self._cells.popleft()
        cell = self._cells[-1]
        cell.latest = time
        if type(item) is not Note:
            cell.other = item
        elif len(cell.notes) < _MOST_IN_A_CELL:
            cell.notes.append(item)

    def _heard(self, time: float) -> Cell | None:
        return next((cell for cell in reversed(self._cells) if cell.began <= time), None)

    def is_lit(self, time: float) -> bool:
        cell = self._heard(time)
        return cell is not None and time < cell.latest + _LIT_MS

    def latest(self, time: float) -> str:
        """In words."""
        cell = self._heard(time)
        if cell and cell.notes:
            return " ".join(each.name if each.pitch is None else note_name(round(each.pitch)) for each in cell.notes)
        return in_words(cell.other) if cell else ""

    def picture(self, time: float, beat: float, beat_ms: float) -> str:
        """A character for each cell, the last being the present one."""
        first = cell_of(beat) - CELLS_KEPT + 1
        marks = [" " if index % CELLS_A_BAR else "┊" for index in range(first, first + CELLS_KEPT)]
        cells = [cell for cell in self._cells if first <= cell.index < first + CELLS_KEPT and cell.began <= time]
        pitches = [each.pitch for cell in cells for each in cell.notes if each.pitch is not None]
        low = min(pitches, default=0.0)
        span = max(max(pitches, default=0.0) - low, 7)
        held = 0  # the marks before this one are under a note
        for cell in cells:
            at = cell.index - first
            if cell.notes:
                top = max(cell.notes, key=lambda each: each.pitch or 0)
                marks[at] = _sign(top) if top.pitch is None else HEIGHTS[round((top.pitch - low) / span * 7)]
                length = min(max(each.end for each in cell.notes) - cell.began, 1e9) / beat_ms * CELLS_A_BEAT
                start, held = max(held, at + 1), max(held, min(at + round(length), CELLS_KEPT))
                marks[start:held] = "─" * (held - start)
            elif at >= held:
                marks[at] = '"' if isinstance(cell.other, str) else "•"
        return "".join(marks)


def _sign(hit: Note) -> str:
    return hit.sign or hit.name[:1].upper()[:1]


def cell_of(beat: float) -> int:
    return floor(beat * CELLS_A_BEAT + 1e-6)


def in_words(item: Item) -> str:
    if isinstance(item, Control):
        return f"{item.name} {item.value:.4g}"
    if isinstance(item, bytes):
        from pythonosc.osc_message import OscMessage

        message = OscMessage(item)
        words = [show_number(round(each, 3)) if isinstance(each, float) else str(each) for each in message.params[:6]]
        return " ".join([message.address, *words])
    return str(item)[:100]
