"""What a word processor, a web page or another language's habits leave in a program."""

import pytest

from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.source import Source
from idyl_live.syntax.tokens import scan
from tests.support import ROOT, output, run
from tests.syntax.test_any_text import PROGRAMS

SPACE_MATTERS = """
process (x) = 1
process a: { stop b
  emit c = [1 - 2 -3 (4)]
  n = 1; n > 3 ? stop
  n = 1;
  n > 3 ? print(1)
  stop on x: 1 }
"""


def meaning(text):
    try:
        return [[each.piece.tokens for each in (i.head, *i.statements)] for i in Parser().parse(Source("", text))]
    except IdylError:
        return None


@pytest.mark.parametrize("space", ["\t", "\xa0", "\u202f", " \u200b", "\u200b "], ids=ascii)
def test_any_space_is_a_space(space):
    assert meaning(SPACE_MATTERS)
    for text in (SPACE_MATTERS, *PROGRAMS, *(path.read_text("utf-8") for path in ROOT.glob("sessions/0[1-4]*.idyl"))):
        pasted = "".join(each.text.replace(" ", space) if each.kind == "space" else each.text for each in scan(text))
        assert meaning(pasted) == meaning(text), text


@pytest.mark.parametrize(
    ("statement", "column", "words"),
    [
        ("print(\u201ca\u201d)", 7, "curly quote"),
        ('print("a\u201d)', 7, "curly quote"),
        ("print([1 \u22122])", 10, "minus sign"),
        ("pri\u200bnt(1)", 1, "invisible character"),
        ("x = 1,5b", 6, "decimals with a point"),
        ("@(1,5b): 1", 4, "decimals with a point"),
        ("x = [1,5b 2b]", 11, "decimals with a point"),
        ("x = flow { a: 1,5b }", 17, "decimals with a point"),
        ("metro(dt=1,5b)", 10, "decimals with a point: 1.5b"),
        ('x = "a\ny = "b"', 5, "string is never closed"),
        ("x = 1 /* a\ny = 2", 7, "comment is never closed"),
        ("x = [1, 2\ny = 2", 5, "'[' is never closed"),
    ],
)
def test_the_cause_is_named(statement, column, words):
    result = run(f"process: {{\n{statement}\n}}")
    assert result.refused
    assert any(str(each.span) == f"main.idyl:2:{column}" and words in str(each) for each in result.diagnostics)


@pytest.mark.parametrize(
    ("expression", "printed", "warnings"),
    [
        ("f(1,5b)", "1", 1),
        ("f(120,5bpm)", "120", 1),
        ("len([1b, 12,5b])", "3", 1),
        ("len([0,5b, 1,5b])", "4", 2),
        ("f(a=0,25s)", "0", 1),
        ("f(1, 5b)", "1", 0),
        ("f(60,1b)", "60", 0),
        ("f(1.0,5b)", "1", 0),
        ("len([0,1,5b])", "3", 0),
        ('"1,5b"', "1,5b", 0),
    ],
)
def test_two_values_that_look_like_one_play_as_two(expression, printed, warnings):
    result = run(f"f(a, b) = a\nprocess: {{ print({expression}) }}")
    assert result.lines == [f"0 {printed}"]
    assert ["is read as two values" in each.message for each in result.diagnostics] == [True] * warnings


def test_a_loop_with_a_tight_spacing_is_no_decimal():
    assert output("process: { each i in 2,5ms: print(i) }") == ["0 0", "5 1"]
