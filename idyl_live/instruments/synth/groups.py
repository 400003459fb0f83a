"""Up to four voices of one sound and one process, which are computed together."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from idyl_live.instruments.synth.machine import MIX, Machine, job
from idyl_live.instruments.synth.meters import Gains, Meter
from idyl_live.instruments.synth.programs import Arguments, Program
from idyl_live.instruments.synth.units import Unit
from idyl_live.runtime.kernels import LANES

_RUNAWAY = 100.0
_FRAMES_BETWEEN_MOVES = 4


@dataclass(slots=True, eq=False)
class Voice:
    owner: int
    start: int
    arguments: Arguments
    gains: Gains
    seed: int
    group: Group = None  # type: ignore[assignment]
    lane: int = 0
    gate_until: float = inf
    cut: float = 0.0
    is_fading: bool = False
    is_over: bool = False
    is_drum: bool = False
    faults: int = 0


class Group:
    def __init__(self, machine: Machine, program: Program, sound: str, siblings: list[Group]) -> None:
        self.sound, self.siblings = sound, siblings
        self.unit, self.meter = Unit(machine, program, _FRAMES_BETWEEN_MOVES), Meter(machine, _RUNAWAY)
        self.voices: list[Voice | None] = [None] * LANES
        self._machine = machine
        self._mixing: dict[int, bytes] = {}

    def add(self, voice: Voice) -> None:
        self._place(voice)
        self.meter.start(voice.lane, voice.gains)
        self.restart(voice, voice.start - self._machine.now)

    def _place(self, voice: Voice) -> None:
        voice.group, voice.lane = self, self.voices.index(None)
        self.voices[voice.lane] = voice

    def restart(self, voice: Voice, frame: int) -> None:
        self.fill(voice)
        self.unit.begin(1 << voice.lane, frame)

    def fill(self, voice: Voice) -> None:
        self.unit.fill(voice.lane, voice.arguments, voice.seed, float(voice.gate_until >= self._machine.now))

    def remove(self, voice: Voice) -> None:
        self.voices[voice.lane] = None
        self.unit.stop(voice.lane)
        self.meter.stop(voice.lane)

    def adopt(self, voice: Voice) -> None:
        """From another group of the same sound, between blocks."""
        other, its_lane, lane = voice.group, voice.lane, self.voices.index(None)
        if self.unit.take_lane(lane, other.unit, its_lane):
            self.meter.slots[:, lane] = other.meter.slots[:, its_lane]
            other.remove(voice)
            self._place(voice)

    def replace(self, program: Program) -> None:
        self.unit.replace(program)
        for voice in filter(None, self.voices):
            self.fill(voice)

    def jobs(self) -> bytes:
        jobs, right = self.unit.jobs()
        if right not in self._mixing:
            self._mixing[right] = job(MIX, self.meter.address, self._machine.wet, right, self._machine.sums)
        return jobs + self._mixing[right]

    def close(self) -> None:
        self.unit.close()
        self.meter.close()
