"""Text to pieces, through the grammar, reusing the pieces of earlier texts."""

import re
from collections import deque
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

from idyl_live.syntax.bounds import TOO_DEEP, Memo, Overrun, first_too_deep, guard
from idyl_live.syntax.builder import Builder
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error
from idyl_live.syntax.earlier_parse import EarlierParse, Parse
from idyl_live.syntax.grammars import grammar
from idyl_live.syntax.line_hints import nothing_after_colon, second_statement
from idyl_live.syntax.peeking import add_peeks
from idyl_live.syntax.pieces import Item, Piece, Placed
from idyl_live.syntax.quick_rules import after_space, quickened
from idyl_live.syntax.source import Source, Span
from idyl_live.syntax.syntax_hints import explain
from idyl_live.syntax.tokens import KEYWORDS, is_unfinished, significant

# After a line break, none of these can continue the statement before.
_CLEAN_BREAK = re.compile(r"(?:[ \t]*+(?://[^\n]*+)?\n)++[ \t]*+(?:[\w@}]|\Z)|[ \t]*(?:\}|\Z)")
# Nor can these change the head of a one-line process.
_STATEMENT_AFTER_COLON = re.compile(r"(?<=\w:)[ \t]*+[\w@]")
_BEGINS_PROCESS = re.compile(r"process\b(?![\s\u200b\u2060\ufeff]*[=(])")
# Rules out nearly every declaration, far sooner than the grammar's `label` would.
_MAY_BE_LABEL = re.compile(r"[\w\u0300-\u036f]++[^\w\n:]*+:")
_HAS_NO_BRACES = re.compile(r"[^\n:{]*+:[ \t]*+[^\s{/]")
_NEXT_PROCESS = re.compile(r"^(?:process\b|(?!init\b)[^\W\d]\w*+:(?!:))", re.MULTILINE)
_NEXT_DECLARATION = re.compile(r"^[^\W\d]", re.MULTILINE)
_ENDS_IN_KEYWORD = re.compile(rf"\b(?:{'|'.join(KEYWORDS)})\Z")
_MAX_REPORTED = 10
_TEXTS_HELD = 16


@cache
def _rules() -> Any:
    rules = grammar()
    guard(rules)
    add_peeks(rules)
    return quickened(rules)


class _Furthest:
    """Stands where parsimonious notes its furthest failure."""

    __slots__ = ("expr", "pos")

    def __init__(self) -> None:
        self.pos = -1
        self.expr: Any = None


class _Expectations:
    """The same, but keeps every rule that failed there. Slower, so only for a second attempt."""

    def __init__(self) -> None:
        self.expr: Any = None
        self.rules: set[str] = set()
        self._furthest = -1

    @property
    def pos(self) -> int:
        return self._furthest

    @pos.setter
    def pos(self, position: int) -> None:
        if position > self._furthest:
            self._furthest, self.rules = position, set()
        self.rules.add(self.expr.name)


class _Stuck(Exception):
    """No rule matches here."""

    def __init__(self, rule: str, position: int) -> None:
        self._rule = rule
        self._position = position

    def explained(self, source: Source, item_start: int) -> Diagnostic:
        expectations = _Expectations()
        _match(self._rule, source.text, self._position, expectations, set())
        return explain(source, item_start, expectations.pos, expectations.rules)


class _Reading:
    """What the matches in one text share."""

    def __init__(self, source: Source, earlier: Parse | None = None) -> None:
        self.source = source
        self.earlier = earlier and EarlierParse(earlier, source)
        self.dead_ends: set[int] = set()
        self.unsettled: list[int] = []


class Parser:
    def __init__(self) -> None:
        # By rule and first line. A piece is known while a program has it, or one of the latest texts did.
        self._known: WeakValueDictionary[tuple[str, str], Piece] = WeakValueDictionary()
        self._held: deque[list[Piece]] = deque([[]], maxlen=_TEXTS_HELD)
        self._latest: dict[str, Parse] = {}  # by the name of the source

    def parse(self, source: Source) -> list[Item]:
        """Every top-level item, or IdylError with the syntax errors."""
        self._held.append([])
        items: list[Item] = []
        reading = _Reading(source, self._latest.get(source.name))
        problems: list[Diagnostic] = []
        position = _after_gap(source.text, 0)
        while position < len(source.text) and len(problems) < _MAX_REPORTED:
            try:
                known = reading.earlier and reading.earlier.items_at(position, reading.unsettled)
                items += known or [self._item(reading, position)]
                position = _after_gap(source.text, items[-1].span.end)
            except IdylError as refusal:
                problems += refusal.diagnostics
                position = _resume_after(source.text, position, problems[-1])
        if problems:
            raise IdylError(*problems)
        others = [each for each in self._latest.items() if each[0] != source.name][1 - _TEXTS_HELD :]
        self._latest = dict([*others, (source.name, Parse(source.text, items, sorted(set(reading.unsettled))))])
        return list(items)

    def item_at(self, source: Source, start: int) -> Item:
        return self._item(_Reading(source), start)

    def _item(self, reading: _Reading, start: int) -> Item:
        source = reading.source
        try:
            try:
                if _begins_process(source.text, start):
                    return self._process(reading, start)
                head = self._piece("declaration", reading, start)
                return Item(head, (), Span(source, start, start + len(head.piece.text)))
            except _Stuck as stuck:
                raise IdylError(stuck.explained(source, start)) from None  # which matches again, and may overrun
        except Overrun as overrun:
            message, at = overrun.args
        except RecursionError:
            message, at = TOO_DEEP, first_too_deep(source.text, start)
        raise IdylError(error(message, Span(source, at, at + 1)))

    def _process(self, reading: _Reading, start: int) -> Item:
        source, text, head = reading.source, reading.source.text, self._head(reading, start)
        if not head.piece.text.endswith("{"):
            return self._one_line(head, reading)
        statements: list[Placed] = []
        problems: list[Diagnostic] = []
        position = _after_gap(text, start + len(head.piece.text))
        while not text.startswith("}", position):
            try:
                known = reading.earlier and reading.earlier.statements_at(position, reading.unsettled)
                statements += known or [self._piece("statement", reading, position)]
                position = _after_gap(text, statements[-1].offset + len(statements[-1].piece.text))
            except _Stuck as stuck:
                problems.append(stuck.explained(source, start))
                line_end = _end_of_faulty_line(text, position, problems[-1])
                if line_end is None or len(problems) == _MAX_REPORTED:
                    break
                position = _after_gap(text, line_end)
        if problems:
            raise IdylError(*problems)
        return Item(head, tuple(statements), Span(source, start, position + 1))

    def _head(self, reading: _Reading, start: int) -> Placed:
        try:
            return self._piece("process_head", reading, start)
        except _Stuck:
            source, text = reading.source, reading.source.text
            if title := _attempt("process_title", text, start):
                head = _attempt("colon", text, _skip("_", text, title.end))
            else:
                head = _attempt("label", text, start)
            if head and _attempt("end_of_line", text, head.end):
                raise IdylError(nothing_after_colon(Span(source, start, head.end))) from None
            raise

    def _one_line(self, head: Placed, reading: _Reading) -> Item:
        source, text = head.source, head.source.text
        start = _skip("inline", text, head.offset + len(head.piece.text))
        try:
            statement = self._piece("statement", reading, start)
            end = start + len(statement.piece.text)
            if _attempt("end_of_line", text, end):
                return Item(head, (statement,), Span(source, head.offset, end))
            following = _after_gap(text, end)
            second = self._piece("statement", reading, following)
        except _Stuck as stuck:
            raise IdylError(stuck.explained(source, start)) from None
        raise IdylError(second_statement(head, statement, second, is_process=_begins_process(text, following)))

    def _piece(self, rule: str, reading: _Reading, start: int) -> Placed:
        source, text, dead_ends = reading.source, reading.source.text, reading.dead_ends
        line_end = text.find("\n", start, start + 200)
        key = rule, text[start : line_end if line_end >= 0 else start + 200]
        piece = self._known.get(key)
        if piece is None or not text.startswith(piece.text, start) or not _is_settled(text, start + len(piece.text)):
            furthest = _Furthest()
            match = _match(rule, text, start, furthest, dead_ends)
            if match is None:
                raise _Stuck(rule, start)
            following = _after_gap(text, match.end)
            if furthest.pos > following and _is_cut_short(text, match.end, following, furthest.pos, dead_ends):
                raise _Stuck(rule, start)
            piece = Piece(Builder(source, start).piece(match), text[start : match.end])
            if not _is_settled(text, match.end) or _ENDS_IN_KEYWORD.search(piece.text[-8:]):
                reading.unsettled.append(start)
                return Placed(piece, source, start)
            self._known[key] = piece
        self._held[-1].append(piece)
        return Placed(piece, source, start)


def _match(rule: str, text: str, start: int, failure: _Furthest | _Expectations, dead_ends: set[int]) -> Any:
    memo = Memo(start, dead_ends, is_thorough=isinstance(failure, _Expectations))
    return _rules()[rule].match_core(text, start, memo, failure)


def _is_settled(text: str, end: int) -> bool:
    """Whether a piece that ends here would be the same in any text that goes on like this."""
    return bool((_STATEMENT_AFTER_COLON if text[end - 1] == ":" else _CLEAN_BREAK).match(text, end))


def _attempt(rule: str, text: str, start: int) -> Any:
    return _match(rule, text, start, _Furthest(), set())


def _begins_process(text: str, start: int) -> bool:
    is_labelled = _MAY_BE_LABEL.match(text, start) and _attempt("label", text, start)
    return bool(is_labelled or _BEGINS_PROCESS.match(text, start))


def _is_cut_short(text: str, end: int, following: int, failed_at: int, dead_ends: set[int]) -> bool:
    """Whether a match is only the sound beginning of something broken, as `f` is of `f(1,,2)`.

    The grammar got further by another way and failed there. Unless the text after the match is a
    statement that reaches as far, that failure is the mistake.
    """
    if ";" in text[end:following]:
        return False
    if text[following] in "([" and "\n" not in text[end:following]:
        return True
    rest = _match("statement", text, following, _Furthest(), dead_ends)
    return rest is None or (_after_gap(text, rest.end) <= failed_at and "\n" not in text[end:following])


def _after_gap(text: str, position: int) -> int:
    return after_space(_rules()["gap"], text, position)


def _skip(spaces: str, text: str, position: int) -> int:
    end: int = _rules()[spaces].re.match(text, position).end()
    return end


def _end_of_faulty_line(text: str, start: int, problem: Diagnostic) -> int | None:
    """If a broken statement plainly keeps to its own line, those after it can be checked too."""
    end = text.find("\n", start)
    line = text[start:end]
    depth = sum(token.nesting for token in significant(line))
    is_here = problem.span is not None and start <= problem.span.start < end and "never closed" not in problem.message
    return end if is_here and depth == 0 and not is_unfinished(line) and _CLEAN_BREAK.match(text, end) else None


def _resume_after(text: str, start: int, problem: Diagnostic) -> int:
    """Where the next item probably begins, so that one report holds the errors of several."""
    if problem.span is None or "never closed" in problem.message or "the limit is" in problem.message:
        return len(text)
    has_body = _begins_process(text, start) and not _HAS_NO_BRACES.match(text, start)
    pattern = _NEXT_PROCESS if has_body else _NEXT_DECLARATION
    found = pattern.search(text, max(start, problem.span.start) + 1)
    return found.start() if found else len(text)
