"""Quicker forms of parsimonious's rules. They accept the same texts, and give the same named nodes.

Parsimonious remembers every attempt at every rule. Here only a rule that several others use is remembered, since no
other is tried twice at one place.
"""

import re
from collections import Counter
from typing import Any

from parsimonious.expressions import Expression, Literal, OneOf, Quantifier, Regex, Sequence
from parsimonious.grammar import Grammar
from parsimonious.nodes import Node

# No white space or comment begins with one of these.
SOLID = frozenset(map(chr, range(33, 127))) - {"/", "#"}
_SPACES = ("_", "inline", "gap")
# Python's own regular expressions take a quarter of the time of parsimonious's, but agree with them only on ASCII.
_ASCII_FLAG = 0x80
_PLAIN_SPACE = re.compile(r" *+(?:\n[ \n]*+)?(?=[\w(){}@])", re.ASCII).match
_PLAIN_NAME = re.compile(r"[A-Za-z]\w*+(?=[ -~\n])", re.ASCII).match
_NO_NAME = frozenset('0123456789-"`([')

# Of white space, and of what is absent, only the length matters.
NOTHING, _ONE_SPACE = (Node(Literal(" ", "_"), " ", 0, length) for length in (0, 1))


def after_space(rule: Any, text: str, pos: int) -> int:
    """Where `_` or `gap` ends."""
    end: int = (_PLAIN_SPACE(text, pos) or rule.re.match(text, pos)).end()
    return end


def _fail(rule: Expression, pos: int, error: Any) -> Any:
    if pos >= error.pos and (rule.name or error.expr is None):
        error.expr = rule
        error.pos = pos


class _Token(Regex):
    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        if found := self.re.match(text, pos):
            return Node(self, text, pos, found.end())
        return _fail(self, pos, error)


class _Name(Regex):
    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        if found := _PLAIN_NAME(text, pos) or (text[pos : pos + 1] not in _NO_NAME and self.re.match(text, pos)):
            return Node(self, text, pos, found.end())
        return _fail(self, pos, error)


class _Sign(Literal):
    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        if text.startswith(self.literal, pos):
            return Node(self, text, pos, pos + len(self.literal))
        return _fail(self, pos, error)


class _Space(Regex):
    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        first = text[pos : pos + 1]
        if first in SOLID and first != ";":
            return NOTHING
        if first == " " and (first := text[pos + 1 : pos + 2]) in SOLID and first != ";":
            return _ONE_SPACE
        if self.name != "inline":
            return Node(self, text, pos, after_space(self, text, pos))
        return NOTHING if text.startswith("\n", pos) else Node(self, text, pos, self.re.match(text, pos).end())  # type: ignore[union-attr]


class _Sequence(Sequence):
    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        end, children = pos, []
        for member in self.members:
            node = member.match_core(text, end, cache, error)
            if node is None:
                return _fail(self, pos, error) if pos >= error.pos else None
            children.append(node)
            end += node.end - node.start
        return Node(self, text, pos, end, children)


class _OneOf(OneOf):
    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        for member in self.members:
            node = member.match_core(text, pos, cache, error)
            if node is not None:
                return Node(self, text, pos, pos + node.end - node.start, [node]) if self.name else node
        return _fail(self, pos, error)


class _Optional(Quantifier):
    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        return (pos < len(text) and self.members[0].match_core(text, pos, cache, error)) or NOTHING


class _Repeated(Quantifier):
    __slots__ = ()

    def match_core(self, text: str, pos: int, cache: Any, error: Any) -> Any:
        return self._uncached_match(text, pos, cache, error) or _fail(self, pos, error)  # type: ignore[attr-defined]


def _remembering(kind: Any) -> type:
    match_anew = kind.match_core

    def match_core(self: Expression, text: str, pos: int, cache: Any, error: Any) -> Any:
        known = cache[id(self)]
        if pos not in known:
            known[pos] = match_anew(self, text, pos, cache, error)
        return known[pos]

    return type(kind.__name__, (kind,), {"__slots__": (), "match_core": match_core})


_RememberedSequence, _RememberedOneOf = _remembering(_Sequence), _remembering(_OneOf)


def quickened(rules: Grammar) -> Grammar:
    """Changes the class of each rule, in place."""
    found: dict[int, Any] = {}
    uses, waiting = Counter[int](), list[Any](rules.values())
    while waiting:
        if id(rule := waiting.pop()) not in found:
            found[id(rule)] = rule
            uses.update(map(id, parts := getattr(rule, "members", ())))
            waiting += parts
    for rule in found.values():
        if type(rule) is Regex and rule.re.flags & _ASCII_FLAG:
            rule.re = re.compile(rule.re.pattern, re.ASCII)
        rule.__class__ = _quick_class(rule, is_shared=uses[id(rule)] > 1)
    return rules


def _quick_class(rule: Any, *, is_shared: bool) -> type:
    kind = type(rule)
    if kind is Regex:
        return _Space if rule.name in _SPACES else _Name if rule.name == "name" else _Token
    if kind is Quantifier and not is_shared:
        return _Optional if (rule.min, rule.max, rule.name) == (0, 1, "") else _Repeated
    if kind is Sequence:
        return _RememberedSequence if is_shared else _Sequence
    if kind is OneOf:
        return _RememberedOneOf if is_shared else _OneOf
    return _Sign if kind is Literal else kind
