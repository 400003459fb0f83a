"""`idyl-live patch`."""

import os

import pytest

from tests.notation.xipd.xipd_support import STD, compiled
from tests.performing import command

MAIN, PART = STD + 'include "th\xe8me.xipd"\nh\xf6he + 1 -> `print \xe9`\n', "h\xf6he = 3\n"
EXPECTED = compiled(MAIN, {"th\xe8me.xipd": PART})


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.xipd").write_text(MAIN, encoding="utf-8")
    (tmp_path / "th\xe8me.xipd").write_text(PART, encoding="utf-8")
    return tmp_path


def test_from_a_file_or_a_pipe_to_standard_output_or_a_file(folder):
    assert command("patch", "-", input=MAIN).stdout == EXPECTED
    assert command("patch", str(folder / "a.xipd"), cwd=folder.parent).stdout == EXPECTED
    done = command("patch", "a.xipd", "-o", "a.pd")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert (folder / "a.pd").read_text(encoding="utf-8") == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(folder, encoding):
    (folder / "a.xipd").write_text(MAIN, encoding=encoding, newline="\r\n")
    (folder / "th\xe8me.xipd").write_text(PART, encoding=encoding, newline="\r")
    done = command("patch", "a.xipd")
    assert (done.stdout, done.stderr.count("Windows-1252")) == (EXPECTED, 2 * (encoding == "cp1252"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("bad.xipd -o old.pd", "bad.xipd:1:6: error: no node named 'x'"),
        ("binary.xipd -o new.pd", "binary.xipd:1:9: error: cannot read 'blob': it is a binary file"),
        ("none.xipd", "there is no file 'none.xipd'"),
        (".", "is a directory"),
        ("old.pd", "is a Pd patch already"),
        ("a.xipd -o a.xipd", "compiled from it"),
        ("a.xipd -o link.pd", "compiled from it"),
        ("a.xipd -o bad.xipd", "the name of a source"),
        ("a.xipd -o no/a.pd", "there is no folder 'no'"),
        ("a.xipd -o .", "it is a folder"),
    ],
)
def test_an_error_changes_no_file(folder, arguments, words):
    for name, text in {
        "bad.xipd": "1 -> x",
        "binary.xipd": 'include "blob"',
        "blob": "abc\0defg",
        "old.pd": "1",
    }.items():
        (folder / name).write_text(text)
    os.symlink("th\xe8me.xipd", "link.pd")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    done = command("patch", *arguments.split())
    assert (done.returncode, done.stdout) == (1, "")
    assert words in done.stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_usage():
    assert "patch FILE.xipd [-o FILE.pd]" in command("--help").stdout
    done = command("patch")
    assert (done.returncode, "see idyl-live patch --help" in done.stderr) == (2, True)
