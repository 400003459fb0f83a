"""Spares the parser most of the ways that fail at their first token, by looking at that token beforehand.

What may begin each way is worked out from the grammar. A second attempt, to explain a failure, tries them all.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from parsimonious.expressions import Literal, Lookahead, OneOf, Quantifier, Regex
from parsimonious.nodes import Node

from idyl_live.syntax.bounds import Guard, Memo, long_way
from idyl_live.syntax.grammars import SOLID

# By rule, the places of the parts that are most often absent.
_RARE = {
    "statement": (1,),
    "block_statement": (1,),
    "definition": (2,),
    "definer": (1, 3),
    "parameter": (2, 3),
    "atom": (0, 1, 3, 4, 5),
    "expression": (1,),
    "option": (1,),
    "operation": (0,),
    "suffix": (0,),
    "chain": (1,),
    "operand": (1, 3),
    "slot": (1,),
    "spaced_slot": (1,),
    "spaced_expression": (1,),
    "spaced_operand": (1, 3),
}
_SPACES = ("_", "inline")


class _Starts(dict[str, list[Callable[[str, int], object]]]):
    """By character, the tests for those of some tokens that may begin with it."""

    def __init__(self, tokens: list[Any]) -> None:
        self._tokens = tokens

    def __missing__(self, character: str) -> list[Callable[[str, int], object]]:
        tests: list[Callable[[str, int], object]] = []
        for token in self._tokens if character else ():
            if isinstance(token, Regex) and token.re.match(character, partial=True):  # type: ignore[call-overload]
                tests.append(token.re.match)
            elif isinstance(token, Literal) and token.literal[0] == character:
                tests.append(partial(_begins, token.literal))
        if character.isascii():
            self[character] = tests
        return tests


def _begins(literal: str, text: str, start: int) -> bool:
    return text.startswith(literal, start)


class _Peek(Guard):
    def __init__(self, inner: Any, spaces: Regex) -> None:
        super().__init__(inner)
        tokens, may_be_absent = _first_tokens(inner)
        self._skip, self._starts = spaces.re.match, _Starts(tokens)
        self._absent = Node(self, "", 0, 0) if may_be_absent else None  # only its length matters

    def match_core(self, text: str, pos: int, cache: Memo, error: Any) -> Any:  # type: ignore[override]
        if cache.is_thorough:
            return self.inner.match_core(text, pos, cache, error)
        start, first = pos, text[pos : pos + 1]
        if first == " ":
            start, first = pos + 1, text[pos + 1 : pos + 2]
        if first not in SOLID:
            start = self._skip(text, start).end()  # type: ignore[union-attr]
            first = text[start : start + 1]
        for test in self._starts[first]:
            if test(text, start):
                return self.inner.match_core(text, pos, cache, error)
        if start > error.pos:
            error.pos = start
        return self._absent


def add_peeks(rules: Any) -> None:
    for name, places in _RARE.items():
        rule = long_way(rules[name])
        rule.members = tuple(_Peek(each, rules["_"]) if at in places else each for at, each in enumerate(rule.members))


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
