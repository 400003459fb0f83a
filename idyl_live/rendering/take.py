"""All that a rendered run sent out, in logical milliseconds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from idyl_live.runtime.host import Event


class Posted(NamedTuple):
    time: float
    process: str  # empty for an expression at the prompt
    device: str
    event: Event


@dataclass
class Take:
    events: list[Posted] = field(default_factory=list)  # in order of time
    tempos: list[tuple[float, float]] = field(default_factory=list)  # when, and the BPM from then on
    end: float = 0.0
    is_cut: bool = False  # `--for` ended it, and not the piece itself
