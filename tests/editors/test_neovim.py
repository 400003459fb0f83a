"""The Neovim plug-in, in a real Neovim, with the real language server and a real session."""

import re
import shlex
from contextlib import ExitStack, closing

import pytest

from idyl_live.syntax.tokens import KEYWORDS
from tests.editors.colours import SAMPLE, disagreements
from tests.editors.neovim import Neovim
from tests.performing import COMMAND
from tests.support import ROOT

pytestmark = pytest.mark.posix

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
