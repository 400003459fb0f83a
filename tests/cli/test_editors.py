"""The lines in docs/guide/editors.md, taken from the page and run in the real editors against a real session."""

import json
import os
import re
import shlex
import subprocess
import sys

import pytest
from pygments.lexers import get_lexer_for_filename
from pygments.token import Error

from tests.performing import COMMAND, PATIENCE, free_port, need
from tests.support import ROOT

PAGE = (ROOT / "docs" / "guide" / "editors.md").read_text(encoding="utf-8")
PIECE = 'word = "old"\n\nprocess a: {\n    on metro(20ms): print(word)\n}\n'
# Its third paragraph has a slip, on a line that an editor might itself take for the place of an error.
DRAFT = (
    'word = "né"\n\nprocess a: {\n    on metro(20ms): print(word + 2)\n}\n\nprocess b: {\n  on metro(20): nope()\n}\n'
)
NAME = "it's 100% né.idyl"


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def blocks(port):
    def blocks(language):
        found = re.findall(rf"^```{language}\n(.*?)^```$", PAGE, re.MULTILINE | re.DOTALL)
        assert "9000" in found[0]
        return [each.replace("9000", str(port)) for each in found]

    return blocks


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a program beside the draft, with this `idyl-live` on the path."""
    (tmp_path / NAME).write_text(DRAFT, encoding="utf-8")
    (tmp_path / "idyl-live").write_text(f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n')
    (tmp_path / "idyl-live").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    options = {"stdin": subprocess.DEVNULL, "capture_output": True, "encoding": "utf-8", "timeout": 2 * PATIENCE}
    return lambda *call: subprocess.run(call, cwd=tmp_path, **options)


@pytest.fixture
def session(perform, port):
    performance = perform("--listen", port, program=PIECE)
    performance.says("listening")
    return performance


def assert_played(session, shown):
    """The editor started all, sent the first line, the second paragraph, the broken whole and its end, and stopped."""
    replies = ["a: started", "word set", r"a: \d kept", *[f"{NAME}:8:17: error: no function named 'nope'"] * 2]
    assert re.search(".*".join([*replies, "a: stopped"]), shown, re.DOTALL), shown
    for line in ("old", "né", "né2"):
        session.prints(line)


@pytest.mark.parametrize("editor", ["vim", "nvim"])
def test_vim(editor, session, blocks, run, tmp_path):
    (tmp_path / "vimrc").write_text(blocks("vim")[0])
    keys = r"""
        redir! > shown
        normal \g
        normal 1GV\e
        normal 4G\e
        let stayed = line('.')
        normal \f
        normal 9G\e
        let errors = len(getqflist())
        cc
        call writefile([stayed, errors, @%, line('.'), col('.')], 'place')
        normal \s
        redir END
        qall!
    """
    (tmp_path / "keys").write_text(keys)
    done = run(need(editor), "-N", "-n", "-i", "NONE", "-u", "vimrc", "-es", "-S", "keys", NAME)
    shown = (tmp_path / "shown").read_text(encoding="utf-8")
    assert done.returncode == 0, shown
    assert_played(session, shown)
    assert (tmp_path / "place").read_text(encoding="utf-8").splitlines() == ["4", "1", NAME, "8", "17"]


def test_emacs(session, blocks, run, tmp_path):
    (tmp_path / "init.el").write_text(blocks("elisp")[0])
    keys = """(progn
        (switch-to-buffer (current-buffer))
        (transient-mark-mode 1)
        (execute-kbd-macro (kbd "C-c C-r  C-SPC C-e C-c C-c"))
        (deactivate-mark)
        (execute-kbd-macro (kbd "C-n C-n C-n C-c C-c"))
        (princ (format "%d\n" (line-number-at-pos)))
        (execute-kbd-macro (kbd "C-c C-f  M-> C-p C-c C-c  M-g n"))
        (princ (format "%s\n%d\n%d\n" (buffer-name) (line-number-at-pos) (1+ (current-column))))
        (execute-kbd-macro (kbd "C-c C-s")))"""
    done = run(need("emacs"), "-Q", "--batch", "-l", "init.el", NAME, "--eval", keys)
    assert done.returncode == 0, done.stderr
    assert_played(session, done.stderr)
    assert done.stdout.splitlines() == ["4", NAME, "8", "17"]


def test_the_commands_of_vs_code(session, blocks, run, tmp_path):
    settings, keys = map(json.loads, blocks("json"))
    tasks = {task["label"]: task for task in settings["tasks"]}
    assert [key["args"] for key in keys] == list(tasks)
    values = {"${selectedText}": DRAFT.partition("process b")[0], "${file}": str(tmp_path / NAME)}

    def task(label):
        return run(tasks[label]["command"], *(values.get(each, each) for each in tasks[label]["args"]))

    assert task("idyl: start").stdout == "a: started\n"
    assert task("idyl: send selection").stdout.startswith("word set")
    session.prints("né2")
    pattern = tasks["idyl: send file"]["problemMatcher"]["pattern"]
    (found,) = re.finditer(pattern["regexp"], task("idyl: send file").stderr, re.MULTILINE)
    assert [found[pattern[part]] for part in ("file", "line", "column")] == [values["${file}"], "8", "17"]
    assert task("idyl: stop").stdout == "a: stopped\n"


def test_the_first_steps(perform, port, run):
    perform(ROOT / "sessions" / "demo.idyl", "--listen", port).says("listening")
    steps = re.findall(r"^\$ (idyl-live send .*)\n(.*\n)", PAGE, re.MULTILINE)
    assert steps
    for call, reply in steps:
        assert run(*shlex.split(call), "--port", str(port)).stdout == reply


def test_pygmentize_knows_the_extension(run):
    pieces = sorted((ROOT / "sessions").glob("*.idyl"))
    text = "".join(each.read_text(encoding="utf-8") for each in pieces)
    piece = ROOT / "sessions" / "demo.idyl"
    assert "Token.Keyword\t'process'" in run(sys.executable, "-m", "pygments", "-f", "raw", piece).stdout
    lexer = get_lexer_for_filename(piece.name)
    assert [each for kind, each in lexer.get_tokens(text) if kind is Error] == []
