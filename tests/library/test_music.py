"""Notes, scales, tunings and dynamics."""

from itertools import accumulate

import pytest
from pytest import approx

from tests.library.probes import numbers
from tests.support import run, value

MUSIC = 'import("music")'
PITCHES = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
PITCHES |= {f"{name}s": PITCHES[name] + 1 for name in "cdfga"} | {f"{name}b": PITCHES[name] - 1 for name in "degab"}
MODES = ["major", "dorian", "phrygian", "lydian", "mixolydian", "minor", "locrian"]
# The semitones from each note to the next.
STEPS = {name: ("2212221" * 2)[start : start + 7] for start, name in enumerate(MODES)} | {
    "harmonic_minor": "2122131",
    "melodic_minor": "2122221",
    "major_pent": "22323",
    "minor_pent": "32232",
    "blues": "321132",
    "chromatic": "1" * 12,
    "whole_tone": "2" * 6,
    "egyptian": "23232",
    "diminished": "21" * 4,
    "dim_half": "12" * 4,
    "bebop": "22122111",
    "algerian": "21211131",
    "hungarian": "2131131",
    "spanish": "12112122",
}
CENTS = {
    "equal": [0] * 7,
    "just": [0, 3.91, -13.69, -1.96, 1.96, -15.64, -11.73],
    "pythagorean": [0, 3.91, 7.82, -1.96, 1.96, 5.87, 9.78],
    "meantone": [0, -6.84, -13.69, 3.42, -3.42, -10.27, -17.11],
}


@pytest.mark.parametrize("octave", range(9))
def test_notes(octave):
    found = value(", ".join(f"{name}{octave}" for name in PITCHES), MUSIC)
    assert found.split() == [str(12 * (octave + 1) + pitch) for pitch in PITCHES.values()]


@pytest.mark.parametrize("name", STEPS)
def test_a_scale_and_its_degrees_over_four_octaves(name):
    steps = [*map(int, STEPS[name])]
    assert value(name, MUSIC) == str([0, *accumulate(steps[:-1])])
    degrees = f"[d in {-2 * len(steps)}..{2 * len(steps)} : deg(60, {name}, d)]"
    assert value(degrees, MUSIC) == str([*accumulate(steps * 4, initial=36)])


def test_a_flow_of_degrees_is_a_chord():
    assert value("deg(c4, major, [0, 2, 4, 7])", MUSIC) == "[60, 64, 67, 72]"


def test_a_fractional_degree_rounds_down():
    assert value("deg(c4, major, 1.9), deg(d=-0.5, scale=major, root=c4)", MUSIC) == "62 59"


@pytest.mark.parametrize("name", CENTS)
def test_temperament(name):
    assert value(name, MUSIC) == str(CENTS[name])
    notes = [
        note + CENTS[name][d % 7] / 100 for d, note in enumerate(accumulate([2, 2, 1, 2, 2, 2, 1] * 3, initial=48))
    ]
    assert numbers(f"tune(c4, major, counter() - 7, {name})", 220, MUSIC) == approx(notes)
    hertz = [440 * 2 ** ((note - 69) / 12) for note in notes]
    assert numbers(f"tunef(c4, major, counter() - 7, temp={name})", 220, MUSIC) == approx(hertz)


def test_octaves_stay_pure_in_a_scale_of_five_notes():
    assert value("tune(c4, major_pent, 5, just), tune(c4, major_pent, 7, just)", MUSIC) == "72 75.8631"


def test_decibels():
    assert value("ltodb([1, 0.1, 0.5]), dbtol([0, -20, 6])", MUSIC) == "[0, -20, -6.0206] [1, 0.1, 1.99526]"


def test_dynamics():
    expected = [10 ** (db / 20) for db in (-45, -35, -25, -20, -13, -8, -5, -2)]
    assert numbers("seq([ppp, pp, p, mp, mf, f, ff, fff], 10ms)", 80, MUSIC) == approx(expected)


def test_a_program_may_reuse_the_short_names():
    assert value("f(2), p, ff > mf, line(3, 4, 1s)", f"{MUSIC}\nf(x) = x * 2\np = 9") == "4 9 1 3"


def test_music_needs_importing_and_takes_a_namespace():
    assert run("process: { print(c4) }").refused
    assert value("m::deg(m::c4, m::minor, 2)", 'm = import("music")') == "63"
