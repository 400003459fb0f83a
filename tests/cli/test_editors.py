"""The lines in docs/guide/editors.md, taken from the page and run in the real editors against a real session."""

import os
import re
import shlex
import subprocess
import sys

import pytest
from pygments.lexers import get_lexer_for_filename
from pygments.token import Error

from tests.performing import COMMAND, PATIENCE, lacking, need
from tests.support import ROOT

PAGE = (ROOT / "docs" / "guide" / "editors.md").read_text(encoding="utf-8")
PIECE = 'word = "old"\n\nprocess a: {\n    on metro(20ms): print(word)\n}\n'
# Its third paragraph has a slip, on a line that an editor might itself take for the place of an error.
DRAFT = (
    'word = "né"\n\nprocess a: {\n    on metro(20ms): print(word + 2)\n}\n\nprocess b: {\n  on metro(20): nope()\n}\n'
)
NAME = "it's 100% né.idyl"


def block(language):
    return re.search(rf"^```{language}\n(.*?)^```$", PAGE, re.MULTILINE | re.DOTALL)[1]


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


def test_vim(listening, port, run, tmp_path):
    session = listening(PIECE)
    (tmp_path / "vimrc").write_text(block("vim").replace("9000", str(port)))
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
    done = run(need("vim"), "-N", "-n", "-i", "NONE", "-u", "vimrc", "-es", "-S", "keys", NAME)
    shown = (tmp_path / "shown").read_text(encoding="utf-8")
    assert done.returncode == 0, shown
    # It started all, sent the first line, the second paragraph, the broken whole and its end, and stopped.
    replies = ["a: started", "word set", r"a: \d kept", *[f"{NAME}:8:17: error: no function named 'nope'"] * 2]
    assert re.search(".*".join([*replies, "a: stopped"]), shown, re.DOTALL), shown
    for line in ("old", "né", "né2"):
        session.prints(line)
    assert (tmp_path / "place").read_text(encoding="utf-8").splitlines() == ["4", "1", NAME, "8", "17"]


def test_emacs(perform, run, tmp_path):
    if run(need("emacs"), "--batch", "--eval", "(require 'eglot)").returncode:
        lacking("Emacs has no Eglot")
    session = perform("--watch", program=PIECE)
    session.prints("old")
    (tmp_path / "init.el").write_text(block("elisp"))
    keys = """(progn
        (switch-to-buffer (current-buffer))
        (run-hooks 'post-command-hook)
        (while (not (eglot-current-server)) (accept-process-output nil 0.05))
        (while (string-match-p "not playing" (idyl-command "idyl.unmute")) (accept-process-output nil 0.05))
        (search-forward "old")
        (replace-match "né")
        (execute-kbd-macro (kbd "C-c C-c  C-c C-k  C-c C-u")))"""
    done = run("emacs", "--batch", "-l", "init.el", "set.idyl", "--eval", keys)
    assert done.returncode == 0, done.stderr
    assert re.search("^word set.*^all is silent.*^nothing is muted", done.stderr, re.DOTALL | re.MULTILINE), done.stderr
    session.prints("né")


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
