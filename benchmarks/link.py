"""How closely two Link peers play together. Each has a network namespace, so this needs Linux and root."""

import os
import shutil
import socket
import time
from bisect import bisect
from collections.abc import Iterator
from contextlib import ExitStack
from importlib.util import find_spec
from statistics import median

from pythonosc.osc_message_builder import build_msg

from benchmarks.wire import SO_TIMESTAMPNS, Run

_CONTROL = "127.0.0.1", 9000
_STEADY_SECONDS = 8
_TEMPOS = 140, 100, 132, 120
_SECONDS_AT_EACH = 2
_SETTLING_MS = 500
_STEPS_A_BAR = 32


def _program(port: int) -> str:
    """Sends the step within the bar, as the probe does its count."""
    return (
        f'process p: {{\n  out = osc_out("127.0.0.1", {port})\n'
        f'  osc_send(out, "/n", counter(dt={4 / _STEPS_A_BAR}b) % {_STEPS_A_BAR}, 0)\n}}\n'
    )


def _player(host, cleanup: ExitStack) -> Run:
    synth = cleanup.enter_context(host.call(socket.socket, socket.AF_INET, socket.SOCK_DGRAM))
    synth.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
    synth.bind(("127.0.0.1", 0))
    synth.settimeout(60)
    playing = host.perform("--link", "-c", _program(synth.getsockname()[1]), "--listen", _CONTROL[1], "-p", "p")
    run = Run(playing.process, synth, _CONTROL)
    for _ in range(_STEPS_A_BAR):
        run.receive()
    return run


def _round() -> tuple[list[float], list[float], list[float]]:
    """The distances in ms between the same step on both: at one tempo, just after a change, and later."""
    from tests.namespaces import private_network

    with private_network() as network, ExitStack() as cleanup:
        hosts = network.host(), network.host()
        runs = [_player(host, cleanup) for host in hosts]
        desks = [cleanup.enter_context(host.call(socket.socket, socket.AF_INET, socket.SOCK_DGRAM)) for host in hosts]
        heard, changes, began = ([], []), [], time.time() * 1000

        def listen(seconds: float) -> None:
            end = (time.time() + seconds) * 1000
            for run, arrivals in zip(runs, heard, strict=True):
                while not arrivals or arrivals[-1].ms < end:
                    arrivals.append(run.receive())

        for _ in range(_STEADY_SECONDS):
            listen(1)
        for turn, bpm in enumerate(_TEMPOS):
            changes.append(time.time() * 1000)
            desks[turn % 2].sendto(build_msg("/idyl/tempo", bpm).dgram, _CONTROL)
            listen(_SECONDS_AT_EACH)
    steady, settling, settled = [], [], []
    for one in heard[0][:-2]:
        if one.ms > began:
            distance = min(abs(one.ms - other.ms) for other in heard[1] if other.step == one.step)
            count = bisect(changes, one.ms)
            is_settling = count and one.ms < changes[count - 1] + _SETTLING_MS
            (settling if is_settling else settled if count else steady).append(distance)
    return steady, settling, settled


def phase(rounds: int) -> Iterator[str]:
    if not (shutil.which("ip") and os.geteuid() == 0 and find_spec("aalink") and find_spec("pytest")):
        yield "Link phase error: not measured, as it needs root, ip, aalink and pytest"
        return
    names = "at one tempo", f"in the {_SETTLING_MS} ms after a change of tempo", "from then on"
    for name, parts in zip(names, zip(*(_round() for _ in range(rounds)), strict=True), strict=True):
        errors = sorted(error for part in parts for error in part)
        figures = f"p50 {median(errors):.3f} ms, p99 {errors[int(len(errors) * 0.99)]:.3f} ms, most {errors[-1]:.3f} ms"
        yield f"Link phase error, {name}: {figures}, of {len(errors)} steps"
