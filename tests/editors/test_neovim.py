"""The Neovim plug-in, in a real Neovim, with the real language server and a real session."""

import re
import shlex
from contextlib import ExitStack, closing

import pytest

from idyl_live.syntax.tokens import KEYWORDS
from tests.editors.colours import SAMPLE, disagreements
from tests.editors.neovim import Neovim
from tests.performing import COMMAND, until
from tests.support import ROOT

pytestmark = pytest.mark.posix

PIECE = """word = "old"
beat = /* ƴ🥁 */ `bd sd`
process a: {
    tempo(480bpm)
    hit(beat)
    on metro(50ms): print(word)
}
"""
GROUPS = {"idylStepWord": "word"} | {
    f"idyl{within}{kind.title()}": kind
    for within in ("", "Step")
    for kind in ("keyword", "comment", "string", "number", "rest")
}


@pytest.fixture
def edit(tmp_path):
    def start(file, server=COMMAND):
        if server:
            (tmp_path / "idyl-live").write_text(f'#!/bin/sh\nexec {shlex.join(server)} "$@"\n')
            (tmp_path / "idyl-live").chmod(0o755)
        return cleanup.enter_context(closing(Neovim(file, tmp_path / "idyl-live")))

    with ExitStack() as cleanup:
        yield start


@pytest.fixture
def sample(tmp_path):
    (tmp_path / "sample.idyl").write_text(SAMPLE, encoding="utf-8")
    return tmp_path / "sample.idyl"


def test_the_syntax_reads_text_as_the_language_does(edit, sample):
    groups = edit(sample, server=None).run("""
        local groups = {}
        for row, line in ipairs(vim.fn.getline(1, "$")) do
          for column in (line .. " "):gmatch("()[^\\128-\\191]") do
            table.insert(groups, vim.fn.synIDattr(vim.fn.synID(row, column, true), "name"))
          end
        end
        return groups
    """)
    assert disagreements([GROUPS.get(group) for group in groups[:-1]]) == []


def test_the_syntax_has_no_other_keywords():
    syntax = (ROOT / "editors/nvim/syntax/idyl.vim").read_text(encoding="utf-8")
    assert set(re.search(r"keyword idylKeyword (.*)", syntax)[1].split()) == KEYWORDS


@pytest.mark.parametrize(
    ("server", "message"), [(None, "idyl-live was not found"), (["false"], "idyl-live lsp failed")]
)
def test_it_says_when_there_is_no_server(edit, sample, server, message):
    editor = edit(sample, server)
    editor.says(message)
    editor.type(r"\e")
    editor.says("idyl-live lsp is not running")


def test_a_performance(edit, perform, tmp_path):
    session = perform("--watch", program=PIECE)
    session.prints("old")
    editor = edit(tmp_path / "set.idyl")

    def lenses():
        return {row: text.lower() for row, text, _ in editor.value("Marks('lenses')")}

    editor.lights("1 bd IdylStep", "1 sd IdylStep", "4 hit IdylCall")
    until(lambda: editor.value("vim.b.idyl_status") == "480 bpm")

    editor.type("ggO// not saved<Esc>")
    editor.lights("2 bd IdylStep", "2 sd IdylStep")

    editor.type(r"3G$Fscwcp<Esc>\e")
    editor.says("beat")
    editor.lights("2 cp IdylStep", "2 beat = /* ƴ🥁 */ `bd cp` IdylSent")

    editor.type(r'2GA  word = "né🥁" + "!"<Esc>')
    editor.type(r'$Fwv2f"\e')
    session.prints("né🥁")

    editor.type(r"\z")
    until(lambda: session.lines[-1] == "old")

    editor.type(r"2Gccword = nope()<Esc>\e")
    editor.says("no function named 'nope'")
    until(lambda: editor.value("#vim.diagnostic.get(0)"))
    editor.type('ccword = "new"<Esc>:IdylSend<CR>')
    session.prints("new")

    editor.type(r"\.")
    until(lambda: "unmute" in lenses().get(3, ""), lenses)
    editor.type(r"\u")
    until(lambda: "unmute" not in lenses().get(3, "unmute"), lenses)

    editor.run("vim.ui.select = function(commands, _, choose) choose(commands[1]) end")
    editor.type(r"6G\l")
    editor.says("a: stopped")
    until(lambda: "start" in lenses().get(3, ""), lenses)
    until(lambda: not editor.value("Marks('lights')"))
    editor.type(":IdylStart a<CR>")
    editor.says("a: start")

    session.end()
    until(lambda: not lenses() and editor.value("vim.b.idyl_status") is None)
    assert "Error" not in editor.messages
    assert (tmp_path / "set.idyl").read_text(encoding="utf-8") == PIECE
