"""Scales, chords and the orders of arpeggios."""

import re
from collections.abc import Sequence
from math import ceil

from idyl_live.runtime.values import Word

_MAJOR, _HARMONIC_MINOR = (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11)
_MODES = ("major ionian", "dorian", "phrygian", "lydian", "mixolydian", "minor aeolian", "locrian")
_SCALES = {
    **{names: tuple(sorted((each - _MAJOR[at]) % 12 for each in _MAJOR)) for at, names in enumerate(_MODES)},
    "harmonic_minor": _HARMONIC_MINOR,
    "melodic_minor": (0, 2, 3, 5, 7, 9, 11),
    "major_pent major_pentatonic pentatonic": (0, 2, 4, 7, 9),
    "minor_pent minor_pentatonic": (0, 3, 5, 7, 10),
    "blues": (0, 3, 5, 6, 7, 10),
    "whole_tone": (0, 2, 4, 6, 8, 10),
    "chromatic": tuple(range(12)),
}
SCALES = {name: steps for names, steps in _SCALES.items() for name in names.split()}

_CHORDS = {
    "M maj major": (0, 4, 7),
    "m min minor -": (0, 3, 7),
    "dim o": (0, 3, 6),
    "aug": (0, 4, 8),
    "sus2": (0, 2, 7),
    "sus4 sus": (0, 5, 7),
    "5": (0, 7),
    "6": (0, 4, 7, 9),
    "m6 min6": (0, 3, 7, 9),
    "69": (0, 4, 7, 9, 14),
    "7 dom7": (0, 4, 7, 10),
    "maj7 M7 ^7 ^ major7": (0, 4, 7, 11),
    "m7 min7 -7 minor7": (0, 3, 7, 10),
    "mM7 mmaj7 m^7": (0, 3, 7, 11),
    "dim7 o7": (0, 3, 6, 9),
    "m7b5 h7": (0, 3, 6, 10),
    "7sus4 7sus": (0, 5, 7, 10),
    "7b5": (0, 4, 6, 10),
    "7#5 aug7": (0, 4, 8, 10),
    "add9": (0, 4, 7, 14),
    "madd9": (0, 3, 7, 14),
    "9": (0, 4, 7, 10, 14),
    "maj9 M9 ^9": (0, 4, 7, 11, 14),
    "m9 min9": (0, 3, 7, 10, 14),
    "7b9": (0, 4, 7, 10, 13),
    "7#9": (0, 4, 7, 10, 15),
    "11": (0, 7, 10, 14, 17),
    "m11 min11": (0, 3, 7, 10, 17),
    "13": (0, 4, 10, 14, 21),
}
CHORDS = {"": (0, 4, 7)} | {name: notes for names, notes in _CHORDS.items() for name in names.split()}
_CHORD = re.compile(r"([a-gA-G][#b]?)[':]?(.*)")
# Every chord lies in the octave from here, so that one moves to the next by small steps.
_LOWEST = 57

ORDERS = ("up", "down", "updown", "downup")


def in_scale(degree: float, root: float, scale: Sequence[float]) -> float:
    octave, step = divmod(ceil(degree), len(scale))
    return root + 12 * octave + scale[step]


def chord(name: str) -> list[float] | None:
    found = _CHORD.fullmatch(name)
    if not found or found[2] not in CHORDS:
        return None
    root = Word(found[1]).note or 0.0
    return sorted(_LOWEST + (root + each - _LOWEST) % 12 for each in CHORDS[found[2]])


def in_order(order: str, count: int) -> list[int]:
    up = list(range(count))
    first = up if order.startswith("up") else up[::-1]
    return first if order in ("up", "down") else first + first[-2:0:-1]
