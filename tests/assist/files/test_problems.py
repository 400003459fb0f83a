import os

import pytest

from idyl_live.assist.files import typing_help
from idyl_live.assist.files.problems import findings, of_a_run
from idyl_live.assist.files.targets import bundled_path
from idyl_live.limits import MAX_EDITED
from idyl_live.live.feed.messages import Problem
from tests.assist.files.drafting import Editor
from tests.support import ROOT, write


def marked(editor):
    return [(editor.text_at(*each), each.severity, each.message) for each in findings(editor.draft)]


@pytest.mark.parametrize(
    ("text", "place", "severity", "words"),
    [
        ("a: print(metor(1b))", "metor", "error", "no function named 'metor'; did you mean 'metro'?"),
        ("a: hit(bd)", "bd", "error", 'a drum needs quotes: "bd"'),
        ("a: hit(`bd snair`)", "snair", "error", "there is no drum named 'snair'"),
        ("a: hit(`bd [sd`)", "[", "error", "never closed"),
        ("print(1)", "print(1)", "error", "cannot stand at the top level"),
        ("a: stop b", "stop b", "warning", "no process named 'b'"),
        ('v(freq) = print("x")\na: play(60, voice=v)', 'print("x")', "error", "sound function"),
    ],
)
def test_what_a_save_would_say(tmp_path, text, place, severity, words):
    [(found_at, found_severity, message)] = marked(Editor(tmp_path, text))
    assert (found_at, found_severity) == (place, severity)
    assert words in message


def test_a_warning_stands_at_every_keystroke_and_moves_with_its_line(tmp_path):
    editor = Editor(tmp_path, "a: stop b")
    before = marked(editor)
    editor.open("set.idyl", "x = 1\na: stop b")
    assert marked(editor) == before != []


@pytest.mark.parametrize("name", ["demo", "11_patch", "12_score", "15_dub"])
def test_a_sound_piece_has_no_marks(name):
    assert marked(Editor(ROOT / "sessions", (ROOT / f"sessions/{name}.idyl").read_text(encoding="utf-8"))) == []


def test_a_bundled_library_has_no_marks(tmp_path):
    editor, path = Editor(tmp_path, ""), bundled_path("stdlib.idyl")
    editor.open(path, (ROOT / "idyl_live/library/stdlib.idyl").read_text(encoding="utf-8"))
    assert findings(editor.workspace.drafts[path]) == []


def test_a_problem_in_a_library_is_shown_at_the_import_that_leads_to_it(tmp_path):
    files = {"good.idyl": "a = 1", "outer.idyl": 'import("inner")', "inner.idyl": "\nb = nope"}
    editor = Editor(tmp_path, 'import("good")\nimport("outer")\n', files)
    assert marked(editor) == [('import("outer")', "error", "inner.idyl:2: 'nope' is not defined")]
    assert findings(editor.draft)[0].origin.text == "nope"


def test_an_open_library_wins_over_the_disk_until_it_is_closed(tmp_path):
    editor = Editor(tmp_path, 'import("mine")\na: print(fresh)', {"mine.idyl": "old = 1"})
    assert len(marked(editor)) == 1
    assert editor.open("mine.idyl", "fresh = 1") == [editor.draft.path]
    assert marked(editor) == []
    assert editor.workspace.close(str(tmp_path / "mine.idyl")) == [editor.draft.path]
    assert len(marked(editor)) == 1


def test_a_library_that_appears_on_the_disk_is_noticed(tmp_path):
    editor = Editor(tmp_path, 'import("mine")')
    assert len(marked(editor)) == 1
    assert editor.workspace.follow_the_disk() == []
    write({tmp_path / "mine.idyl": "a = 1"})
    assert editor.workspace.follow_the_disk() == [editor.draft.path]
    assert marked(editor) == []


@pytest.mark.parametrize("name", ["loud", "dirt"])
@pytest.mark.parametrize("text", ['module("{}")', 'm = module("{}")', 'import("mine")'])
def test_no_python_of_a_module_is_run(tmp_path, own_home, name, text):
    proof = tmp_path / "ran"
    write({own_home / f".idyl/modules/{name}.py": f"open({str(proof)!r}, 'w')"})
    program = text.format(name) + "\nx = 1\nx = 2\na: print(its_own(1), m‸)"
    editor = Editor(tmp_path, program, {"mine.idyl": f'module("{name}")'})
    assert [each[1] for each in marked(editor)] == ["error", "note"]
    assert "declared twice" in marked(editor)[0][2]
    assert "metro" in [each.text for each in typing_help.completions(editor.draft, editor.cursor, is_requested=True)[1]]
    assert editor.draft.occurrences.all
    assert not proof.exists()


@pytest.mark.posix
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe.idyl")
    [(place, _, message)] = marked(Editor(tmp_path, 'import("pipe")'))
    assert place == '"pipe"'
    assert "it is a pipe" in message


def test_a_file_past_the_limit_gets_one_note(tmp_path):
    [(_, severity, message)] = marked(Editor(tmp_path, "(" * (MAX_EDITED + 1)))
    assert (severity, message) == ("note", "this file is not checked: the limit is 200,000 characters")


def test_a_warning_of_a_run_follows_typing_and_goes_with_its_code(tmp_path):
    played = "a: print(1 / x)"

    def place(text, source):
        editor = Editor(tmp_path, text)
        found = of_a_run(editor.draft, Problem("warning", "zero", "", source, played, 9, 14, False), is_its_file=True)
        return found and (found.start, editor.text_at(*found))

    for source in (str(tmp_path / "set.idyl"), "<repl>"):
        assert place(f"x = 0\n{played}\n", source) == (15, "1 / x")
        assert place("a: print(1 / y)", source) is None
    assert place(played, str(tmp_path / "other.idyl")) is None
