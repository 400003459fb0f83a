"""A fault inside a bundled function is reported where the user called it."""

import pytest

from tests.support import run


@pytest.mark.parametrize(
    ("program", "places"),
    [
        ("process: { print(quantize(1.3, 0)) }", ["1:18"]),
        ("process: { print(quantize(1, 0), pos(quantize(2, 0))) }", ["1:18", "1:38"]),
        ("k = linmap(1, 2, 2, 0, 1)", ["1:5"]),
        ("f(x) = wrap(x, 1, 1)\nprocess: { print(f(counter(dt=100ms))) }", ["1:8"]),
        ("process: { x = sine(0, dt=100ms) }", ["1:16"]),
        ("process: { @(0ms): x = sine(0, dt=100ms) }", ["1:24"]),
        ("k = [1, quantize(counter(dt=100ms), 0)]", ["1:9"]),
    ],
)
def test_each_faulty_call_is_named_once(program, places):
    diagnostics = run(program).diagnostics
    assert [str(each.span) for each in diagnostics] == [f"main.idyl:{place}" for place in places]
    assert all("division by zero" in each.message and "stdlib.idyl:" in each.hint for each in diagnostics)


def test_among_many_voices_the_right_one_is_named():
    voices = "".join(f"v{i} = sine(as_ms(n - {i}), dt=100ms)\n" for i in range(1, 40))
    diagnostics = run(f"process: {{ n = counter(dt=100ms)\n{voices}}}", 250).diagnostics
    assert [str(each.span) for each in diagnostics] == ["main.idyl:2:6", "main.idyl:3:6"]
