"""What is typed in the REPL, other than undo and saving."""

import re

import pytest

from idyl_live.session.commands import COMMANDS
from idyl_live.session.inputs import Input
from tests.support import run

TWO = 'process a: { print("a", counter(dt=100ms)) }\nprocess b: { print("b", counter(dt=100ms)) }'


@pytest.mark.parametrize("kind", ["entry", "eval"])
def test_clocked_lines_and_handlers_join_the_process_repl(session, kind):
    live = session("")
    for time, line in [(0, "m = metro(1b)"), (100, 'on m: print("x")'), (600, "n = [1, 2][m]"), (700, "print(n)")]:
        assert live.take(time, Input(kind, line)).ok
    assert live.heard(1600) == "500 x | 1000 x | 1000 1 | 1500 x | 1500 2"
    assert live.enter(1600, ":list").names == ("repl",)


def test_a_binding_entered_again_replaces_itself_and_a_handler_is_not_doubled(session):
    live = session("")
    live.enter(0, "n = counter(dt=100ms)\nprint(n)")
    live.enter(150, "n = 10 * counter(dt=100ms)")
    live.enter(160, "print( n )")
    assert live.heard(250) == "0 0 | 100 1 | 200 20"


def test_a_timed_body_can_be_entered_twice(session):
    live = session("")
    live.enter(0, '@(100ms): print("x")')
    live.enter(150, '@(100ms): print("x")')
    assert live.heard(900) == "100 x | 250 x"


def test_a_binding_may_come_to_read_a_later_one(session):
    live = session("")
    live.enter(0, "x = counter(dt=100ms)\nprint(x)\ny = counter(dt=100ms)")
    live.enter(150, "x = y * 10")
    assert live.heard(250) == "0 0 | 100 1 | 200 20"


def test_a_clocked_binding_can_become_a_constant(session):
    live = session("")
    live.enter(0, "x = counter(dt=100ms)\nprint(x)")
    live.enter(150, "x = 7")
    assert live.heard(400) == "0 0 | 100 1 | 150 7"


def test_the_repl_plays_even_when_the_processes_were_chosen(session):
    live = session(TWO, only=())
    live.enter(0, "print(counter(dt=100ms))")
    assert live.heard(150) == "0 0 | 100 1"


@pytest.mark.parametrize(
    ("line", "heard"),
    [("k + 1", "250 3"), ("f(k)", "250 4"), ('print("x")', "250 x"), ("n * 10", "250 20"), ("{ 1; 2 }", "250 2")],
)
def test_any_other_expression_is_evaluated_once(session, line, heard):
    live = session("k = 2\nf(x) = x * x")
    live.enter(0, "n = counter(dt=100ms)")
    live.enter(250, line)
    assert live.heard(900) == heard


def test_expressions_share_a_random_stream_of_their_own(session):
    program = "process a: { on metro(dt=100ms): print(rnd()) }"
    live = session(program)
    values = [live.enter(50, line).text for line in ("seed(3)", "rnd()", "rnd()", "seed(3)", "rnd()")]
    assert values[1] == values[4] != values[2]
    assert live.lines(350)[-3:] == session(program).lines(350)[-3:]


def test_an_entry_is_all_or_nothing(session):
    live = session("k = 1")
    assert not live.enter(0, "k = 2\nnowhere + 1").ok
    assert live.enter(0, "k").text == "1"


def test_eval_takes_no_command(session):
    live = session(TWO)
    assert not live.take(50, Input("eval", ":stop")).ok
    assert len(live.lines(150)) == 4


def test_controls_take_names_or_apply_to_all(session):
    live = session(TWO)
    for time, line in [(10, ":pause a b"), (100, ":resume b"), (250, ":stop"), (300, ":start a"), (450, ":restart a")]:
        assert live.enter(time, line).ok
    assert live.heard(500) == "0 a 0 | 0 b 0 | 190 b 1 | 300 a 0 | 400 a 1 | 450 a 0"


def test_list_shows_each_state(session):
    live = session(TWO + "\nprocess: {}")
    assert live.enter(None, ":list").text == "a   running\nb   running\n#1  running"
    live.enter(0, ":pause a")
    live.enter(0, ":stop b")
    assert live.enter(0, ":list").text == "a   paused\nb   stopped\n#1  running"


def test_tempo_and_quant_show_and_set(session):
    live = session("")
    lines = [":tempo", ":tempo 90", ":tempo 140bpm", ":quant 4b", ":quant", ":quant off"]
    replies = [live.enter(0, line).text.split(":")[0] for line in lines]
    assert replies == ["tempo 120 bpm", "tempo 90 bpm", "tempo 140 bpm", "quant 4b", "quant 4b", "quant is off"]


def test_load_adds_declarations_which_a_save_leaves_alone(session):
    more = 'k = 2\nprocess: { print("more", counter(dt=100ms)) }'
    live = session("k = 1\nprocess: { on metro(dt=100ms): print(k) }", files={"more.idyl": more})
    live.enter(50, ":load more.idyl")
    live.enter(60, ":load more.idyl")
    live.edit(70, "print(k)", "print(-k)")
    assert live.heard(160) == "0 1 | 50 more 0 | 100 -2 | 150 more 1"


def test_a_loaded_unnamed_process_outlasts_a_new_one_in_the_file(session):
    live = session("k = 1", files={"more.idyl": 'process: { on metro(dt=100ms): print("more") }'})
    live.enter(0, ":load more.idyl")
    live.swap(50, "process: {}")
    assert live.enter(60, ":list").names == ("#1", "#2")
    assert live.lines(1000)[-1] == "950 more"


def test_reload_is_a_save(session):
    live = session(TWO, files={"other.idyl": TWO.split("\n")[1]})
    live.enter(50, ":reload other.idyl")
    live.enter(150, ":reload")
    assert live.heard(210) == "0 a 0 | 0 b 0 | 100 b 1 | 150 a 0 | 200 b 2"


def test_help_names_every_command_and_quit_ends(session):
    live = session("")
    assert set(re.findall(r"^:(\w+)", live.enter(0, ":help commands").text, re.MULTILINE)) == set(COMMANDS)
    live.enter(0, ":quit")
    assert live.core.has_quit


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (":strat a", "did you mean 'start'?"),
        (":", "try :help"),
        (":stop a c", "no process named 'c'"),
        (":tempo fast", "not 'fast'"),
        (":tempo 0", "not '0'"),
        (":tempo 1b", "not '1b'"),
        (":quant -1b", "needs a time"),
        (":load", "needs a file name"),
        (":load absent.idyl", "no such file"),
        (":reload .", "it is a folder"),
        (":undo 2", "takes no argument"),
        (":undo", "nothing to undo"),
        (":redo", "nothing to redo"),
        (":save absent/x.idyl", "cannot write"),
    ],
)
def test_a_bad_command_says_why_and_changes_nothing(session, line, message):
    live = session(TWO)
    assert not live.enter(50, line).ok
    assert message in live.host.messages
    assert live.heard(150, errors=True) == "0 a 0 | 0 b 0 | 100 a 1 | 100 b 1"


@pytest.mark.parametrize(
    ("old", "new", "report"),
    [
        ("x = 1", "x = 1 // one", "no change"),
        ("x = 1", "x = 2", "drums: 1 kept, 1 changed"),
        ("x = 1", "z = 1", "drums: 1 kept, 1 changed"),
        ("x = 1", "@(1s): print(1)", "drums: 1 kept, 1 new, 1 removed"),
        ("x = 1\ny = 2", "y = 2\nx = 1", "drums: 0 kept, 2 moved"),
        ("k = 1", "k = 2\nf() = 1", "k, f set"),
        ("k = 1", "", "k removed"),
        ("drums", "bass", "drums: removed; bass: started"),
    ],
)
def test_one_line_reports_each_swap(session, old, new, report):
    live = session("k = 1\nprocess drums: {\nx = 1\ny = 2\n}")
    live.edit(50, old, new)
    (line,) = live.host.statuses
    assert re.fullmatch(re.escape(report) + r" \(\d+ ms\)", line)


def test_a_handler_can_count_in_a_name_that_was_typed_before_it():
    at = [(0, "n = 0"), (0, "on metro(100ms): { n = n + 1  print(n) }"), (150, "other = 1"), (250, "n = 10")]
    assert run("", 350, at=at).lines == ["0 1", "100 2", "200 3", "300 11"]


def test_a_unit_typed_apart_from_its_number_gets_a_hint():
    assert "glued to its number" in run("", at=[(0, "x = 100 ms")]).messages
