"""What mixing.wat keeps beside the state of a kernel: gains, a fade, and how long each lane has been silent."""

from math import cos, inf, pi, sin

from idyl_live.instruments.synth.machine import Machine
from idyl_live.runtime.kernels import LANES, SLOT

# Its slots. Each of the three gains has its present value, a stage of smoothing and its goal.
_GAINS = 0, 3, 6
_FADE, _FADE_STEP, _SILENCE, _PATIENCE, _PEAK, _USED, _RUNAWAY, _LAST_LEFT, _LAST_RIGHT, _SLOTS = range(9, 19)

# Seconds in which a sound goes when its code has gone, when another needs its place, and in a panic.
RELEASE_FADE, STEAL_FADE, PANIC_FADE = 0.06, 0.02, 0.02

Gains = tuple[float, float, float]


def gains_of(amp: float, pan: float, reverb: float) -> Gains:
    """Left and right, of equal power, and what each of the two sides sends to the hall."""
    angle = (pan + 1) * (pi / 4)
    return amp * cos(angle), amp * sin(angle), amp * reverb / 2


class Meter:
    def __init__(self, machine: Machine, runaway: float) -> None:
        self._machine, self._floats = machine, machine.floats
        self.address = machine.take(_SLOTS * SLOT)
        self._first = self.address // 4
        self.slots = machine.slots(self.address, _SLOTS)
        self.allow(runaway)

    def allow(self, runaway: float) -> None:
        """Beyond this, a sound has run away."""
        self.slots[_RUNAWAY] = runaway

    def start(self, lane: int, gains: Gains = (0, 0, 0)) -> None:
        floats, at = self._floats, self._first + lane
        for slot, gain in zip(_GAINS, gains, strict=True):
            floats[at + slot * LANES] = floats[at + (slot + 1) * LANES] = floats[at + (slot + 2) * LANES] = gain
        floats[at + _FADE * LANES], floats[at + _PEAK * LANES], floats[at + _PATIENCE * LANES] = 1, 1, inf
        floats[at + _FADE_STEP * LANES] = floats[at + _SILENCE * LANES] = 0
        floats[at + _LAST_LEFT * LANES] = floats[at + _LAST_RIGHT * LANES] = 0
        self._machine.integers[at + _USED * LANES] = -1

    def stop(self, lane: int) -> None:
        self._machine.integers[self._first + lane + _USED * LANES] = 0

    def move(self, lane: int, gains: Gains) -> None:
        for slot, gain in zip(_GAINS, gains, strict=True):
            self._floats[self._first + lane + (slot + 2) * LANES] = gain

    def fade(self, lane: int, seconds: float) -> None:
        at = self._first + lane + _FADE_STEP * LANES
        self._floats[at] = max(self._floats[at], 1.000001 * self._machine.block / self._machine.rate / seconds)

    def end_after(self, lane: int, frames: float) -> None:
        """Of silence from now on."""
        self._floats[self._first + lane + _PATIENCE * LANES] = frames
        self._floats[self._first + lane + _SILENCE * LANES] = 0

    def silence(self) -> float:
        """Of an effect, in frames."""
        at = self._first + _SILENCE * LANES
        return float(min(self._floats[at], self._floats[at + 1]))

    def loudness(self, lane: int) -> float:
        peak, left, right = (self._floats[self._first + lane + slot * LANES] for slot in (_PEAK, *_GAINS[:2]))
        return float(peak * max(left, right))

    def close(self) -> None:
        self._machine.give_back(self.address, _SLOTS * SLOT)
