"""`name: statement`, and the other short ways to write a process."""

import pytest
from parsimonious.exceptions import ParseError
from pygments.token import Name

from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.grammars import grammar
from idyl_live.syntax.lexer import IdylLexer
from idyl_live.syntax.outline import tree_lines
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.source import Source
from idyl_live.syntax.tokens import is_unfinished
from tests.support import run

GRAMMAR = grammar()


def parsed(text, parser=None):
    return (parser or Parser()).parse(Source("main.idyl", text))


def meaning(text, parser=None):
    return [[each.piece.meaning for each in (item.head, *item.statements)] for item in parsed(text, parser)]


SAME = [
    ("d: on m: f(1)", "process d: { on m: f(1) }"),
    ("d:f(1)", "process d: { f(1) }"),
    ("d : f(1);", "process d: { f(1) }"),
    ("d :on m: f(1)", "process d: { on m: f(1) }"),
    ("process d: f(1) // so?", "process d: { f(1) }"),
    ("process d, dur=8b: f(1)", "process d, dur=8b: { f(1) }"),
    ("process, dur=n: f(1)", "process, dur=n: { f(1) }"),
    ("process: f(1)", "process: { f(1) }"),
    ("process init: f(1)", "process init: { f(1) }"),
    ("d: { a  b }", "process d: { a  b }"),
    ("d: {\n a\n b\n} k = 1", "process d: { a  b }\nk = 1"),
    ("d: {}", "process d: {}"),
    ("d: /* so */ f(1) /* and\n so */ k = 1", "process d: { f(1) }\nk = 1"),
    ("processor: x = 1", "process processor: { x = 1 }"),
    ("initial: stop d", "process initial: { stop d }"),
    ("start: stop\non: f(1)", "process start: { stop }\nprocess on: { f(1) }"),
    ("mélodie: a::b", "process mélodie: { a::b }"),
    ("d: x catch end: f(1)", "process d: { catch x::end: f(1) }"),
    ("d: c ? a; b", "process d: { c ? a; b }"),
    ("d: a; b ? c", "process d: { c ? a; b }"),
    ("d: on m:\n f(1)\ne: @(1b): {\n f(2)\n}", "process d: { on m: f(1) }\nprocess e: { @(1b): f(2) }"),
    ("d: x = 1 +\n 2", "process d: { x = 1 + 2 }"),
    ("d: x = y\n- 2", "process d: { x = y - 2 }"),
    ("d: x = y\n(2)", "process d: { x = y }\n2"),
    ("d: x = y\n[2]", "process d: { x = y }\n[2]"),
    ("k = 1  d: f(k)", "k = 1\nprocess d: { f(k) }"),
    ("k = j\nd: f(k)\nj = 1", "k = j\nprocess d: { f(k) }\nj = 1"),
]


@pytest.mark.parametrize(("short", "full"), SAME)
def test_the_short_forms_mean_the_full_one(short, full):
    assert meaning(short) == meaning(full)
    assert GRAMMAR.parse(short).end == len(short)
    assert any(item.is_one_line for item in parsed(short))
    assert not any(item.is_one_line for item in parsed(full))


def test_pieces_of_earlier_texts_change_nothing():
    parser, texts = Parser(), ["d: x = y", "process d:\n{ a }", *(text for pair in SAME for text in pair)]
    for text in texts * 2:
        assert meaning(text, parser) == meaning(text)
    for text in ("process d:\na", "d: x = y z"):
        with pytest.raises(IdylError):
            parsed(text, parser)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("x catch end: f(1)", "Catch"),
        ("on x: f(1)", "On"),
        ("on\nx: f(1)", "On"),
        ("on c ? a;\nb: f(1)", "On"),
        ("each i in\nn: f(1)", "Each"),
        ("a::b", "Scoped"),
        ("init: f(1)", "Init"),
        ("f = flow {\na: [1]\nb: [2]\n}", "Binding"),
        ("process\nd:\n{ f(1) }", "ProcessHead"),
        ("process d :{ f(1) }", "ProcessHead"),
    ],
)
def test_other_colons_keep_their_meaning(text, kind):
    (item,) = parsed(text)
    assert (type(item.node).__name__, item.is_one_line) == (kind, False)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("d:", "1:3", "open braces here: d: { ... }"),
        ("d: // later\n  f(1)", "1:3", "begin it on this line"),
        ("d:\n{ f(1) }", "1:3", "open braces here"),
        ("d: ;", "1:3", "expected a statement"),
        ("process d, dur=1b:\n  f(1)", "1:19", "process d, dur=1b: { ... }"),
        ("d: f(1)  f(2)", "1:10", "put them in braces: d: { f(1)  f(2) }"),
        ("d: x = y; f(x) f(3) // so", "1:11", "put them in braces: d: { x = y; f(x) f(3) }"),
        ("d: on m: f(1)  f(2)", "1:16", "put them in braces: d: on m: { f(1)  f(2) }"),
        ("d: on m: { f(1) }  f(2)", "1:20", "put them in braces: d: { on m: { f(1) }  f(2) }"),
        ("d: f(1,\n 2) f(3)", "2:5", "put them in braces: d: { ... }"),
        ("d: f(1)  e: f(2)", "1:10", "on a new line"),
        ("d: f(1) }", "1:9", "unexpected '}'"),
        ("d: { 1 } + 2", "1:10", "unexpected '+'"),
        ("d: f(1\ne: f(2)", "1:5", "never closed"),
        ("d: f(1,\ne: f(2)", "1:5", "never closed"),
        ("d: {\n f(1)\n\ne: f(2)", "1:4", "never closed"),
        ("process d: {\n e: f(2)\n}", "2:3", "top level"),
        ("d: x = 1 +\ne: f(2)", "2:2", "the line before does not end"),
        ("d: c ? f(1);\ne: f(2)", "2:2", "the line before does not end"),
        ("d: play 60", "1:9", "play(60)"),
        ("d: on m: play :c4", "1:15", "play(c4)"),
        ("d: x = 100 ms", "1:12", "100ms"),
        ("d: sleep 1", "1:10", "@(1b)"),
        ("d: f(1) # so", "1:9", "begins with '//'"),
        ("process d: on metro(1b) { f(1) }", "1:25", "a colon comes before"),
        ("process d: x += 1", "1:15", "x = x + 1"),
        ("hit :kick", "1:5", 'hit("kick")'),
    ],
)
def test_errors(text, place, words):
    (problem,) = run(text).diagnostics
    assert str(problem.span) == f"main.idyl:{place}"
    assert words in str(problem)
    with pytest.raises(ParseError):
        GRAMMAR.parse(text)


@pytest.mark.parametrize(("slip", "hint"), [("if x: print(1)", "there is no 'if'"), ("for i in x: print(i)", "each i")])
def test_a_slip_that_ends_like_a_one_line_process_keeps_its_hint(slip, hint):
    for result in run(f"x = 1\n{slip}", 1), run("x = 1", 1, at=[(0, slip)]):
        assert hint in result.diagnostics[0].hint
        assert not result.lines


def test_each_broken_line_is_reported():
    text = "a: f(,)\nk = *\nprocess b: {\n x = * 2\n}\nc: f(1) f(2)\nd:\ne: f(1)\nprocess g: f(,)\nj = )"
    lines = [str(each.span).split(":")[1] for each in run(text).diagnostics]
    assert lines == ["1", "2", "4", "6", "7", "9", "10"]


def test_the_tree_is_that_of_the_full_form():
    short, full = ([line[8:] for line in tree_lines(parsed(text))] for text in SAME[0])
    assert short == full


@pytest.mark.parametrize("text", ["d: on m:", "d: {", "d: f(", "d: x =", "process d:", "init:", "on a +\nb:", "{\nd:"])
def test_text_that_may_go_on(text):
    assert is_unfinished(text)


@pytest.mark.parametrize("text", ["d: f(1)", "d: { a }", "d:", "k = 1\nd: "])
def test_text_that_no_further_line_would_mend_or_finish(text):
    assert not is_unfinished(text)


def test_the_lexer_marks_the_name():
    text = "d: on m: a::b\nstart: f(1)\nf = flow {\nnote: [1]\n}\nplay :c4"
    assert [word for style, word in IdylLexer().get_tokens(text) if style is Name.Label] == ["d", "start"]
