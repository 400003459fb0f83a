"""Listens to a running command as a synth on the loopback would, with the kernel's arrival times (Linux)."""

import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

from pythonosc.osc_message_builder import build_msg

from benchmarks.common import COMMAND, TICK_MS, WOBBLE, probe

SO_TIMESTAMPNS = 35
_WARM_UP = 50
_EDIT_EVERY_MS = 500


class Arrival(NamedTuple):
    ms: float  # since 1970
    step: int
    edit: int
    steady_ms: float  # by a clock that is never corrected, as the time of day is


class Run(NamedTuple):
    """A sender of the probe's messages that has warmed up."""

    process: subprocess.Popen[bytes]
    synth: socket.socket
    control: tuple[str, int]

    def receive(self) -> Arrival:
        data, ((_, _, stamp),), _, _ = self.synth.recvmsg(256, 64)
        seconds, nanoseconds = struct.unpack("qq", stamp)
        step, edit = struct.unpack(">ff", data[-8:])
        ms = seconds * 1e3 + nanoseconds / 1e6
        return Arrival(ms, int(step), int(edit), ms + (time.perf_counter() - time.time()) * 1e3)


class Figures(NamedTuple):
    p50: float
    p99: float
    out_of_step: int
    edit_to_wire: float


def free_socket() -> socket.socket:
    spare = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    spare.bind(("127.0.0.1", 0))
    spare.settimeout(60)
    return spare


def free_port() -> int:
    with free_socket() as spare:
        return int(spare.getsockname()[1])


@contextmanager
def running(voices: int, peer: list[str] | None = None) -> Iterator[Run]:
    """Idƴl Live playing the probe; or a peer's command, which is given the port to send to."""
    with free_socket() as synth, tempfile.TemporaryDirectory() as folder:
        synth.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        port, control, path = synth.getsockname()[1], free_port(), Path(folder, "probe.idyl")
        path.write_text(WOBBLE + probe(voices, port), encoding="utf-8")
        command = [*peer, str(port)] if peer else [*COMMAND, str(path), "--listen", str(control), "-p", "probe"]
        nowhere = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=subprocess.PIPE) as process:
            try:
                run = Run(process, synth, ("127.0.0.1", control))
                for _ in range(_WARM_UP):
                    run.receive()
                yield run
            finally:
                process.terminate()
                process.communicate()


@contextmanager
def _flooding(packet: str, target: tuple[str, int], seconds: float) -> Iterator[None]:
    """About 50,000 a second, and for no longer than the measurement."""
    code = f"""if True:
        import socket, time
        line = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        for _ in range({int(seconds * 1000)}):
            [line.sendto({packet}, {target}) for _ in range(50)]
            time.sleep(0.0005)
    """
    flooder = subprocess.Popen([sys.executable, "-c", code]) if packet else None
    yield
    if flooder:
        flooder.kill()
        flooder.wait()


def measure(
    voices: int, *, reload: bool = False, peer: list[str] | None = None, flood: str = "", seconds: float = 6
) -> Figures:
    """With `reload`, the whole process is sent again twice a second, with one number changed.

    `flood` is Python for a packet, which another process sends to the control port all the while.
    """
    with running(voices, peer) as run, _flooding(flood, run.control, seconds), free_socket() as editor:
        port = run.synth.getsockname()[1]
        count = int(seconds * 1000 / _EDIT_EVERY_MS) if reload else 0
        edits = [build_msg("/idyl/eval", probe(voices, port, edit)).dgram for edit in range(1, count)]
        arrivals, sent_at = [run.receive()], []
        while (elapsed := arrivals[-1].ms - arrivals[0].ms) < seconds * 1000:
            if edits and elapsed > _EDIT_EVERY_MS * (len(sent_at) + 1):
                sent_at.append(time.time() * 1000)
                editor.sendto(edits.pop(0), run.control)
            arrivals.append(run.receive())
    offsets = [each.steady_ms - each.step * TICK_MS for each in arrivals]
    grid = median(offsets)
    errors = sorted(abs(offset - grid) for offset in offsets)
    heard = {each.edit: each.ms for each in reversed(arrivals)}
    delays = [heard.get(edit, float("inf")) - at for edit, at in enumerate(sent_at, 1)]
    skips = sum(later.step != earlier.step + 1 for earlier, later in pairwise(arrivals))
    return Figures(errors[len(errors) // 2], errors[int(len(errors) * 0.99)], skips, median(delays) if delays else 0.0)
