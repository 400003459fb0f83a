"""The programs that are measured, and how runs are compared."""

import sys
from collections.abc import Callable
from statistics import median
from typing import TypeVar

from idyl_live.runtime.host import Host
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings

Result = TypeVar("Result")

COMMAND = [sys.executable, "-m", "idyl_live"]
TICK_MS = 10.0

WOBBLE = """
wobble(period, depth, dt=10ms) = out |> {
    init: { phase = 0 }
    phase = fmod(phase + dt / period, 1)
    out = depth * sin(phase * tau)
}
"""


def voice_lines(count: int, oscillator: str = "wobble") -> str:
    """Each voice is an oscillator with a period of its own, and a pitch that follows it."""
    return "".join(
        f"    v{i} = {oscillator}({500 + i}ms, 0.5)\n    f{i} = mtof(60 + v{i} * 12)\n" for i in range(count)
    )


def probe(voices: int, port: int, edit: int = 0) -> str:
    """Sends a numbered message at every tick, while the voices tick beside it."""
    sending = f'    out = osc_out("127.0.0.1", {port})\n    n = counter()\n    osc_send(out, "/n", n, {edit})\n'
    return f"process probe: {{\n{sending}{voice_lines(voices)}}}\n"


def loaded(program: str, host: Host | None = None) -> Core:
    core = Core(host or Host(), Settings())
    core.take(Input("load", program, "<benchmark>"))
    core.engine.advance(10 * TICK_MS)
    return core


def in_turn(rounds: int, *runs: Callable[[], Result]) -> list[list[Result]]:
    """Each run's results. They take turns, so that a change in the machine's speed touches all alike."""
    return [list(column) for column in zip(*([run() for run in runs] for _ in range(rounds)), strict=True)]


def compared(rounds: int, ours: Callable[[], float], baseline: Callable[[], float]) -> tuple[float, float, float]:
    """The two medians, and the median of the ratios."""
    first, second = in_turn(rounds, ours, baseline)
    return median(first), median(second), median(a / b for a, b in zip(first, second, strict=True))
