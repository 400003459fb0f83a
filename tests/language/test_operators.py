"""Values, operators, selections, blocks, and how values print."""

import pytest

from tests.language.notation import played, table
from tests.support import value

RESULTS = [
    ("! + 1, _ + 1, {} + 1, 2 * !, -!, 1s > 999", "2 1 1 2 -1 1"),
    ("-[1, 2][1], ~1 + 1, -2 * -3, - -2, ~~5", "-2 -1 6 2 5"),
    ("1 + 2 * 3, 1 << 1 + 1, 1 < 1 << 1, 0 == 1 < 0, 2 & 2 == 2, 1 ^ 3 & 2, 1 | 1 ^ 1", "7 4 1 1 0 3 1"),
    ("0 | 1 ? 5; 6", "6"),
    ("8 - 2 - 1, 8 / 2 / 2, 7 % 4 * 2, 64 >> 1 >> 1, 3 > 2 > 1", "5 2 6 16 0"),
    ("1s + 1, 1 + 1s, 1s - 1, 1 - 1s, 2 * 1s, 2ms * 3ms", "1001ms 1001ms 999ms -999ms 2000ms 6ms"),
    ("1s / 4, 1s % 300, 1s % 300ms, 1s / 250ms, 500 / 250ms, 7 % 4ms, -(1s)", "250ms 100ms 100ms 4 2 3 -1000ms"),
    ("1b + 1b, 1b + 1ms, 1b / 2, 1b / 100ms, 1b == 500ms", "1000ms 501ms 250ms 5 1"),
    ("-7 % 3, 7 % -3, fmod(-7, 3), fmod(7, -3), 5.5 % 2", "-1 1 2 -2 1.5"),
    ("1 < 2, 2 <= 2, 1 > 2, 1 >= 2, 1 == 1, 1 != 1, ! == 1, _ == 0", "1 1 0 0 1 0 1 1"),
    ('"10" < "9", "a" == "a", "a" != "b", "b" >= "a", "a" == 0, "a" != {}', "1 1 1 1 0 1"),
    ("5.9 & 3.9, -1.9 | 0, 1 << 40 >> 38, -8 >> 1, ~0, 1 << 63 < 0", "1 -1 4 -4 -1 1"),
    ('"a" + 1, 1 + "a", "a" + 1 + 2, 1 + 2 + "a", "" + 1s, "" + !, "" + {}', "a1 1a a12 3a 1000ms ! nil"),
    ('"a" + [1, 2], ["a", "b"] + 1', "a[1, 2] [a1, b1]"),
    ("[1, 2] + 1, 6 / [1, 2], [1, 2, 3] * [1, 10], -[1s], ~[0]", "[2, 3] [6, 3] [1, 20, 3] [-1000ms] [-1]"),
    ("[1, 2] > 1, [[1, 2], 3] * 2, [] + 1, [1, 2] << 1", "[0, 1] [[2, 4], 6] [] [2, 4]"),
    ("abs([-1, 2]), max([1, 5, 2], [3, 4]), pow(2, [1, 2]), abs(-1s)", "[1, 2] [3, 5, 3] [2, 4] 1000"),
    ("(0 ? 5; 6), (1 ? 5; 6), (2 ? 5; 6), (-1 ? 5; 6; 7), (1.9 ? 5; 6; 7), (-0.9 ? 5; 6)", "5 6 5 7 6 5"),
    ("(! ? 5; 6), (_ ? 5; 6), ({} ? 5; 6), (3ms ? 5; 6), [0 ? 5, 1 ? 5, 2 ? 5]", "6 5 5 6 [_, 5, _]"),
    ("5; 6 ? 0, 5; 6; 7 ? 1 + 1, (1; 2 ? 1); 3 ? 0, 1; (2; 3 ? 1) ? 1", "5 7 2 3"),
    ("1 ? 5; 0 ? 6; 7, 1 ? 5; 2 ? 6; 7; 8, 1 ? 1 ? 6; 7, [0 ? 1 ? 6; 7]", "6 8 7 [_]"),
    ("1 ? 0; 1 ? 1; 1 ? 2; 1 ? 3; 1 ? 4; 0 ? 5; 6", "5"),
    ("{ a = 1; b = 2; a + b }, {}, { a = 1 }, { 1; 2 }, { 1\n 2 }", "3 nil nil 2 2"),
    ("{ a = 1; b = { a = 2; a }; a + b }, { a = 1; a = a + 1; a }", "3 2"),
    ("{ 1 ? 5; 6 }, { a = 1 ? 5; 6; b = 2; a * b }, { a = 0 ? 5; b = 1; [a] }", "6 12 [_]"),
    ("{ 5; 0 ? 6; 7 }, { (5; 6 ? 1) }, { 0 ? 5; 6; }", "6 6 5"),
    (
        "999999999999999, 1e15, 0.1 + 0.2, 1234567.5, 1e-5, -0, 1e6ms",
        "999999999999999 1e+15 0.3 1.23457e+06 1e-05 0 1000000ms",
    ),
    ('[1, [!, _], "a", 2ms, {}]', "[1, [!, _], a, 2ms, nil]"),
    ("flow { a: [1, 2] b: [3] }, flow { a: [1, 2] b: [3] }[0]", "{a: [1, 2], b: [3]} {a: 1, b: 3}"),
    ("string(1234567.5), string(1 / 3), string(1e-7), string(100)", "1234567.5 0.333333 0 100"),
    ("string([0.1234567, 3hz]), string(1e15)", "[0.123457, 333.333333ms] 1000000000000000"),
]


@pytest.mark.parametrize(("text", "shown"), RESULTS)
def test_in_a_process(text, shown):
    assert value(text) == shown


@pytest.mark.parametrize(("text", "shown"), RESULTS)
def test_in_a_function(text, shown):
    assert played("f()", declarations=f"f() = print({text})") == f"0 {shown}"


@table(
    ("text", "lines"),
    {
        "only the chosen option": ('1 ? print("a"); print("b")\n print("c"); print("d") ? 0', "0 b / 0 c"),
        "a block has its own scope": ("a = 1  b = { a = 2; a }  print(a, b)", "0 1 2"),
        "a body has none": ("a = 1  on !: { a = 2 }  print(a)", "0 2"),
        "both styles in a body": ("on !: { a = 5; 6 ? 1; b = 1 ? 7; 8; c = 1; print(a, b) }", "0 6 8"),
        "both styles in init": ("f(dt=1s) = a + b |> { init: { a = 1; 2 ? 1  b = 0 ? 10; 20 } }  print(f())", "0 12"),
        "a block as an option": ('1 ? { print("a") print("b") }\n 0 ? { print("c") }', "0 a / 0 b"),
        "beats follow the tempo": (
            "a = 1b  b = a * 2 + 1b  c = a + 0ms  d = -a / 2  e = a + 1  tempo(60)  print(a, b, c, d, e)",
            "0 1000ms 3000ms 500ms -500ms 501ms",
        ),
        "beats of two clocks": (
            "c = clock(60)  a = c(1b) + 1b  b = c(1b) - c(2b)  tempo(60)  print(a, b)",
            "0 1500ms -2000ms",
        ),
    },
)
def test_statements(text, lines):
    assert played(text) == lines
