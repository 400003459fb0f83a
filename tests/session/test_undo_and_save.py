"""`:undo`, `:redo`, `:diff` and `:save`."""

import os
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from idyl_live.session.deltas import TextStack
from tests.support import run

PIECE = "// the piece\nk = 1 // gain\n\nprocess a: {\n    // counts\n    print(k * counter(dt=100ms))\n}\n"


def test_undo_and_redo_walk_every_swap_while_time_goes_on(play):
    live = play(PIECE)
    live.edit(50, "k = 1", "k = 10")
    live.edit(150, "k = 10", "k = 100")
    for time, line in [(250, ":undo"), (350, ":undo"), (450, ":redo"), (550, ":redo")]:
        assert live.enter(time, line).text.startswith(f"{line[1:]}: k set")
    assert live.heard(650) == "0 0 | 100 10 | 200 200 | 300 30 | 400 4 | 500 50 | 600 600"


def test_an_edit_ends_redo(session):
    live = session(PIECE)
    for line in ("k = 2", ":undo", "k = 3"):
        live.enter(0, line)
    assert not live.enter(0, ":redo").ok


def test_undo_passes_over_what_changed_nothing(session):
    live = session('import("lib")\n' + PIECE, files={"lib.idyl": "j = 1"})
    live.edit(10, "k = 1", "k = 2")
    live.edit(20, "gain", "level")
    live.save(30, {"lib.idyl": "j = 1 // one"})
    live.enter(40, "k = (")
    live.enter(50, ":undo")
    assert live.enter(60, "k").text == "1"


def test_an_undone_edit_stays_undone_until_the_file_changes_it(session):
    live = session(PIECE)
    live.edit(10, "k = 1", "k = 2")
    live.enter(20, ":undo")
    live.edit(30, "print(", "print(10 * ")
    live.edit(150, "k = 2", "k = 3")
    assert live.heard(250) == "0 0 | 100 10 | 200 60"


def test_undo_brings_back_a_library_that_is_gone_from_the_disk(session):
    live = session('import("lib")\nprocess a: { print(j) }', files={"lib.idyl": "j = 1"})
    live.save(100, {"lib.idyl": "j = 2"})
    os.remove("lib.idyl")
    live.enter(200, ":undo")
    live.enter(300, ":redo")
    assert live.heard(400) == "0 1 | 100 2 | 200 1 | 300 2"


def test_undo_takes_back_one_line_of_the_repl_process(session):
    live = session("")
    live.enter(0, "n = counter(dt=100ms)")
    live.enter(10, 'print("x", n)')
    live.enter(20, 'print("y", n)')
    live.enter(150, ":undo")
    live.enter(250, ":redo")
    assert live.heard(350) == "100 x 1 | 100 y 1 | 200 x 2 | 300 x 3 | 300 y 3"


def test_messages_point_to_the_right_place_after_an_undo(session):
    live = session("// one\nk = 1\nprocess a: {\n    x = 1 / (counter(dt=100ms) - 3)\n}")
    live.enter(0, "k = 2\n\non metro(dt=100ms): y = k / (counter(dt=100ms) - 4)")
    live.swap(50, "\n\n\nprocess a: { x = counter(dt=100ms) }\nk = 1")
    live.enter(60, ":undo")
    live.lines(500)
    spans = [each.span for each in live.host.diagnostics]
    places = [(each.source.name, each.source.position(each.start)[0]) for each in spans]
    assert places == [("main.idyl", 4), ("<repl>", 3)]
    assert "    4 |     x = 1 / (counter(dt=100ms) - 3)" in live.host.messages


@given(
    st.lists(
        st.lists(st.sampled_from(["a", "\n", "a longer line of text\n", "ƴ\ud800", "print(x, y, z)"])).map("".join)
    )
)
def test_a_text_stack_gives_back_what_it_was_given(texts):
    stack = TextStack()
    for text in texts:
        stack.push(text)
    assert [stack.pop() for _ in range(len(stack))] == texts[::-1]


def test_diff_shows_what_the_file_lacks(session):
    live = session(PIECE)
    assert live.enter(0, ":diff").text == "what is playing is the same as main.idyl"
    live.enter(0, "k = 2")
    changes = [line for line in live.enter(0, ":diff").text.splitlines() if line[0] in "+-"]
    assert changes == ["--- main.idyl", "+++ playing", "-k = 1 // gain", "+k = 2 // gain"]


def test_save_writes_repl_edits_among_the_comments(session):
    live = session(PIECE)
    for line in ("k = 2", "f(x) = -x", "m = counter(dt=200ms)", 'print("m", f(m))', ":save"):
        assert live.enter(0, line).ok
    added = '\nf(x) = -x\n\nprocess repl: {\n    m = counter(dt=200ms)\n    print("m", f(m))\n}\n'
    text = Path("main.idyl").read_text()
    assert text == PIECE.replace("k = 1", "k = 2") + added
    assert live.save(50, {}).text.startswith("no change")
    assert live.lines(450)[-2:] == ["400 8", "400 m -2"] == session(text).lines(450)[-2:]


def test_the_echo_of_save_is_not_announced_but_other_saves_are():
    commands = [(10, "k = 2"), (20, ":save")]
    said = run(PIECE, at=commands, saves=[(30, {}), (40, {})]).statuses
    assert [line.partition(" (")[0] for line in said[1:]] == ["saved main.idyl", "no change"]
    said = run(PIECE, at=commands, saves=[(30, PIECE.replace("k = 1", "k = 3"))]).statuses
    assert said[-1].startswith("k set")


def test_save_keeps_the_comments_of_what_was_added_at_the_prompt(session):
    live = session(PIECE)
    added = "// Helpers\n\n// Triples it.\ntriple(x) = x * 3 // Try: triple(2)\n\nlow = 1"
    live.enter(0, f"\n{added}  high = 2")
    live.enter(0, ":save")
    assert Path("main.idyl").read_text() == f"{PIECE}\n{added}\n\nhigh = 2\n"


def test_saving_to_another_folder_says_when_imports_are_left_behind():
    def said(program, path):
        return run(program, at=[(10, f":save {path}")], files={"lib.idyl": "u = 1", "gig/x": ""}).statuses[-1]

    assert "copy the files that it imports" in said('import("lib.idyl")', "gig/copy.idyl")
    assert said('import("lib.idyl")', "copy.idyl") == "saved copy.idyl"
    assert said('import("music")', "gig/copy.idyl") == f"saved gig{os.sep}copy.idyl"


def test_save_writes_the_processes_in_the_order_in_which_they_play(session):
    a, b = "process a: { print(1) }\n", "process b: { print(2) }\n"
    live = session(a + b)
    live.swap(10, b + a)
    live.enter(20, ":undo")
    live.enter(30, ":save")
    assert Path("main.idyl").read_text() == a + b


def test_save_never_writes_over_a_changed_file_unasked(session):
    live = session(PIECE)
    Path("main.idyl").write_text("half an edit (")
    assert ":save! main.idyl" in live.enter(0, ":save").text
    assert Path("main.idyl").read_text() == "half an edit ("
    assert live.enter(0, ":save!").ok
    assert Path("main.idyl").read_text() == PIECE


def test_save_writes_over_its_own_copy_but_not_a_stranger(session):
    live = session(PIECE, files={"theirs.idyl": "x = 1"})
    assert [live.enter(0, line).ok for line in (":save copy.idyl", "k = 2", ":save copy.idyl")] == [True] * 3
    assert "k = 2" in Path("copy.idyl").read_text()
    assert "already exists" in live.enter(0, ":save theirs.idyl").text
    assert Path("theirs.idyl").read_text() == "x = 1"


def test_the_file_has_not_changed_just_because_another_was_reloaded(session):
    live = session(PIECE, files={"other.idyl": "k = 9\n"})
    live.enter(0, ":reload other.idyl")
    assert live.enter(0, ":save").ok
    assert Path("main.idyl").read_text() == "k = 9\n"


def test_a_save_that_fails_leaves_the_old_file_whole(session, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    live = session(PIECE)
    live.enter(0, "k = 2")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in live.enter(0, ":save").text
    assert (os.listdir(), Path("main.idyl").read_text()) == (["main.idyl"], PIECE)


@pytest.mark.posix
def test_save_goes_through_a_link_and_keeps_the_mode(session):
    os.symlink("real.idyl", "main.idyl")
    live = session(PIECE)
    os.chmod("real.idyl", 0o640)
    live.enter(0, "k = 2")
    live.enter(0, ":save")
    assert os.path.islink("main.idyl")
    assert (os.stat("real.idyl").st_mode & 0o777, "k = 2" in Path("real.idyl").read_text()) == (0o640, True)


def test_an_undone_score_shows_in_diff_and_stays_undone_until_it_is_saved_again():
    program = 'module("score")\nx = 1\nprocess: { print(score("a.mus", "S").note) }'
    saves = [(10, {"a.mus": "S = $ @d ||;"}), (40, program.replace("1", "2")), (50, {"a.mus": "S = $ @e ||;"})]
    result = run(program, files={"a.mus": "S = $ @c ||;"}, saves=saves, at=[(20, ":undo"), (30, ":diff")])
    assert result.lines == ["0 60", "10 62", "20 60", "50 64"]
    assert "--- a.mus\n+++ playing\n@@ -1 +1 @@\n-S = $ @d ||;\n+S = $ @c ||;" in result.statuses


def test_a_new_import_is_acknowledged():
    assert run("", at=[(1, 'import("music")')]).statuses[0].startswith('import("music") set')
