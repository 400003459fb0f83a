"""Turns the level down just ahead of a peak, and slowly up again."""

from math import exp

import numpy as np

from idyl_live.extension.audio import Signal, eased
from idyl_live.instruments.synth.signals import block_size, ramp

CEILING = 0.95
_MOST_PARTS = 9  # of a block; it looks one part ahead
# Seconds. The hold outlasts a wave of the lowest bass, which would otherwise be bent.
_HOLD, _RECOVERY = 0.03, 0.12


class Limiter:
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
        peaks = np.abs(sound).max(axis=0).reshape(self._parts + 1, -1).max(axis=1)
        sound, self._waiting = sound[:, : -self.delay], sound[:, -self.delay :]
        if self._gain == 1 and peaks.max() <= CEILING:
            return sound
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
