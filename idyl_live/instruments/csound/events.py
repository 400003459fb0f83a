"""What the Csound device is told."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from math import inf

from idyl_live.runtime.events import Control, End, EndAll, Event, Hit, Meaning, milliseconds, written


@dataclass(slots=True)
class PlayNote(Event):
    orchestra: int
    instr: float | str
    ms: float
    fields: tuple[float | str, ...]
    owner: int
    instrument, verb = "csound", "note"

    def call(self) -> str:
        return written("cs_note", self.instr, milliseconds(self.ms), *self.fields)

    def meanings(self) -> Iterable[Meaning]:
        name = f"instr {self.instr}" if isinstance(self.instr, str) else f"instr {abs(self.instr):g}"
        if not isinstance(self.instr, str) and self.instr < 0:  # Csound's way to end a held note
            return (EndAll(name=name),)
        return (Hit(name, ms=self.ms if self.ms >= 0 else inf, owner=(self.owner,)),)


@dataclass(slots=True)
class Release(Event):
    owner: int
    instrument, verb = "csound", "release"

    def call(self) -> str:
        return "the Csound notes of a line are ended"

    def meanings(self) -> Iterable[Meaning]:
        return (End((self.owner,)),)


@dataclass(slots=True)
class EndNotes(Event):
    orchestra: int
    instrument, verb = "csound", "end_notes"

    def call(self) -> str:
        return "cs_close()"


@dataclass(slots=True)
class SetChannel(Event):
    orchestra: int
    name: str
    value: float | str
    instrument, verb = "csound", "set"

    def call(self) -> str:
        return written("cs_chnset", self.name, self.value)

    def meanings(self) -> Iterable[Meaning]:
        return () if isinstance(self.value, str) else (Control(f"csound {self.name}", self.value),)

    def setting(self) -> tuple[int, Hashable]:
        return self.orchestra, self.name


@dataclass(slots=True)
class GetChannel(Event):
    orchestra: int
    name: str
    instrument, verb = "csound", "get"

    def call(self) -> str:
        return written("cs_chnget", self.name)
