"""Chaotic systems: their equations, range, scaling and stability."""

import math
from functools import cache
from itertools import pairwise

import pytest
from pytest import approx

from tests.library.probes import levels, numbers, onsets
from tests.support import value

CHAOS = 'import("chaos")'
PARAMETERS = {
    "logistic": {"r": 3.9},
    "logistic_noise": {"roughness": 1},
    "circle_map": {"omega": 0.618, "K": 1.5},
    "henon": {"channel": 0, "a": 1.4, "b": 0.3},
    "lorenz": {"channel": 0, "sigma": 10, "rho": 28, "beta": 2.667, "speed": 1},
    "rossler": {"channel": 0, "a": 0.2, "b": 0.2, "c": 5.7, "speed": 1},
    "chua": {"channel": 0, "alpha": 15.6, "beta": 28, "m0": -1.143, "m1": -0.714, "speed": 1},
    "duffing": {"channel": 0, "delta": 0.1, "alpha": 1, "gamma": 0.37, "omega": 1.2, "speed": 1},
    "vanderpol": {"channel": 0, "mu": 2, "speed": 1},
}
CHANNELS = {"henon": 2, "lorenz": 3, "rossler": 3, "chua": 3, "duffing": 2, "vanderpol": 2}
SIGNALS = [f"{name}({channel})" for name, count in CHANNELS.items() for channel in range(count)]
SIGNALS += ["logistic()", "logistic_noise()", "circle_map()"]
CONTINUOUS = [name for name, parameters in PARAMETERS.items() if "speed" in parameters]


@cache
def signal(call, ticks=4000):
    return numbers(call, ticks * 10, CHAOS)


def rises(values):
    return [at for at, (before, after) in enumerate(pairwise(values)) if before < 0.5 <= after]


@pytest.mark.parametrize("call", SIGNALS)
@pytest.mark.long
def test_a_signal_keeps_using_most_of_its_range_without_clipping(call):
    late = signal(call)[1000:]
    assert 0 <= min(late) < 0.25 and 0.75 < max(late) <= 1
    assert sum(each in (0, 1) for each in late) < 15
    assert len(rises(late)) >= 5


@pytest.mark.parametrize("name", PARAMETERS)
def test_defaults_order_and_scaling(name):
    plain = signal(f"{name}()", 50)
    given = ", ".join(map(str, PARAMETERS[name].values()))
    assert numbers(f"{name}({given}, 100, 40, 20ms)", 1000, CHAOS) == approx([100 - 60 * each for each in plain])
    named = ", ".join(f"{key}={number}" for key, number in PARAMETERS[name].items())
    assert signal(f"{name}(dt=10ms, hi=1, lo=0, {named})", 50) == plain


@pytest.mark.parametrize(("name", "key"), [(name, key) for name in PARAMETERS for key in PARAMETERS[name]])
def test_every_parameter_matters(name, key):
    assert signal(f"{name}({key}={PARAMETERS[name][key] * 0.9 or 1})", 50) != signal(f"{name}()", 50)


@pytest.mark.parametrize(
    ("name", "key"),
    [
        *[("logistic", "r"), ("logistic_noise", "roughness"), ("henon", "a"), ("lorenz", "rho")],
        *[("rossler", "c"), ("chua", "alpha"), ("duffing", "gamma"), ("circle_map", "K")],
    ],
)
@pytest.mark.long
def test_a_tiny_change_grows_into_another_path(name, key):
    usual, nudged = signal(f"{name}()"), signal(f"{name}({key}={PARAMETERS[name][key] * (1 - 1e-5)})")
    gaps = [abs(one - other) for one, other in zip(usual, nudged, strict=True)]
    assert max(gaps[:5]) < 0.001 and max(gaps) > 0.2


def test_vanderpol_settles_on_its_known_period():
    periods = [after - before for before, after in pairwise(rises(signal("vanderpol(0)")[1000:]))]
    # 7.63 units of its own time at mu = 2, and a tick is 0.05 of them.
    assert periods == approx([7.63 / 0.05] * len(periods), rel=0.02) and len(periods) > 15


@pytest.mark.parametrize(
    ("call", "step"),
    [
        ("logistic()", lambda x: 3.9 * x * (1 - x)),
        ("logistic(3.2)", lambda x: 3.2 * x * (1 - x)),
        ("logistic_noise(0.5)", lambda x: 3.785 * x * (1 - x)),
        ("circle_map()", lambda x: (x + 0.618 - 1.5 / math.tau * math.sin(math.tau * x)) % 1),
    ],
)
def test_a_map_follows_its_equation(call, step):
    values = signal(call, 100)
    assert values[1:] == approx([*map(step, values[:-1])])


def test_henon_follows_its_equation():
    x = [(2 * each - 1) * 1.5 for each in signal("henon(0)", 100)]
    assert x[2:] == approx([1 - 1.4 * last**2 + 0.3 * older for older, last in pairwise(x[:-1])])


@pytest.mark.parametrize("name", CONTINUOUS)
def test_speed(name):
    assert signal(f"{name}(speed=2)", 50) == approx(signal(f"{name}()", 100)[::2])
    assert len(set(signal(f"{name}(speed=0)", 20))) == 1


@pytest.mark.parametrize("name", PARAMETERS)
@pytest.mark.long
def test_wild_parameters_stay_in_range_with_no_warning(name):
    calls = [f"{name}({key}={wild})" for key in PARAMETERS[name] for wild in (0, -50, 1e6)]
    for extreme, bound in (("min", 0), ("max", 1)):
        folded = str(bound)
        for call in calls:
            folded = f"{extreme}({call}, {folded})"
        assert set(signal(folded, 40)) == {bound}


def test_channels_are_named():
    assert value("ch_x, ch_y, ch_z", CHAOS) == "0 1 2"


WAVE = "[0.9, 0.2, 0.6, 0.7, 0.1, 0.5, 0.9][counter()]"


def test_chaos_trig_fires_on_the_way_up_only():
    assert onsets(f"chaos_trig({WAVE})", 70, CHAOS) == [20, 50]
    assert onsets(f"chaos_trig({WAVE}, 0.65)", 70, CHAOS) == [30, 60]
    assert onsets(f"chaos_trig({WAVE}, 0.5, 20ms)", 70, CHAOS) == [60]


def test_chaos_sah_samples_on_the_way_up_only():
    assert numbers(f"chaos_sah(counter(), {WAVE})", 70, CHAOS) == [0, 0, 2, 2, 2, 5, 5]
    assert levels(f"chaos_sah(counter(), {WAVE}, 0.8, 20ms)", 70, CHAOS) == {0: 0, 20: 0, 40: 0, 60: 6}


def test_fold_and_softsat():
    assert value("fold([0, 0.125, 0.25, 0.5, -0.1]), fold(0.25, 1)", CHAOS) == "[0, 0.5, 1, 0, 0.4] 0.5"
    assert value("softsat([0, 0.5, -1.5]), softsat(1, drive=9)", CHAOS) == "[0, 0.5, -0.75] 0.9"
