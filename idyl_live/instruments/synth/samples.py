"""Reads sound files, and keeps those that were played last."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from time import sleep, time
from typing import NamedTuple

import miniaudio
import numpy as np

from idyl_live.extension.audio import Signal
from idyl_live.limits import MAX_CACHED_SAMPLES, MAX_SAMPLE_CACHE_BYTES, MAX_SAMPLE_FRAMES

_MAX_FILE_BYTES = 400_000_000
# Seconds for which a file that has changed must then have been left alone, and how often that is waited for.
_REST, _ATTEMPTS = 0.15, 12


class Sound(NamedTuple):
    channels: Signal  # one row or two
    rate: int

    @property
    def ms(self) -> float:
        return float(1000 * self.channels.shape[1] / self.rate)


Loading = Future[Sound | None]


class Samples:
    def __init__(self, warn: Callable[[str, str], None]) -> None:
        self._warn = warn
        # Several, so that a long file does not hold up a short one.
        self._decoders = ThreadPoolExecutor(3, "decoder")
        self._cache: dict[str, tuple[object, Loading]] = {}  # the latest last

    def fetch(self, path: str, place: str) -> Loading:
        version, known = _version(path), self._cache.pop(path, None)
        if not known or known[0] != version:
            known = version, self._decoders.submit(self._load, path, place, is_rewritten=bool(known))
            self._make_room()
        self._cache[path] = known
        return known[1]

    def _make_room(self) -> None:
        total = 0
        for place, (path, (_, loading)) in enumerate(reversed(list(self._cache.items())), 1):
            sound = loading.result() if loading.done() else None
            total += sound.channels.nbytes if sound else 0
            if total > MAX_SAMPLE_CACHE_BYTES or place >= MAX_CACHED_SAMPLES:
                del self._cache[path]

    def _load(self, path: str, place: str, *, is_rewritten: bool) -> Sound | None:
        name = os.path.basename(path)
        try:
            data = _read_at_rest(path, is_rewritten)
            if data is None:
                self._warn(f"cannot play '{name}': it is still being written", place)
                return None
            sound = _decode(data)
        except (OSError, MemoryError, miniaudio.MiniaudioError) as problem:
            reason = getattr(problem, "strerror", "it is damaged, or is not WAV, FLAC, MP3 or Ogg Vorbis")
            self._warn(f"cannot play '{name}': {'it is too big' if type(problem) is MemoryError else reason}", place)
            return None
        if sound.channels.shape[1] == MAX_SAMPLE_FRAMES:
            self._warn(f"only the first {MAX_SAMPLE_FRAMES // sound.rate} seconds of '{name}' are played", place)
        return sound


def _version(path: str) -> tuple[int, int, int] | None:
    with suppress(OSError):
        facts = os.stat(path)
        return facts.st_mtime_ns, facts.st_size, facts.st_ino
    return None


def _read_at_rest(path: str, is_rewritten: bool) -> bytes | None:
    """The header of one version over the data of another would decode as noise at full scale."""
    for attempt in range(_ATTEMPTS):
        before = _version(path)
        if before and (is_rewritten or attempt):
            sleep(min(max(_REST - (time() - before[0] / 1e9), 0), _REST))
        # Python opens it, since miniaudio cannot open every name on every system.
        with open(path, "rb") as file:
            data = file.read(min(os.path.getsize(path), _MAX_FILE_BYTES))
        if _version(path) == before:
            return data
    return None


def _decode(data: bytes) -> Sound:
    for describe in (
        miniaudio.wav_get_info,
        miniaudio.flac_get_info,
        miniaudio.vorbis_get_info,
        miniaudio.mp3_get_info,
    ):
        with suppress(miniaudio.MiniaudioError, ZeroDivisionError):
            facts = describe(data)
            break
    else:
        raise miniaudio.DecodeError
    width, rate = min(facts.nchannels, 2), facts.sample_rate
    pieces, frames = [], 0
    for piece in miniaudio.stream_memory(data, miniaudio.SampleFormat.FLOAT32, width, rate, 16_384):
        pieces.append(np.nan_to_num(np.frombuffer(piece, np.float32)).clip(-4, 4).reshape(-1, width).T)
        if (frames := frames + len(piece) // width) >= MAX_SAMPLE_FRAMES:
            break
    if not frames:
        raise miniaudio.DecodeError
    channels = np.concatenate(pieces, axis=1, out=np.empty((width, frames), np.float32))[:, :MAX_SAMPLE_FRAMES]
    return Sound(channels, rate)
