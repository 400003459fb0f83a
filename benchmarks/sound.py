"""The synth: its cost beside SuperCollider's, how many voices play live, and how soon an edit is heard."""

import os
import resource
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from benchmarks.common import compared

_COMMAND = [sys.executable, "-m", "idyl_live"]
_RATE, _VOICES, _SHORT, _LONG = 48_000, 120, 1, 21
_OWN = "own(freq, gate) = {} * lowpass(saw_osc(freq), 400 + 4000 * perc(10s), 0.7) * adsr(gate, 10ms, 100ms, 1, 1s)\n"
_LIVE_SECONDS, _LATENCY_MS = 10, 40


def _cpu(command: list[str], folder: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime - before.ru_utime + after.ru_stime - before.ru_stime


def _ours(folder: str, seconds: int) -> float:
    program = _OWN.format(1) + f"a: play([i in {_VOICES} : ftom(55 + 3 * i)], 60s, 0.01, own)"
    return _cpu([*_COMMAND, "render", "-c", program, "--for", f"{seconds}s", "-o", "ours.wav"], folder)


def _theirs(folder: str, seconds: int) -> float:
    import supriya
    from supriya import ugens

    with supriya.SynthDefBuilder(hertz=55) as builder:
        sweep = ugens.XLine.ar(start=1, stop=0.01, duration=10) * 4000 + 400
        sound = ugens.RLPF.ar(source=ugens.Saw.ar(frequency=builder["hertz"]), frequency=sweep, reciprocal_of_q=0.3)
        level = ugens.EnvGen.ar(envelope=supriya.Envelope.asr()) * 0.003
        ugens.Out.ar(bus=0, source=ugens.Pan2.ar(source=sound * level))
    score, voice = supriya.Score(), builder.build("own")
    with score.at(0), score.add_synthdefs(voice):
        for each in range(_VOICES):
            score.add_synth(voice, hertz=55 + 3 * each)
    with score.at(seconds):
        score.do_nothing()
    with open(Path(folder, "score.osc"), "wb") as file:
        for datagram in score.iterate_datagrams():
            file.write(len(datagram).to_bytes(4, "big") + datagram)
    return _cpu(["scsynth", "-o", "2", "-N", "score.osc", "_", "theirs.wav", str(_RATE), "WAV", "int16"], folder)


def cost(rounds: int) -> Iterator[str]:
    if not (shutil.which("scsynth") and find_spec("supriya")):
        yield "the cost of a voice: not measured, since it needs scsynth and supriya"
        return
    with tempfile.TemporaryDirectory() as folder:
        runs = [partial(lambda run: run(folder, _LONG) - run(folder, _SHORT), each) for each in (_ours, _theirs)]
        *seconds, ratio = compared(rounds, *runs)
    ours, theirs = (each * 1e9 / _VOICES / _RATE / (_LONG - _SHORT) for each in seconds)
    yield f"a voice and sample: {ours:.1f} ns, against scsynth's {theirs:.1f}; {ratio:.2f} x"


def _band(voices: int, port: int, edit: int) -> str:
    """Each edit changes the voice, and what is sent to the port."""
    effects = "fx(drive)\nfx(chorus)\nfx(echo)\nfx(hall)\n" * (voices > 1)
    notes = f"play([i in {max(voices // 8, 1)} : 30 + i / 4], 600s, 0.002, own)\n" * (1 + (voices > 1))
    parts = "".join(f"process p{each}: {{ {notes} {effects} }}\n" for each in range(min(voices, 4)))
    return _OWN.format(1 + edit / 1000) + parts + f'mark: osc_send(osc_out("127.0.0.1", {port}), "/edit", {edit})'


def _synth_megabytes(session: int) -> float:
    children = (each for path in Path(f"/proc/{session}/task").glob("*/children") for each in path.read_text().split())
    synth = next(each for each in children if "Speaker" in Path(f"/proc/{each}/cmdline").read_text())
    return int(Path(f"/proc/{synth}/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


@contextmanager
def _playing(path: Path, *flags: str) -> Iterator[subprocess.Popen[str]]:
    """To the sound system that IDYL_AUDIO names, or else to the null one, which keeps time and plays to no one."""
    environment = {"IDYL_AUDIO": "null", **os.environ}
    command = [*_COMMAND, path, "--watch", *flags]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, env=environment) as run:
        try:
            yield run
        finally:
            run.terminate()


def _live(voices: int, *flags: str, saves: bool = True) -> tuple[bool, float, float]:
    """Whether it kept up, the median of the milliseconds from a save to its sound, and the synth's memory."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as ear:
        ear.bind(("127.0.0.1", 0))
        ear.settimeout(20)
        path, port, delays = Path(folder, "set.idyl"), ear.getsockname()[1], []
        path.write_text(_band(voices, port, 0))
        with _playing(path, *flags) as run:
            ear.recv(99)
            for edit in range(1, 2 * _LIVE_SECONDS):
                time.sleep(0.4 if saves else 0.5)
                if saves:
                    saved = time.perf_counter()
                    path.write_text(_band(voices, port, edit))
                    ear.recv(99)
                    delays.append((time.perf_counter() - saved) * 1000)
            memory = _synth_megabytes(run.pid)
            run.terminate()
            messages = run.communicate()[1]
    return "the synth" not in messages, median(delays or [0]), memory


def live(rounds: int) -> Iterator[str]:
    loads = {"one voice, left alone": partial(_live, 1, saves=False)}
    loads |= {f"{each} voices, 16 effects and two saves a second": partial(_live, each) for each in (256, 512, 1024)}
    runs = [[each() for each in loads.values()] for _ in range(rounds)]
    for name, results in zip(loads, zip(*runs, strict=True), strict=True):
        clean, memory = sum(each[0] for each in results), max(each[2] for each in results)
        yield f"{name}: {clean} of {rounds} runs of {_LIVE_SECONDS} s had no underrun; the synth takes {memory:.0f} MB"


def edits(rounds: int) -> Iterator[str]:
    for voices in 1, 256:
        delay = median(_live(voices, "--latency", f"{_LATENCY_MS}ms")[1] for _ in range(rounds)) - _LATENCY_MS
        yield f"from saving an instrument to hearing it, with {voices} voices: {delay:.0f} ms beyond the latency"
