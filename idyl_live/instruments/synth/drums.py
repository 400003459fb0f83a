"""The kit. Each drum is computed once, and then played as a sample is."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from idyl_live.extension.audio import Signal, eased
from idyl_live.instruments.synth.signals import band, noise


class Strike:
    """The ingredients, as signals of one length. Times are in seconds."""

    def __init__(self, rate: int, seconds: float) -> None:
        self.rate = rate
        self.time = np.arange(1, int(seconds * rate) + 1) / rate

    def decay(self, time: float, after: float = 0) -> Signal:
        since = np.maximum(self.time - after, 0)
        return np.exp(-since / time) * np.minimum(since / 0.0003, 1)

    def tone(self, hertz: float, drop: float = 0, time: float = 1) -> Signal:
        """It starts `drop` hertz higher, as a struck skin does."""
        turns = hertz * self.time + drop * time * (1 - np.exp(-self.time / time))
        return np.sin(2 * np.pi * turns) * (hertz < self.rate / 2)

    def hiss(self, low: float, high: float, seed: int = 1) -> Signal:
        return self._level(band(noise(len(self.time), seed), self.rate, low, high))

    def metal(self, low: float, high: float, pitches: tuple[float, ...]) -> Signal:
        """The overtones of square waves that are out of tune with one another."""
        size = 1 << len(self.time).bit_length()
        spectrum = np.zeros(size // 2 + 1, complex)
        for pitch in pitches:
            odd = np.arange(1, self.rate / 2 / pitch, 2)
            spectrum[(odd * pitch * size / self.rate).astype(int)] += np.exp(1j * odd * odd * pitch) / odd
        return self._level(band(np.fft.irfft(spectrum)[: len(self.time)], self.rate, low, high))

    @staticmethod
    def _level(signal: Signal) -> Signal:
        return signal / signal.std()


_CYMBAL = 205.3, 304.4, 369.6, 522.7, 540.0, 800.0


def _kick(s: Strike) -> Signal:
    body = s.tone(49, 170, 0.022) * s.decay(0.11)
    return np.tanh(1.8 * body) + 0.1 * s.hiss(1500, 6000) * s.decay(0.004)


def _snare(s: Strike) -> Signal:
    skin = s.tone(185, 90, 0.012) * s.decay(0.045) + 0.45 * s.tone(330, 90, 0.012) * s.decay(0.03)
    return np.tanh(skin + 0.45 * s.hiss(1400, 8500) * s.decay(0.06))


def _clap(s: Strike) -> Signal:
    hands = s.decay(0.004) + s.decay(0.004, 0.009) + s.decay(0.004, 0.019) + 0.8 * s.decay(0.045, 0.028)
    return np.tanh(0.6 * s.hiss(950, 2600, 2) * hands)


def _hat(s: Strike, time: float) -> Signal:
    shimmer = band(s.metal(7000, 15000, _CYMBAL) + 0.7 * s.hiss(7000, 14000, 3), s.rate, 6000, 16000)
    return shimmer * s.decay(time)


def _rim(s: Strike) -> Signal:
    wood = s.tone(470) * s.decay(0.011) + s.tone(1690) * s.decay(0.007)
    return np.tanh(wood + 0.3 * s.hiss(2000, 7000) * s.decay(0.002))


def _tom(s: Strike, hertz: float, time: float) -> Signal:
    skin = s.tone(hertz, 0.6 * hertz, 0.04) * s.decay(time)
    overtone = 0.3 * s.tone(1.59 * hertz, hertz, 0.04) * s.decay(time / 3)
    return np.tanh(skin + overtone + 0.1 * s.hiss(500, 4000) * s.decay(0.012))


def _cowbell(s: Strike) -> Signal:
    return s.metal(600, 2400, (540, 800)) * (s.decay(0.015) + 0.6 * s.decay(0.1))


def _crash(s: Strike) -> Signal:
    ring = s.metal(3500, 10000, (*_CYMBAL, 263.1, 431.7, 677.3)) * s.decay(0.45)
    return ring + s.hiss(4500, 12000, 4) * s.decay(0.35) + 0.7 * s.hiss(500, 5000, 5) * s.decay(0.07)


def _ride(s: Strike) -> Signal:
    ring = s.metal(3000, 9000, (*_CYMBAL[2:], 917.0, 1213.0)) * (s.decay(0.03) + 0.5 * s.decay(0.4))
    return ring + 0.25 * s.hiss(6000, 13000, 6) * s.decay(0.3)


def _shaker(s: Strike) -> Signal:
    return s.hiss(5000, 11000, 7) * (s.decay(0.028) - 0.85 * s.decay(0.008))


class Drum(NamedTuple):
    make: Callable[[Strike], Signal]
    seconds: float
    peak: float
    reverb: float


KIT = {
    "kick": Drum(_kick, 0.5, 0.8, 0.0),
    "snare": Drum(_snare, 0.35, 0.65, 0.15),
    "clap": Drum(_clap, 0.35, 0.65, 0.22),
    "hat": Drum(lambda s: _hat(s, 0.018), 0.13, 0.42, 0.06),
    "open_hat": Drum(lambda s: _hat(s, 0.12), 0.65, 0.36, 0.1),
    "rim": Drum(_rim, 0.08, 0.55, 0.15),
    "tom": Drum(lambda s: _tom(s, 135, 0.1), 0.6, 0.55, 0.15),
    "low_tom": Drum(lambda s: _tom(s, 88, 0.14), 0.8, 0.6, 0.15),
    "cowbell": Drum(_cowbell, 0.55, 0.5, 0.12),
    "crash": Drum(_crash, 2.4, 0.45, 0.2),
    "ride": Drum(_ride, 1.6, 0.36, 0.12),
    "shaker": Drum(_shaker, 0.18, 0.32, 0.08),
    "high_tom": Drum(lambda s: _tom(s, 190, 0.08), 0.5, 0.52, 0.15),
}


@cache
def kit(rate: int) -> dict[str, Signal]:
    """Each as one channel."""
    sounds = {}
    for name, drum in KIT.items():
        strike = Strike(rate, drum.seconds)
        sound = band(drum.make(strike), rate, 15, 18_000)
        sound *= eased(np.minimum((1 - strike.time / drum.seconds) * 3, 1)) * np.minimum(strike.time / 0.0002, 1)
        sounds[name] = (sound * (drum.peak / np.abs(sound).max())).astype(np.float32)[None]
    return sounds
