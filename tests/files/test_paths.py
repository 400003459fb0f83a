"""Accents and spaces in paths and names, in either Unicode form."""

import wave

import pytest

from tests.files.forms import decomposed
from tests.performing import command
from tests.support import output

either_form = pytest.mark.parametrize("typed", [str, decomposed])
on_disk = pytest.mark.parametrize("stored", [str, decomposed])


@either_form
@on_disk
def test_imports_and_data(typed, stored):
    files = {
        stored("à part/thème 1.idyl"): 'import("clé")',
        stored("à part/clé.idyl"): "x = 1",
        stored("à part/été.txt"): "2",
        stored("à part/après.idyl"): "process q: { print(3) }",
    }
    program = typed('import("à part/thème 1")\nprocess: { print(x, read(open("à part/été.txt", "r"))) }')
    assert output(program, files=files, at=[(5, typed(":load à part/après.idyl"))]) == ["0 1 2", "5 3"]


def test_appending_finds_the_file_in_its_other_form(tmp_path):
    path = tmp_path / decomposed("été.txt")
    path.write_text("old\n")
    output(f'process: {{ write(open("{tmp_path}/été.txt", "a"), 1) }}')
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old\n0 1\n"


@either_form
def test_the_program_and_its_chosen_process(tmp_path, typed):
    (tmp_path / decomposed("mon été.idyl")).write_text("process thème: { print(1) } process b: { print(2) }")
    assert command("render", typed("mon été.idyl"), "-p", typed("thème"), cwd=tmp_path).stdout == "1\n"


def test_an_accent_with_no_composed_form():
    assert output("\u1eb9\u0301 = 1  process o\u0323\u0300: { print(e\u0323\u0301)  stop \u1ecd\u0300 }") == ["0 1"]


def test_a_process_named_in_a_command():
    commands = [(5, decomposed(":stop thème")), (20, decomposed(":start thème"))]
    assert output("process thème: { print(counter(10ms)) }", 25, at=commands) == ["0 0", "20 0"]


def test_a_save_of_a_library_whose_folder_is_in_the_other_form(tmp_path, perform):
    library = tmp_path / decomposed("à part") / decomposed("clé.idyl")
    library.parent.mkdir()
    library.write_text("x = 1")
    show = perform("--watch", program='import("à part/clé")\nprocess: { on metro(20ms): print(x) }')
    show.prints("1")
    library.write_text("x = 2")
    show.prints("2")


@pytest.mark.parametrize("coerced", ["1", "0"])
def test_a_c_locale(tmp_path, monkeypatch, coerced):
    for name, value in {"LC_ALL": "C", "PYTHONCOERCECLOCALE": coerced, "PYTHONUTF8": coerced}.items():
        monkeypatch.setenv(name, value)
    folder = tmp_path / "à part"
    folder.mkdir()
    with wave.open(str(folder / decomposed("cloche fêlée.wav")), "wb") as sound:
        sound.setparams((1, 2, 48_000, 0, "NONE", ""))
        sound.writeframes(b"\0\x40" * 4_800)
    (folder / "clé 1.idyl").write_text('x = "é"', encoding="utf-8")
    (folder / "été.txt").write_text("à", encoding="utf-8")
    program = 'import("clé 1") process thème: { sample("cloche fêlée.wav") print(x, read(open("été.txt", "r"))) }'
    (folder / "mon été.idyl").write_text(program, encoding="utf-8")
    for arguments in (
        ["render", "mon été.idyl", "-p", "thème", "-o", "prise é.wav"],
        ["mon été.idyl", "--record", "prise é.jsonl"],
        ["render", "prise é.jsonl"],
    ):
        done = command(*arguments, cwd=folder)
        assert (done.returncode, done.stdout, "warning" in done.stderr) == (0, "é à\n", False), done.stderr
    with wave.open(str(folder / "prise é.wav")) as take:
        assert any(take.readframes(4_800))
    (folder / "mon été.idyl").write_text("")
    assert command("--resume", "mon été.idyl", "--no-repl", cwd=folder).stdout == "é à\n"
