"""The map from logical to wall time, against a clock that the test moves."""

from itertools import pairwise

import pytest

from idyl_live.live.timing.pace import Pace

PERIOD, LATENCY = 0.01, 0.02


def play(ticks, cost):
    """The deadlines of ticks 10 ms apart, where computing tick n takes `cost(n)` seconds."""
    now, warnings, deadlines = 100.0, [], []
    pace = Pace(LATENCY, lambda: now, warnings.append)
    pace.begin(LATENCY)
    for tick in range(ticks):
        now += max(pace.wait_before(tick * 10.0), 0.0) + cost(tick)
        deadlines.append(pace.deadline(tick * 10.0))
        assert deadlines[-1] >= now
    return deadlines, [later - earlier for earlier, later in pairwise(deadlines)], warnings


def test_work_within_the_latency_moves_no_deadline_and_nothing_drifts():
    deadlines, _, warnings = play(100_000, lambda tick: 0.015 if tick % 50 == 0 else 0.003)
    assert max(abs(deadline - deadlines[0] - tick * PERIOD) for tick, deadline in enumerate(deadlines)) < 1e-9
    assert warnings == []


def test_a_long_stall_shifts_the_timeline_once():
    _, gaps, warnings = play(300, lambda tick: 5.0 if tick == 100 else 0.0)
    assert len(warnings) == 1
    assert gaps.pop(99) > 5
    assert gaps == pytest.approx([PERIOD] * 298)


def test_a_short_stall_is_caught_up_gently_and_silently():
    deadlines, gaps, warnings = play(300, lambda tick: 0.2 if tick == 100 else 0.0)
    assert warnings == []
    assert min(gaps) == pytest.approx(PERIOD / 2)
    assert deadlines[-1] - deadlines[0] == pytest.approx(299 * PERIOD)


@pytest.mark.parametrize("cost", [0.0105, 0.015, 0.1, 0.4, 3.0])
def test_an_overload_warns_once_and_ends_with_no_burst(cost):
    _, gaps, warnings = play(3000, lambda tick: cost if 100 <= tick < 2500 else 0.001)
    assert len(warnings) == 1
    assert min(gaps) >= PERIOD / 2 - 1e-9
    assert gaps[2510:] == pytest.approx([PERIOD] * 489)


def test_a_later_stall_warns_again():
    assert len(play(2000, lambda tick: 1.0 if tick in (100, 1500) else 0.0)[2]) == 2


@pytest.mark.parametrize(
    ("latency", "age", "work", "grace"),
    [
        (0.015, 0.002, 0.0, 0.005),
        (0.006, 0.002, 0.0, 0.002),
        (0.0, 0.0, 0.0, 0.0),
        (0.2, 0.002, 0.0, 0.005),  # a long latency was asked for because a device needs it
        (0.015, 0.002, 0.001, 0.003),
        (0.015, 0.002, 0.004, 0.0),  # a busy engine waits for nothing
        (0.015, 0.016, 0.0, 0.0),  # nor any engine for a long compile
        (0.015, float("inf"), 0.0, 0.0),
    ],
)
def test_an_instant_waits_for_a_fresh_edit_with_a_part_of_the_time_it_can_spare(latency, age, work, grace):
    assert Pace(latency, lambda: 0.0, print).grace(age, work) == pytest.approx(grace)
