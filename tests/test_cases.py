"""Whole programs with their exact output, through the command.

A case is a series of sections, each opened by `--- name`: `args` for `render main.idyl --times`,
the exact `stdout`, lines that `stderr` must hold, the exit `status`, and any files.
"""

import re
import shlex

import pytest

from idyl_live.syntax.grammars import grammar
from tests.performing import command
from tests.support import ROOT

CASES = sorted((ROOT / "tests" / "cases").rglob("*.case"))


def sections(case):
    parts = re.split(r"^--- (.+)\n", case.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.parent.name}/{case.stem}")
def test_case(case, tmp_path):
    parts = sections(case)
    for name in parts.keys() - {"args", "stdout", "stderr", "status"}:
        (tmp_path / name).write_text(parts[name], encoding="utf-8")
    done = command("render", "main.idyl", "--times", *shlex.split(parts["args"]), cwd=tmp_path)
    assert done.stdout.splitlines() == parts["stdout"].splitlines()
    assert done.returncode == int(parts.get("status", 0))
    assert "Traceback" not in done.stderr
    for line in parts.get("stderr", "").splitlines():
        assert line in done.stderr


def test_the_grammar_alone_reads_every_program():
    rules = grammar()
    for case in CASES:
        program = sections(case)["main.idyl"]
        assert rules.parse(program).end == len(program)
