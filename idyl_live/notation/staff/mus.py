"""Finds the voices of a .mus file: its assignments are worked out in order, and its other code is never run."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from idyl_live.limits import MAX_SCORE_SIZE
from idyl_live.notation.documents import Document, Fetch
from idyl_live.notation.staff.reader import rules, skip_gap
from idyl_live.notation.staff.voices import Evaluator, Music, Token, Unreadable, not_run, steps_of
from idyl_live.notation.tunes import Tune
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error
from idyl_live.syntax.source import Source, Span

_WORD_OPERATORS = ("and", "or", "as")
_MOST_LISTED = 12

# Whether a statement is sure to run, may run, or belongs to a function.
_Standing = Literal["top", "conditional", "local"]


class _Assignment(NamedTuple):
    name: Token
    operator: Token
    value: list[Token]  # up to and with its `;`, the next assignment or the end of the file
    standing: _Standing


class Score:
    def __init__(self, name: str, values: dict[str, Music | Unreadable], places: dict[str, Span]) -> None:
        self._name, self._values, self._places = name, values, places
        self._tunes: dict[str, Tune] = {}

    def tune(self, name: str, asked_at: Span | None = None) -> Tune:
        if name not in self._tunes:
            self._tunes[name] = self._make(name, asked_at)
        return self._tunes[name]

    def _make(self, name: str, asked_at: Span | None) -> Tune:
        found = self._values.get(name)
        if isinstance(found, Unreadable):
            raise IdylError(*found.reasons)
        if found is None:
            names = [each for each, value in self._values.items() if not isinstance(value, Unreadable | int)]
            # Parts come first in a file, and the whole voices last.
            last = "..., " * (len(names) > _MOST_LISTED) + ", ".join(names[-_MOST_LISTED:])
            listed = f"it has {last}" if names else "a staff is named so: S = $ @c @d ||;"
            hint = (len(name) > 1 and did_you_mean(name, names)) or listed
            raise IdylError(error(f"{self._name} has no staff named '{name}'", asked_at, hint))
        steps = [] if isinstance(found, int) else list(steps_of(found, self._places[name]))
        if not steps:
            raise IdylError(error(f"'{name}' is not a staff, and holds no note", self._places[name]))
        return Tune(steps)


def load_score(document: Document, fetch: Fetch) -> Score:
    assignments = _assignments(list(_tokens(document.source())))
    outside = Counter(each.name.text for each in assignments if each.standing != "local")
    counts = Counter(each.name.text for each in assignments if each.name.text not in outside) + outside
    evaluator, places = Evaluator(), {}
    values: dict[str, Music | Unreadable] = {}
    for each in assignments:
        name = each.name.text
        if each.standing == "local" and name in outside:
            continue
        try:
            if each.standing != "top" and counts[name] > 1:
                message = f"'{name}' is assigned more than once, and code is not run to see whether this one counts"
                raise IdylError(error(message, each.name.span, "give this voice a name of its own"))
            if document.is_legacy and (counts[name] > 1 or not _is_a_lone_staff(each)):
                raise IdylError(error(f"when this was recorded, '{name}' could not be read", each.name.span))
            values[name] = _value(each, evaluator, {} if each.standing == "local" else values)
        except IdylError as refusal:
            values[name] = Unreadable(refusal.diagnostics)
        places[name] = each.name.span
    return Score(document.name, values, places)


def _tokens(source: Source) -> Iterator[Token]:
    text, position = source.text, 0
    for _ in range(MAX_SCORE_SIZE + 1):
        end, position = position, skip_gap(text, position)
        if position == len(text):
            yield Token("other", ";", Span(source, end, end))
            return
        (node,) = rules()["token"].match(text, position).children
        token = Token(node.expr_name, node.text, Span(source, position, node.end))
        if token.text == '"':
            raise IdylError(error("this string is never closed", token.span))
        yield token
        position = node.end
    raise IdylError(error(f"{source.name} passes the limit of {MAX_SCORE_SIZE:,} tokens"))


def _assignments(tokens: list[Token]) -> list[_Assignment]:
    found: list[_Assignment] = []
    value: list[Token] = []
    blocks: list[_Standing] = ["top"]  # the file, and each open brace
    standing: _Standing = "top"
    for at, token in enumerate(tokens):
        value.append(token)
        if token.kind == "assignment" and at and tokens[at - 1].kind == "name":
            value, before = [], tokens[at - 2].text if at > 1 else ""
            if before != ".":
                is_in_loop = before == "^" and standing == "top"
                found.append(_Assignment(tokens[at - 1], token, value, "conditional" if is_in_loop else standing))
        elif token.text == ";":
            value, standing = [], blocks[-1]
        elif token.text == "function":
            standing = "local"
        elif token.text in ("if", "else", "{") and standing == "top":
            standing = "conditional"
        if token.text == "{":
            blocks.append(standing)
        elif token.text == "}" and len(blocks) > 1:
            blocks.pop()
            standing = blocks[-1]
    return found


def _value(assignment: _Assignment, evaluator: Evaluator, names: Mapping[str, Music | Unreadable]) -> Music:
    name, operator, tokens, _ = assignment
    if operator.text not in ("=", "+="):
        raise not_run(operator)
    value, taken = evaluator.evaluate(tokens, names)
    following, source = tokens[taken], name.span.source
    # The `;` may be left out at the end of a line.
    is_statement = following.kind == "name" and following.text not in _WORD_OPERATORS
    is_apart = "\n" in source.text[tokens[taken - 1].span.end : following.span.start]
    if following.text not in (";", "}") and not (is_statement and is_apart):
        raise not_run(following)
    if operator.text == "=":
        return value
    return evaluator.added(evaluator.evaluate([name, tokens[-1]], names)[0], value, operator)


def _is_a_lone_staff(assignment: _Assignment) -> bool:
    texts = [each.text for each in assignment.value]
    following = texts[texts.index("||") + 1] if "||" in texts else ""
    return assignment.operator.text == "=" and texts[0] == "$" and following not in ("+", ".", "^", "as")
