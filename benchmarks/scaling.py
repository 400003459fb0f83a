"""What ten times the voices, lines or processes costs."""

import gc
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, product

from benchmarks.common import TICK_MS, WOBBLE, compared, loaded, voice_lines
from benchmarks.ticks import seconds
from idyl_live.session.inputs import Input
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.source import Source

# The larger pair no longer fits in the processor's second-level cache, and the smaller one does.
SIZES = ((20, 200), (200, 2_000))


def in_one_process(size: int, edit: int) -> str:
    return f"{WOBBLE}process a: {{\n    x = counter() + {edit}\n{voice_lines(size)}}}"


def in_many_processes(size: int, edit: int) -> str:
    others = (f"process p{i}: {{\n{voice_lines(1).replace('500', str(500 + i))}}}\n" for i in range(size))
    return in_one_process(0, edit) + "".join(others)


def as_declarations(size: int, edit: int) -> str:
    return in_one_process(1, edit) + "".join(f"\nk{i} = {i} * 2\ng{i}(x) = x + k{i}" for i in range(size))


Program = Callable[[int, int], str]


def parsing(program: Program, size: int) -> Callable[[], object]:
    return lambda: Parser().parse(Source("", program(size, 0)))


def swapping(program: Program, size: int) -> Callable[[], object]:
    core, edits = loaded(program(size, 0)), count(1)
    return lambda: core.take(Input("eval", program(size, next(edits))))


def ticking(program: Program, size: int) -> Callable[[], object]:
    core = loaded(program(size, 0))
    return lambda: core.engine.advance(core.world.time + 100 * TICK_MS)


PROGRAMS: dict[str, Program] = {
    "voices": in_one_process,
    "processes": in_many_processes,
    "declarations": as_declarations,
}


def all_three(rounds: int) -> Iterator[str]:
    for (name, program), (few, many) in product(PROGRAMS.items(), SIZES):
        figures = []
        for work in (parsing, swapping, ticking)[: 2 if program is as_declarations else 3]:
            large, small = partial(seconds, work(program, many)), partial(seconds, work(program, few))
            gc.collect()
            gc.freeze()  # as the command does once a program is loaded
            figures.append(f"{work.__name__} {compared(rounds, large, small)[2]:.1f} ×")
            gc.unfreeze()
        yield f"{many} {name} against {few}: {', '.join(figures)}"
