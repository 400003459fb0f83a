"""How each voice is made, from up to three oscillators. Times are in seconds."""

from typing import NamedTuple

_OPEN = 20_000.0


class Layer(NamedTuple):
    wave: str
    level: float
    ratio: float = 1.0  # of its frequency to the note's
    pan: float = 0.0  # from the note's own place
    phase: float = 0.0
    decay: float = 1e9  # the time in which it falls by a factor of e, at middle C
    sustain: float = 0.0  # the part of its level that does not decay


class Patch(NamedTuple):
    layers: tuple[Layer, ...]
    attack: float = 0.005
    release: float = 0.08
    cutoff: float = _OPEN  # at middle C
    tracking: float = 0.0  # octaves that it rises with each octave of the note
    bite: float = 0.0  # octaves by which it starts above where it settles
    bite_decay: float = 1.0
    reverb: float = 0.15
    drone_level: float = 1.0  # a voice that is made to die away is too loud when it is held


PATCHES = {
    "pluck": Patch(
        (Layer("string", 0.33, decay=0.55), Layer("string", 0.13, 1.0017, pan=0.3, decay=0.16)),
        attack=0.0015,
        release=0.25,
        cutoff=800,
        tracking=0.7,
        bite=3.3,
        bite_decay=0.2,
        reverb=0.2,
        drone_level=0.7,
    ),
    "sine": Patch((Layer("sine", 0.28),), attack=0.006),
    "tri": Patch((Layer("tri", 0.28),)),
    "saw": Patch((Layer("saw", 0.23),)),
    "square": Patch((Layer("square", 0.22),)),
    "fm": Patch(
        (
            Layer("tine", 0.27, pan=-0.2, decay=1.1),
            Layer("sine", 0.11, 1.0025, pan=0.4, decay=1.4),
            Layer("clang", 0.035, 7.02, decay=0.07),
        ),
        attack=0.002,
        release=0.2,
        cutoff=650,
        tracking=0.7,
        bite=2.6,
        bite_decay=0.45,
        reverb=0.2,
        drone_level=0.8,
    ),
    "bell": Patch(
        (
            Layer("chime", 0.23, pan=-0.15, decay=1.3),
            Layer("sine", 0.08, 1.005, pan=0.35, decay=1.8),
            Layer("clang", 0.14, 2.756, pan=0.15, decay=0.5),
        ),
        attack=0.001,
        release=2.0,
        cutoff=1500,
        tracking=0.7,
        bite=2.0,
        bite_decay=0.5,
        reverb=0.3,
        drone_level=0.85,
    ),
    "bass": Patch(
        (Layer("growl", 0.25, decay=0.2, sustain=0.65), Layer("sine", 0.16, decay=0.4, sustain=0.8)),
        attack=0.003,
        release=0.07,
        cutoff=700,
        tracking=0.5,
        bite=2.6,
        bite_decay=0.09,
        reverb=0.0,
        drone_level=0.75,
    ),
    "pad": Patch(
        (
            Layer("saw", 0.15),
            Layer("saw", 0.13, 0.9947, pan=-0.85, phase=0.29),
            Layer("saw", 0.13, 1.0061, pan=0.85, phase=0.77),
        ),
        attack=0.45,
        release=1.4,
        cutoff=2000,
        tracking=0.4,
        bite=-1.2,
        bite_decay=0.5,
        reverb=0.45,
    ),
}
