"""The quicker rules and the short cuts give what parsimonious gives by the long way."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from parsimonious.exceptions import ParseError

from idyl_live.syntax import parser
from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.grammars import grammar
from idyl_live.syntax.patterns import reader
from idyl_live.syntax.patterns.syntax_hints import Mistake
from idyl_live.syntax.quick_rules import quickened
from idyl_live.syntax.source import Source

PLAIN, QUICK = grammar(), quickened(grammar())
LONG_WAY = grammar("pattern")
LONG_WAY["step"].members = LONG_WAY["step"].members[1:]


def texts(*bits):
    return st.lists(st.sampled_from(bits), max_size=9).map("".join)


def length(rule, text):
    try:
        return len(range((node := rule.match(text)).start, node.end))
    except ParseError:
        return None


@pytest.mark.parametrize("rule", ["name", "_", "gap", "inline", "operator", "lone_value", "bare_value"])
@given(text=texts(*"aZ_1é\u0301\u093f ;\n\t\xa0\u200b(),{@|>-", "//", "/*", "*/", "#!"))
def test_a_token_ends_where_it_would(rule, text):
    assert length(QUICK[rule], text) == length(PLAIN[rule], text)


def read(text):
    try:
        return reader.read_pattern(text)
    except Mistake as mistake:
        return mistake.message, mistake.start, mistake.end


@given(texts(*"~ [],<>*!?.|-_#é\n", "bd", "c3", "12", "1e3", " ", " ", "[a b]", "<1 ~>"))
def test_a_pattern_reads_as_it_would(text):
    quick = read(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reader, "rules", lambda: LONG_WAY)
        assert read(text) == quick


WORDS = "a", "v2", "on", "flow", "stop", "each", "é", "_", "!"
NUMBERS = "7", "0.5", "2b", "10ms", "1s", "1.", "9" * 400, "-1"
VALUES = st.sampled_from([*WORDS, *NUMBERS, '"a, b"', '"x=1\n"', "`bd [sd hh]`", "`[`", "f()", ""])
ROWS = st.builds(
    lambda first, rest: first + "".join(map("".join, rest)),
    VALUES,
    st.lists(st.tuples(st.sampled_from([" + ", " * ", " - ", " / ", " < ", " % ", " -", " == "]), VALUES), max_size=3),
)
CALLS = st.builds(
    lambda callee, arguments: f"{callee}({', '.join(map(''.join, arguments))})",
    st.sampled_from(["f", "on", "init", "catch", "import"]),
    st.lists(st.tuples(st.sampled_from(["", "", "dt=", " - "]), ROWS), max_size=3),
)
LINES = st.tuples(
    st.sampled_from(["", "x = ", "x = ", "on = ", "on m: ", "x = ", "x =  ", "@(1): " * 39 + "x = "]),
    ROWS | CALLS,
    st.sampled_from(["\n", "\n", " // c\n", "\n\n  ", "\n// c\n", " ", "\n+ ", "\n(", "\n|> {}\n", "\n? 1\n", "\nb: "]),
).map("".join)


def parsed(text):
    try:
        items = parser.Parser().parse(Source("set.idyl", text))
    except IdylError as refusal:
        return str(refusal)
    pieces = [(placed.piece, placed.offset) for item in items for placed in (item.head, *item.statements)]
    return [(at, piece.tokens, [(type(each), each.start, each.end) for each in piece.nodes]) for piece, at in pieces]


@given(st.lists(LINES, max_size=3).map("".join), st.sampled_from(["{}", "process: {{\n{}}}", "p: {}"]))
@example('x = f(1 + a * 2b, dt="a, b")\ny = a - 1 - `bd sd`\ng()\n', "{}")
@example("f(, 1)\n", "{}")
@example("f( - 1)\n", "{}")
@example("x = - 1\n", "{}")
def test_a_plain_line_reads_as_it_would(lines, around):
    quick, statement = parsed(text := around.format(lines)), parser._rules()["statement"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(statement, "members", statement.members[1:])
        assert parsed(text) == quick
