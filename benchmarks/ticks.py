"""The cost of computing, beside the same work written by hand in Python."""

import struct
from collections.abc import Callable, Iterator
from functools import partial
from math import sin, tau
from statistics import median
from time import process_time
from typing import Any

from benchmarks.common import TICK_MS, WOBBLE, compared, in_turn, loaded, voice_lines
from idyl_live.runtime.host import Datagram, Host
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input

VOICES, TICKS = 400, 500


def oscillators_by_hand() -> None:
    """The floor: no scheduler, no types, no error handling."""
    voices = [[0.0, 500.0 + i, 0.5, 0.0, 0.0] for i in range(VOICES)]
    for _ in range(TICKS):
        for voice in voices:
            phase = voice[0] = (voice[0] + 10.0 / voice[1]) % 1.0
            level = voice[3] = voice[2] * sin(phase * tau)
            voice[4] = 440.0 * 2.0 ** ((60.0 + level * 12.0 - 69.0) / 12.0)


def sequencers_by_hand() -> None:
    pattern, notes, head, pack = (
        (True, False, True, True),
        (60.0, 63.0, 67.0),
        b"/note\0\0\0,ff\0",
        struct.Struct(">ff").pack,
    )
    voices: list[list[Any]] = [[0, 0, float(i), False] for i in range(VOICES)]
    for _ in range(TICKS):
        sent = []
        for voice in voices:
            hit = voice[3] = pattern[voice[0]]
            voice[0] = (voice[0] + 1) % len(pattern)
            if hit:
                sent.append((("127.0.0.1", 9), head + pack(voice[2], notes[voice[1]])))
                voice[1] = (voice[1] + 1) % len(notes)


SEQUENCERS = (
    'pattern = [!, _, !, !]\nnotes = [60, 63, 67]\nprocess: {\n    out = osc_out("127.0.0.1", 9)\n    m = metro()\n'
)
SEQUENCERS += (
    "".join(f'    h{i} = pattern[m]\n    on h{i}: osc_send(out, "/note", {i}, notes[h{i}])\n' for i in range(VOICES))
    + "}"
)


class Gathering(Host):
    """Holds an instant's datagrams, as a live session does. Neither side sends them."""

    def __init__(self) -> None:
        self.sent: list[Datagram] = []
        self.tracing = False  # on the instance, as in the real hosts, where it is quicker to read

    def send(self, time: float, datagram: Datagram) -> None:
        self.sent.append(datagram)


def play(core: Core, host: Gathering) -> None:
    for _ in range(TICKS):
        core.engine.advance(core.world.time + TICK_MS)
        host.sent.clear()


def seconds(work: Callable[[], object]) -> float:
    began = process_time()
    work()
    return process_time() - began


def voices(rounds: int) -> Iterator[str]:
    programs = {
        "own oscillator": (f"{WOBBLE}process: {{\n{voice_lines(VOICES)}}}", oscillators_by_hand),
        "bundled sine": (f"process: {{\n{voice_lines(VOICES, 'sine')}}}", oscillators_by_hand),
        "flow, trigger and osc_send": (SEQUENCERS, sequencers_by_hand),
    }
    for name, (program, by_hand) in programs.items():
        host = Gathering()
        ours = partial(seconds, partial(play, loaded(program, host), host))
        cost, floor, ratio = compared(3 * rounds, ours, partial(seconds, by_hand))
        scale = 1e6 / VOICES / TICKS
        yield f"voice and tick, {name}: {cost * scale:.2f} µs, by hand {floor * scale:.2f} µs: {ratio:.2f} ×"


def processes(rounds: int) -> Iterator[str]:
    """As in a live run, where slow code can be set aside."""
    apart = "".join(f"process: {{\n{voice_lines(1).replace('500', str(500 + each))}}}\n" for each in range(VOICES))
    cores = [loaded(WOBBLE + each, Gathering()) for each in (apart, f"process: {{\n{voice_lines(VOICES)}}}")]
    for name in "in render", "live":
        costs = in_turn(3 * rounds, *(partial(seconds, partial(play, core, Gathering())) for core in cores))
        more = median(one - other for one, other in zip(*costs, strict=True)) * 1e6 / VOICES / TICKS
        among = median(costs[1]) * 1e6 / VOICES / TICKS
        yield f"a voice in a process of its own, {name}: {more:.2f} µs more than the {among:.2f} µs of one among many"
        for core in cores:
            core.engine.allow_lateness()


def fib(n: int) -> int:
    return n if n < 2 else fib(n - 1) + fib(n - 2)


def recursion(rounds: int) -> Iterator[str]:
    core = loaded("fib(n) = n < 2 ? fib(n - 1) + fib(n - 2); n")
    ours = partial(core.take, Input("entry", "fib(30)"))
    assert ours().text == str(fib(30))
    cost, floor, ratio = compared(3 * rounds, partial(seconds, ours), partial(seconds, partial(fib, 30)))
    yield f"fib(30): {cost * 1000:.0f} ms, in Python {floor * 1000:.0f} ms: {ratio:.2f} ×"
