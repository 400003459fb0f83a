"""The work of reading a program grows in step with its length. It is counted in Python calls, not timed."""

import cProfile

import pytest

from idyl_live import limits
from idyl_live.syntax.source import composed
from tests.support import output, run, value


def work(program, files=None):
    profile = cProfile.Profile(builtins=False)
    result = profile.runcall(run, program, 0, files=files)
    return sum(entry.callcount for entry in profile.getstats()), result


def process(statements):
    return f"process: {{\n{statements}\n}}"


SHAPES = {
    "calls with semicolons": lambda n: process("print(1); " * n),
    "the same on lines": lambda n: process("print(1);\n" * n),
    "the same in a body": lambda n: process("init { " + "print(1); " * n + "}"),
    "the same before a selection": lambda n: process("print(1); " * n + "1 ? stop a"),
    "chained selections": lambda n: "x = " + "pi ? 2; " * n + "3",
    "nested selections": lambda n: "x = " + "(pi ? 2; " * (n // 8) + "3" + ")" * (n // 8),
    "nested early selections": lambda n: "x = " + "(1; " * (n // 8) + "3" + " ? pi)" * (n // 8),
    "unclosed brackets": lambda n: "x = " + "([{" * n,
    "unclosed calls": lambda n: process("f(1,\n" * n),
    "operators": lambda n: "x = " + "pi + " * n + "1",
    "constants": lambda n: "c0 = 1\n" + "".join(f"c{i + 1} = c{i}\n" for i in range(n)),
    "unknown names": lambda n: "".join(f"c{i} = d{i}x\n" for i in range(2 * n)),
    "misplaced statements": lambda n: "print(1)\n" * n,
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.long
def test_each_further_part_costs_the_same(shape):
    _, small, medium, large = (work(SHAPES[shape](n))[0] for n in (80, 80, 160, 240))
    assert large - medium < 1.15 * (medium - small)


def diamonds(depth, bottom):
    files = {f"{side}{i}.idyl": f'import("a{i + 1}") import("b{i + 1}")' for side in "ab" for i in range(depth)}
    return files | {f"a{depth}.idyl": bottom, f"b{depth}.idyl": ""}


@pytest.mark.parametrize("bottom", ["x = 1", "x = ("])
def test_a_library_is_loaded_once_however_many_ways_lead_to_it(bottom):
    _, small, medium, large = (work('import("a0")\ny = x', diamonds(n, bottom))[0] for n in (10, 10, 20, 30))
    assert large - medium < 1.15 * (medium - small)


def test_the_depth_of_imports():
    def chain(length):
        return {f"{i}.idyl": f'import("{i + 1}")' for i in range(1, length)} | {f"{length}.idyl": "x = 1"}

    program = 'import("1")\nprocess: { print(x) }'
    assert output(program, files=chain(limits.MAX_IMPORT_DEPTH)) == ["0 1"]
    (problem,) = run(program, files=chain(limits.MAX_IMPORT_DEPTH + 1)).diagnostics
    assert str(problem).startswith("100.idyl:1:8: error: imports are nested too deeply: the limit is 100 files")


@pytest.mark.parametrize(
    ("start", "part", "place", "words"),
    [
        ("x = ", "(", "1:45", "40 levels"),
        ("x = ", "~", "1:5", "500 operations"),
        ("x = a", ".b", "1:6", "500 operations"),
        ("x = ", "1 + ", "1:1", "200,000 tokens"),
        ("x = [", "1, ", "1:1", "200,000 tokens"),
        ("x = [", "1 ", "1:1", "200,000 tokens"),
        ("x = 1 ? ", "2; ", "1:1", "200,000 tokens"),
        ("f(", "a, ", "1:1", "200,000 tokens"),
        ("process: { init {\n", "print(1)\n", "1:12", "200,000 tokens"),
    ],
)
@pytest.mark.long
def test_the_largest_file_is_refused_without_being_matched(start, part, place, words):
    text = start + part * ((limits.MAX_SOURCE_BYTES - len(start)) // len(part))
    calls, result = work(text.encode())
    (problem,) = result.diagnostics
    assert str(problem.span) == f"main.idyl:{place}"
    assert f"the limit is {words}" in problem.message
    assert calls < len(text)  # matching takes some fifty for each character


def test_a_long_statement_is_measured_apart_from_those_after_it(monkeypatch):
    monkeypatch.setattr("idyl_live.syntax.bounds.MAX_STATEMENT_TOKENS", 4_300)
    flow = "[" + "1, " * 2_100 + "]"
    assert value("len(x)", f"x = {flow};\ny = {flow}\nz = [{'1, ' * 100}]") == "2100"


def test_the_largest_file_of_comments():
    assert output("// rest\n" * (limits.MAX_SOURCE_BYTES // 8 - 10) + process("print(1)")) == ["0 1"]


@pytest.mark.parametrize("line", ["print({})", 'import("m{}")', "x{} = )", 'module("m{}")'])
def test_thousands_of_errors_are_a_screenful(line):
    result = run("\n".join(map(line.format, range(2_000))))
    assert result.refused
    assert 10 <= len(result.diagnostics) <= limits.MAX_REPORTED + 1


def test_warnings_are_a_screenful_too():
    assert len(run("".join(f"x{i} = [{i},5bpm]\n" for i in range(50))).diagnostics) == limits.MAX_REPORTED + 1


def test_an_error_is_not_hidden_behind_warnings():
    result = run("".join(f"x{i} = [1,5b]\n" for i in range(50)) + "y = unknown")
    assert "'unknown' is not defined" in result.messages
    assert result.messages.endswith("31 more problems are not shown: the limit is 20")


def test_a_pile_of_accents_is_ordered_in_parts():
    pile = composed("x" + "\u0301\u0316" * 64)
    assert pile == "x" + ("\u0316" * 32 + "\u0301" * 32) * 2
