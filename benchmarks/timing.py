"""How punctual the messages are, and how soon an edit is heard."""

import signal
import sys
import time
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from statistics import median

from benchmarks.common import in_turn
from benchmarks.wire import Figures, measure, running

PEER = [sys.executable, "-m", "benchmarks.peers"]


def _summary(runs: list[Figures]) -> str:
    p50, p99 = median(each.p50 for each in runs), median(each.p99 for each in runs)
    return f"p50 {p50:.3f} ms, p99 {p99:.3f} ms, {sum(each.out_of_step for each in runs)} out of step"


def precision(rounds: int) -> Iterator[str]:
    senders = {
        "400 voices, reloaded twice a second": partial(measure, 400, reload=True),
        "bare sender": partial(measure, 0, peer=[*PEER, "bare"]),
        "isobar, no voices": partial(measure, 0, peer=[*PEER, "isobar"]),
    }
    for name, runs in zip(senders, in_turn(rounds, *senders.values()), strict=True):
        yield f"error on the wire, {name}: {_summary(runs)}"


def capacity(rounds: int) -> Iterator[str]:
    sizes = (3_000, 6_000, 10_000)
    for size, runs in zip(sizes, in_turn(rounds, *(partial(measure, size) for size in sizes)), strict=True):
        yield f"error on the wire, {size} voices: {_summary(runs)}"


def edits(rounds: int) -> Iterator[str]:
    sizes = (50, 400)
    for size, runs in zip(
        sizes, in_turn(rounds, *(partial(measure, size, reload=True) for size in sizes)), strict=True
    ):
        yield f"edit to wire, {size} voices: {median(each.edit_to_wire for each in runs):.1f} ms"


def floods(rounds: int) -> Iterator[str]:
    for name, data in (("junk", "b'junk'"), ("commands", "b'/idyl/tempo\\0,\\0\\0\\0'")):
        flooded, calm = in_turn(rounds, partial(measure, 50, flood=data), partial(measure, 50))
        yield f"a flood of {name} at the control port: {_summary(flooded)}; with none: {_summary(calm)}"


def stall(rounds: int) -> Iterator[str]:
    with running(50) as run:
        run.process.send_signal(signal.SIGSTOP)
        time.sleep(5)
        run.process.send_signal(signal.SIGCONT)
        arrivals = [run.receive() for _ in range(200)]
        run.process.terminate()
        assert run.process.stderr
        warnings = run.process.stderr.read().count(b"warning")
    gap = min(later.ms - earlier.ms for earlier, later in pairwise(arrivals))
    yield f"after five seconds of SIGSTOP: {warnings} warning, and the closest two ticks are {gap:.1f} ms apart"
