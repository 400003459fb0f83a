"""Spares the parser most of the ways that fail at their first token, by looking at that token beforehand.

What may begin each way is worked out from the grammar. A second attempt, to explain a failure, tries them all.
"""

from collections.abc import Callable
from typing import Any

from parsimonious.expressions import Literal, Lookahead, OneOf, Quantifier, Regex

from idyl_live.syntax.bounds import Guard, Memo, long_way, wrap
from idyl_live.syntax.quick_rules import NOTHING, SOLID, after_space

# By rule, the parts that are most often absent. Each is given by its place, and by its place within that.
_RARE = {
    "statement": "1",
    "block_statement": "1",
    "definition": "1.0 2",
    "definer": "1 3",
    "parameter": "2 3",
    "atom": "0 1 3 4 5",
    "expression": "1",
    "option": "1",
    "operation": "0",
    "suffix": "0 1",
    "call": "1.0.1 1.0.2",
    "chain": "1",
    "operand": "1 3",
    "slot": "1",
    "spaced_slot": "1",
    "spaced_expression": "1",
    "spaced_operand": "1 3",
}
_SPACES = ("_", "inline")

Test = Callable[[str, int], object]


class _Starts(dict[str, list[Test] | None]):
    """By two characters, the tests for those of some tokens that may begin with them. None if a sign does."""

    def __init__(self, tokens: list[Any]) -> None:
        self._signs = tuple(token.literal[:2] for token in tokens if isinstance(token, Literal))
        # Only the expressions that parsimonious has compiled can match in part.
        self._others: list[Any] = [(token, token.re) for token in tokens if isinstance(token, Regex)]

    def __missing__(self, opening: str) -> list[Test] | None:
        tests = [token.re.match for token, own in self._others if opening and own.match(opening, partial=True)]
        found = None if opening.startswith(self._signs) else tests
        if opening.isascii():
            self[opening] = found
        return found


class _Peek(Guard):
    def __init__(self, inner: Any, spaces: Regex) -> None:
        super().__init__(inner)
        tokens, may_be_absent = _first_tokens(inner)
        self._spaces, self._starts = spaces, _Starts(tokens)
        self._absent = NOTHING if may_be_absent else None

    def match_core(self, text: str, pos: int, cache: Memo, error: Any) -> Any:  # type: ignore[override]
        start, first = pos, text[pos : pos + 1]
        if first == " ":
            start, first = pos + 1, text[pos + 1 : pos + 2]
        if first not in SOLID:
            if cache.space[0] != start:
                cache.space = start, after_space(self._spaces, text, start)
            start = cache.space[1]
        tests = self._starts[text[start : start + 2]]
        if tests is None or cache.is_thorough:
            return self.inner.match_core(text, pos, cache, error)
        for test in tests:
            if test(text, start):
                return self.inner.match_core(text, pos, cache, error)
        if start > error.pos:
            error.pos = start
        return self._absent


def add_peeks(rules: Any) -> None:
    for name, paths in _RARE.items():
        for path in paths.split():
            rule, (*outer, place) = long_way(rules[name]), map(int, path.split("."))
            for each in outer:
                rule = rule.members[each]
            wrap(rule, place, lambda inner: _Peek(inner, rules["_"]))


def _first_tokens(rule: Any) -> tuple[list[Any], bool]:
    """Those with which it can begin, and whether it can also match with none."""
    if rule.name in _SPACES or (isinstance(rule, Lookahead) and rule.negativity):
        return [], True
    if isinstance(rule, Guard):
        return _first_tokens(rule.inner)
    rule = long_way(rule)
    if isinstance(rule, Literal | Regex):
        return [rule], False
    found: list[Any] = []
    for member in rule.members:
        tokens, may_be_empty = _first_tokens(member)
        found += [each for each in tokens if not any(each is known for known in found)]
        if not (may_be_empty or isinstance(rule, OneOf)):
            return found, isinstance(rule, Quantifier) and not rule.min
    return found, not isinstance(rule, OneOf)
