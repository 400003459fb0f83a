"""A hall: convolution with decaying noise, which has none of the ringing of delay lines."""

from functools import cache

import numpy as np

from idyl_live.extension.audio import Signal, eased
from idyl_live.instruments.synth.signals import band, block_size, noise, ramp

_SECONDS = 2.0
# The edges of each band, and the seconds in which it falls by 60 dB.
_BANDS = (160, 900, 2.0), (900, 3000, 1.6), (3000, 7500, 0.9)
# Above so many hertz, nothing is left of it by half time.
_TREBLE = 6000
# It works on so many blocks at a time, and the wait for them is the hall's first 30 ms.
_BLOCKS = 3


@cache
def _response(rate: int, size: int) -> Signal:
    """Spectra by frequency, side and piece, with the last piece first."""
    pieces = int(_SECONDS * rate / size)
    time = np.arange(pieces * size) / rate
    sides = np.zeros((2, len(time)))
    for side, sound in enumerate(sides):
        for low, high, decay in _BANDS:
            sound += band(noise(len(time), low + side), rate, low, high) * 1000 ** (-time / decay)
    sides *= eased(np.minimum(time / 0.015, 1)) * np.minimum((time[-1] - time) / 0.3, 1)
    sides *= 0.4 * (48_000 / rate) ** 0.5 / np.sqrt(np.sum(sides**2, axis=1, keepdims=True))
    spectra = np.fft.rfft(sides.reshape(2, pieces, size), 2 * size)
    return np.ascontiguousarray(spectra[:, ::-1].transpose(2, 0, 1), np.complex64)


class Reverb:
    def __init__(self, rate: int) -> None:
        self._rate, self._block = rate, block_size(rate)
        self._size = _BLOCKS * self._block
        self._response = _response(rate, self._size)
        self._pieces = self._response.shape[2]
        # Each spectrum is kept twice, so that the latest are always side by side.
        self._past = np.zeros((self._size + 1, 2 * self._pieces, 1), np.complex64)
        self._sent = np.zeros(2 * self._size, np.float32)
        self._wet = np.zeros((2, self._size), np.float32)
        self._filled = self._turn = self._left_to_ring = 0
        self._fade, self._fade_step = 1.0, 0.0

    @property
    def is_sounding(self) -> bool:
        return self._left_to_ring > 0

    def silence(self, seconds: float) -> None:
        self._fade_step = self._block / self._rate / seconds if self.is_sounding else 0.0

    def render(self, bus: Signal) -> None:
        if bus[2].any():
            self._left_to_ring = self._pieces + 3
        elif not self.is_sounding:
            return
        here = slice(self._filled, self._filled + self._block)
        self._sent[self._size :][here] = bus[2]
        if self._fade_step:
            self._fade_out(bus, self._wet[:, here])
        else:
            bus[:2] += self._wet[:, here]
        self._filled = here.stop % self._size
        if not self._filled and self.is_sounding:
            self._convolve()

    def _fade_out(self, bus: Signal, wet: Signal) -> None:
        bus[:2] += wet * eased(np.maximum(self._fade - self._fade_step * ramp(self._block), 0))
        self._fade -= self._fade_step
        if self._fade <= 0:
            for memory in self._past, self._sent, self._wet:
                memory.fill(0)
            self._fade, self._fade_step, self._left_to_ring = 1.0, 0.0, 0

    def _convolve(self) -> None:
        self._past[:, self._turn :: self._pieces, 0] = np.fft.rfft(self._sent)[:, None]
        past = self._past[:, self._turn + 1 : self._turn + 1 + self._pieces]
        edge, recent = _TREBLE * 2 * self._size // self._rate, -self._pieces // 2
        treble = self._response[edge:, :, recent:] @ past[edge:, recent:]
        spectra = np.concatenate([self._response[:edge] @ past[:edge], treble])
        self._wet[:] = np.fft.irfft(spectra[:, :, 0].T)[:, self._size :]
        self._sent[: self._size] = self._sent[self._size :]
        self._turn = (self._turn + 1) % self._pieces
        self._left_to_ring -= 1
