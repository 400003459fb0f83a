"""What the synth is told. A setting that is None is left to the voice."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from idyl_live.instruments.synth.names import DRUM_KEYS, DRUM_SIGNS, DRUMS, PROGRAMS
from idyl_live.runtime.events import Chord, Control, End, Event, Hit, Meaning, Note, milliseconds, written

_LANES = {drum: lane for lane, drum in enumerate(DRUMS)}


def _unless(value: float | None, usual: float) -> float | None:
    return None if value == usual else value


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
    verb = "note"

    def call(self) -> str:
        levels = {"amp": _unless(self.amp, 0.5), "voice": self.voice, "pan": _unless(self.pan, 0)}
        envelope = {"attack": milliseconds(self.attack), "release": milliseconds(self.release)}
        named = {**levels, **envelope, "cutoff": self.cutoff, "reverb": self.reverb}
        return written("play", self.pitch, milliseconds(self.ms), **named)

    def meanings(self) -> Iterable[Meaning]:
        return (Note(self.voice, self.pitch, self.ms, self.amp, (self.owner,), PROGRAMS[self.voice]),)


@dataclass(slots=True)
class Strike(SynthEvent):
    drum: str
    amp: float
    pan: float
    reverb: float | None
    verb = "hit"

    def call(self) -> str:
        return written("hit", self.drum, amp=_unless(self.amp, 0.8), pan=_unless(self.pan, 0), reverb=self.reverb)

    def meanings(self) -> Iterable[Meaning]:
        drum = self.drum
        return (Hit(drum, self.amp, key=DRUM_KEYS[drum], lane=_LANES[drum], sign=DRUM_SIGNS.get(drum, "")),)


@dataclass(slots=True)
class PlaySample(SynthEvent):
    path: str
    place: str  # for a warning about the file
    rate: float
    amp: float
    pan: float
    reverb: float
    verb = "sample"

    def call(self) -> str:
        named = {"rate": _unless(self.rate, 1), "amp": _unless(self.amp, 0.8), "pan": _unless(self.pan, 0)}
        return written("sample", os.path.basename(self.path), **named, reverb=_unless(self.reverb, 0))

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
    verb = "drone"

    def call(self) -> str:
        named = {"amp": _unless(self.amp, 0.3), "voice": self.voice, "pan": _unless(self.pan, 0)}
        notes = self.pitches[0] if len(self.pitches) == 1 else self.pitches
        return written("drone", notes, **named, cutoff=self.cutoff, reverb=self.reverb)

    def meanings(self) -> Iterator[Meaning]:
        yield Chord(self.voice, self.pitches if self.amp else (), self.amp, (self.owner,), PROGRAMS[self.voice])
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
