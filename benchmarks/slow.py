"""What slow code and a long compile cost the processes that play beside them."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from statistics import median

from pythonosc.osc_message_builder import build_msg

from benchmarks.common import TICK_MS, in_turn, voice_lines
from benchmarks.wire import free_socket, running

FIB = "fib(n) = n < 2 ? fib(n - 1) + fib(n - 2); n\n"
ENTRIES = {
    "nothing": "1",
    "an endless expression": "fib(60)",
    "an endless constant": "k = fib(60)",
    "an endless process": "on metro(1s): print(fib(60))",
    "a process that takes about 0.3 s each second": "on metro(1s): x = fib(30)",
}
_TICKS = 250


def _longest_delay(entry: str) -> float:
    """Of a message that is due every tick, in milliseconds."""
    with running(50) as run, free_socket() as editor:
        editor.sendto(build_msg("/idyl/eval", FIB).dgram, run.control)
        editor.recv(65_535)
        arrivals = [run.receive()]
        editor.sendto(build_msg("/idyl/eval", entry).dgram, run.control)
        arrivals += [run.receive() for _ in range(_TICKS)]
    assert all(later.step == earlier.step + 1 for earlier, later in pairwise(arrivals))
    offsets = [each.ms - each.step * TICK_MS for each in arrivals]
    return max(offsets) - min(offsets)


def _answer_to_a_command() -> tuple[float, float]:
    """Milliseconds until `:tempo` is answered, and until the long edit before it is."""
    long = "".join(f"c{i}(x) = x * {i} + {'(x + 1) * ' * (i % 9)}2\n" for i in range(800))
    with running(50) as run, free_socket() as editor:
        editor.sendto(build_msg("/idyl/eval", f"{long}process more: {{ {voice_lines(200)} }}").dgram, run.control)
        began = time.perf_counter()
        editor.sendto(build_msg("/idyl/tempo", 100).dgram, run.control)
        times = {b"bpm" in editor.recv(65_535): (time.perf_counter() - began) * 1000 for _ in range(2)}
    return times[True], times[False]


def gaps(rounds: int) -> Iterator[str]:
    runs = in_turn(rounds, *(partial(_longest_delay, entry) for entry in ENTRIES.values()))
    for name, delays in zip(ENTRIES, runs, strict=True):
        yield f"longest delay of the others beside {name}: median {median(delays):.1f} ms, worst {max(delays):.1f} ms"
    command, edit = map(median, zip(*(_answer_to_a_command() for _ in range(rounds)), strict=True))
    yield f"a command is answered in {command:.0f} ms, behind an edit that takes {edit:.0f} ms"
