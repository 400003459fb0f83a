"""What is kept from one edit to the next must give just what starting afresh gives."""

import gc
import re
from random import Random

import pytest

from idyl_live.analysis.imports import File, Folders
from idyl_live.analysis.program import Analyser
from idyl_live.analysis.symbols import describe
from idyl_live.compiler.program import Compiler
from idyl_live.runtime.host import Host
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World
from idyl_live.session.sounds import unknown_sounds
from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.source import Source
from tests.support import ROOT

# Each line has others that can take its place. Few names, so that they hide and need one another.
IMPORTS = ["", 'import("lib")', 'import("lib")', 'import("music")', 'ns = import("lib")']
LIBRARY = [["a = 5", "e = 6", ""], ["g(x) = x + 1", "g(x) = e", "g(x, dt=1b) = x", "echo(x) = x"]]
DECLARATIONS = [
    ["a = 1", "a = b + 1", "a = [1, _]", "a = `bd sd`", "a = f", "a = slider(1)", "a(x=1) = x", "a = metro(1b)"],
    ["b = 2", "b = f(1)", "b = 500", "b = 1b", 'b = "saw"', 'b = "sow"', "b = own"],
    ["f(x) = x", "f(x) = x * b", "f(x) = sine(1b)", "f(x, dt=1b) = x", "f(x) = { h(y) = y\n h(x) }"],
    ["own(freq) = saw_osc(freq)", "own(freq, cutoff=1) = sin_osc(freq * 2)", "own(freq) = noise()"],
    ["", "", "len = 3", "sine(x) = x", "echo(x) = x * 0.5", "tempo = 90bpm", "g = 4", "counter = 1", "a = 7"],
]
STATEMENTS = [
    *("x = 1", "x = a", "x = f", "x = counter()", "y = x + 1", "y = len([x])", "len = x", "len = f(1)", "b = b + 1"),
    *("print(x)", "print(z)", "print(g(1))", "print(ns::g(1))", "print(a[metro(1b)] + 1)", "print(f(2))", "x(1)"),
    *("on metro(b): z = 1", "on metro(1b): b = b + 1", "on metro(): hit(a)", "play(60, voice=b)", "fx(echo)"),
    *("play(60, voice=own, cutoff=9)", "h(v) = v + x", "print(x::tick)", "stop q", "tempo(tempo)", "print(1,5b, 2)"),
]


class Checker:
    def __init__(self):
        self.parser = Parser()
        self.analyser, self.compiler = Analyser(self.parser, Folders("/set", "/none")), Compiler(World(Host(), 0))

    def check(self, text, library):
        def read(path):
            return File(path, library) if path.replace("\\", "/").endswith("/set/lib.idyl") else None

        try:
            checked = self.analyser.analyse(self.parser.parse(Source("main.idyl", text)), None, read)
            compiled = self.compiler.compile(checked)
        except IdylError as refusal:
            return str(refusal)
        self.analyser.forget_unused()
        own = [each for each in (*checked.constants, *checked.functions) if not each.is_bundled]
        needed = {
            each for process in checked.processes for one in process.statements for each in one.template.reachable
        }
        declared = {each.key for each in (*checked.constants, *checked.functions)}
        assert {each.key for each in needed if hasattr(each, "unit") and each.is_bundled} <= declared
        return (
            [(each.key, each.fingerprint, str(each.unit.placed.span())) for each in own],
            [
                (str(each.placed.span()), each.variables, each.target, each.fingerprint, each.has_pattern)
                for process in compiled.processes
                for each in process.statements
            ],
            sorted(map(str, [*checked.warnings, *compiled.warnings, *unknown_sounds(checked, "/set")])),
            {use: str(span) for use, span in checked.sounds.uses.items()},
            {key: describe(each) for key, each in checked.sounds.functions.items()},
            [(each.name, str(each.placed.span())) for each in checked.sliders],
        )


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_analysis_after_any_edits_is_that_of_a_fresh_start(seed):
    random, kept, accepted = Random(seed), Checker(), 0
    choices = [IMPORTS, *LIBRARY, *DECLARATIONS]
    lines, processes = [each[0] for each in choices], [["x = 1"], ["x = 1"]]
    for _ in range(120):
        before = list(lines), [list(each) for each in processes]
        if random.random() < 0.45:
            at = random.randrange(len(lines))
            lines[at] = random.choice(choices[at])
        else:
            body = random.choice(processes)
            at = random.randint(0, len(body))
            body[at : at + random.randint(0, 1 + len(body) // 5)] = random.choices(STATEMENTS, k=random.randint(0, 2))
        bodies = (f"process {name}: {{\n" + "\n".join(body) + "\n}" for name, body in zip("pq", processes, strict=True))
        text, library = "\n".join([lines[0], *lines[3:], *bodies]), "\n".join(lines[1:3])
        result = kept.check(text, library)
        assert result == Checker().check(text, library), f"{text}\n-----\n{library}"
        accepted += not isinstance(result, str)
        if isinstance(result, str):
            lines, processes = before
    assert accepted > 50


def parsed(parser, text):
    try:
        items = parser.parse(Source("main.idyl", text))
    except IdylError as refusal:
        return str(refusal)
    return [
        (each.span[1:], [(one.offset, one.piece.tokens) for one in (each.head, *each.statements)]) for each in items
    ]


@pytest.mark.long
@pytest.mark.parametrize("name", ["demo", "13_acid", "15_dub"])
def test_a_parse_after_any_edits_is_that_of_a_fresh_start(name):
    text = re.sub(r"//.*\n", "", (ROOT / f"sessions/{name}.idyl").read_text(encoding="utf-8"))[-700:]
    text = "a = 1; b = 2\nprocess z: {\nf(1); g(2)\nx = 1;\nx > 2 ? stop\n}\n" + text[text.index("\nprocess") :]
    signs = [*';,(){}?:= \n-"', "", "", "; x", "\n+ 1", " ? a", "on ", "each", "/*", "*/", "//", "\n}\nprocess y: {"]
    random, kept = Random(name), Parser()
    for _ in range(150):
        ends = [found.start() for found in re.finditer(r"\n|;|\Z", text)]
        at = random.choice(ends) + random.choice((0, 0, 1, -1))
        edited = text[:at] + random.choice(signs) + text[at + random.choice((0, 0, 1)) :]
        result = parsed(kept, edited)
        assert result == parsed(Parser(), edited), edited
        text = text if isinstance(result, str) else edited


def test_an_edit_resolves_only_what_it_touches(monkeypatch):
    from idyl_live.analysis import processes, program

    text = "".join(f"k{n} = {n}\nf{n}(x) = x * k{n}\nprocess p{n}: {{\ny = f{n}(1)\nprint(y)\n}}\n" for n in range(20))
    checker, resolved, real = Checker(), [], program.resolve
    checker.check(text, "")
    for module in (program, processes):
        monkeypatch.setattr(module, "resolve", lambda reader, *rest: resolved.append(reader.key) or real(reader, *rest))
    checker.check(text.replace("k7 = 7", "k7 = 70"), "")
    assert resolved == ["::k7", "::f7"]


def test_the_cell_of_a_constant_goes_with_it(session):
    def cells():
        gc.collect()
        return sum(type(each) is Variable for each in gc.get_objects())

    live = session("k = 1")
    counts = []
    for number in range(40):
        live.swap(number, f"k{number} = {number}\nprocess: {{ print(k{number} + 1) }}")
        counts += [cells()] if number in (19, 39) else []
    assert counts[0] == counts[1]


def test_a_function_is_compiled_only_once_it_is_used(session):
    """These are temporal, since a small plain one is written out at its call and keeps no code of its own."""
    functions = "".join(f"{name}(x, dt=1s) = n |> {{ n = n + x }}\n" for name in ("used", "spare"))
    live = session(functions + "process a: { print(used(1)) }\n")

    def compiled():
        return {key.rpartition("::")[2] for key in live.core.world.code.functions} & {"used", "spare"}

    assert compiled() == {"used"}
    live.edit(10, "used(1)", "used(spare(1))")
    assert compiled() == {"used", "spare"}
