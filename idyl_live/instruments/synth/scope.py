"""Sends the session a thinned-out copy of the sound, for the scope of the stage page."""

import threading
from base64 import b64encode
from collections import deque
from time import perf_counter, sleep

import numpy as np

from idyl_live.extension.device import Parent
from idyl_live.instruments.synth.stream import Stream

_EVERY, _LASTS = 0.04, 3.0
_RATE = 8_000
_MOST_KEPT = 64


class Scope:
    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self._until = 0.0
        self._followed: Stream | None = None

    def follow(self, stream: Stream) -> None:
        self._until = perf_counter() + _LASTS
        if stream is not self._followed or stream.heard is None:
            self._followed, stream.heard = stream, deque(maxlen=_MOST_KEPT)
            threading.Thread(target=self._send, args=(stream, stream.heard), daemon=True).start()

    def _send(self, stream: Stream, heard: deque[tuple[float, bytes]]) -> None:
        """Not on the card's thread, since a pipe may block."""
        step = max(stream.rate // _RATE, 1)
        while perf_counter() < self._until and stream is self._followed:
            sleep(_EVERY)
            if parts := [heard.popleft() for _ in range(len(heard))]:
                sound = np.frombuffer(b"".join(each for _, each in parts), np.float32)
                thinned = sound[: len(sound) // (2 * step) * 2 * step].reshape(-1, 2 * step).mean(axis=1)
                if (samples := np.round(np.clip(thinned, -1, 1) * 127).astype(np.int8)).any():
                    self._parent.publish(
                        "waveform", (parts[0][0], stream.rate / step, b64encode(samples.data).decode())
                    )
        stream.heard = None
