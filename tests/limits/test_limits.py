"""Each limit that a program can meet: just within it, and past it."""

import pytest

from idyl_live import limits
from tests.language.notation import played, table, warned
from tests.support import run, value

DOWN = "down(n) = n > 1 ? 1; 1 + down(n - 1)"


@table(
    ("statements", "words"),
    {
        "recursion": ("down(2001)", "'down' passed the limit of 2,000"),
        "recursion through a value": ("f(g) = g(g)  f(f)", "limit of 2,000"),
        "recursion of instances": ("f(dt=1s) = f()  f()", "'f' passed the limit of 2,000"),
        "recursion of a default": ("f(a=f()) = a  f()", "'f' passed the limit of 2,000"),
        "a generator": ("[i in 1000001 : 0]", "flow would pass the limit of 1,000,000"),
        "a range": ("[i in 0..1..1e-300 : 0]", "limit of 1,000,000"),
        "nested generators": ("[i in 2000 : [0 |2000|]]", "limit of 1,000,000"),
        "a repeat bar": (f"[0 |{'9' * 5000}|]", "limit of 1,000,000"),
        "a flow that doubles": ("s = [1]  each i in 40: s = [s, s]", "limit of 1,000,000"),
        "a row that doubles": ("s = 1  each i in 40: s = flow { a: [s]  b: [s] }[0]", "limit of 1,000,000"),
        "a loop": ("each i in 1000001: 0", "loop would pass the limit of 1,000,000"),
        "flows within flows": ("s = 0  each i in 2001: s = [s]", "2,000 flows within"),
        "rows within rows": ("s = 0  each i in 9000: s = flow { a: s }[0]", "2,000 flows within"),
        "a string": ('s = "a"  each i in 40: s = s + s', "10,000,000 characters"),
        "a delay": ("'(1, 100001)", "limit of 100,000"),
    },
)
def test_an_overrun_stops_that_process_alone(statements, words):
    result = run(f"{DOWN}\nprocess a: {{ {statements}\n print(1) }}\nprocess b: {{ @(5ms): print(2) }}")
    (problem,) = result.diagnostics
    assert words in problem.message
    assert str(problem).startswith("main.idyl:")
    assert result.lines == ["5 2"]


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        ("down(2000)", "2000"),
        ("len([0 |1000000|])", "1000000"),
        ("{ s = 0; each i in 2000: s = [s]\n len(string(s + 1)) }", "4001"),
        ("'(1, 100000)", "1"),
        ("(" * 39 + "1" + ")" * 39, "1"),
        ("[" * 39 + "1" + "]" * 39, "[" * 39 + "1" + "]" * 39),
        ("down(" * 39 + "1" + ")" * 39, "1"),
        (" + ".join(["pi"] * 490) + " > 1539", "1"),
        ("".join(f"pi < {400 - n} ? {n}; " for n in range(400)) + "0", "397"),
        ("1999 ? " + "; ".join(map(str, range(2000))), "1999"),
    ],
    ids=lambda text: text[:20],
)
def test_just_within(expression, shown):
    assert value(expression, DOWN) == shown


@table(
    ("expression", "words"),
    {
        "brackets": ("(" * 41 + "1" + ")" * 41, "the limit is 40 levels"),
        "thousands of brackets": ("[" * 5000 + "]" * 5000, "the limit is 40 levels"),
        "operators": (" + ".join(["pi"] * 501), "the limit is 500 operations"),
        "prefixes": ("~" * 4000 + "1", "the limit is 500 operations"),
        "loops": ("[i in 1 : " * 30 + "1" + "]" * 30, "nested too deeply"),
        "the file": ("1" + " " * limits.MAX_SOURCE_BYTES + "+ 1", "4,000,000 bytes"),
    },
)
def test_too_much_text_is_refused(expression, words):
    result = run(f"x = {expression}")
    assert result.refused
    assert words in result.messages


@pytest.mark.parametrize("dt", ["0.01ms", "0", "-5ms"])
def test_the_shortest_interval(dt):
    lines, (message,) = warned(f"print(counter({dt}))", 0.25)
    assert lines == "0 0 / 0.1 1 / 0.2 2"
    assert "counts as 0.1ms" in message


def test_the_text_of_a_flow_is_cut_short():
    assert played('s = "a"  each i in 22: s = s + s\n print(len(string([s |1000000|])) < 2e7)') == "0 1"


def test_endless_restarts():
    lines, (message,) = warned("process a: { start a } process b: { @(5ms): print(2) }")
    assert lines == "5 2"
    assert "more than 100 times" in message


@pytest.mark.parametrize("tempo", ["0", "-1", "1e9"])
def test_a_tempo_out_of_range(tempo):
    lines, messages = warned(f"tempo({tempo})  print(bpm() >= {limits.MIN_BPM} & bpm() <= {limits.MAX_BPM})")
    assert (lines, len(messages)) == ("0 1", 1)


def test_long_chains_of_declarations():
    functions = "".join(f"f{n}(x) = f{n + 1}(x) + 1\n" for n in range(100)) + "f100(x) = counter(200ms)\n"
    constants = "".join(f"c{n} = c{n + 1} + 1\n" for n in range(300)) + "c300 = 0"
    assert played("print(f0(0), c0)", declarations=functions + constants) == "0 100 300 / 200 101 300"


def test_a_large_cycle_of_functions_compiles():
    functions = "".join(f"f{n}(a) = a > 0 ? [1, 2][_]; f{(n + 1) % 20}(a - 1) + f{n}(a - 2)\n" for n in range(20))
    assert value("f0(3)", functions) == "5"
