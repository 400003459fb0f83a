"""Writes what the instruments would have played as a sound file."""

import wave
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from importlib import import_module
from itertools import chain, islice, repeat
from typing import NamedTuple

import numpy as np

from idyl_live.extension.audio import DEFAULT_RATE, RATES, Signal, eased, within
from idyl_live.rendering.take import Take

_CUT_FADE = 0.005
# WAV counts bytes in 32 bits: about six hours at 48 kHz and 16 bits.
_MAX_BYTES = 2**32 - 64
_BLOCKS_AT_A_TIME = 32


class Encoding(NamedTuple):
    bits: int = 16
    is_flac: bool = False

    @property
    def most_frames(self) -> int:
        return _MAX_BYTES // (self.bits // 4)


PLAIN = Encoding()


@contextmanager
def _opened(path: str, rate: int, encoding: Encoding) -> Iterator[Callable[[Signal], object]]:
    """Gives what writes frames. They are 32-bit integers, of which the file keeps the highest bits."""
    width = encoding.bits // 8
    with open(path, "w+b") as file:
        if encoding.is_flac:
            import soundfile

            try:
                with soundfile.SoundFile(
                    file.fileno(), "w", rate, 2, f"PCM_{encoding.bits}", format="FLAC", closefd=False
                ) as flac:
                    yield flac.write
            except soundfile.LibsndfileError as problem:
                raise OSError(0, problem.error_string) from None
            return
        with wave.open(file, "wb") as output:
            output.setparams((2, width, rate, 0, "NONE", ""))
            yield lambda frames: output.writeframesraw(frames.view(np.uint8).reshape(-1, 4)[:, -width:].tobytes())


def _joined(sound: Iterator[Signal]) -> Iterator[Signal]:
    while parts := list(islice(sound, _BLOCKS_AT_A_TIME)):
        yield np.concatenate(parts)


def write_sound(
    path: str,
    take: Take,
    sample_rate: int | None,
    progress: Callable[[float], None],
    warn: Callable[[str, str], None],
    frames: int | None = None,
    encoding: Encoding = PLAIN,
) -> tuple[int, int]:
    """Gives the frames and the rate. If `frames` is given, the sound is cut or padded with silence to that length."""
    rate = _rate(sample_rate, warn)
    end = round(take.end * rate / 1000)
    last = min(end, encoding.most_frames) if take.is_cut else encoding.most_frames
    sound = _joined(blocks(take, rate, warn))
    if frames is not None:
        last, sound = frames, chain(sound, repeat(np.zeros((rate, 2), np.float32)))
    fade, written = _CUT_FADE * rate, 0
    with _opened(path, rate, encoding) as write:
        for block in sound:
            block = block[: last - written]
            if written + len(block) > last - fade:
                left = last - 1 - written - np.arange(len(block))
                block = block * eased(np.minimum(left / fade, 1))[:, None]
            write(np.rint(block * (2 ** (encoding.bits - 1) - 1)).astype("<i4", order="C") << 32 - encoding.bits)
            written += len(block)
            if written == last:
                break
            progress(min(written / max(end, 1), 1))
    if written == encoding.most_frames:
        warn(f"a sound file holds no more than {written / rate / 3600:.1f} hours, so the rest is left out", "")
    progress(1.0)
    return written, rate


def count_frames(
    take: Take, sample_rate: int | None, progress: Callable[[float], None], warn: Callable[[str, str], None], most: int
) -> int:
    """Those that `write_sound` would write. Only playing tells when a sound has died away."""
    rate = _rate(sample_rate, warn)
    end, frames = round(take.end * rate / 1000), 0
    if take.is_cut:
        return min(end, most)
    for block in blocks(take, rate, warn):
        frames += len(block)
        if frames >= most:
            return most
        progress(min(frames / max(end, 1), 1))
    return frames


def _rate(asked: int | None, warn: Callable[[str, str], None]) -> int:
    rate, complaint = within("sample rate", DEFAULT_RATE if asked is None else asked, *RATES)
    if complaint:
        warn(complaint, "")
    return rate


def blocks(take: Take, rate: int, warn: Callable[[str, str], None]) -> Iterator[Signal]:
    """The sound from time 0, to the end of the take and on until all is quiet.

    An event's `renderer` gets its instrument's events with their times and processes, the end, the rate, `warn` and
    the solo. It gives blocks of stereo frames.
    """
    heard = [each for each in take.events if not (take.is_cut and each.time >= take.end)]
    streams = []
    for instrument, home in {
        each.event.instrument: each.event.renderer for each in heard if each.event.renderer
    }.items():
        module, name = home.split(":")
        own = [each for each in heard if each.event.instrument == instrument]
        streams.append(getattr(import_module(module), name)(own, take.end, rate, warn, take.solo))
    return reduce(_added, streams) if streams else _silence(round(take.end * rate / 1000), rate)


def _silence(frames: int, rate: int) -> Iterator[Signal]:
    for start in range(0, frames, rate // 10):
        yield np.zeros((min(rate // 10, frames - start), 2), np.float32)


def _added(one: Iterator[Signal], other: Iterator[Signal]) -> Iterator[Signal]:
    ahead = np.zeros((0, 2), np.float32)  # of the other
    for block in one:
        while len(ahead) < len(block):
            ahead = np.concatenate([ahead, next(other, np.zeros_like(block))])
        yield np.clip(block + ahead[: len(block)], -1, 1)
        ahead = ahead[len(block) :]
    yield ahead
    yield from other
