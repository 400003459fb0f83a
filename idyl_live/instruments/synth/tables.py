"""Each waveform, filtered beforehand at every third of an octave.

NumPy cannot run a filter sample by sample. An oscillator blends two neighbouring tables instead, which
sweeps the cutoff smoothly, and never reads one with a harmonic that would alias.
"""

from functools import cache

import numpy as np

from idyl_live.extension.audio import Signal

SIZE = 1024
STEPS_PER_OCTAVE = 3
# The cutoffs, in octaves above the fundamental.
LOWEST, HIGHEST = -4, 7
STEPS = (HIGHEST - LOWEST) * STEPS_PER_OCTAVE + 1
# No overtone lies further above the cutoff than this factor.
REACH = 2.5

_HARMONICS = np.arange(1.0, REACH * 2**HIGHEST + 1)
_ODD = _HARMONICS % 2


def _partials(*levels: float) -> Signal:
    return np.pad(levels, (0, len(_HARMONICS) - len(levels)))


def _modulated(index: float) -> Signal:
    angle = np.arange(SIZE) * (2 * np.pi / SIZE)
    return -np.fft.rfft(np.sin(angle + index * np.sin(angle))).imag[1 : len(_HARMONICS) + 1] * (2 / SIZE)


# The level of each harmonic, and the resonance of the filter.
_WAVES: dict[str, tuple[Signal, float]] = {
    "sine": (_partials(1), 0.707),
    "tri": (np.sin(_HARMONICS * np.pi / 2) / _HARMONICS**2, 0.707),
    # Every other sign is turned, so that a note starts on the slope and not on the cliff.
    "saw": ((2 * _ODD - 1) / _HARMONICS, 0.8),
    "square": (_ODD / _HARMONICS, 0.8),
    "growl": ((2 * _ODD - 1) / _HARMONICS, 1.8),
    # Plucked near one end, a string lacks the harmonics that have a node there.
    "string": (np.sin(_HARMONICS * np.pi * 0.137) / _HARMONICS**1.45, 0.6),
    "tine": (_modulated(1.1) + 0.5 * _partials(1) + 0.25 * _modulated(4.2), 0.6),
    "chime": (_partials(1, 0.45, 0, 0.22, 0, 0, 0, 0.06), 0.707),
    "clang": (_partials(1, 0.5, 0.25), 0.707),
}
FIRST_TABLE = {name: place * STEPS for place, name in enumerate(_WAVES)}


@cache
def tables() -> Signal:
    """All the tables end to end. Unfiltered, each waveform has a power of 1.

    Looking up is the slow part, so a point holds all that is needed there: its value and the step to the
    next point, then the same of the next brighter table.
    """
    cutoffs = 2.0 ** np.linspace(LOWEST, HIGHEST, STEPS)
    above = _HARMONICS / cutoffs[:, None]
    taper = np.sin(np.clip((REACH - above) / (REACH - 1.2), 0, 1) * np.pi / 2)
    taper[:, 0] = 1
    waves = []
    for levels, resonance in _WAVES.values():
        response = taper / np.hypot(1 - above**2, above / resonance)
        spectra = response * levels * (-0.5j * SIZE / np.sqrt(np.sum(levels**2) / 2))
        waves.append(np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))), SIZE).astype(np.float32))
    values = np.concatenate(waves)
    steps = np.roll(values, -1, axis=1) - values
    return np.stack([values[:-1], steps[:-1], values[1:], steps[1:]], axis=-1).reshape(-1, 4)
