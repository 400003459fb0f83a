"""Random numbers and random triggers."""

from collections import Counter
from statistics import mean

import pytest

from tests.library.probes import numbers, onsets, trace
from tests.support import output, value


def draws(call, count=2000):
    return [float(line.split()[1]) for line in output(f"process: {{ each i in {count}: print({call}) }}", 1)]


@pytest.mark.parametrize(
    ("call", "lo", "hi"), [("rnd()", 0, 1), ("rnd(-3, 5)", -3, 5), ("rnd(8)", 0, 8), ("rnd(5, 2)", 2, 5)]
)
def test_rnd_fills_its_range_evenly(call, lo, hi):
    quarters = Counter((each - lo) * 4 // (hi - lo) for each in draws(call))
    assert set(quarters) == {0, 1, 2, 3}
    assert min(quarters.values()) > 400


@pytest.mark.parametrize(
    ("call", "possible"),
    [
        ("rnd(1, 2, 0.25)", [1, 1.25, 1.5, 1.75, 2]),
        ("rnd(0, 0.3, 0.1)", [0, 0.1, 0.2, 0.3]),
        ("rnd(0, 10, 4)", [0, 4, 8]),
        ("rnd(4, 4)", [4]),
        ("rnd(100ms, 200ms, 50ms)", [100, 150, 200]),
        ("rndi()", range(101)),
        ("rndi(3)", range(4)),
        ("rndi(-2, 2)", range(-2, 3)),
        ("rndi(60, 72, 4)", [60, 64, 68, 72]),
        ("rndi(1, 6, 2)", [1, 3, 5]),
        ("rndi(0.5, 2.5)", [1, 2]),
    ],
)
def test_every_possible_value_comes_and_no_other(call, possible):
    assert set(draws(call)) == set(possible)


def test_the_ends_of_rndi_are_as_likely_as_the_middle():
    assert all(600 < count < 740 for count in Counter(draws("rndi(1, 3)")).values())


def test_bounds_spread_over_flows():
    assert value("rndi([1, 5], [1, 5]), rnd([2, 3], [2, 3])") == "[1, 5] [2, 3]"


def test_the_seed_of_the_run_decides():
    program = "process: { print(rnd(), rnd()) }"
    assert output(program, seed=1) == output(program, seed=1) != output(program, seed=2)


def test_a_numbered_seed_restarts_the_stream_whatever_the_seed_of_the_run():
    program = "process: { seed(7)  print(rnd())  seed(8)  print(rnd())  seed(7)  print(rnd()) }"
    first, other, again = output(program)
    assert first == again != other
    assert output(program, seed=99) == [first, other, again]


def test_a_bare_seed_leaves_the_numbered_stream_yet_can_be_replayed():
    program = "process: { seed(7)  print(rnd())  seed(7)  seed()  print(rnd()) }"
    numbered, fresh = output(program)
    assert numbered != fresh
    assert output(program) == [numbered, fresh]


def test_each_process_has_its_own_stream():
    mine = "process a: { on metro(100ms): print(rnd()) }"
    assert output("process b: { on metro(30ms): { seed(1)  x = rnd() } }\n" + mine) == output(mine)
    first, second = output("process a: { print(rnd()) }\nprocess b: { print(rnd()) }")
    assert first != second


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("dust(20)", 400),
        ("dust(20, 5ms)", 400),
        ("dust(density=10, dt=0.05b)", 200),
        ("coin()", 1000),
        ("coin(0.1)", 200),
        ("coin(p=0.8, dt=40ms)", 400),
    ],
)
def test_triggers_in_twenty_seconds(call, expected):
    assert len(onsets(call, 20_000)) == pytest.approx(expected, abs=4 * expected**0.5)


@pytest.mark.parametrize("call", ["coin(1)", "dust(1000)"])
def test_a_certain_trigger_still_starts_at_rest(call):
    assert trace(call, 30) == [(0, "_"), (10, "!"), (20, "!")]


@pytest.mark.parametrize("call", ["coin(0)", "dust(0)"])
def test_no_chance_is_silence(call):
    assert {text for _, text in trace(call, 2000)} == {"_"}


def test_rndt_starts_at_zero_and_then_draws_at_each_tick():
    first, *rest = numbers("rndt(10, 20)", 5010)
    assert first == 0
    assert len(set(rest)) == 500
    assert 10 <= min(rest) < 10.5 and 19.5 < max(rest) <= 20
    assert mean(rest) == pytest.approx(15, abs=0.5)
    assert numbers("rndt(max=3, min=3, dt=100ms)", 250) == [0, 3, 3]
