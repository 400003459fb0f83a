"""Start-up, memory and idle CPU. Processes are read through /proc, so this needs Linux."""

import gc
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.common import COMMAND, WOBBLE, compared, loaded, voice_lines
from benchmarks.wire import free_port, running


def family(pid: int) -> list[int]:
    children = (
        int(child) for path in Path(f"/proc/{pid}/task").glob("*/children") for child in path.read_text().split()
    )
    return [pid, *(each for child in children for each in family(child))]


def megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def _cpu_seconds(pid: int) -> float:
    return sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def start_and_end(rounds: int) -> Iterator[str]:
    endings = []

    def to_first_line() -> float:
        began = time.perf_counter()
        program = 'import("stdlib")  process: { print(sine(1hz, dt=1s)) }'
        with subprocess.Popen([*COMMAND, "-c", program], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
            assert process.stdout and process.stdout.readline() == b"0\n"
            heard = time.perf_counter()
            process.terminate()
        endings.append(time.perf_counter() - heard)
        return heard - began

    def bare_python() -> float:
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", "pass"], check=True)
        return time.perf_counter() - began

    ours, bare, ratio = compared(4 * rounds, to_first_line, bare_python)
    yield f"start to first output: {ours * 1000:.0f} ms, python -c pass {bare * 1000:.1f} ms: {ratio:.1f} ×"
    yield f"SIGTERM to exit: {median(endings) * 1000:.0f} ms"


def memory(rounds: int) -> Iterator[str]:
    with running(1_000) as run:
        yield f"memory with 1,000 voices, all processes: {sum(map(megabytes, family(run.process.pid))):.0f} MB"
    core = loaded(f"{WOBBLE}process: {{\n{voice_lines(1_000)}}}")
    core.engine.advance(10_000)
    gc.collect()
    blocks, before = sys.getallocatedblocks(), megabytes(os.getpid())
    core.engine.advance(3_610_000)
    grown = f"{megabytes(os.getpid()) - before:+.1f} MB, {sys.getallocatedblocks() - blocks:+} objects"
    yield f"growth over a logical hour of 1,000 voices: {grown}"


def idle(rounds: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "set.idyl").write_text("process a: { print(1) }")
        command = [*COMMAND, "set.idyl", "--watch", "--listen", str(free_port())]
        with subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            time.sleep(2)
            before = sum(map(_cpu_seconds, family(process.pid)))
            time.sleep(10)
            used = sum(map(_cpu_seconds, family(process.pid))) - before
            process.terminate()
    yield f"CPU with nothing playing, watching and listening: {used / 10:.2%}"
