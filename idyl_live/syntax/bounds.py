"""Guards on the grammar's rules, which keep matching linear and stop it early on a statement past the limits."""

from collections import defaultdict
from collections.abc import Callable
from itertools import islice, pairwise
from math import inf
from typing import Any

from parsimonious.expressions import Expression, Sequence

from idyl_live.limits import MAX_EXPRESSION_DEPTH, MAX_NESTING, MAX_STATEMENT_TOKENS
from idyl_live.syntax.tokens import NESTING, Token, significant

TOO_DEEP = f"nested too deeply: the limit is {MAX_NESTING} levels"
TOO_MANY_OPERATIONS = f"this expression is too long: the limit is {MAX_EXPRESSION_DEPTH} operations in a row"
_TOO_MANY_TOKENS = f"this statement is too long: the limit is {MAX_STATEMENT_TOKENS:,} tokens"

# Operators of mixed precedence make a tree that is less deep than the row is long.
_LONGEST_ROW = 10 * MAX_EXPRESSION_DEPTH
# After this many values, a statement is measured before any more of it is matched.
_MANY_VALUES = 2_000
SHORT_CUTS = "statement", "definer", "expression", "operand", "argument", "slot"  # the rules that begin with one
_VALUES = ("name", "number", "time", "string", "pattern", "rest", "trigger")


class Overrun(Exception):
    """The arguments are the message and its offset."""


class Memo(defaultdict[int, dict[int, Any]]):
    """Parsimonious's memory of one match, and what the guards keep with it."""

    __slots__ = ("dead_ends", "is_thorough", "looked_at", "space", "start")

    def __init__(self, start: int, dead_ends: set[int], *, is_thorough: bool) -> None:
        self.default_factory = dict
        self.is_thorough = is_thorough  # every way is tried, so as to learn all that was expected
        self.start = start
        self.space = -1, -1  # the start and end of the latest white space
        self.looked_at = 0  # how many values
        self.dead_ends = dead_ends  # where no early selection goes on; shared by all the matches in a text

    def count_value(self, text: str) -> None:
        self.looked_at += 1
        if self.looked_at == _MANY_VALUES and _is_too_long(text, self.start):
            raise Overrun(_TOO_MANY_TOKENS, self.start)


class Guard(Expression):
    def __init__(self, inner: Any) -> None:
        super().__init__()
        self.inner, self.members = inner, (inner,)

    def _as_rhs(self) -> str:
        return str(self.inner.as_rule())


class _EarlyChoices(Guard):
    """In `a; b; c`, only the end tells statements from options. Once is enough to look for it."""

    def __init__(self, inner: Any) -> None:
        super().__init__(inner)
        self.members += inner.members[:1]  # since it uses them too, the options are remembered

    def _uncached_match(self, text: str, pos: int, cache: Memo, error: Any) -> Any:
        if pos in cache.dead_ends:
            return None
        found = self.inner.match_core(text, pos, cache, error)
        if found is None and (options := cache[id(self.inner.members[0])][pos]):
            cache.dead_ends.update(option.start for option in options.children)
        return found


class _Row(Guard):
    def __init__(self, inner: Any) -> None:
        super().__init__(inner)
        inner.max = _LONGEST_ROW

    def match_core(self, text: str, pos: int, cache: Memo, error: Any) -> Any:  # type: ignore[override]
        found = self.inner._uncached_match(text, pos, cache, error)
        if len(found.children) == _LONGEST_ROW:
            raise Overrun(TOO_MANY_OPERATIONS, pos)
        return found


class _Counted(Guard):
    def match_core(self, text: str, pos: int, cache: Memo, error: Any) -> Any:  # type: ignore[override]
        cache.count_value(text)
        return self.inner.match_core(text, pos, cache, error)


class _Unnoted:
    """Stands where a failure would be noted. None is further than this."""

    pos = inf


_UNNOTED = _Unnoted()


class _ShortCut(Guard):
    def match_core(self, text: str, pos: int, cache: Memo, error: Any) -> Any:  # type: ignore[override]
        if cache.is_thorough or not (found := self.inner.match_core(text, pos, cache, _UNNOTED)):
            return None
        cache.count_value(text)
        return found


def guard(rules: Any) -> None:
    rules["early_choices"].members = (_EarlyChoices(Sequence(*rules["early_choices"].members)),)
    wrap(rules["parameter"], 1, _Counted)
    for name in "chain", "spaced_chain":
        wrap(rules[name], 1, _Row)
    for operand in long_way(rules["operand"]), rules["spaced_operand"]:
        for place, kind in ((1, _Row), (2, _Counted), (3, _Row)):
            wrap(operand, place, kind)
    for name in SHORT_CUTS:
        wrap(rules[name], 0, _ShortCut)


def long_way(rule: Any) -> Any:
    return rule.members[1] if rule.name in SHORT_CUTS else rule


def wrap(rule: Any, place: int, kind: Callable[[Any], Guard]) -> None:
    rule.members = tuple(kind(each) if at == place else each for at, each in enumerate(rule.members))


def first_too_deep(text: str, start: int) -> int:
    """The offset of the first bracket past the limit, or `start` if it is not brackets that nest."""
    depth = 0
    for token in islice(significant(text, start), MAX_STATEMENT_TOKENS):
        depth += token.nesting
        if depth > MAX_NESTING:
            return token.start
    return start


def _is_too_long(text: str, start: int) -> bool:
    """Judged by its tokens alone, which is a hundred times quicker than matching it."""
    depth, has_semicolon = 0, False
    for count, (token, following) in enumerate(pairwise(significant(text, start)), 1):
        depth += NESTING.get(token.text, 0)
        if depth < 0 or (depth == 0 and _may_end(token, following, has_semicolon)):
            return False
        has_semicolon |= depth == 0 and token.text == ";"
        if count >= MAX_STATEMENT_TOKENS:
            return True
    return False


def _may_end(token: Token, following: Token, has_semicolon: bool) -> bool:
    if following.kind == "operator" and following.text not in ("@", "'", "~", "="):
        return False
    if token.kind in _VALUES or NESTING.get(token.text, 0) < 0:
        begins = following.kind in (*_VALUES, "keyword") or following.text in ("@", "{", "'", "~")
        is_apart = following.nesting > 0 and following.start > token.end
        return begins or is_apart or following.nesting < 0 or (has_semicolon and following.text == "=")
    return token.text == ";" and (following.kind == "keyword" or following.text == "@")
