"""Writes what the instruments would have played as a WAV file."""

import wave
from collections.abc import Callable, Iterator
from functools import reduce
from importlib import import_module
from itertools import chain, repeat

import numpy as np

from idyl_live.extension.audio import DEFAULT_RATE, RATES, Signal, eased, within
from idyl_live.rendering.take import Take

_CUT_FADE = 0.005
# The format counts bytes in 32 bits: about six hours at 48 kHz.
_MAX_FRAMES = (2**32 - 64) // 4
_BLOCKS_PER_REPORT = 64


def write_wav(
    path: str,
    take: Take,
    sample_rate: int | None,
    progress: Callable[[float], None],
    warn: Callable[[str, str], None],
    frames: int | None = None,
) -> None:
    """If `frames` is given, the sound is cut or padded with silence to that length."""
    rate = _rate(sample_rate, warn)
    end = round(take.end * rate / 1000)
    last = min(end, _MAX_FRAMES) if take.is_cut else _MAX_FRAMES
    sound = blocks(take, rate, warn)
    if frames is not None:
        last, sound = frames, chain(sound, repeat(np.zeros((rate, 2), np.float32)))
    fade, written = _CUT_FADE * rate, 0
    with open(path, "wb") as file, wave.open(file, "wb") as output:
        output.setparams((2, 2, rate, 0, "NONE", ""))
        for number, block in enumerate(sound):
            block = block[: last - written]
            if written + len(block) > last - fade:
                left = last - 1 - written - np.arange(len(block))
                block = block * eased(np.minimum(left / fade, 1))[:, None]
            output.writeframesraw(np.rint(block * 32_767).astype(np.int16).tobytes())
            written += len(block)
            if written == last:
                break
            if number % _BLOCKS_PER_REPORT == 0:
                progress(min(written / max(end, 1), 1))
    if written == _MAX_FRAMES:
        warn(f"a WAV file holds no more than {written / rate / 3600:.1f} hours, so the rest is left out", "")
    progress(1.0)


def count_frames(
    take: Take, sample_rate: int | None, progress: Callable[[float], None], warn: Callable[[str, str], None]
) -> int:
    """Those that `write_wav` would write. Only playing tells when a sound has died away."""
    rate = _rate(sample_rate, warn)
    end, frames = round(take.end * rate / 1000), 0
    if take.is_cut:
        return min(end, _MAX_FRAMES)
    for block in blocks(take, rate, warn):
        frames += len(block)
        if frames >= _MAX_FRAMES:
            return _MAX_FRAMES
        progress(min(frames / max(end, 1), 1))
    return frames


def _rate(asked: int | None, warn: Callable[[str, str], None]) -> int:
    rate, complaint = within("sample rate", DEFAULT_RATE if asked is None else asked, *RATES)
    if complaint:
        warn(complaint, "")
    return rate


def blocks(take: Take, rate: int, warn: Callable[[str, str], None]) -> Iterator[Signal]:
    """The sound from time 0, to the end of the take and on until all is quiet.

    An event's `renderer` gets its instrument's events with their times, the end, the rate and `warn`, and gives
    blocks of stereo frames.
    """
    heard = [each for each in take.events if not (take.is_cut and each.time >= take.end)]
    streams = []
    for instrument, home in {
        each.event.instrument: each.event.renderer for each in heard if each.event.renderer
    }.items():
        module, name = home.split(":")
        own = [(time, event) for time, _, event in heard if event.instrument == instrument]
        streams.append(getattr(import_module(module), name)(own, take.end, rate, warn))
    return reduce(_added, streams) if streams else _silence(round(take.end * rate / 1000), rate)


def _silence(frames: int, rate: int) -> Iterator[Signal]:
    for start in range(0, frames, rate):
        yield np.zeros((min(rate, frames - start), 2), np.float32)


def _added(one: Iterator[Signal], other: Iterator[Signal]) -> Iterator[Signal]:
    ahead = np.zeros((0, 2), np.float32)  # of the other
    for block in one:
        while len(ahead) < len(block):
            ahead = np.concatenate([ahead, next(other, np.zeros_like(block))])
        yield np.clip(block + ahead[: len(block)], -1, 1)
        ahead = ahead[len(block) :]
    yield ahead
    yield from other
