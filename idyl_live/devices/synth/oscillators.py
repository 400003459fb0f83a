"""Every oscillator of every note and drone, computed together: one array holds a value for each."""

from math import log2

import numpy as np

from idyl_live.devices.synth import tables
from idyl_live.devices.synth.columns import CONTROLS, EASED, NOW, WANTED, Columns
from idyl_live.devices.synth.signals import Signal, block_size, eased, panned, ramp

_SMOOTHING = 0.008  # seconds, of each stage
# So many at a time stay in the processor's cache, and BLAS starts no threads for them.
_BATCH = 64
_FRACTION_BITS = 32 - tables.BITS
_TURN = 2.0**32


class Oscillators:
    def __init__(self, rate: int) -> None:
        self._rate, self._block = rate, block_size(rate)
        self._values, steps = tables.tables()
        self._slopes = steps * np.float32(2.0**-_FRACTION_BITS)
        self._ramp = ramp(self._block)
        self._counts = np.arange(1, self._block + 1, dtype=np.uint32)
        self._sums = np.cumsum(self._counts, dtype=np.uint32)
        self._frames = self._counts.astype(np.float32)
        self._smoothing = 1 - np.exp(-self._block / rate / _SMOOTHING)
        # The brighter of the two tables that are blended lies up to a step above the cutoff.
        self._brightest = log2(rate / 2 / tables.REACH) - 1 / tables.STEPS_PER_OCTAVE
        self.keep(np.zeros((len(Columns._fields), 0)))

    def keep(self, state: Signal) -> None:
        self.state = state
        self.columns = Columns(*state)

    def add(self, rows: list[tuple[float, ...]], now: int) -> None:
        """Each row has the controls once, and then the other columns up to `phase`."""
        given = np.array(rows).T
        controls, count = given[: CONTROLS], len(rows)
        state = np.concatenate([controls, controls, given, np.ones((1, count)), np.zeros((2, count))])
        new = Columns(*state)
        new.phase[:] += (now - new.start) * self._speeds(new)
        new.position[:] = self._positions(new, now)
        self.keep(np.concatenate([self.state, state], axis=1))

    def render(self, now: int, bus: Signal) -> None:
        """Add a block to the left, the right and the reverb's send."""
        state, each, block = self.state, self.columns, self._block
        speed, gains = self._speeds(each), self._gains(now)
        state[EASED] += (state[WANTED] - state[EASED]) * self._smoothing
        state[NOW] += (state[EASED] - state[NOW]) * self._smoothing
        np.maximum(each.fade - each.fade_step, 0, out=each.fade)
        glide = (self._speeds(each) - speed) / block
        gains = np.concatenate([gains, self._gains(now + block)])

        # The filter moves no further in a block than the two tables that it lies between.
        wanted = self._positions(each, now + block)
        lower = np.where(wanted > each.position, np.floor(each.position), np.ceil(each.position) - 1)
        lower = np.maximum(lower, 0)
        reached = np.minimum(np.maximum(wanted, lower), lower + 1)
        upper_gains = (gains * (np.array([each.position, reached]) - lower).repeat(3, axis=0)).astype(np.float32)
        lower_gains = gains.astype(np.float32) - upper_gains
        each.position[:] = reached

        motion = (np.array([each.phase, speed, glide]) * _TURN).astype(np.int64).astype(np.uint32)[:, :, None]
        each.phase[:] = (each.phase + speed * block + glide * self._sums[-1]) % 1
        offsets = ((each.table + lower) * tables.SIZE).astype(np.uint32)[:, None]
        edges = np.array([now - each.start, each.attack, each.end - now, each.release], np.float32)[:, :, None]
        mixed = np.zeros((6, block), np.float32)
        for first in range(0, len(speed), _BATCH):
            batch = slice(first, first + _BATCH)
            darker, brighter = self._waves(offsets[batch], *motion[:, batch])
            self._shape(darker, brighter, *edges[:, batch])
            mixed += lower_gains[:, batch] @ darker + upper_gains[:, batch] @ brighter
        bus += mixed[:3] + (mixed[3:] - mixed[:3]) * self._ramp

        is_alive = (each.end > now + block) & (each.fade > 0)
        if not is_alive.all():
            self.keep(state.compress(is_alive, axis=1))

    def _speeds(self, each: Columns) -> Signal:
        """Turns a frame."""
        return np.exp2(each.pitch + each.detune) / self._rate  # type: ignore[no-any-return]

    def _positions(self, each: Columns, frame: int) -> Signal:
        """Where the cutoff lies among a waveform's tables."""
        cutoff = each.cutoff + each.bite * np.exp(np.minimum(each.start - frame, 0) / each.bite_decay)
        octaves = np.minimum(cutoff, self._brightest) - each.pitch - each.detune - tables.LOWEST
        return np.minimum(np.maximum(octaves * tables.STEPS_PER_OCTAVE, 0), tables.STEPS - 1)  # type: ignore[no-any-return]

    def _gains(self, frame: int) -> Signal:
        each = self.columns
        decayed = each.sustain + (1 - each.sustain) * np.exp(np.minimum(each.start - frame, 0) / each.decay)
        is_below_nyquist = each.pitch + each.detune < log2(self._rate / 2)
        level = each.amp * each.level * decayed * eased(each.fade) * is_below_nyquist
        # A wide voice narrows as it nears one side.
        left, right = panned(each.pan + each.spread * (1 - np.abs(each.pan)))
        return np.array([left, right, each.reverb]) * level  # type: ignore[no-any-return]

    def _waves(self, offset: Signal, phase: Signal, speed: Signal, glide: Signal) -> list[Signal]:
        """Phases are whole numbers that wrap: the high bits are the place in a table, and the low ones the rest."""
        phases = speed * self._counts
        phases += phase
        if glide.any():
            phases += glide * self._sums
        fractions = (phases & np.uint32((1 << _FRACTION_BITS) - 1)).view(np.int32).astype(np.float32)
        phases >>= np.uint32(_FRACTION_BITS)
        phases += offset
        places = phases.astype(np.intp)
        waves = []
        for table in (0, tables.SIZE):
            wave = self._slopes[table:].take(places, mode="wrap")
            wave *= fractions
            wave += self._values[table:].take(places, mode="wrap")
            waves.append(wave)
        return waves

    def _shape(
        self, darker: Signal, brighter: Signal, age: Signal, attack: Signal, left: Signal, release: Signal
    ) -> None:
        """Attacks and releases are worked out for each sample."""
        if (age < attack).any():
            rise = ((age + self._frames) / attack).clip(0, 1)
            rise *= 2 - rise
            darker *= rise
            brighter *= rise
        if (left - self._block < release).any():
            fall = ((left - self._frames) / release).clip(0, 1)
            fall *= fall * fall
            darker *= fall
            brighter *= fall
