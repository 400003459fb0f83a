"""Ramps, smoothing, envelopes and mappings."""

import math

import pytest
from pytest import approx

from tests.library.probes import at, levels, numbers, texts
from tests.support import value

CURVES = {
    "line": lambda p: p,
    "logcurve": lambda p: math.log(1 + p * (math.e - 1)),
    "scurve": lambda p: p * p * (3 - 2 * p),
    "expcurve": lambda p: p**2,
}


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize(("duration", "ms"), [("100ms", 100), ("95", 95), ("0.25b", 125)])
def test_a_curve_runs_its_course_and_holds(name, duration, ms):
    expected = [10 - 30 * CURVES[name](min(time / ms, 1)) for time in range(0, 200, 10)]
    assert numbers(f"{name}(10, -20, {duration})", 200) == approx(expected)


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_lands_exactly_and_on_time(name):
    for parts in (3, 7, 10):
        call = f"{name}(target=5, start_at=0, duration=1b / 3, dt=1b / {3 * parts})"
        assert numbers(call, 400).index(5) == parts


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("duration", ["0ms", "0", "-5"])
def test_a_curve_with_no_duration_is_at_its_target(name, duration):
    assert numbers(f"{name}(1, 9, {duration})", 20) == [9, 9]


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_in_beats_neither_jumps_nor_reopens_when_the_tempo_changes(name):
    found = numbers(f"{name}(0, 1, 4b, dt=1b)", 13_000, at=[(1000, ":tempo 60"), (3000, ":tempo 15")])
    assert found == approx([CURVES[name](p) for p in (0, 0.25, 0.5, 0.75, 1, 1, 1)])


def test_where_dt_stands():
    assert numbers("line(0, 8, 1s, 500ms)", 1001) == [0, 4, 8]
    assert numbers("expcurve(0, 8, 1s, 3, 500ms)", 1001) == [0, 1, 8]


def test_a_line_between_times_gives_times_and_one_through_zero_gives_zero():
    assert texts("line(100ms, 200ms, 20ms)", 30) == ["100ms", "150ms", "200ms"]
    assert texts("line(-1, 1, 200ms)", 200)[10] == "0"


@pytest.mark.parametrize(
    ("call", "share"),
    [("slew(8)", 0.1), ("slew(8, 40ms)", 0.25), ("slew(8, rate=0.1b)", 0.2), ("slew(8, 5)", 1), ("slew(8, 0)", 1)],
)
def test_slew(call, share):
    assert numbers(call, 50) == approx([8 - 8 * (1 - share) ** n for n in range(5)])


def test_slew_with_its_own_dt():
    assert levels("slew(8, 100, 50ms)", 150) == {0: 0, 50: 4, 100: 6}


@pytest.mark.parametrize(("arguments", "time"), [("", 500), (", 50", 50), (", 50ms, 20ms", 50), (", time=0.5b", 250)])
def test_decay_adds_up_its_triggers_wherever_they_fall(arguments, time):
    found = levels(f"decay({at(20, 33)}{arguments})", 100)
    assert 33 in found
    assert found == approx({t: sum(math.exp((hit - t) / time) for hit in (20, 33) if hit <= t) for t in found}, 1e-5)


def test_decay_of_a_number_and_with_no_time():
    keep = math.exp(-10 / 500)
    assert numbers("decay([0, 2, 0, -1][counter()])", 40) == approx([0, 2, 2 * keep, 2 * keep**2 - 1])
    assert numbers(f"decay({at(10)}, 0)", 30) == [0, 1, 0]


def test_ar_by_default():
    assert numbers(f"ar({at(10)})", 550) == approx([0, 0, *(1 - n / 50 for n in range(51)), 0, 0])


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (f"ar({at(0)}, 20ms, 40ms)", [0, 0.5, 1, 0.75, 0.5, 0.25, 0, 0]),
        (f"ar({at(0)}, release=0.08b, attack=0.04b)", [0, 0.5, 1, 0.75, 0.5, 0.25, 0, 0]),
        (f"ar({at(5)}, 20, 20)", [0, 0, 0.25, 0.75, 1, 0.5, 0, 0, 0]),
        (f"ar({at(0, 40)}, 20, 40)", [0, 0.5, 1, 0.75, 0.5, 1, 0.75, 0.5]),
        (f"ar({at(10)}, 0, 20)", [0, 1, 0.5, 0, 0, 0, 0, 0]),
        (f"ar({at(10)}, 20, 0)", [0, 0, 0.5, 1, 0, 0, 0, 0]),
        (f"ar({at(10)}, 0, 0)", [0, 1, 0, 0, 0, 0, 0, 0]),
        (f"ar({at(0)}, 20, 40, 20ms)", [0, 1, 0.5, 0]),
        ("ar(counter() < 4, 20, 20)", [0, 0.5, 1, 1, 1, 0.5, 0, 0]),
    ],
)
def test_ar(call, expected):
    assert numbers(call, 80) == approx(expected)


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("asr(counter() < 3)", [0, 1, 1, 0.98, 0.98**2]),
        ("asr(counter() < 3, 20ms, 40ms)", [0, 0.5, 0.75, 0.75**2, 0.75**3]),
        ("asr(gate(oneshot(), 30ms), 0.04b, release=0)", [0, 0.5, 0.75, 0, 0]),
        ("asr(0.5, 40, 40, 20ms)", [0, 0.25, 0.375]),
    ],
)
def test_asr(call, expected):
    assert numbers(call, 50) == approx(expected)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("pos([-1, 0, 1]), bip([0, 0.25, 1])", "[0, 0.5, 1] [-1, -0.5, 1]"),
        ("clamp([-1, 0.5, 2]), clamp([1, 5, 9], 2, 6), clamp(9, hi=4)", "[0, 0.5, 1] [2, 5, 6] 4"),
        ("wrap([-0.25, 1, 2.5]), wrap([59, 60, 72, 75], 60, 72)", "[0.75, 0, 0.5] [71, 60, 60, 63]"),
        ("quantize([0.3, 0.4, -0.4], 0.25), quantize(130ms, 50ms)", "[0.25, 0.5, -0.5] 150ms"),
        ("linmap([0, 5, 20], 0, 10, 100, 200), linmap(1, 0, 4, 8, 0)", "[100, 150, 300] 6"),
        ("linmap(out_hi=2s, out_lo=1s, in_hi=1, in_lo=-1, val=0)", "1500ms"),
        ("mix(10, 20, [0, 0.25, 1]), mix(t=0.5, b=2b, a=1b)", "[10, 12.5, 20] 750ms"),
        ("xfade(3, 5, 0), xfade(3, 5, 1), xfade(1, 0, 1), xfade(1, 1, 0.5)", "3 5 0 1.41421"),
        ("pow(xfade(1, 0, 0.3), 2) + pow(xfade(0, 1, 0.3), 2)", "1"),
    ],
)
def test_mapping(expression, expected):
    assert value(expression) == expected
