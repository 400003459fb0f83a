"""Oscillators and shapes, against a model in exact fractions."""

import math
from fractions import Fraction

import pytest
from pytest import approx

from tests.library.probes import levels, numbers, texts
from tests.support import run

SHAPES = {
    "sine": lambda phase: math.sin(math.tau * phase),
    "cosine": lambda phase: math.cos(math.tau * phase),
    "tri": lambda phase: 1 - 4 * phase if phase < 0.5 else 4 * phase - 3,
    "square": lambda phase: 1 if phase < 0.5 else -1,
    "saw": lambda phase: 2 * phase - 1,
    "ramp": lambda phase: 2 * phase - 1,
}
SHAPES |= {"pulse": SHAPES["square"], "lfo": SHAPES["sine"], "free_phasor": lambda phase: phase}
PLAIN = ["sine", "cosine", "tri", "square", "saw", "ramp"]


def wave(name, per_cycle, count, amplitude=1):
    return approx([float(amplitude * SHAPES[name](Fraction(n, per_cycle) % 1)) for n in range(count)], abs=1e-9)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize(("freq", "per_cycle"), [("100ms", 10), ("2hz", 50), ("60ms", 6), ("170ms", 17), ("1b", 50)])
def test_defaults_and_edges_that_are_never_a_tick_late(name, freq, per_cycle):
    assert numbers(f"{name}({freq})", 2000) == wave(name, per_cycle, 200)


@pytest.mark.parametrize("name", PLAIN)
def test_parameters_by_position_and_by_name(name):
    assert numbers(f"{name}(800ms, 3, 100ms, -1)", 1000) == wave(name, 8, 10, 3)
    assert numbers(f"{name}(phase_in=-1, dt=0.25b, amplitude=3, freq=2b)", 1000) == wave(name, 8, 8, 3)


@pytest.mark.parametrize("name", [*PLAIN, "pulse", "lfo"])
def test_phase_in_replaces_the_phase(name):
    assert numbers(f"{name}(7s, phase_in=counter() / 8)", 200) == wave(name, 8, 20)
    assert numbers(f"{name}(1s, phase_in=0.625)", 20) == approx([SHAPES[name](0.625)] * 2)


def test_the_phase_runs_on_from_where_phase_in_left_it():
    assert texts("saw(40ms, phase_in=[0.5, -1, -1, -1][counter()])", 40) == ["0", "0.5", "-1", "-0.5"]


@pytest.mark.parametrize(("width", "high"), [(0, 0), (0.1, 1), (0.3, 3), (0.8, 8), (1, 10)])
def test_pulse_width(width, high):
    assert numbers(f"pulse(1s, {width}, 2, 100ms, -1)", 3000) == ([2] * high + [-2] * (10 - high)) * 3


@pytest.mark.parametrize(
    ("number", "constant", "name"),
    [(0, "wav_sin", "sine"), (1, "wav_tri", "tri"), (2, "wav_square", "square"), (3, "wav_saw", "saw")],
)
def test_waveforms_and_pure_shapes(number, constant, name):
    assert numbers(constant, 1) == [number]
    assert numbers(f"lfo(1s, 2, {constant}, 100ms, -1)", 2500) == wave(name, 10, 25, 2)
    assert numbers(f"{name}_shape(counter() / 8)", 200) == wave(name, 8, 20)
    assert numbers(f"{name}_shape(counter() / 8, 5)", 200) == wave(name, 8, 20, 5)


def test_a_new_frequency_keeps_the_phase():
    phases = numbers("free_phasor(period, 100ms)", 500, "period = 1s", at=[(250, "period = 400ms")])
    assert phases == approx([0, 0.1, 0.2, 0.45, 0.7])


def test_a_period_in_beats_follows_the_tempo():
    assert levels("free_phasor(4b, 1b)", 2600, at=[(500, ":tempo 60")]) == {0: 0, 500: 0.25, 1500: 0.5, 2500: 0.75}


def test_a_plain_number_is_a_period_in_milliseconds():
    assert texts("saw(40, dt=10)", 40) == ["-1", "-0.5", "0", "0.5"]


def test_a_period_of_zero_warns_once_and_stands_still():
    result = run("process: { print(cosine(0ms)) }", 30)
    assert result.lines == ["0 1", "10 1", "20 1"]
    assert len(result.diagnostics) == 1
