"""What it costs to load a long program, and to edit one line of it."""

import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter, process_time, sleep, time

from benchmarks import wire
from benchmarks.common import COMMAND, WOBBLE, compared, in_turn, probe, voice_lines
from idyl_live.runtime.host import Host
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings

_LONG, _SHORT = 2_000, 100
_MARKED = 'process marked: {\n    print("edit", 0)\n}\n'


def _sum(random: Random, names: list[str], terms: int) -> str:
    """Few of these have the same shape."""
    operands = (random.choice([*names, str(random.randint(1, 9))]) for _ in range(terms))
    return next(operands) + "".join(f" {random.choice('+-*')} {each}" for each in operands)


def _part(number: int) -> str:
    """Twenty lines, as a musician might write them."""
    random = Random(number)
    notes = ", ".join(str(random.randint(40, 80)) for _ in range(random.randint(3, 8)))
    gates = ", ".join(random.choice("!!_") for _ in range(random.choice((4, 6, 8))))
    return f"""// Part {number}
root{number} = {random.randint(1, 12)}
notes{number} = [{notes}]
gates{number} = [{gates}]
shape{number}(x, depth=2) = {_sum(random, ["x", "depth", f"root{number}"], 4)}
swell{number}(period, dt=50ms) = level |> {{
    init: {{ level = 0 }}
    level = fmod(level + dt / period, {random.randint(1, 4)})
}}
process part{number}: {{
    out = osc_out("127.0.0.1", 9)
    m = metro({random.choice((0.25, 0.5, 1))}b)
    gate = gates{number}[m]
    note = notes{number}[gate] + root{number}
    level = swell{number}({random.randint(2, 16)}b)
    wave = sine({random.randint(2, 16)}b, dt=50ms)
    cutoff = shape{number}({_sum(random, ["level", "wave", "note"], 3)})
    on gate: osc_send(out, "/part{number}", mtof(note), cutoff)
}}

"""


def parts(lines: int) -> str:
    return _MARKED + "".join(map(_part, range(lines // 20)))


def band(lines: int) -> str:
    """Ten lines to a part, for the synth."""
    random = Random(0)
    return _MARKED + "".join(
        f"""
beat{number} = `{" ".join(random.choices(["bd", "~", "sd", "[hh hh]", "cp"], k=8))}`
tune{number} = `<{" ".join(random.choices(["c3", "eb3", "[g3 bb3]", "f2(3,8)"], k=4))}>`

process band{number}: {{
    open = 900 + sine({random.randint(2, 16)}b, 600)
    hit(beat{number}, 0.{random.randint(1, 9)})
    play(tune{number}.every(4, fast, 2), voice="{random.choice(["bass", "fm", "saw"])}", cutoff=open)
    on metro({random.randint(2, 8)}b): hit("rim", rnd(0.2, 0.6))
}}
"""
        for number in range(lines // 10)
    )


def voices(lines: int) -> str:
    return f"{_MARKED}{WOBBLE}process voices: {{\n{voice_lines(lines // 2)}}}\n"


_PROGRAMS = {"parts of twenty lines": parts, "patterns for the synth": band, "one process of voices": voices}


def _to_first_line(*command: str | Path) -> float:
    began = perf_counter()
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        assert process.stdout
        process.stdout.readline()
        took = perf_counter() - began
        process.terminate()
    return took


def loads(rounds: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        long, short = Path(folder, "long.idyl"), Path(folder, "short.idyl")
        short.write_text(_MARKED)
        for name, program in _PROGRAMS.items():
            long.write_text(program(_LONG))
            commands = [*COMMAND, long], [*COMMAND, short], [sys.executable, "-c", "pass"]
            runs = zip(*in_turn(2 * rounds, *(partial(_to_first_line, *each) for each in commands)), strict=True)
            extra, ratios = zip(*((ours - start, (ours - start) / bare) for ours, start, bare in runs), strict=True)
            yield (
                f"loading {_LONG:,} lines, {name}: {median(extra) * 1000:.0f} ms beyond start-up, "
                f"or {median(ratios):.1f} starts of python -c pass"
            )


def _editor(path: Path, text: str) -> Callable[[], float]:
    """Each call saves the file with one number changed, and gives the time from there to the end of the swap."""
    path.write_text(text)
    core, edits = Core(Host(), Settings(align=True)), count(1)
    core.take(Input("load", name=str(path)))

    def edit() -> float:
        core.engine.advance(core.world.time + 50)
        path.write_text(text.replace('"edit", 0', f'"edit", {next(edits)}'))
        began = process_time()
        assert "1 changed" in core.take(Input("save")).text
        return process_time() - began

    return edit


def _save_to_wire(path: Path, text: str) -> float:
    """The median, in seconds, while all of the program plays."""
    with wire.free_socket() as synth:
        synth.setsockopt(socket.SOL_SOCKET, wire.SO_TIMESTAMPNS, 1)
        port, delays = synth.getsockname()[1], []
        path.write_text(text + probe(0, port))
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with subprocess.Popen([*COMMAND, path, "--watch"], **streams) as process:
            run = wire.Run(process, synth, ("", 0))
            for edit in range(1, 8):
                for _ in range(40):
                    run.receive()
                sleep(edit / 700)  # to meet every part of a tick
                path.write_text(text + probe(0, port, edit))
                saved = time()
                while (arrival := run.receive()).edit != edit:
                    pass
                delays.append(arrival.ms / 1000 - saved)
            process.terminate()
    return median(delays)


def saves(rounds: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        for name, program in _PROGRAMS.items():
            runs = (partial(_save_to_wire, Path(folder, "set.idyl"), program(lines)) for lines in (_LONG, _SHORT))
            yield _compared(f"from saving one line to hearing it, {name}", rounds, *runs)


def _compared(what: str, rounds: int, in_long: Callable[[], float], in_short: Callable[[], float]) -> str:
    long, short, ratio = compared(rounds, in_long, in_short)
    return f"{what}: {long * 1000:.1f} ms in {_LONG:,} lines, {short * 1000:.1f} ms in {_SHORT}: {ratio:.1f} ×"


def edits(rounds: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        for name, program in _PROGRAMS.items():
            editors = (_editor(Path(folder, f"{lines}.idyl"), program(lines)) for lines in (_LONG, _SHORT))
            yield _compared(f"computing a one-line edit, {name}", 6 * rounds, *editors)
