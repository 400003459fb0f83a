"""Metronomes, counters, rhythms, latches and sequences."""

import pytest

from tests.library.probes import at, levels, numbers, onsets, texts, trace
from tests.support import output


@pytest.mark.parametrize(("arguments", "dt"), [("", 10), ("100ms", 100), ("dt=0.5b", 250), ("20", 20)])
def test_metro_counter_and_oneshot(arguments, dt):
    assert onsets(f"metro({arguments})", 3 * dt) == [0, dt, 2 * dt]
    assert levels(f"counter({arguments})", 3 * dt) == {0: 0, dt: 1, 2 * dt: 2}
    assert trace(f"oneshot({arguments})", 3 * dt) == [(0, "!"), (dt, "_"), (2 * dt, "_")]


def hits_at(hits, steps, rotation, count):
    return [10 * s for s in range(1, count) if (s + rotation) % steps * hits % steps < hits]


@pytest.mark.parametrize(("hits", "steps"), [(0, 4), (3, 8), (5, 8), (2, 3), (5, 12), (4, 4), (9, 4), (7, 22)])
@pytest.mark.parametrize("rotation", [0, 1, -2])
def test_euclid(hits, steps, rotation):
    expected = hits_at(hits, steps, rotation, 50)
    assert onsets(f"euclid({hits}, {steps}, 10ms, -1, {rotation})", 500) == expected
    for phase in (f"phasor({steps * 10}ms, dt=2ms)", f"free_phasor({steps * 10}ms, 2ms)"):
        assert onsets(f"euclid({hits}, {steps}, 2ms, {phase}, rotation={rotation})", 500) == expected


def test_euclid_by_default_is_the_plain_tresillo_at_ten_milliseconds():
    assert onsets("euclid(3, 8)", 170) == [30, 60, 80, 110, 140, 160]


def test_euclid_takes_the_phases_one_and_zero_for_the_same_step():
    assert onsets("euclid(4, 4, phase_in=[0.8, 1, 0, 0.1][counter()])", 40) == [10]


def test_rcounter():
    assert levels(f"rcounter({at(3, 5, 9, 12, 15)}, {at(7, 12)})", 20) == {0: 0, 3: 1, 5: 2, 7: 0, 9: 1, 12: 0, 15: 1}
    assert numbers("rcounter(reset=_, incr=metro())", 30) == [1, 2, 3]


@pytest.mark.parametrize(("n", "expected"), [(3, [14, 35]), (2, [7, 21, 35]), (1, [0, 7, 14, 21, 28, 35])])
def test_clkdiv(n, expected):
    assert onsets(f"clkdiv(metro(7ms), {n})", 40) == expected


def test_clkdiv_counts_triggers_and_not_rests():
    assert onsets("clkdiv(n=2, input=euclid(3, 8))", 170) == [60, 110, 160]


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (f"gate({at(20)})", list(range(20, 120, 10))),
        (f"gate({at(23)}, 30ms)", [23, 30, 40, 50]),
        (f"gate({at(20, 40)}, 30)", [20, 30, 40, 50, 60]),
        (f"gate({at(0)}, 0.25b, 50ms)", [0, 50, 100]),
        (f"gate({at(20)}, hold=0ms)", []),
        ("gate(_)", []),
        ("gate(counter() == 2 | counter() == 3, 20ms)", [20, 30, 40]),
    ],
)
def test_gate(call, expected):
    assert onsets(call, 300) == expected


def test_a_gate_in_triplets_closes_on_its_tick():
    assert len(onsets("gate(metro(3b), 1b / 3, 1b / 6)", 15_000)) == 20


def test_a_hold_in_beats_follows_the_tempo():
    assert onsets("gate(oneshot(9s), 1b, 0.25b)", 2000, at=[(125, ":tempo 60")]) == [0, 125, 375, 625]


def test_sah_holds_from_a_trigger_between_its_ticks():
    assert levels(f"sah(counter(1ms), {at(13, 30)})", 50) == {0: 0, 10: 0, 13: 13, 20: 13, 30: 30, 40: 30}
    assert texts('sah(trig_in=metro(), input="a", dt=1s)', 20) == ["a", "a"]


def test_toggle_hears_every_trigger_between_its_ticks():
    assert levels(f"toggle({at(3, 4, 5, 20)})", 40) == {0: 0, 3: 1, 4: 0, 5: 1, 10: 1, 20: 0, 30: 0}


def test_accum():
    assert numbers("accum(metro())", 1300) == [*range(1, 128), 0, 1, 2]
    assert levels(f"accum({at(3, 4, 5)}, 5, 12, 20ms)", 30) == {0: 0, 3: 5, 4: 10, 5: 3, 20: 3}
    assert numbers("accum(metro(), step=-1, wrap_at=3)", 40) == [2, 1, 0, 2]


@pytest.mark.parametrize("call", ["toggle(m)", "accum(m)", "sah(1, m)", "decay(m)", "rcounter(m, _)"])
def test_a_trigger_that_is_live_at_creation_counts_once(call):
    assert output(f"process: {{ m = metro(1s)  print({call}) }}", 5) == ["0 1"]


def test_a_number_above_zero_counts_as_a_trigger_at_each_tick():
    gate = "[0, 0.5, 2, 0, -1][counter()]"
    assert numbers(f"accum({gate})", 50) == [0, 1, 2, 2, 2]
    assert numbers(f"toggle({gate})", 50) == [0, 1, 0, 0, 0]
    assert numbers(f"sah(counter(), {gate})", 50) == [0, 1, 2, 2, 2]


def test_seq_walks_a_plain_flow_once_a_second():
    assert levels("seq([5, 6, 7])", 4000) == {0: 5, 1000: 6, 2000: 7, 3000: 5}
    assert trace('seq(dt=1b, in_flow=["a", !, _])', 1500) == [(0, "a"), (500, "!"), (1000, "_")]


def test_seq_gives_rows_and_a_tick_with_each():
    program = "process: { s = seq(flow { a: [1, 2]  b: [3, 4, 5] }, 100ms)  on s::tick: print(s) }"
    assert output(program, 300) == ["0 {a: 1, b: 3}", "100 {a: 2, b: 4}", "200 {a: 1, b: 5}"]


@pytest.mark.parametrize(
    ("durations", "times"),
    [
        ("100ms, 300ms", [0, 100, 400, 500]),
        ("100, 300", [0, 100, 400, 500]),
        ("0.5b", [0, 250, 500]),
        ("100ms, 0ms", [0, 100, 300, 400]),
        ("0, 50ms", [0, 200, 250, 450, 500]),
    ],
)
def test_a_row_lasts_its_duration_or_else_dt(durations, times):
    assert [time for time, _ in trace(f"seq(flow {{ duration: [{durations}] }}, 200ms)", 550)] == times


def test_durations_in_beats_follow_the_tempo():
    rows = levels("seq(flow { n: [1, 2]  duration: [1b, 2b] }).n", 3000, at=[(250, ":tempo 60")])
    assert rows == {0: 1, 750: 2, 2750: 1}


def test_seq_keeps_its_place_in_an_edited_flow():
    assert numbers("seq(tune, 100ms)", 400, "tune = [1, 2, 3]", at=[(150, "tune = [5, 6, 7, 8]")]) == [1, 2, 7, 8]


def test_seq_takes_a_new_dt():
    assert list(levels("seq([1], pace)", 600, "pace = 100ms", at=[(150, "pace = 200ms")])) == [0, 100, 300, 500]
