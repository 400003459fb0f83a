"""What the synth is told. A setting that is None is left to the voice."""

import os
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from idyl_live.instruments.synth.names import DRUM_KEYS, DRUM_SIGNS, DRUMS, PROGRAMS
from idyl_live.runtime.events import Bare, Chord, Control, End, Event, Hit, Meaning, Note, milliseconds, written
from idyl_live.runtime.kernels import Kernel

MASTER = "(master)"  # in place of a process
Own = dict[str, float | str]  # the arguments of a sound function. `time x` is there if x is a time

_LANES = {drum: lane for lane, drum in enumerate(DRUMS)}


def _unless(value: float | None, usual: float) -> float | None:
    return None if value == usual else value


def _shown(own: Own | None) -> dict[str, object]:
    given = own or {}
    names = (each for each in given if " " not in each)
    return {name: milliseconds(float(given[name])) if f"time {name}" in given else given[name] for name in names}


def _named(name: str, sound: str) -> str:
    return Bare(name) if "::" in sound else name


def as_written(function: str, name: str, own: Own | None) -> str:
    return written(function, Bare(name), **_shown(own))


@dataclass(slots=True)
class SynthEvent(Event):
    owner: int  # the place that plays it
    instrument, renderer = "synth", "idyl_live.instruments.synth.offline:blocks"


@dataclass(slots=True)
class Play(SynthEvent):
    voice: str
    pitch: float
    ms: float
    amp: float
    pan: float
    attack: float | None
    release: float | None
    cutoff: float | None
    reverb: float | None
    process: str = ""
    sound: str = ""  # what its code was loaded as, if not as `voice`
    own: Own | None = None
    glide: float | None = None
    verb = "note"

    def call(self) -> str:
        levels = {"amp": _unless(self.amp, 0.5), "voice": _named(self.voice, self.sound), "pan": _unless(self.pan, 0)}
        envelope = {"attack": milliseconds(self.attack), "release": milliseconds(self.release)}
        named = {**levels, **envelope, "cutoff": self.cutoff, "reverb": self.reverb, "glide": milliseconds(self.glide)}
        return written("play", self.pitch, milliseconds(self.ms), **named | _shown(self.own))

    def meanings(self) -> Iterable[Meaning]:
        return (Note(self.voice, self.pitch, self.ms, self.amp, (self.owner,), PROGRAMS.get(self.voice, 0)),)


@dataclass(slots=True)
class Strike(SynthEvent):
    drum: str
    amp: float
    pan: float
    reverb: float | None
    process: str = ""
    sound: str = ""
    own: Own | None = None
    cut: float = 0.0
    verb = "hit"

    def call(self) -> str:
        named = {
            "amp": _unless(self.amp, 0.8),
            "pan": _unless(self.pan, 0),
            "reverb": self.reverb,
            "cut": self.cut or None,
        }
        return written("hit", _named(self.drum, self.sound), **named | _shown(self.own))

    def meanings(self) -> Iterable[Meaning]:
        drum = self.drum
        return (Hit(drum, self.amp, key=DRUM_KEYS.get(drum), lane=_LANES.get(drum), sign=DRUM_SIGNS.get(drum, "")),)


@dataclass(slots=True)
class PlaySample(SynthEvent):
    path: str
    place: str  # for a warning about the file
    rate: float
    amp: float
    pan: float
    reverb: float
    process: str = ""
    begin: float = 0.0
    end: float = 1.0
    fit_ms: float = 0.0
    cut: float = 0.0
    verb = "sample"

    def call(self) -> str:
        named = {"rate": _unless(self.rate, 1), "amp": _unless(self.amp, 0.8), "pan": _unless(self.pan, 0)}
        named |= {"reverb": self.reverb or None, "begin": self.begin or None, "end": _unless(self.end, 1)}
        fit = milliseconds(self.fit_ms or None)
        return written("sample", os.path.basename(self.path), **named, cut=self.cut or None, fit=fit)

    def length_ms(self, whole_ms: float) -> float:
        return (self.fit_ms or whole_ms * abs(self.end - self.begin)) / abs(self.rate)

    def meanings(self) -> Iterable[Meaning]:
        return (Hit(os.path.basename(self.path), self.amp),)

    def file(self) -> str:
        return self.path


@dataclass(slots=True)
class Hold(SynthEvent):
    voice: str
    pitches: tuple[float, ...]
    amp: float
    pan: float
    cutoff: float | None
    reverb: float | None
    process: str = ""
    sound: str = ""
    own: Own | None = None
    glide: float | None = None
    verb = "drone"

    def call(self) -> str:
        named = {"amp": _unless(self.amp, 0.3), "voice": _named(self.voice, self.sound), "pan": _unless(self.pan, 0)}
        named |= {"cutoff": self.cutoff, "reverb": self.reverb, "glide": milliseconds(self.glide)}
        notes = self.pitches[0] if len(self.pitches) == 1 else self.pitches
        return written("drone", notes, **named | _shown(self.own))

    def meanings(self) -> Iterator[Meaning]:
        yield Chord(self.voice, self.pitches if self.amp else (), self.amp, (self.owner,), PROGRAMS.get(self.voice, 0))
        values = {"pitch": self.pitches[0] if self.pitches else None, "level": self.amp, "cutoff": self.cutoff}
        for name, value in values.items():
            if value is not None:
                yield Control(f"drone {name}", value, self.owner, only_if_moving=True)


@dataclass(slots=True)
class Release(SynthEvent):
    verb = "release"

    def call(self) -> str:
        return "the notes of a line are released"

    def meanings(self) -> Iterable[Meaning]:
        return (End((self.owner,)),)


@dataclass(slots=True)
class Lasting(SynthEvent):
    """It holds until the next with the same number. As an `open`, it is sent again to a synth that restarts."""

    is_shared = True

    def message(self) -> tuple[Any, ...]:
        verb, number, *rest = Event.message(self)
        return "open", number, verb, *(tuple(each) if isinstance(each, Kernel) else each for each in rest)

    def setting(self) -> tuple[int, Hashable]:
        return self.owner, Lasting


@dataclass(slots=True)
class Load(Lasting):
    sound: str
    name: str
    place: str
    kernel: Kernel
    tables: tuple[tuple[float, ...], ...]
    seed: int
    verb = "load"


@dataclass(slots=True)
class Tempo(Lasting):
    beat_ms: float
    verb = "tempo"


@dataclass(slots=True)
class SetEffects(Lasting):
    process: str
    effects: tuple[tuple[int, str, Own], ...]
    is_over: bool
    text: str
    removed: int | None = None  # the line whose effect has gone
    verb = "effects"

    def message(self) -> tuple[Any, ...]:
        return Lasting.message(self)[:-2]

    def meanings(self) -> Iterable[Meaning]:
        return () if self.removed is None else (End((self.removed,)),)

    def call(self) -> str:
        return self.text
