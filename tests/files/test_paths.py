"""Accents and spaces in paths and names, in either Unicode form."""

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
