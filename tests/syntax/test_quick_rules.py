"""The quicker rules and the short cuts give what parsimonious gives by the long way."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from parsimonious.exceptions import ParseError

from idyl_live.syntax.grammars import grammar
from idyl_live.syntax.patterns import reader
from idyl_live.syntax.patterns.syntax_hints import Mistake
from idyl_live.syntax.quick_rules import quickened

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
