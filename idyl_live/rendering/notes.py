"""Follows events, one at a time, as notes that begin and end, and as control values."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from math import inf
from typing import NamedTuple

from idyl_live.runtime import events

_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
# Semitones that a held pitch strays before it counts as another note. Over a half, so that vibrato stays one note.
_LEEWAY = 0.75

_Owner = tuple[str | int, ...]  # an instrument, and the owner within it


@dataclass(slots=True, eq=False)
class Note:
    """`end` is infinite while it is held. A later event may bring it forward."""

    process: str
    name: str  # of the voice, channel, drum, file, instrument or address
    pitch: float | None
    start: float
    end: float
    level: float = 1.0
    # As events.Note and events.Hit have these.
    program: int | None = None
    key: int | None = None
    lane: int | None = None
    sign: str = ""


class Control(NamedTuple):
    process: str
    name: str
    value: float
    source: int = 0  # tells apart those of one process and name, such as two drones
    only_if_moving: bool = False


def note_name(pitch: int) -> str:
    return f"{_NAMES[pitch % 12]}{pitch // 12 - 1}"


def process_label(process: str) -> str:
    return process or "repl"  # an expression at the prompt goes with the statements typed there


class Reader:
    """It remembers only what may still be sounding."""

    def __init__(self) -> None:
        self._notes: defaultdict[_Owner, deque[Note]] = defaultdict(deque)
        self._chords: dict[_Owner, list[Note]] = {}

    def read(self, time: float, process: str, event: events.Event) -> list[Note | Control]:
        """The notes that begin with this event, and the values that it sets."""
        found: list[Note | Control] = []
        for each in event.meanings():
            match each:
                case events.Note(name, pitch, ms, level, owner, program):
                    note = Note(process, name, pitch, time, time + ms, level, program)
                    found.append(self._begin((event.instrument, *owner), note))
                case events.Hit(name, level, ms, owner, key, lane, sign):
                    note = Note(process, name, None, time, time + ms, level, None, key, lane, sign)
                    found.append(self._begin((event.instrument, *owner), note) if ms else note)
                case events.Chord():
                    found += self._hold(time, process, (event.instrument, *each.owner), each)
                case events.End(owner):
                    self._end(time, (event.instrument, *owner))
                case events.EndAll(owners, name):
                    self._end_all(time, (event.instrument, *owners), name)
                case events.Control():
                    found.append(Control(process, *each))
        return found

    def _begin(self, owner: _Owner, note: Note) -> Note:
        notes = self._notes[owner]
        while notes and notes[0].end <= note.start:
            notes.popleft()
        notes.append(note)
        return note

    def _end(self, time: float, owner: _Owner) -> None:
        for note in (*self._notes.pop(owner, ()), *self._chords.pop(owner, ())):
            note.end = min(note.end, time)

    def _end_all(self, time: float, prefix: _Owner, name: str) -> None:
        for owner in [each for each in (*self._notes, *self._chords) if each[: len(prefix)] == prefix]:
            if not name:
                self._end(time, owner)
            for note in self._notes.get(owner, ()):
                if note.name == name and note.end == inf:
                    note.end = time

    def _hold(self, time: float, process: str, owner: _Owner, chord: events.Chord) -> Iterator[Note]:
        held = []
        for note, pitch in zip_longest(self._chords.get(owner, ()), chord.pitches):
            if note and pitch is not None and note.name == chord.name and abs(pitch - (note.pitch or 0)) < _LEEWAY:
                note.level = max(note.level, chord.level)
                held.append(note)
                continue
            if note:
                note.end = time
            if pitch is not None:
                held.append(Note(process, chord.name, round(pitch), time, inf, chord.level, chord.program))
                yield held[-1]
        self._chords[owner] = held
