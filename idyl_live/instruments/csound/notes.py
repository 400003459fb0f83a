"""Writes notes as score lines, and remembers whose they are."""

import re
from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

from idyl_live.limits import MAX_CSOUND_FIELD_BYTES

# Csound tells notes of one instrument apart by a fraction on p1. These stay under 1/16, clear of a performer's .1
_TAGS, _TAG = 65_535, 2.0**-20
_EXACT_FRACTION = 4  # a mode of killInstance


def as_field(text: str) -> str:
    """The nearest text that a score line can carry. Csound's only escape is the backslash before a quote."""
    text = re.sub(r"[\0\r\n]", " ", text).encode(errors="replace")[:MAX_CSOUND_FIELD_BYTES].decode(errors="ignore")
    return re.sub(r'\\(?="|$)', r"\\ ", text)


def _written(field: float | str) -> str:
    return '"' + field.replace('"', '\\"') + '"' if isinstance(field, str) else repr(field)


class _Note(NamedTuple):
    p1: float
    player: int
    end: float


class Notes:
    """Of one running Csound. Times are seconds of its score."""

    def __init__(self, csound: Any) -> None:
        self._csound = csound
        self._timed: list[_Note] = []
        self._held: dict[float, _Note] = {}  # by the instrument as it was given
        self._numbers: dict[str, float] = {}
        self._count = 0

    def number_of(self, name: str) -> float | None:
        if name not in self._numbers:
            self._numbers[name] = self._csound.evalCode(f'return nstrnum("{name}")')
        return self._numbers[name] if self._numbers[name] > 0 else None

    def play(self, now: float, instr: float, seconds: float, fields: Sequence[float | str], player: int) -> None:
        """As in a score, a note ties to a held one of its instrument, and a negative instrument ends that."""
        held = self._held.pop(abs(instr), None)
        if instr < 0:
            self._csound.inputMessage(f"i {-held.p1 if held else instr!r} 0 0")
            return
        self._count += 1
        p1 = held.p1 if held else instr if instr % 1 else instr + (1 + self._count % _TAGS) * _TAG
        if seconds < 0:
            self._held[instr] = _Note(p1, player, inf)
        else:
            self._timed.append(_Note(p1, player, now + seconds))
        self._csound.inputMessage(" ".join(["i", *map(_written, (p1, 0.0, seconds, *fields))]))

    def release(self, player: int | None) -> None:
        """That player's notes or, with none, everyone's."""
        self.release_held(player)
        self._timed = [note for note in self._timed if not self._turn_off(note, player)]

    def release_held(self, player: int | None) -> None:
        self._held = {instr: note for instr, note in self._held.items() if not self._turn_off(note, player)}

    def any_left(self, now: float) -> bool:
        """Forgets those that are over. A held note has no end to wait for, so it does not count."""
        self._timed = [note for note in self._timed if note.end > now]
        return bool(self._timed)

    def _turn_off(self, note: _Note, player: int | None) -> bool:
        if player not in (None, note.player):
            return False
        self._csound.killInstance(note.p1, None, _EXACT_FRACTION, True)
        return True
