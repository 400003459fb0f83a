"""A changed dt, new voices, clocks, and the grid of `:quant`."""

import pytest

from tests.support import run

COUNT = "process a: { print(counter(dt=400ms)) }"


@pytest.mark.parametrize(
    ("at", "dt", "ticks"),
    [(450, "100ms", (500, 600)), (600, "100ms", (700, 800)), (400, "150ms", (550, 700)), (790, "1b", (900, 1400))],
)
def test_a_changed_dt_counts_from_the_last_tick(play, at, dt, ticks):
    live = play(COUNT)
    live.edit(at, "400ms", dt)
    assert live.lines(1500)[2:4] == [f"{ticks[0]} 2", f"{ticks[1]} 3"]


def test_the_last_tick_is_not_moved_by_a_tempo_change_since(play):
    live = play("process a: { tempo(120)\n print(counter(dt=1b)) }")
    live.edit(600, "120", "60", "1b", "300ms")
    assert live.heard(1200) == "0 0 | 500 1 | 800 2 | 1100 3"


def test_two_changes_between_ticks_count_from_the_same_tick(play):
    live = play(COUNT)
    live.edit(450, "400ms", "1s")
    live.edit(750, "1s", "150ms")
    assert live.heard(1050) == "0 0 | 400 1 | 850 2 | 1000 3"


@pytest.mark.parametrize(
    "program",
    [
        "step = 400ms\nprocess a: { print(counter(dt=step)) }",
        "process a: { step = 400ms\n half = step / 2\n print(counter(dt=half * 2)) }",
        "up(dt=400ms) = n |> { init: { n = 0 }  n = n + 1 }\nprocess a: { print(up()) }",
        "step = 400ms\nup(dt=step) = n |> { init: { n = 0 }  n = n + 1 }\nprocess a: { print(up()) }",
        "g(d) = counter(dt=d)\nf() = g(400ms)\nprocess a: { print(f()) }",
        "step() = 400ms\nprocess a: { print(counter(dt=step())) }",
        "process a: { step = 400ms\n f() = counter(dt=step)\n print(f()) }",
        "use(f, d) = f(dt=d)\nprocess a: { print(use(counter, 400ms)) }",
        "process a: { f = [i in 1 : counter(dt=400ms)]\n print(f[counter(dt=100ms)]) }",
        "mods = [counter(dt=400ms)]\nprocess a: { on metro(dt=100ms): print(mods[0]) }",
        "process a: { on metro(dt=100ms): print(counter(dt=400ms)) }",
        "step = 400ms\nprocess a: { on metro(dt=100ms): print(counter(dt=step)) }",
        "outer(dt=100ms) = x |> { x = counter(dt=400ms) }\nprocess a: { print(outer()) }",
        "outer(d, dt=100ms) = x |> { x = counter(dt=d) }\nprocess a: { print(outer(400ms)) }",
        "process a: { print(seq([0, 1, 2, 3, 4], dt=400ms)) }",
    ],
)
def test_dt_changes_at_any_depth(play, program):
    live = play(program)
    live.edit(650, "400ms", "100ms")
    assert live.lines(950)[-3:] == ["700 2", "800 3", "900 4"]


@pytest.mark.parametrize(
    "program",
    [
        'process a: { print("x", counter(dt=rnd(50, 150))) }',
        'process a: { on metro(dt=rnd(50, 150)): print("x") }',
        'process a: { d = [300ms, 20ms][metro(dt=310ms)]\n on metro(dt=d): print("x") }',
    ],
)
def test_a_varying_dt_is_not_taken_for_an_edited_one(play, program):
    live = play(program)
    live.edit(333, '"x"', '"y"')
    assert live.heard(1000).replace("y", "x") == play(program).heard(1000)


def test_a_dt_that_the_body_set_outranks_the_edited_argument(play):
    live = play("f(dt=10ms) = age |> { dt = 200ms }\nprocess a: { print(f(dt=50ms)) }")
    live.edit(250, "50ms", "30ms")
    assert live.heard(450) == "0 0 | 200 200 | 400 400"


def test_a_new_call_has_its_value_at_once_and_announces_it_on_the_grid(play):
    live = play('process a: { on metro(dt=100ms): print("k") }')
    live.swap(150, 'process a: { x = 5 + counter(dt=300ms)\n on metro(dt=100ms): print("k", x)\n print("x", x) }')
    assert live.heard(650).endswith("200 k 5 | 300 k 5 | 300 x 5 | 400 k 5 | 500 k 5 | 600 k 6 | 600 x 6")


def test_the_grid_of_a_new_call_begins_with_its_process(play):
    live = play("process a: {}")
    live.enter(30, ":restart a")
    live.edit(230, "{}", "{ print(counter(dt=100ms)) }")
    assert live.heard(450) == "330 0 | 430 1"


def test_a_new_call_is_of_age_0_when_it_announces(play):
    live = play("process a: {}")
    live.edit(150, "{}", "{ print(line(0, 10, 1s, dt=100ms))\n on oneshot(dt=300ms): print(now()) }")
    assert live.heard(450) == "200 0 | 300 1 | 300 300ms | 400 2"


def test_calling_another_function_counts_as_new(play):
    live = play("down(dt=1s) = n |> { init: { n = 9 }  n = n - 1 }\nprocess a: { print(counter(dt=100ms)) }")
    live.edit(150, "counter", "down")
    assert live.heard(350) == "0 0 | 100 1 | 200 9 | 300 8"


def test_a_new_call_is_given_a_new_dt_before_it_announces(play):
    live = play("process a: {}")
    live.edit(150, "{}", "{ print(counter(dt=1s)) }")
    live.edit(250, "1s", "200ms")
    assert live.heard(650) == "400 0 | 600 1"


def test_the_first_random_value_of_a_new_call_ignores_other_processes(play):
    def heard(other):
        live = play(f"f(dt=100ms) = rnd()\nprocess a: {{}}\nprocess b: {{ {other} }}")
        live.edit(150, "a: {}", "a: { print(f()) }")
        return live.heard(450)

    assert heard("") == heard("x = counter(dt=50ms)")


def test_a_new_call_in_beats_joins_the_beat_after_a_tempo_change(play):
    live = play("process a: {}")
    live.enter(250, ":tempo 60")
    live.edit(300, "{}", "{ print(counter(dt=1b)) }")
    assert live.heard(2000) == "750 0 | 1750 1"


def test_an_edited_clock_keeps_its_beat(play):
    live = play("process a: { c = clock(60bpm)\n print(counter(dt=c(1b))) }")
    live.edit(1500, "60bpm", "120bpm")
    assert live.heard(2500) == "0 0 | 1000 1 | 1750 2 | 2250 3"


def test_an_edited_sync_stays_on_the_clocks_grid(play):
    live = play('process a: { on sync(1b): print("x") }')
    live.edit(600, "1b", "2b")
    assert live.heard(2100) == "500 x | 1000 x | 2000 x"


def test_a_swap_does_not_undo_the_tempo_command(play):
    live = play('process a: { tempo(120)\n print("x", counter(dt=1b)) }')
    live.enter(500, ":tempo 60")
    live.edit(600, '"x"', '"y"')
    assert live.heard(1600) == "0 x 0 | 500 x 1 | 1500 y 2"


def test_a_quantised_swap_on_a_multiple_waits_for_the_next(play):
    live = play('process a: { print("old", counter(dt=250ms)) }', quant="1b")
    assert live.edit(500, "old", "new").text == "waiting for the next multiple of 1b"
    assert live.heard(1100).endswith("500 old 2 | 750 old 3 | 1000 new 4")


def test_new_voices_processes_and_one_offs_come_in_on_the_grid(play):
    live = play("process a: {}", quant="1b")
    live.swap(120, 'process a: { print("v", counter(dt=250ms))\n print("once") }\nprocess b: { print("b") }')
    assert live.heard(800) == "500 once | 500 v 0 | 500 b | 750 v 1"


def test_a_quantised_dt_may_tick_on_the_grid_point_itself(play):
    live = play(COUNT, quant="500ms")
    live.edit(420, "400ms", "100ms")
    assert live.heard(650) == "0 0 | 400 1 | 500 2 | 600 3"


@pytest.mark.parametrize("stop", [":stop a", ":stop", "stop a", "stop"])
def test_starts_and_stops_wait_for_the_grid(session, stop):
    live = session("process a: { print(counter(dt=250ms)) }", quant="1b")
    live.enter(10, stop)
    live.enter(600, ":start a")
    assert live.heard(1300) == "0 0 | 250 1 | 1000 0 | 1250 1"


def test_a_quantised_pause_keeps_the_tick_that_it_forestalled(session):
    live = session("process a: { print(counter(dt=250ms)) }", quant="1b")
    live.enter(10, ":pause")
    live.enter(600, ":resume")
    assert live.heard(1300) == "0 0 | 250 1 | 1000 2 | 1250 3"


def test_a_waiting_swap_follows_the_tempo(play):
    live = play("process a: {}", quant="2b")
    live.edit(100, "{}", '{ print("in") }')
    live.enter(500, ":tempo 240")
    assert live.heard(2000) == "750 in"


def test_waiting_changes_keep_their_order(play):
    live = play("k = 1\nprocess a: { on metro(dt=500ms): print(k) }", quant="1b")
    live.edit(100, "k = 1", "k = 2")
    live.edit(200, "k = 2", "k = 3")
    live.enter(300, ":undo")
    assert live.heard(600) == "0 1 | 500 2"


def test_with_quant_off_the_next_change_brings_the_waiting_ones_along(play):
    live = play("k = 1\nj = 1\nprocess a: { on metro(dt=100ms): print(k, j) }", quant="4b")
    live.edit(10, "k = 1", "k = 2")
    live.enter(20, ":quant off")
    live.edit(130, "j = 1", "j = 2")
    assert live.heard(250) == "0 1 1 | 100 1 1 | 200 2 2"


HELPER = "every(t) = metro(t)\n"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("on metro(100ms): { 0 }", 'on metro(100ms): { on metro(400ms): print("crash") }'),
        ("on metro(100ms): { 0 }", 'on metro(100ms): { on every(400ms): print("crash") }'),
        ("on metro(100ms): { 0 }", 'on metro(100ms): { x = { on metro(400ms): print("crash") } }'),
        ("f(dt=100ms) = 0 |> {}  f()", 'f(dt=100ms) = 0 |> { on metro(400ms): print("crash") }  f()'),
        ("f(t!) = 0 |> {}  f(metro(100ms))", 'f(t!) = 0 |> { on every(400ms): print("crash") }  f(metro(100ms))'),
        ("g() = 0  on metro(100ms): g()", 'g() = { on metro(400ms): print("crash") }  on metro(100ms): g()'),
    ],
)
def test_a_clocked_call_added_inside_a_body_joins_the_grid(before, after):
    old, new = (f"{HELPER}process a: {{ {text} }}" for text in (before, after))
    assert run(old, 900, saves=[(150, new)]).lines == ["400 crash", "800 crash"]


def test_a_clocked_call_added_to_a_handler_that_never_ran_stays_silent():
    old = 'drone(dt=100ms) = print("drone")\nprocess a: { on (counter(100ms) == 5 ? !): { 0 } }'
    assert run(old, 650, saves=[(150, old.replace("{ 0 }", "{ drone() }"))]).lines == ["500 drone", "600 drone"]
