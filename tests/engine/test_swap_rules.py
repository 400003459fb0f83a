"""All or nothing, identity, and what fires and stops at a swap."""

import pytest

COUNT = "process a: { print(counter(dt=100ms)) }"


@pytest.mark.parametrize(
    "fault", ["process b: { print(", "x = nowhere", "x = sin(1, 2, 3)", 'import("absent")', "x = y\ny = x", "gain = 3"]
)
def test_one_error_keeps_the_whole_edit_out(play, fault):
    live = play("gain = 1\nprocess a: { print(gain * counter(dt=100ms)) }")
    assert not live.swap(150, f'gain = 2\nprocess a: {{ print("new") }}\n{fault}').ok
    assert live.heard(400, errors=True) == "0 0 | 100 1 | 200 2 | 300 3"
    assert live.host.statuses == ["still playing the previous version"]


def test_a_swap_comes_after_the_ticks_of_its_time(play):
    live = play('process a: { print("old", counter(dt=100ms)) }')
    live.edit(100, "old", "new")
    assert live.heard(300) == "0 old 0 | 100 old 1 | 200 new 2"


def test_the_other_generation_of_syntax_means_the_same(play):
    program = 'flow f = [1, 2]\nprocess a: { print(rnd(), 1 ? "x"; "y")\n print(f[metro(dt=0.1s)], rnd()) }'
    live = play(program)
    live.swap(150, 'process a: { print(rnd(), ("x"; "y" ? 1)) /**/ print(f[metro(dt=10hz)], rnd()) }\nf = [1 2]')
    assert live.heard(500) == play(program).heard(500)


def test_named_processes_match_by_name_and_take_the_new_order(session):
    a, b = 'process a: { print("a", counter(dt=100ms)) }\n', 'process b: { print("b", counter(dt=100ms)) }\n'
    live = session(a + b)
    live.swap(50, b + a)
    assert live.heard(200) == "0 a 0 | 0 b 0 | 100 b 1 | 100 a 1"


def test_unnamed_processes_match_by_order(play):
    live = play('process: { print("x", counter(dt=100ms)) }\nprocess: { print("y", counter(dt=200ms)) }')
    live.edit(150, '"x"', '"p"', '"y"', '"q"')
    assert live.heard(250) == "0 x 0 | 0 y 0 | 100 x 1 | 200 p 2 | 200 q 1"


def test_bindings_match_by_name_before_their_right_sides(play):
    live = play("process a: { x = counter(dt=100ms)\n y = counter(dt=300ms)\n print(x, y) }")
    live.swap(250, "process a: { x = counter(dt=300ms)\n y = counter(dt=100ms)\n print(x, y) }")
    assert live.heard(550) == "0 0 0 | 100 1 0 | 200 2 0 | 300 2 1 | 400 2 2 | 500 3 3"


def test_a_binding_with_a_new_name_and_a_new_right_side_is_new(play):
    live = play("process a: { x = counter(dt=100ms)\n print(x) }")
    live.edit(150, "x = ", "y = 10 + ", "(x)", "(y)")
    assert live.heard(350) == "0 0 | 100 1 | 200 10 | 300 11"


def test_a_renamed_binding_keeps_what_a_handler_gave_it(play):
    live = play("process a: { total = 0\n on metro(dt=100ms): { total = total + 1  print(total) } }")
    live.edit(150, "total", "sum")
    assert live.heard(350) == "0 1 | 100 2 | 200 3 | 300 4"


def test_a_renamed_constant_keeps_its_live_slots(session):
    live = session("mods = [counter(dt=100ms)]\nprocess a: { on metro(dt=100ms): print(mods[0]) }")
    live.edit(150, "mods", "lfos")
    assert live.heard(350) == "0 0 | 100 1 | 200 2 | 300 3"


def test_a_renamed_constant_keeps_its_random_number(session):
    program = "pick = rnd()\nprocess a: { on metro(dt=100ms): print(pick) }"
    live = session(program)
    live.edit(150, "pick", "choice")
    assert live.heard(350) == session(program).heard(350)


def test_edited_statements_pair_by_their_common_tokens_best_first(play):
    live = play('process a: { print("x", 1, counter(dt=100ms))\n print("y", 2, counter(dt=200ms)) }')
    live.swap(250, 'process a: { print("y", 4, counter(dt=200ms))\n print("x", 3, counter(dt=100ms)) }')
    assert live.heard(450).endswith("200 y 2 1 | 300 x 3 3 | 400 y 4 2 | 400 x 3 4")


def test_an_edited_copy_does_not_steal_the_state_of_its_original(play):
    live = play('process a: { print("x", counter(dt=100ms)) }')
    live.edit(150, "{ ", '{ print("y", counter(dt=100ms))\n')
    assert live.heard(250) == "0 x 0 | 100 x 1 | 200 y 0 | 200 x 2"


def test_of_two_twins_the_one_that_was_left_alone_plays_on(play):
    live = play("process a: { x = 1\n print(counter(dt=100ms)) }")
    live.edit(150, "x = 1", "print(counter(dt=100ms))\n x = 1")
    assert live.heard(250) == "0 0 | 100 1 | 200 0 | 200 2"


def test_statements_of_different_kinds_do_not_match(play):
    live = play('process a: { on metro(dt=100ms): print("x") }')
    live.swap(150, 'process a: { @(20ms): print("x") }')
    assert live.heard(500) == "0 x | 100 x | 170 x"


def test_calls_match_by_function_and_order(play):
    live = play("process a: { print(counter(dt=100ms), counter(dt=200ms)) }")
    live.edit(250, "print(", "print(line(7, 7, 1s, dt=1s), 10 * ")
    assert live.heard(450).endswith("200 2 1 | 300 7 30 1 | 400 7 40 2")


@pytest.mark.parametrize(
    ("before", "after", "last"),
    [("f[m]", "f[0] + f[m]", 4), ("f[0] + f[m]", "g[m]", 30), ("f[m]", "g[m] + f[m]", 13), ("f[m]", "g[m]", 30)],
)
def test_a_cursor_stays_with_its_index(play, before, after, last):
    live = play(f"f = [1, 2, 3]\ng = [10, 20, 30]\nprocess a: {{ m = metro(dt=100ms)\n print({before}) }}")
    live.edit(150, f"print({before})", f"print({after})")
    assert live.lines(250)[-1] == f"200 {last}"


def test_a_changed_clocked_statement_waits_for_its_tick(play):
    live = play('process a: { m = metro(dt=100ms)\n on m: print("x") }')
    live.edit(150, '"x")', '"y")\n on m: print("z")\n print("w", m)')
    assert live.heard(250) == "0 x | 100 x | 200 y | 200 z | 200 w !"


def test_a_new_or_changed_binding_has_a_value_at_once(play):
    live = play("process a: { n = counter(dt=300ms)\n x = n + 1\n on metro(dt=100ms): print(x) }")
    live.edit(350, "n + 1", "n + 10\n y = x * 2", "print(x)", "print(x, y)")
    assert live.heard(450).endswith("300 2 | 400 11 22")


def test_a_clocked_binding_that_only_reads_what_changed_waits_for_its_tick(play):
    live = play("k = 1\nprocess a: { x = metro(dt=300ms) ? 0; 5 * k\n on metro(dt=100ms): print(x) }")
    live.edit(150, "k = 1", "k = 2")
    assert live.heard(350) == "0 5 | 100 5 | 200 5 | 300 10"


def test_a_new_call_inside_a_helper_gives_its_binding_a_value_at_once(play):
    live = play("f() = 1\nprocess a: { x = f()\n on metro(dt=100ms): print(x) }")
    live.edit(50, "f() = 1", "f() = 7 + counter(dt=1s)")
    assert live.heard(150) == "0 1 | 100 7"


def test_a_quiet_value_wakes_no_one(play):
    live = play("process a: { x = counter(dt=200ms) + 1\n print(x) }")
    live.edit(50, "+ 1", "+ 5")
    assert live.heard(250) == "0 1 | 200 6"


def test_a_statement_with_no_clock_runs_again_for_whatever_it_reads(play):
    live = play("""
        k = 1
        twice = k * 2
        f(x) = x + k
        process a: { v = twice + 1  print("v", v)  print("f", f(0))  print("same")  each i in 2: print(i + k) }
    """)
    live.edit(100, "k = 1", "k = 5")
    live.edit(200, "x + k", "x - k")
    assert live.heard(300) == "0 v 3 | 0 f 1 | 0 same | 0 1 | 0 2 | 100 v 11 | 100 f 5 | 100 5 | 100 6 | 200 f -5"


def test_a_constant_that_keeps_its_value_has_not_changed(play):
    live = play("k = 4\nprocess a: { print(k) }")
    live.edit(100, "k = 4", "k = 2 + 2")
    assert live.heard(200) == "0 4"


def test_a_statement_that_loses_its_clock_runs_once(play):
    live = play("process a: { n = counter(dt=100ms)\n print(n) }")
    live.edit(150, "counter(dt=100ms)", "7")
    assert live.heard(500) == "0 0 | 100 1 | 150 7"


def test_a_removed_voice_stops_alone_though_it_shared_a_tick(play):
    live = play('process a: { print("x", counter(dt=100ms))\n print("y", counter(dt=100ms))\n }')
    live.edit(50, 'print("x"', '// print("x"')
    assert live.heard(250) == "0 x 0 | 0 y 0 | 100 y 1 | 200 y 2"


def test_what_is_removed_takes_its_waiting_bodies_and_timers_along(play):
    live = play("""process a: { @(300ms): print("x")  each i in 9, dt=100ms: print(i)  print('(5, 400ms)) }""")
    live.swap(150, "process a: {}")
    assert live.core.engine.is_idle
    assert live.heard(900) == "0 0 | 0 5 | 100 1"


def test_a_removed_process_stops_alone(session):
    live = session(f'{COUNT}\nprocess b: {{ on metro(dt=100ms): print("b") }}')
    live.swap(50, COUNT)
    assert live.heard(250) == "0 0 | 0 b | 100 1 | 200 2"


def test_a_process_with_nothing_left_to_do_is_still_running(play):
    live = play("process a: { print(1) }")
    live.edit(500, "print(1)", "print(1)  print(2)")
    assert live.heard(600) == "0 1 | 500 2"


def test_a_process_that_dur_ended_stays_so_with_its_new_code(play):
    live = play("process a, dur=150ms: { print(counter(dt=100ms)) }")
    live.edit(200, "150ms", "10s", "print(", "print(10 + ")
    live.enter(500, ":start a")
    assert live.heard(750) == "0 0 | 100 1 | 500 10 | 600 11 | 700 12"


@pytest.mark.parametrize(("head", "last"), [("a, dur=400ms", 300), ("a, dur=50ms", 100), ("a", 900)])
def test_a_new_dur_counts_from_the_start(play, head, last):
    live = play("process a, dur=250ms: { print(counter(dt=100ms)) }")
    live.edit(150, "a, dur=250ms", head)
    assert live.lines(1000)[-1] == f"{last} {last // 100}"


def test_dur_can_be_added(play):
    live = play(COUNT)
    live.edit(150, "a:", "a, dur=300ms:")
    assert live.heard(900) == "0 0 | 100 1 | 200 2"


def test_a_new_process_does_not_start_when_the_processes_were_chosen(play):
    live = play(COUNT, only=("a",))
    live.swap(50, f'{COUNT}\nprocess b: {{ print("b") }}')
    live.enter(150, ":start b")
    assert live.heard(200) == "0 0 | 100 1 | 150 b"


def test_a_paused_process_takes_several_swaps_at_its_resume(play):
    live = play("k = 1\nprocess a: { print(k * counter(dt=100ms)) }")
    live.enter(130, ":pause a")
    live.edit(200, "k = 1", "k = 10", "{ ", '{ print("gone")\n')
    live.edit(300, "100ms", "50ms", "gone", "here")
    live.enter(1000, ":resume a")
    assert live.heard(1100) == "0 0 | 100 1 | 1000 here | 1020 20 | 1070 30"


def test_a_change_taken_back_during_a_pause_is_no_change(play):
    live = play('k = 1\nprocess a: { print("k", k)\n print(counter(dt=100ms)) }')
    live.enter(50, ":pause a")
    live.edit(100, "k = 1", "k = 2", "100ms", "30ms")
    live.edit(200, "k = 2", "k = 1", "30ms", "100ms")
    live.enter(300, ":resume a")
    assert live.heard(500) == "0 k 1 | 0 0 | 350 1 | 450 2"


def test_an_edit_that_resumes_a_paused_process_swaps_it_once(play):
    live = play("process boss: {}\nprocess a: { print(counter(dt=100ms)) }")
    live.enter(50, ":pause a")
    live.edit(100, "a: { ", 'a: { print("new")\n')
    live.edit(200, "boss: {}", "boss: { resume a }")
    assert live.heard(400) == "0 0 | 200 new | 250 1 | 350 2"


def test_an_override_lasts_until_the_file_edits_that_declaration(session):
    live = session("k = 1\nj = 1\nprocess a: { on metro(dt=100ms): print(k, j) }")
    live.enter(50, "k = 5")
    live.edit(150, "j = 1", "j = 2", "k = 1", "k  =  1 // unity")
    live.edit(250, "k  =  1", "k = 3")
    assert live.heard(350) == "0 1 1 | 100 5 1 | 200 5 2 | 300 3 2"


def test_a_save_keeps_what_only_the_repl_declared(session):
    live = session("process a: {}")
    live.enter(0, "process b: { print(counter(dt=100ms)) }")
    live.edit(50, "{}", '{ print("a") }')
    assert live.heard(150) == "0 0 | 50 a | 100 1"
