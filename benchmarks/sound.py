"""The synth: how fast 64 voices are mixed, and whether they play without underruns while the code is swapped."""

import os
import tempfile
import time
import wave
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from typing import Any

from miniaudio import Backend

from idyl_live.extension.audio import DEFAULT_RATE
from idyl_live.instruments.synth.card import Card, chosen_backends
from idyl_live.instruments.synth.mixer import Mixer
from idyl_live.instruments.synth.names import DRUMS, VOICES
from idyl_live.instruments.synth.samples import Samples
from idyl_live.instruments.synth.signals import noise
from idyl_live.instruments.synth.stream import Stream

Events = Callable[[int], list[tuple[Any, ...]]]  # those of each tick

_COUNT = 64
_TICK = 0.01
_SECONDS = 2.0
_LATENCY = 0.015
_ALL = list(islice(cycle(VOICES), _COUNT))


def _held(names: list[str]) -> Events:
    chord = [("note", 1, name, 36 + i, 60_000, 0.1, 0, None, None, None, 0.3) for i, name in enumerate(names)]
    return lambda tick: [] if tick else chord


def _short(tick: int) -> list[tuple[Any, ...]]:
    """Eight notes at each tick, which last for eight."""
    return [("note", 1, _ALL[(tick + i) % _COUNT], 40 + i * 5, 50, 0.1, 0, 2, 30, None, 0.3) for i in range(8)]


def _drones(names: list[str], first_owner: int = 0) -> Events:
    return lambda tick: [
        ("drone", first_owner + i, name, (36 + i + tick % 50 / 50,), 0.05, 0, 500 + tick % 70 * 40, 0.3)
        for i, name in enumerate(names)
    ]


def _drums(tick: int) -> list[tuple[Any, ...]]:
    return [("hit", 1, list(DRUMS)[tick % len(DRUMS)], 0.3, 0, 0.3)]  # they last 64 ticks on average


def _samples(folder: str) -> Events:
    path = str(Path(folder, "noise.wav"))
    with wave.open(path, "wb") as file:
        file.setparams((2, 2, 44_100, 0, "NONE", ""))
        file.writeframes((noise(600_000, 0) * 3000).astype("int16").tobytes())
    loading = Samples(DEFAULT_RATE, print).fetch(path, "")
    loading.result()
    return lambda tick: [] if tick else [("sample", 1, loading, 0.5 + i / _COUNT, 0.1, 0, 0.3) for i in range(_COUNT)]


def _block_times(events: Events) -> list[float]:
    mixer, times = Mixer(DEFAULT_RATE), []
    ticks = [(round(tick * _TICK * DEFAULT_RATE), events(tick)) for tick in reversed(range(int(_SECONDS / _TICK)))]
    while ticks:
        began = time.thread_time()
        while ticks and ticks[-1][0] < mixer.now + mixer.block:
            frame, batch = ticks.pop()
            for event in batch:
                mixer.take(frame, *event)
        mixer.render()
        times.append((time.thread_time() - began) * DEFAULT_RATE / mixer.block)
    return times


def _underruns(events: Events, seconds: float, frames: int) -> int:
    """Through the backend that IDYL_AUDIO names, or else the null one, which keeps time and plays to no one."""
    backends = chosen_backends() if os.environ.get("IDYL_AUDIO") else []
    card = Card(backends or [Backend.NULL], DEFAULT_RATE, frames)
    stream = Stream(DEFAULT_RATE, _LATENCY, card.latency, card.frames, print)
    card.source = stream.read
    began = time.perf_counter()
    for tick in range(int(seconds / _TICK)):
        time.sleep(max(began + tick * _TICK - time.perf_counter(), 0))
        for event in events(tick):
            stream.post(began + tick * _TICK + _LATENCY, event)
    card.close()
    return card.underruns


def _swapped(tick: int) -> list[tuple[Any, ...]]:
    """The worst that a swap can ask: twice a second, every drone is released and a new one takes its place."""
    first = tick // 50 * _COUNT
    releases = [("release", first - 1 - i) for i in range(_COUNT) if tick % 50 == 0]
    return releases + _drones(_ALL, first)(tick)


def voices(rounds: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        loads = {
            "held notes of every voice": _held(_ALL),
            "held pads": _held(["pad"] * _COUNT),
            "short notes, 800 a second": _short,
            "moving drones of every voice": _drones(_ALL),
            "moving pad drones": _drones(["pad"] * _COUNT),
            "drums": _drums,
            "stereo samples, each at its own rate": _samples(folder),
        }
    for name, events in loads.items():
        runs = [_block_times(events) for _ in range(rounds)]
        speed, worst = median(len(run) / sum(run) for run in runs), median(map(max, runs))
        yield f"{_COUNT} {name}: {speed:.1f} × real time; the slowest block takes {worst:.0%} of its length"
    seconds = 4 * rounds
    for frames in (480, 960):
        swapped, silent = _underruns(_swapped, seconds, frames), _underruns(lambda tick: [], seconds, frames)
        load = f"{seconds} s of {_COUNT} drones, all replaced twice a second"
        yield f"underruns with -abs {frames} in {load}: {swapped}; of silence: {silent}"
