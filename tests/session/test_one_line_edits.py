"""One-line processes while they play."""

from pathlib import Path

import pytest

from tests.support import output

COUNT = "print(counter(dt=100ms))"


def test_typing_it_again_replaces_it(play):
    live = play(f"d: {COUNT}")
    live.edit(150, "print(", "print(10 * ")
    assert live.heard(350) == "0 0 | 100 1 | 200 20 | 300 30"


def test_rewriting_one_form_as_another_is_no_change(play):
    live = play(f"d: {COUNT}")
    for time, form in enumerate(["process d: {{ {} }}", "process d: {}", "d: {{\n{}\n}}", "d: {}"], 1):
        assert live.swap(time * 60, form.format(COUNT)).text.startswith("no change")
    assert live.heard(350) == "0 0 | 100 1 | 200 2 | 300 3"
    assert not live.enter(350, ":undo").ok


def test_undo_redo_show_diff_and_save(session):
    live = session(f"// counts\nd: {COUNT} // up\n")
    live.enter(50, "d: print(-counter(dt=100ms))")
    live.enter(150, ":undo")
    assert live.enter(160, ":show d").text == f"d: {COUNT}"
    live.enter(250, ":redo")
    assert live.enter(260, ":edit d").text == "d: print(-counter(dt=100ms))"
    assert "+d: print(-counter(dt=100ms)) // up" in live.enter(260, ":diff").text
    live.enter(270, "e: x = 1")
    live.enter(280, ":save")
    assert Path("main.idyl").read_text() == "// counts\nd: print(-counter(dt=100ms)) // up\n\ne: x = 1\n"
    assert live.heard(350) == "0 0 | 100 -1 | 200 2 | 300 -3"


@pytest.mark.parametrize("typed", ["a: print(3)", "a: { print(3) }", "process a: print(3)"])
@pytest.mark.parametrize(
    "program",
    ["process a: { print(1) } process b: { print(2) }", "k = 2  process a: { print(1) }\nb: print(k)"],
)
def test_what_is_saved_does_not_run_into_its_neighbours(session, program, typed):
    live = session(program)
    live.enter(50, typed)
    live.enter(60, ":save")
    assert output(Path("main.idyl").read_text()) == ["0 3", "0 2"]


@pytest.mark.parametrize("form", ["repl: {}", "repl: {{ {} }}", "process repl: {}", "process repl, dur=9s: {}"])
def test_a_one_line_repl_grows(session, form):
    live = session("")
    live.enter(0, form.format("n = counter(dt=100ms)"))
    live.enter(50, "print(n)")
    assert live.enter(60, ":show repl").text.endswith(": {\n    n = counter(dt=100ms)\n    print(n)\n}")
    for time, line in [(150, ":undo"), (250, ":redo"), (260, "n + 10")]:
        assert live.enter(time, line).ok
    assert live.heard(350) == "100 1 | 260 12 | 300 3"


def test_a_refused_line_says_that_the_old_one_plays_on(session):
    live = session(f"d: {COUNT}")
    live.enter(50, "d: print(1) print(2)")
    assert live.host.statuses == ["still playing the previous version"]


def test_a_watch_of_a_misspelt_process(session):
    assert "did you mean 'drums'?" in session("drums: n = counter(1b)").enter(0, ":watch durms: n").text
