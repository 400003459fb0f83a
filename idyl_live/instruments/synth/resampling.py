"""The filters through which a sample is read at another rate, so that it gains no tones that it did not have."""

from functools import cache
from math import ceil, log2
from typing import NamedTuple

import numpy as np

from idyl_live.extension.audio import Signal
from idyl_live.instruments.synth.machine import Machine

# A windowed sinc. It is flat to 0.81 of the lower Nyquist frequency, and 90 dB down from that frequency on.
_TAPS, _CUTOFF, _WINDOW = 64, 0.905, 9.0
_PHASES = 256
# Reading faster needs a longer filter, of which there is one for each semitone up to this speed.
_FASTEST = 16


class Filters(NamedTuple):
    address: int
    taps: int
    phases: int

    @property
    def behind(self) -> int:
        """How many of the frames that it reads come before the present one."""
        return self.taps // 2 - 1


@cache
def _shape() -> tuple[Signal, Signal]:
    frames = np.linspace(-_TAPS / 2, _TAPS / 2, _TAPS * 1024 + 1)
    return frames, _CUTOFF * np.sinc(_CUTOFF * frames) * np.kaiser(len(frames), _WINDOW)


class Resampler:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._made: dict[int, Filters] = {}
        self._plain = self._put(np.array([[0, 1, 0, 0]] * 2))
        _shape()  # now, and not while the card waits

    def filters(self, speed: float) -> Filters:
        if speed == 1:
            return self._plain
        semitones = ceil(12 * log2(min(max(speed, 1), _FASTEST)) - 1e-6)
        if semitones not in self._made:
            stretch = 2 ** (semitones / 12)
            taps, phases = 4 * ceil(_TAPS * stretch / 4), ceil(_PHASES / stretch)
            frames = np.arange(taps) - (taps // 2 - 1) - np.arange(phases + 1)[:, None] / phases
            self._made[semitones] = self._put(np.interp(frames / stretch, *_shape(), left=0, right=0) / stretch)
        return self._made[semitones]

    def _put(self, rows: Signal) -> Filters:
        """Each four taps of a phase are followed by their steps to the next phase."""
        phases, taps = len(rows) - 1, rows.shape[1]
        parts = [each.reshape(phases, -1, 4) for each in (rows[:-1], np.diff(rows, axis=0))]
        return Filters(self._machine.put(np.stack(parts, axis=2)), taps, phases)
