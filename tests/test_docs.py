"""Runs every Idƴl example in the README and the docs.

A block fenced as `idyl` is a whole program, and must play with no warning. If the next block is
fenced as `text for=500ms`, it is the exact output of `render --times --for 500ms`. A block fenced as
`idyl file=NAME` is written beside the page's later examples, one fenced as `python file=NAME` among
the user's modules, and one fenced as `idyl repl` is
entered line by line while the page's last program plays. One fenced as `idyl faulty` must draw
exactly the messages in the `text` block after it.
"""

import re

import pytest

from tests.support import ROOT, run

FENCE = re.compile(r"^```(\S*) ?(.*)\n((?:.*\n)*?)```$", re.MULTILINE)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples():
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        blocks, files, playing = list(FENCE.finditer(text)), {}, ""
        for block, following in zip(blocks, [*blocks[1:], None], strict=False):
            language, note, code = block.groups()
            if language == "python" and note.startswith("file="):
                files = files | {f"~/.idyl/modules/{note.removeprefix('file=')}": code}
            if language != "idyl":
                continue
            if note.startswith("file="):
                files = files | {note.removeprefix("file="): code}
            name = f"{page.name}:{text.count(chr(10), 0, block.start()) + 1}"
            yield pytest.param(note, code, following and following.groups(), files, playing, id=name)
            playing = playing if note else code


@pytest.mark.parametrize(("note", "code", "following", "files", "playing"), list(examples()))
def test_example(note, code, following, files, playing):
    length = following and re.fullmatch(r"for=(\d+)ms", following[1])
    if note == "repl":
        result = run(playing, 4000, at=[(100, line) for line in code.splitlines()], files=files)
    else:
        result = run(code, int(length[1]) if length else 4000, files=files)
    if note == "faulty":
        assert result.messages == following[2].rstrip("\n")
        return
    assert not result.diagnostics, result.messages
    if length:
        assert result.lines == following[2].splitlines()


def moves():
    text = (ROOT / "docs/guide/coming-from.md").read_text(encoding="utf-8")
    rows = [line for line in text.splitlines() if line.startswith("| ") and not line.startswith("| Move")]
    return [re.fullmatch(r".* \| (`+)(.*)\1 \|", row)[2].replace(r"\|", "|") for row in rows]


@pytest.mark.parametrize("line", moves())
def test_a_move_from_another_system(line):
    if line.startswith(":"):
        before, after = run("a: hit(`bd*4`)", 4000), run("a: hit(`bd*4`)", 4000, at=[(100, line)])
        assert [time for time, *_ in after.events] != [time for time, *_ in before.events]
    else:
        after = run('module("dirt")', 8000, at=[(100, line)])
        assert len(after.events) + len(after.sent) > 2
    assert not after.diagnostics, after.messages
