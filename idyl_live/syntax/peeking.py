"""Spares the parser most of the ways that fail at their first token, by looking at that token beforehand.

What may begin each way is worked out from the grammar. A second attempt, to explain a failure, tries them all.
"""

from typing import Any

from parsimonious.expressions import Literal, Lookahead, OneOf, Quantifier, Regex
from parsimonious.nodes import Node

from idyl_live.syntax.bounds import Guard, Memo, long_way

# By rule, the places of the parts that are most often absent.
_RARE = {
    "statement": (1,),
    "block_statement": (1,),
    "definition": (2,),
    "definer": (1, 3),
    "parameter": (2, 3),
    "atom": (0, 1),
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


class _Peek(Guard):
    def __init__(self, inner: Any, spaces: Regex) -> None:
        super().__init__(inner)
        tokens, self._may_be_absent = _first_tokens(inner)
        self._skip = spaces.re.match
        self._literals = tuple(each.literal for each in tokens if isinstance(each, Literal))
        self._patterns = [each.re.match for each in tokens if isinstance(each, Regex)]
        self._absent = Node(self, "", 0, 0) if self._may_be_absent else None  # only its length matters

    def match_core(self, text: str, pos: int, cache: Memo, error: Any) -> Any:  # type: ignore[override]
        start = self._skip(text, pos).end()  # type: ignore[union-attr]
        if cache.is_thorough or text.startswith(self._literals, start):
            return self.inner.match_core(text, pos, cache, error)
        for pattern in self._patterns:
            if pattern(text, start):
                return self.inner.match_core(text, pos, cache, error)
        if start > error.pos:
            error.pos = start
        return self._absent


class _Token(Regex):
    """To match one again is quicker than to remember it."""

    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Memo, error: Any) -> Any:  # type: ignore[override]
        if found := self.re.match(text, pos):
            return Node(self, text, pos, found.end())
        if pos >= error.pos:
            error.expr = self
            error.pos = pos
        return None


def add_peeks(rules: Any) -> None:
    for name, places in _RARE.items():
        rule = long_way(rules[name])
        rule.members = tuple(_Peek(each, rules["_"]) if at in places else each for at, each in enumerate(rule.members))
    for token in (each for each in rules.values() if type(each) is Regex):
        token.__class__ = _Token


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
