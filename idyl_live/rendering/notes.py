"""Reads the events that devices get as notes and control values, one event at a time."""

import os
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest
from math import inf
from typing import Literal, NamedTuple

from idyl_live.runtime.host import Event

_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
# Semitones that a drone strays before it counts as another note. Over a half, so that vibrato stays one note.
_DRONE_LEEWAY = 0.75
_ALL_SOUND_OFF, _ALL_NOTES_OFF = 120, 123
_CURVES_OF_A_LIST = 4  # a longer one is a table


@dataclass(slots=True, eq=False)
class Note:
    """`end` is infinite while it is held. A later event may bring it forward."""

    process: str
    kind: Literal["synth", "midi", "drum", "sample", "csound", "osc"]
    name: str  # of the voice, channel, drum, file, instrument or address
    pitch: float | None
    start: float
    end: float
    level: float = 1.0  # as the synth's `amp`


class Control(NamedTuple):
    process: str
    name: str
    value: float
    source: int = 0  # tells apart those of one process and name, such as two drones


def note_name(pitch: int) -> str:
    return f"{_NAMES[pitch % 12]}{pitch // 12 - 1}"


def process_label(process: str) -> str:
    return process or "repl"  # an expression at the prompt goes with the statements typed there


class Reader:
    """It remembers only what may still be sounding."""

    def __init__(self) -> None:
        self._notes: defaultdict[int, deque[Note]] = defaultdict(deque)  # by owner
        self._drones: dict[int, list[Note]] = {}
        self._keys: dict[tuple[int, int, int], Note] = {}  # by port, channel and key

    def read(self, time: float, process: str, device: str, event: Event) -> Sequence[Note | Control]:
        """The notes that begin with this event, and the values that it sets."""
        addressed: Event = (device, *event)
        match addressed:
            case "synth", "note", owner, voice, pitch, length, amp, *_:
                return self._begin(owner, Note(process, "synth", voice, pitch, time, time + length, amp))
            case "synth", "hit", _, drum, amp, *_:
                return [Note(process, "drum", drum, None, time, time, amp)]
            case "synth", "sample", _, path, _, _, amp, *_:
                return [Note(process, "sample", os.path.basename(path), None, time, time, amp)]
            case "synth", "drone", owner, voice, pitches, amp, _, cutoff, *_:
                values = {"drone pitch": pitches[0] if pitches else None, "drone level": amp, "drone cutoff": cutoff}
                controls = [Control(process, name, value, owner) for name, value in values.items() if value is not None]
                return [*self._drone(time, process, owner, voice, pitches if amp else (), amp), *controls]
            case "synth" | "csound", "release", owner:
                self._release(time, owner)
            case "synth" | "csound", "panic":
                for owner in [*self._notes, *self._drones]:
                    self._release(time, owner)
            case "midi", "send", port, message:
                return self._midi(time, process, port, message)
            case "midi", "close", port:
                self._lift(time, (port,))
            case "midi", "panic":
                self._lift(time, ())
            case "csound", "note", _, float(number), *_ if number < 0:  # Csound's way to end a held note
                for note in chain.from_iterable(self._notes.values()):
                    if note.name == f"instr {-number:g}" and note.end == inf:
                        note.end = time
            case "csound", "note", _, instrument, length, _, owner, *_:
                name = f"instr {instrument:g}" if isinstance(instrument, float) else f"instr {instrument}"
                end = time + length if length >= 0 else inf
                return self._begin(owner, Note(process, "csound", name, None, time, end))
            case "csound", "set", _, name, float(value) | int(value):
                return [Control(process, f"csound {name}", value)]
            case "pd", "send", patch, receiver, atoms:
                names = [f"pd {receiver}", *(f"pd {receiver} {n}" for n in range(2, _CURVES_OF_A_LIST + 1))]
                pairs = zip(names, atoms, strict=False)
                return [Control(process, name, atom, patch) for name, atom in pairs if isinstance(atom, float)]
        return ()

    def _begin(self, owner: int, note: Note) -> list[Note]:
        notes = self._notes[owner]
        while notes and notes[0].end <= note.start:
            notes.popleft()
        notes.append(note)
        return [note]

    def _release(self, time: float, owner: int) -> None:
        for note in (*self._notes.pop(owner, ()), *self._drones.pop(owner, ())):
            note.end = min(note.end, time)

    def _drone(
        self, time: float, process: str, owner: int, voice: str, pitches: Sequence[float], amp: float
    ) -> Iterator[Note]:
        held = []
        for note, pitch in zip_longest(self._drones.get(owner, ()), pitches):
            if note and pitch is not None and note.name == voice and abs(pitch - (note.pitch or 0)) < _DRONE_LEEWAY:
                note.level = max(note.level, amp)
                held.append(note)
                continue
            if note:
                note.end = time
            if pitch is not None:
                held.append(Note(process, "synth", voice, round(pitch), time, inf, amp))
                yield held[-1]
        self._drones[owner] = held

    def _midi(self, time: float, process: str, port: int, message: Sequence[int]) -> Sequence[Note | Control]:
        kind, channel = divmod(message[0], 16)
        name = f"ch {channel + 1}"
        match kind, *message[1:]:
            case 8 | 9, key, velocity:
                if before := self._keys.pop((port, channel, key), None):
                    before.end = time
                if kind == 9 and velocity:
                    note = Note(process, "midi", name, key, time, inf, (velocity / 127) ** 2)
                    self._keys[port, channel, key] = note
                    return [note]
            case 11, controller, _ if controller in (_ALL_SOUND_OFF, _ALL_NOTES_OFF):
                self._lift(time, (port, channel))
            case 11, controller, value:
                return [Control(process, f"{name} cc {controller}", value, port)]
            case 13, value:
                return [Control(process, f"{name} pressure", value, port)]
            case 14, low, high:
                return [Control(process, f"{name} bend", high * 128 + low - 8192, port)]
        return ()

    def _lift(self, time: float, where: tuple[int, ...]) -> None:
        for key in [key for key in self._keys if key[: len(where)] == where]:
            self._keys.pop(key).end = time
