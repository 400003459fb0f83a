"""Every oscillator of every note and drone, computed together: one array holds a value for each."""

from math import log2

import numpy as np

from idyl_live.extension.audio import Signal, eased
from idyl_live.instruments.synth import tables
from idyl_live.instruments.synth.columns import CONTROLS, EASED, GAINS, NOW, WANTED, Columns
from idyl_live.instruments.synth.signals import BATCH, block_size, panned, ramp

_SMOOTHING = 0.008  # seconds, of each stage
_FILTER_LAG = 0.7  # tables by which a cutoff may trail for a block


class Oscillators:
    def __init__(self, rate: int) -> None:
        self._rate, self._block = rate, block_size(rate)
        self._tables = tables.tables()
        self._ramp = ramp(self._block)
        self._frames = frames = np.arange(1, self._block + 1, dtype=np.float32)
        # What a phase, a speed and a change of speed each add, frame by frame.
        self._course = np.array([np.ones_like(frames), frames, np.cumsum(frames)]) * tables.SIZE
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
        controls, count = given[:CONTROLS], len(rows)
        state = np.concatenate([controls, controls, given, np.ones((1, count)), np.zeros((6, count))])
        new = Columns(*state)
        new.position[:] = self._move(new, now)
        new.phase[:] += (now - new.start) * new.speed
        self.keep(np.concatenate([self.state, state], axis=1))

    def render(self, now: int, bus: Signal) -> None:
        """Add a block to the left, the right and the reverb's send."""
        state, each, block = self.state, self.columns, self._block
        speed, gains = each.speed.copy(), state[GAINS].copy()
        state[EASED] += (state[WANTED] - state[EASED]) * self._smoothing
        state[NOW] += (state[EASED] - state[NOW]) * self._smoothing
        np.maximum(each.fade - each.fade_step, 0, out=each.fade)
        wanted = self._move(each, now + block)
        glide = (each.speed - speed) / block
        gains = np.concatenate([gains, state[GAINS]])

        motion = np.array([each.phase, speed, glide], np.float32).T
        each.phase[:] += speed * block + glide * (block * (block + 1) / 2)
        each.phase[:] -= np.floor(each.phase)
        edges = np.array([now - each.start, each.attack, each.end - now, each.release], np.float32)[:, :, None]

        # A filter moves within the two tables that it lies between, and goes on to the next two in the next block.
        lower = np.where(wanted > each.position, np.floor(each.position), np.maximum(np.ceil(each.position) - 1, 0))
        reached = np.minimum(np.maximum(wanted, lower), lower + 1)
        blends, table = np.array([each.position, reached]) - lower, each.table + lower
        each.position[:] = reached
        # One that would fall behind is played twice: fading out where it was, and in where it should be.
        if len(leaping := (np.abs(wanted - reached) > _FILTER_LAG).nonzero()[0]):
            each.position[leaping] = landing = wanted[leaping]
            lower = np.minimum(np.floor(landing), tables.STEPS - 2)
            arriving = gains[:, leaping]
            arriving[:3] = gains[3:, leaping] = 0
            gains, blends = np.hstack([gains, arriving]), np.hstack([blends, [landing - lower] * 2])
            motion, edges = np.vstack([motion, motion[leaping]]), np.hstack([edges, edges[:, leaping]])
            table = np.hstack([table, each.table[leaping] + lower])
        self._mix(table, blends, gains, motion, edges, bus)

        is_alive = (each.end > now + block) & (each.fade > 0)
        if not is_alive.all():
            self.keep(state.compress(is_alive, axis=1))

    def _mix(self, table: Signal, blends: Signal, gains: Signal, motion: Signal, edges: Signal, bus: Signal) -> None:
        """Blends and gains are given for the start of the block and for its end, and applied to the sum."""
        upper_gains = (gains * blends.repeat(3, axis=0)).astype(np.float32)
        lower_gains = gains.astype(np.float32) - upper_gains
        offsets = (table * tables.SIZE).astype(np.int32)[:, None]
        mixed = np.zeros((6, self._block), np.float32)
        for first in range(0, len(table), BATCH):
            batch = slice(first, first + BATCH)
            darker, brighter = self._waves(offsets[batch], motion[batch])
            self._shape(darker, brighter, *edges[:, batch])
            mixed += lower_gains[:, batch] @ darker + upper_gains[:, batch] @ brighter
        bus += mixed[:3] + (mixed[3:] - mixed[:3]) * self._ramp

    def _move(self, each: Columns, frame: int) -> Signal:
        """Set the speeds and gains for that frame, and give where each cutoff lies among its waveform's tables."""
        pitch, past = each.pitch + each.detune, np.minimum(each.start - frame, 0)
        np.divide(np.exp2(pitch), self._rate, out=each.speed)
        decayed = each.sustain + (1 - each.sustain) * np.exp(past / each.decay)
        level = each.amp * each.level * decayed * eased(each.fade) * (each.speed < 0.5)
        # A wide voice narrows as it nears one side.
        left, right = panned(each.pan + each.spread * (1 - np.abs(each.pan)))
        each.left[:], each.right[:], each.send[:] = left * level, right * level, each.reverb * level
        cutoff = np.minimum(each.cutoff + each.bite * np.exp(past / each.bite_decay), self._brightest)
        position = (cutoff - pitch - tables.LOWEST) * tables.STEPS_PER_OCTAVE
        return np.minimum(np.maximum(position, 0), tables.STEPS - 1)

    def _waves(self, offset: Signal, motion: Signal) -> tuple[Signal, Signal]:
        fractions = motion @ self._course
        whole = np.floor(fractions)
        fractions -= whole
        places = whole.astype(np.int32)
        places &= tables.SIZE - 1
        places += offset
        points = self._tables.take(places, axis=0, mode="wrap")
        darker, brighter = points[..., 1] * fractions, points[..., 3] * fractions
        darker += points[..., 0]
        brighter += points[..., 2]
        return darker, brighter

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
