"""What matches keeps its state, wherever that lives, and takes the new code."""

from pathlib import Path

import pytest

from idyl_live.session.inputs import Input
from tests.support import run

UP = "up(by=1, dt=100ms) = n |> { init: { n = 0 }  n = n + by }\n"
DEPTHS = [
    "process a: { print(up()) }",
    "g() = up()\nf() = g()\nprocess a: { print(f()) }",
    "f(k) = k ? up(); f(k - 1)\nprocess a: { print(f(1)) }",
    "process a: { f() = up()\n print(f()) }",
    "process a: { print({ x = up(); x }) }",
    "process a: { on metro(dt=100ms): print(up()) }",
    "process a: { each i in 4, dt=100ms: print(up()) }",
    "outer(dt=100ms) = x |> { x = up() }\nprocess a: { print(outer()) }",
    "outer(dt=100ms) = x |> { f() = up()\n x = f() }\nprocess a: { print(outer()) }",
    "outer(t!) = x |> { x = up() }\nprocess a: { print(outer(metro(dt=100ms))) }",
    "process a: { f = [up(), up()]\n print(f[metro(dt=100ms)]) }",
    "process a: { print([i in 3 : up()][metro(dt=100ms)]) }",
    "mods = [up()]\nprocess a: { on metro(dt=100ms): print(mods[0]) }",
    "mods = [i in 3 : up()]\nprocess a: { print(mods[metro(dt=100ms)]) }",
    "flow mods = { x: [up()] }\nprocess a: { print(mods[metro(dt=100ms)].x) }",
    "bank(k) = [i in k : up()]\nmods = bank(2)\nprocess a: { print(mods[metro(dt=100ms)]) }",
    "use(f) = f()\nprocess a: { print(use(up)) }",
    "all = [up]\nprocess a: { f = all[0]\n print(f()) }",
]


@pytest.mark.parametrize("program", DEPTHS)
def test_a_new_body_applies_from_the_next_step(play, program):
    live = play(UP + program)
    live.edit(150, "n + by", "n + by * 10")
    assert live.heard(350) == "0 0 | 100 1 | 200 11 | 300 21"


@pytest.mark.parametrize("program", [each for each in DEPTHS if "up()" in each])
def test_a_new_argument_applies_from_the_next_step(play, program):
    live = play(UP + program)
    live.edit(150, "up()", "up(5)")
    assert live.heard(350) == "0 0 | 100 1 | 200 6 | 300 11"


@pytest.mark.parametrize("program", DEPTHS)
def test_a_new_constant_applies_from_the_next_step(play, program):
    live = play("k = 1\n" + UP.replace("by=1", "by=k") + program)
    live.edit(150, "k = 1", "k = 5")
    assert live.heard(350) == "0 0 | 100 1 | 200 6 | 300 11"


@pytest.mark.parametrize("program", DEPTHS)
def test_a_new_variable_takes_its_init_value_and_init_does_not_run_again(play, program):
    live = play(UP + program)
    live.edit(150, "n = 0", 'more = 100  n = 50  print("init")', "n + by", "n + more")
    assert live.heard(350) == "0 0 | 100 1 | 200 101 | 300 201"


def test_an_instance_in_a_handler_keeps_the_arguments_that_the_edit_left_alone(play):
    live = play(UP + 'process a: { k = 0\n on metro(dt=300ms): { k = k + 1  print("x", up(k)) } }')
    live.edit(150, '"x"', '"y"')
    assert live.heard(350) == "0 x 0 | 300 y 4"


def test_an_instance_that_an_edit_puts_out_of_reach_steps_with_its_last_arguments(play):
    live = play(UP + "process a: { k = counter(dt=100ms)\n print(up(k)) }")
    live.edit(250, "up(k))", "k > 4 ? 0; up(k))")
    assert live.heard(550) == "0 0 | 100 1 | 200 3 | 300 0 | 400 0 | 500 12"


def test_age_is_kept(play):
    live = play("f(dt=100ms) = age\nprocess a: { print(f()) }")
    live.edit(150, "= age", "= age + 1")
    assert live.heard(250) == "0 0 | 100 100 | 200 201"


def test_a_variable_that_left_and_came_back_begins_afresh(play):
    live = play(UP + "process a: { print(up()) }")
    live.edit(150, " n ", " k ")
    live.edit(250, " k ", " n ")
    assert live.heard(350) == "0 0 | 100 1 | 200 1 | 300 1"


def test_an_instance_that_has_stopped_stays_frozen(play):
    live = play("f(dt=100ms) = age |> { age >= 100 ? stop }\nprocess a: { print(f()) }")
    live.edit(150, ">= 100", ">= 900")
    assert live.heard(600) == "0 0 | 100 100"


def test_a_local_temporal_function_takes_its_new_body_and_what_it_sees(play):
    live = play("process a: { k = 1\n f(dt=100ms) = n |> { n = n + k }\n print(f()) }")
    live.edit(50, "k = 1", "k = 10")
    live.edit(150, "n + k", "n - k")
    assert live.heard(250) == "0 1 | 100 11 | 200 1"


def test_a_function_kept_as_a_value_takes_its_new_body(play):
    live = play("f(x) = x + 1\nall = [f]\nprocess a: { g = all[0]\n print(g(counter(dt=100ms))) }")
    live.edit(50, "x + 1", "x + 10")
    assert live.heard(150) == "0 1 | 100 11"


def test_statements_in_a_handler_keep_their_state_when_one_is_put_before_them(play):
    live = play('f = [1, 2, 3]\nprocess a: { on metro(dt=100ms): { print("x", f[!]) } }')
    live.edit(150, '{ print("x"', '{ print("y", f[!])  print("x"')
    assert live.heard(250) == "0 x 1 | 100 x 2 | 200 y 1 | 200 x 3"


def test_a_generator_keeps_the_voices_that_it_still_has(play):
    live = play("process a: { print([i in 2 : counter(dt=100ms)]) }")
    live.edit(150, "in 2", "in 3")
    live.edit(350, "in 3", "in 1")
    assert live.heard(450) == "0 [0, 0] | 100 [1, 1] | 200 [2, 2, 0] | 300 [3, 3, 1] | 400 [4]"


def test_a_live_slot_keeps_its_state_when_plain_slots_move_it(play):
    live = play("mods = [counter(dt=100ms)]\nprocess a: { on metro(dt=100ms): print(mods) }")
    live.edit(150, "[counter", "[9, counter")
    assert live.heard(250) == "0 [0] | 100 [1] | 200 [9, 2]"


@pytest.mark.parametrize(("flow", "rest"), [("[10, 20]", "300 20 | 400 10"), ("[5, 6, 7, 8, 9]", "300 8 | 400 9")])
@pytest.mark.parametrize("reader", ["f[metro(dt=100ms)]", "seq(f, dt=100ms)"])
def test_a_cursor_goes_on_in_an_edited_flow(play, reader, flow, rest):
    live = play(f"f = [1, 2, 3, 4]\nprocess a: {{ print({reader}) }}")
    live.edit(250, "[1, 2, 3, 4]", flow)
    assert live.heard(450) == f"0 1 | 100 2 | 200 3 | {rest}"


def test_a_gated_member_keeps_its_own_place(play):
    live = play("flow f = { hit: [!, _]  note on hit: [1, 2, 3] }\nprocess a: { print(f[metro(dt=100ms)].note) }")
    live.edit(250, "[1, 2, 3]", "[10, 20, 30]")
    assert live.heard(650) == "0 1 | 100 1 | 200 2 | 300 2 | 400 30 | 500 30 | 600 10"


def test_seq_finishes_its_row_and_takes_the_new_durations(play):
    live = play("flow f = { x: [1, 2, 3]  duration: [200ms] }\nprocess a: { print(seq(f).x) }")
    live.edit(250, "200ms", "50ms")
    assert live.heard(500) == "0 1 | 200 2 | 400 3 | 450 1"


def test_a_delay_line_is_kept(play):
    live = play("""process a: { n = counter(dt=100ms)\n print("x", '(n, 2)) }""")
    live.edit(350, '"x"', '"y"')
    assert live.heard(550).endswith("300 x 1 | 400 y 2 | 500 y 3")


def test_what_travels_through_a_delay_arrives_as_it_was_sent(play):
    live = play("process a: { n = counter(dt=100ms) + 1\n d = '(n, 150ms)\n print(d) }")
    live.edit(120, "150ms", "170ms")
    assert live.heard(400) == "0 1 | 150 1 | 250 2 | 370 3"


def test_a_waiting_body_takes_its_new_text_and_keeps_its_time(play):
    live = play('process a: { @(300ms): print("old") }')
    live.edit(100, "300ms", "50ms", "old", "new")
    live.edit(400, "new", "newer")
    assert live.heard(900) == "300 new"


def test_a_timed_each_goes_on_with_its_new_body(play):
    live = play("process a: { each i in 4, dt=100ms: print(i) }")
    live.edit(150, "each i", "each k", "print(i)", "print(k * 10)")
    live.edit(500, "* 10", "* 20")
    assert live.heard(900) == "0 0 | 100 1 | 200 20 | 300 30"


def test_a_body_armed_by_a_handler_takes_its_new_text(play):
    live = play('process a: { on metro(dt=200ms): @(100ms): print("old") }')
    live.edit(50, "old", "new")
    assert live.heard(350) == "100 new | 300 new"


def test_bodies_armed_by_a_loop_are_not_armed_again(play):
    live = play('process a: { each i in 1..2: @(i * 100ms): print("old", i) }')
    live.edit(150, "old", "new")
    assert live.heard(900) == "100 old 1 | 200 new 2"


def test_a_new_timed_body_counts_from_the_swap(play):
    live = play("process a: {}")
    live.edit(150, "{}", '{ each i in 1..2: @(i * 100ms): print(i)\n each i in 2, dt=30ms: print("e") }')
    assert live.heard(900) == "150 e | 180 e | 250 1 | 350 2"


RISE = "rise(dt=100ms) = n |> { init: { n = 0 }  n = n + 1  emit high = n >= 2 }\n"


@pytest.mark.parametrize("catch", ["r = rise()\n catch r::high", "catch rise()::high"])
@pytest.mark.parametrize(("at", "heard"), [(150, "200 new"), (250, "200 old")])
def test_a_catch_fires_once_with_the_body_it_has_then(play, catch, at, heard):
    live = play(RISE + f'process a: {{ {catch}: print("old") }}')
    live.edit(at, "old", "new")
    assert live.heard(900) == heard


def test_a_new_catch_waits_for_a_tick(play):
    live = play(RISE + "process a: { r = rise() }")
    live.edit(250, "rise() }", "rise()\n catch r::high: print(r) }")
    assert live.heard(900) == "300 3"


def test_signals_read_through_an_alias_outlast_a_rename_elsewhere(play):
    live = play(RISE + "process a: { old = 1\n r = rise()\n s = r\n on metro(dt=250ms): print(s::high) }")
    live.edit(220, "old", "new")
    assert live.heard(300).endswith("250 1")


@pytest.mark.parametrize(
    "program", ['log = open("o.txt")\nprocess a: { %s }', 'process a: { log = open("o.txt")\n %s }']
)
def test_a_file_stays_open_through_edits_and_a_rename(session, program):
    live = session(program % 'write(log, "x", counter(dt=100ms))')
    live.edit(50, '"x"', '"y"')
    live.edit(150, "log", "book")
    assert live.heard(250) == ""
    assert Path("o.txt").read_text() == "0 x 0\n100 y 1\n200 y 2\n"


@pytest.mark.parametrize("program", ["h = osc_in(7001)\nprocess a: { %s }", "process a: { h = osc_in(7001)\n %s }"])
def test_a_port_is_kept_moved_and_released(session, program):
    live = session(program % 'm = osc_recv(h)\n on m::received: print("x", m[1])')
    live.edit(50, '"x"', '"y"')
    live.take(60, Input("osc", message=("127.0.0.1", 7001, "/a", 1)))
    assert (live.host.ports, live.host.opened) == ([7001], 1)
    live.edit(100, "7001", "7002")
    live.take(160, Input("osc", message=("127.0.0.1", 7002, "/a", 2)))
    assert live.host.ports == [7002]
    live.swap(200, "process a: {}")
    assert live.host.ports == []
    assert live.heard(300) == "60 y 1 | 160 y 2"


def test_a_repeating_send_moves_to_its_new_port_and_stops_when_removed(play):
    live = play('process a: { out = osc_out("127.0.0.1", 7001)\n osc_send(out, "/x", 1, dt=100ms) }')
    live.edit(150, "7001", "7002")
    live.swap(250, "process a: {}")
    assert live.heard(900) == ""
    assert [(time, port) for time, (_, port), _ in live.host.sent] == [(0, 7001), (100, 7001), (200, 7002)]


@pytest.mark.parametrize(("head", "call"), [('import("lib")', "up"), ('ns = import("lib")', "ns::up")])
def test_an_edited_library_is_swapped_in(session, head, call):
    library = "k = 1\n" + UP.replace("by=1", "by=k")
    live = session(f'{head}\nprocess a: {{ print({call}())  print("once") }}', files={"lib.idyl": library})
    live.save(150, {"lib.idyl": library.replace("k = 1", "k = 10")})
    live.save(250, {"lib.idyl": library.replace("k = 1", "k = 10").replace("100ms", "30ms")})
    assert not live.save(270, {"lib.idyl": "k = "}).ok
    assert live.heard(300, errors=True) == "0 0 | 0 once | 100 1 | 200 11 | 260 21 | 290 31"


def test_a_library_can_be_added_given_a_namespace_and_removed(session):
    live = session("process a: {}", files={"lib.idyl": UP + "h = osc_in(7001)"})
    live.swap(50, 'import("lib")\nprocess a: { print(up()) }')
    live.swap(250, 'ns = import("lib")\nprocess a: { print(ns::up()) }')
    assert (live.host.ports, live.host.opened) == ([7001], 1)
    live.swap(350, "process a: {}")
    assert live.host.ports == []
    assert live.heard(900) == "100 0 | 200 1 | 300 2"


def test_a_function_in_a_block_keeps_its_state_when_another_is_written_above():
    old = "process a: { print({ f(dt=100ms) = n |> { n = n + 1 }; f() }) }"
    new = old.replace("a: { ", "a: { y = { g(x) = x; g(2) }\n")
    assert run(old, 400, saves=[(150, new)]).lines == ["0 1", "100 2", "200 3", "300 4"]


def test_a_new_loop_keeps_every_handle_that_it_opens():
    new = 'process a: { each i in 2: { h = osc_out("127.0.0.1", 7001 + i)\n @(100ms): osc_send(h, "/x", 1) } }'
    result = run("process a: {}", 400, saves=[(150, new)])
    assert [address[1] for _, address, _ in result.sent] == [7001, 7002]
