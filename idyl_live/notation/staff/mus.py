"""Finds the named staffs of a .mus file, among code that is never run."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from idyl_live.limits import MAX_SCORE_SIZE
from idyl_live.notation.documents import Document, Fetch
from idyl_live.notation.staff.reader import read_staff, rules, skip_gap
from idyl_live.notation.tunes import Tune
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, did_you_mean, error
from idyl_live.syntax.source import Source, Span

_WORD_OPERATORS = ("and", "or", "as")
_MOST_LISTED = 12


class _Token(NamedTuple):
    kind: str
    text: str
    span: Span


class _Assignment(NamedTuple):
    name: _Token
    operator: str
    value: list[_Token]  # up to its `;`, or the next assignment
    is_local: bool  # to a function


class Score:
    """A name that cannot be read keeps its reasons, which matter only if a program asks for it."""

    def __init__(self, name: str, staffs: dict[str, Tune | tuple[Diagnostic, ...]]) -> None:
        self._name, self._staffs = name, staffs

    def tune(self, name: str, asked_at: Span | None = None) -> Tune:
        found = self._staffs.get(name)
        if isinstance(found, Tune):
            return found
        if found:
            raise IdylError(*found)
        names = [each for each, staff in self._staffs.items() if isinstance(staff, Tune)]
        listed = f"it has {', '.join(names[:_MOST_LISTED])}" if names else "a staff is named so: S = $ @c @d ||;"
        hint = (len(name) > 1 and did_you_mean(name, names)) or listed
        raise IdylError(error(f"{self._name} has no staff named '{name}'", asked_at, hint))


def load_score(document: Document, fetch: Fetch) -> Score:
    by_name = defaultdict(list)
    for assignment in _assignments(list(_tokens(document.source()))):
        by_name[assignment.name.text].append(assignment)
    staffs: dict[str, Tune | tuple[Diagnostic, ...]] = {}
    for name, assignments in by_name.items():
        try:
            staffs[name] = _tune(*([each for each in assignments if not each.is_local] or assignments)[:2])
        except IdylError as refusal:
            staffs[name] = refusal.diagnostics
    return Score(document.name, staffs)


def _tokens(source: Source) -> Iterator[_Token]:
    text, position = source.text, 0
    for _ in range(MAX_SCORE_SIZE + 1):
        position = skip_gap(text, position)
        if position == len(text):
            return
        (node,) = rules()["token"].match(text, position).children
        token = _Token(node.expr_name, node.text, Span(source, position, node.end))
        if token.text == '"':
            raise IdylError(error("this string is never closed", token.span))
        yield token
        position = node.end
    raise IdylError(error(f"{source.name} passes the limit of {MAX_SCORE_SIZE:,} tokens"))


def _assignments(tokens: list[_Token]) -> list[_Assignment]:
    found: list[_Assignment] = []
    value: list[_Token] = []
    blocks = [False]  # for the file and each open brace, whether it lies in a function
    in_heading = False
    for at, token in enumerate(tokens):
        if token.kind == "assignment" and at and tokens[at - 1].kind == "name":
            value = []
            if at < 2 or tokens[at - 2].text != ".":
                found.append(_Assignment(tokens[at - 1], token.text, value, in_heading or blocks[-1]))
        elif token.text == ";":
            value, in_heading = [], False
        else:
            value.append(token)
        if token.text == "function":
            in_heading = True
        elif token.text == "{":
            blocks.append(in_heading or blocks[-1])
            in_heading = False
        elif token.text == "}" and len(blocks) > 1:
            blocks.pop()
    return found


def _tune(assignment: _Assignment, again: _Assignment | None = None) -> Tune:
    name, value = assignment.name, assignment.value
    if again:
        line, _ = name.span.source.position(name.span.start)
        message = f"'{name.text}' is assigned twice, here and on line {line}, and code is not run to choose"
        raise IdylError(error(message, again.name.span, "give each staff a name of its own"))
    if not any(token.text == "$" for token in value):
        raise IdylError(error(f"'{name.text}' is not a staff, and code is not run", name.span, "a staff begins with $"))
    if assignment.operator != "=" or value[0].text != "$":
        raise _only_part(name, value[0] if assignment.operator == "=" else name)
    source = name.span.source
    tune, end = read_staff(source, value[0].span.start)
    following = next((token for token in value if token.span.start >= end), None)
    if following and following.text != "}":
        is_statement = following.kind == "name" and following.text not in _WORD_OPERATORS
        if not (is_statement and "\n" in source.text[end : following.span.start]):
            raise _only_part(name, following)
    return tune


def _only_part(name: _Token, place: _Token) -> IdylError:
    message = f"the staff of '{name.text}' is only part of a larger expression, and code is not run"
    return IdylError(error(message, place.span, "give the staff a name of its own: NAME = $ ... ||;"))
