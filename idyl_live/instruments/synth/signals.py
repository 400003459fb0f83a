"""What the parts of the mixer share."""

from typing import Any

import numpy as np

from idyl_live.extension.audio import Signal

# Seconds in which a sound goes when its code has gone, when another needs its place, and in a panic.
RELEASE_FADE, STEAL_FADE, PANIC_FADE = 0.06, 0.02, 0.02

# Signals to work on at a time. So many stay in the processor's cache, and BLAS starts no threads for them.
BATCH = 40


def block_size(rate: int) -> int:
    """10 ms, as a drone's tick is. Within a block, levels, pitches and filters move in straight lines."""
    return rate // 100


def ramp(frames: int) -> Signal:
    return np.arange(1, frames + 1, dtype=np.float32) / frames


def panned(pan: Any) -> tuple[Any, Any]:
    """The left and right gains, of equal power."""
    angle = (pan + 1) * (np.pi / 4)
    return np.cos(angle), np.sin(angle)


def noise(frames: int, seed: int) -> Signal:
    # NumPy keeps the numbers of this older generator the same from release to release.
    return np.random.RandomState(seed).standard_normal(frames).astype(np.float32)


def band(signal: Signal, rate: int, low: float, high: float) -> Signal:
    """Through a two-pole high-pass and low-pass. Both are causal, so nothing rings ahead of an attack."""
    size = 1 << (len(signal) + rate // 10).bit_length()
    turns = np.arange(size // 2 + 1, dtype=np.float32) * np.complex64(1j * rate / size)
    under, over = turns / low, turns / high
    response = under**2 / (under**2 + 2**0.5 * under + 1) / (over**2 + 2**0.5 * over + 1)
    return np.fft.irfft(np.fft.rfft(signal.astype(np.float32), size) * response)[: len(signal)]
