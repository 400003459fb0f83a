"""Plays a sample, or a part of one."""

from math import ceil, floor
from struct import Struct
from typing import NamedTuple

import numpy as np

from idyl_live.extension.audio import Signal, eased
from idyl_live.instruments.synth.machine import RESAMPLE, Machine, job
from idyl_live.instruments.synth.meters import Gains
from idyl_live.instruments.synth.resampling import Resampler
from idyl_live.instruments.synth.samples import Loading, Sound

# Seconds. A sample may be cut in mid-wave, but the start of a drum must stay sharp.
_FADE_IN, _FADE_OUT = 0.0005, 0.003
_SLOWEST, _FASTEST = 1e-4, 64.0
# Four gains, their steps, the place, the speed, and the bytes from the left side to the right. The frames follow.
_REQUEST = Struct("<8f2di12x")


class Part(NamedTuple):
    rate: float
    begin: float = 0.0
    end: float = 1.0
    fit_ms: float = 0.0


class Clip:
    def __init__(
        self, machine: Machine, resampler: Resampler, owner: int, start: int, loading: Loading, part: Part, gains: Gains
    ) -> None:
        self.owner, self.start = owner, start
        self.cut = self.fade_step = 0.0
        self._machine, self._resampler = machine, resampler
        self._loading, self._part, self._gains = loading, part, gains
        self._fade = 1.0
        self._frames: Signal | None = None
        self._size = 0

    def fade(self, seconds: float) -> None:
        self.fade_step = max(self.fade_step, self._machine.block / self._machine.rate / seconds)

    def drop(self) -> None:
        self._fade = 0.0

    def _prepare(self, sound: Sound) -> None:
        machine, (rate, begin, end, fit_ms) = self._machine, self._part
        first, last = (round(each * sound.channels.shape[1]) for each in sorted((begin, end)))
        frames = sound.channels[:, first:last]
        rate *= (last - first) / sound.rate * 1000 / fit_ms if fit_ms else 1
        self._speed = min(max(abs(rate) * sound.rate / machine.rate, _SLOWEST), _FASTEST)
        self._edges = [min(int(each * sound.rate), (last - first) // 2) for each in (_FADE_IN, _FADE_OUT)]
        is_backwards = (rate < 0) != (begin > end)
        self._frames = frames[:, ::-1] if is_backwards else frames
        self._edges = self._edges[:: -1 if is_backwards else 1]
        self._filters = self._resampler.filters(self._speed)
        self._width = ceil(machine.block * self._speed) + self._filters.taps + 2
        self._size = _REQUEST.size + 4 * self._width * len(frames)
        self._address = machine.take(self._size)
        start = (self._address + _REQUEST.size) // 4
        self._window = machine.array[start : start + self._width * len(frames)].reshape(len(frames), -1)

    def job(self, signal: int) -> bytes:
        machine, before = self._machine, eased(self._fade)
        self._fade = max(self._fade - self.fade_step, 0)
        if self._frames is None:
            if not self._loading.done():
                return b""
            if not (before and (sound := self._loading.result())):
                self.drop()
                return b""
            self._prepare(sound)
            before *= self.start >= machine.now  # it was not ready in time, and fades in where it would be by now
        first = max(self.start - machine.now, 0)
        place = max(machine.now - self.start, 0) * self._speed
        self._read(floor(place) - self._filters.behind)
        step = (eased(self._fade) - before) / (machine.block - first)
        gains = [each * factor for factor in (before, step) for each in (*self._gains, 0)]
        right = 4 * self._width * (len(self._window) - 1)
        machine.write(self._address, _REQUEST.pack(*gains, place % 1, self._speed, right))
        address, taps, phases = self._filters
        return job(RESAMPLE, self._address, signal, first, address, 4 * taps, phases)

    def _read(self, first: int) -> None:
        """With silence before the start and after the end."""
        assert self._frames is not None
        window, length, (rise, fall) = self._window, self._frames.shape[1], self._edges
        inside = self._frames[:, max(first, 0) : max(first + self._width, 0)]
        if first >= rise and first + self._width <= length - fall:
            window[:] = inside
            return
        frames = np.arange(max(first, 0), max(first, 0) + inside.shape[1])
        shape = np.minimum(np.minimum((frames + 1) / max(rise, 1), (length - frames) / max(fall, 1)), 1)
        window[:] = 0
        window[:, max(-first, 0) :][:, : inside.shape[1]] = inside * eased(shape)

    def plays_on(self) -> bool:
        """After a block. If not, it is closed."""
        place = (self._machine.now - self.start) * self._speed if self._frames is not None else 0
        is_over = not self._fade or (self._frames is not None and place - self._filters.behind > self._frames.shape[1])
        if is_over:
            self.close()
        return not is_over

    def close(self) -> None:
        if self._size:
            self._machine.give_back(self._address, self._size)
        self._size = 0
