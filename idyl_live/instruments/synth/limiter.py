"""What stands between the mix and the speakers."""

from math import exp

import numpy as np

from idyl_live.extension.audio import Signal, eased
from idyl_live.instruments.synth.machine import block_size

CEILING = 0.95
_MOST_PARTS = 9  # of a block; it looks one part ahead
# Seconds. The hold outlasts a wave of the lowest bass, which would otherwise be bent.
_HOLD, _RECOVERY = 0.03, 0.12


# A mean that stays beyond this for so many blocks is no tone.
_OFFSET, _OFFSET_BLOCKS = 0.01, 8
_FOLLOWING = 0.35


def ramp(frames: int) -> Signal:
    return np.arange(1, frames + 1, dtype=np.float32) / frames


class OffsetRemover:
    """Takes away a constant, which would heat a speaker. Until there is one, it leaves the sound exactly as it is."""

    def __init__(self, rate: int) -> None:
        self._ramp = ramp(block_size(rate))
        # A triangle over two blocks. With any other window, a tone near the rate of the blocks would seem constant.
        self._halves = np.stack([self._ramp, 1 - self._ramp], axis=1) / block_size(rate)
        # The first half of the mean, two stages of smoothing, a count of blocks, and the offset.
        self._sides = [[0.0] * 5 for _ in "lr"]
        self.is_at_work = False

    def remove(self, block: Signal) -> Signal:
        for at, ((rising, falling), side) in enumerate(zip((block @ self._halves).tolist(), self._sides, strict=True)):
            half, rough, smooth, count, before = side
            mean = half + falling
            rough += (mean - rough) * _FOLLOWING
            smooth += (rough - smooth) * _FOLLOWING
            count = count + 1 if abs(smooth) > _OFFSET and mean * smooth > 0 else 0
            is_needed = count >= _OFFSET_BLOCKS or (before and max(abs(smooth), abs(before)) > 1e-5)
            after = before + (smooth - before) * _FOLLOWING if is_needed else 0.0
            if before or after:
                block[at] -= before + (after - before) * self._ramp
            side[:] = rising, rough, smooth, count, after
        self.is_at_work = bool(self._sides[0][4] or self._sides[1][4])
        return block


class Limiter:
    """Turns the level down just ahead of a peak, and slowly up again."""

    def __init__(self, rate: int) -> None:
        self._parts = max(parts for parts in range(1, _MOST_PARTS + 1) if block_size(rate) % parts == 0)
        self.delay = block_size(rate) // self._parts
        self._ramp = eased(ramp(self.delay))
        self._waiting = np.zeros((2, self.delay), np.float32)
        self._hold, self._recovery = _HOLD * rate / self.delay, 1 - exp(-self.delay / rate / _RECOVERY)
        self._gain, self._held = 1.0, 0

    def limit(self, block: Signal) -> Signal:
        """The same sound, `delay` frames later."""
        sound = np.concatenate([self._waiting, block], axis=1)
        sizes = np.abs(sound)
        sound, self._waiting = sound[:, : -self.delay], sound[:, -self.delay :]
        if self._gain == 1 and sizes.max() <= CEILING:
            return sound
        peaks = sizes.max(axis=0).reshape(self._parts + 1, -1).max(axis=1)
        # The gain where two parts meet suits both, and so does every gain between two of those.
        gains = [self._gain]
        for peak in np.maximum(peaks[:-1], peaks[1:]).tolist():
            allowed = CEILING / max(peak, CEILING)
            self._held = 0 if allowed < min(self._gain * 1.02, 1) else self._held + 1
            if self._held > self._hold:
                self._gain += (1.001 - self._gain) * self._recovery
            self._gain = min(self._gain, allowed)
            gains.append(self._gain)
        edges = np.array(gains, np.float32)[:, None]
        return sound * (edges[:-1] + (edges[1:] - edges[:-1]) * self._ramp).ravel()
