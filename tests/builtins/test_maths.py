"""Constants, maths, conversions, times and pitch."""

import math

import pytest

from tests.library.probes import numbers, texts
from tests.support import output, run, value

FUNCTIONS = {
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "log": math.log,
    "log10": math.log10,
    "exp": math.exp,
    "sqrt": math.sqrt,
    "abs": abs,
    "floor": math.floor,
    "ceil": math.ceil,
    "frac": lambda x: x - math.floor(x),
    "int": int,
    "float": float,
    "rint": round,
    "mtof": lambda note: 440 * 2 ** ((note - 69) / 12),
    "ftom": lambda hertz: 69 + 12 * math.log2(hertz / 440),
    "as_hz": lambda period: 1000 / period,
    "as_bpm": lambda period: 60_000 / period,
}


@pytest.mark.parametrize(("name", "expected"), [("pi", math.pi), ("tau", math.tau), ("euler", math.e)])
def test_constant(name, expected):
    assert numbers(name, 1) == [expected]


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("call", ["{}(2.75)", "{}(2.75ms)", "{}([9, 2.75])[1]", "apply({}, 2.75)"])
def test_function_of_a_number_a_time_a_flow_and_as_a_value(name, call):
    assert numbers(call.format(name), 1, "apply(g, x) = g(x)") == pytest.approx([FUNCTIONS[name](2.75)])


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("pow(2, 10), pow(9, 0.5), pow(-2, 3), pow(0, 0)", "1024 3 -8 1"),
        ("abs(-3), floor(-2.5), ceil(-2.5), ceil(-0.5), frac(-0.25)", "3 -3 -2 0 0.75"),
        ("fmod(7, 3), fmod(-7, 3), fmod(7, -3), fmod(5.5, 2)", "1 2 -2 1.5"),
        ("min(2, 3), min(3, 2), max(2, 3), max(3, 2)", "2 2 3 3"),
        ("min([1, 5, 9], [4, 2]), pow(2, [1, 2])", "[1, 2, 4] [2, 4]"),
        ("int(2.9), int(-2.9), int(!), int(_), float(!)", "2 -2 1 0 1"),
        ("rint(0.5), rint(1.5), rint(2.5), rint(-0.5), rint(-1.5), rint(2.51)", "0 2 2 0 -2 3"),
        ("string(1 / 3), string(2.5), string(1s), string([1, 2]), string(!)", "0.333333 2.5 1000ms [1, 2] !"),
        ("string(1234567.25), string(1) + string(2)", "1234567.25 12"),
        ("[trigger(2), trigger(-0.1), trigger(0), trigger(!), trigger(_)]", "[!, !, _, !, _]"),
        ("trigger([1, 0])", "[!, _]"),
        ("[i in 4 : bit(5, i)], bit(-1, 40), bit(5.9, 0), bit(1, 99)", "[1, 0, 1, 0] 1 1 0"),
        ("min(1s, 2s), abs(-(20ms)), float(1b)", "1000 20 500"),
        ("as_ms(250), as_s(1.5), as_ms([1, 2]), as_s([1])", "250ms 1500ms [1ms, 2ms] [1000ms]"),
        ("as_hz(440hz), as_bpm(90bpm), as_bpm(1b), as_hz(250)", "440 90 120 4"),
        ("mtof(69), mtof(81), mtof(60), ftom(440), ftom(220)", "440 880 261.626 69 57"),
        ("len([1, 2, 3]), len([]), len([[1, 2], 3]), len([1 |4|])", "3 0 2 4"),
        ("len(flow { a: [1]  b: [1, 2, 3] })", "3"),
    ],
)
def test_value(expression, expected):
    assert value(expression) == expected


@pytest.mark.parametrize(
    "call",
    [
        *("log(0)", "log10(-1)", "sqrt(-1)", "exp(1000)", "pow(-8, 0.5)", "pow(0, -1)", "pow(10, 400)"),
        *("fmod(1, 0)", "ftom(0)", "mtof(1e9)", "as_hz(0ms)", "as_bpm(0)", "bit(1, -1)", 'sin("a")'),
    ],
)
def test_no_answer_gives_zero_and_one_warning(call):
    result = run(f"process: {{ on metro(10ms): print({call}) }}", 20)
    assert result.lines == ["0 0", "10 0"]
    assert len(result.diagnostics) == 1


def test_now_is_a_time_and_scheduler_time_a_number():
    program = 'process: { @(1250ms): print(now(), now("ms"), now("s"), scheduler_time()) }'
    assert output(program, 2000) == ["1250 1250ms 1250ms 1250ms 1250"]


def test_now_counts_from_the_start_of_the_run_and_not_of_the_process():
    assert output("process late: { print(now()) }", only=(), at=[(300, ":start late")]) == ["300 300ms"]


def test_now_warns_of_another_unit():
    assert '"ms" or "s"' in run('process: { print(now("h")) }').messages


@pytest.mark.parametrize("parts", [3, 6, 7, 12])
def test_a_phasor_reaches_each_part_of_its_period_on_time(parts):
    assert texts(f"int(phasor(1b, dt=1b / {parts}) * {parts})", 999) == [*map(str, range(parts))] * 2
