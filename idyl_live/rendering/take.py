"""All that a rendered run sent out, in logical milliseconds."""

from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from idyl_live.rendering.curves import Curves
from idyl_live.rendering.notes import Note
from idyl_live.runtime.events import End, Event


class Posted(NamedTuple):
    time: float
    process: str  # empty for an expression at the prompt
    event: Event

    @property
    def sounds(self) -> bool:
        """Whether it begins or holds a sound in a sound file."""
        return bool(self.event.renderer) and not all(isinstance(each, End) for each in self.event.meanings())


@dataclass
class Take:
    events: list[Posted] = field(default_factory=list)  # in order of time
    tempos: list[tuple[float, float]] = field(default_factory=list)  # when, and the BPM from then on
    end: float = 0.0
    is_cut: bool = False  # `--for` ended it, and not the piece itself
    notes: list[Note] = field(default_factory=list)  # in order of their starts
    curves: Curves = field(default_factory=Curves)
    silent_instruments: set[str] = field(default_factory=set)  # those that it played, which make no sound here
    samples: set[str] = field(default_factory=set)  # their paths
    solo: str | None = None  # the one process that is heard, in a stem

    @property
    def length(self) -> float:
        """With the notes that ring on."""
        return self.end if self.is_cut else max(self.end, max(map(self.end_of, self.notes), default=0.0))

    def end_of(self, note: Note) -> float:
        return min(note.end, self.end) if self.is_cut or note.end == inf else note.end
