"""The expressions with which a .mus file builds its voices. Whatever else SMNP can do is refused, and not run."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from idyl_live.limits import MAX_NESTING, MAX_NOTE_DIVISION, MAX_SCORE_SIZE, MAX_SCORE_STEPS
from idyl_live.notation.staff.reader import read_note, read_staff
from idyl_live.notation.tunes import Step
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, did_you_mean, error
from idyl_live.syntax.source import Span

_KNOWN = "only notes, rests, lists, staffs, names, +, ^, transpose, flatten and tuplet are worked out"
_LARGEST = 10**9


class Token(NamedTuple):
    kind: str
    text: str
    span: Span


class Voice(NamedTuple):
    """A list. In one, a number is a rest."""

    items: tuple["Music", ...]
    size: int  # of all that is in it, at any depth


Music: TypeAlias = Step | int | Voice


class Unreadable(NamedTuple):
    """Why a name has no value. That matters only if it is asked for."""

    reasons: tuple[Diagnostic, ...]


def steps_of(music: Music, at: Span) -> Iterator[Step]:
    for each in _leaves(music):
        yield each if isinstance(each, Step) else Step((), _beats(each, at))


def _leaves(music: Music) -> Iterator[Step | int]:
    waiting = [music]
    while waiting:
        if isinstance(each := waiting.pop(), Voice):
            waiting += reversed(each.items)
        else:
            yield each


def _beats(division: int, at: Span) -> float:
    if not 1 <= division <= MAX_NOTE_DIVISION:
        raise IdylError(error(f"a length must be from 1 to {MAX_NOTE_DIVISION:,}, not {division}", at))
    return 4 / division


class Evaluator:
    """Reads and works out one expression at a time. Raises IdylError."""

    def __init__(self) -> None:
        self._steps_left = MAX_SCORE_STEPS  # for the whole file
        self._tokens: Sequence[Token] = ()
        self._names: Mapping[str, Music | Unreadable] = {}
        self._bound: dict[str, Music] = {}  # by `as`
        self._at = self._depth = 0

    def evaluate(self, tokens: Sequence[Token], names: Mapping[str, Music | Unreadable]) -> tuple[Music, int]:
        """The value, and how many tokens it took. The last token is one that cannot go on."""
        self._tokens, self._names, self._bound, self._at, self._depth = tokens, names, {}, 0, 0
        return self._expression(), self._at

    def _expression(self) -> Music:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise _refusal(f"nested too deeply: the limit is {MAX_NESTING} levels", self._tokens[self._at])
        value = self._operand()
        while plus := self._take("+"):
            value = self.added(value, self._operand(), plus)
        name = self._next() if self._take("as") else None
        if loop := self._expect("^") if name else self._take("^"):
            value = self._loop(value, name, loop)
        self._depth -= 1
        return value

    def added(self, left: Music, right: Music, at: Token) -> Music:
        if isinstance(left, Voice) and isinstance(right, Voice):
            return self._voice([*left.items, *right.items], at)
        if isinstance(left, int) and isinstance(right, int):
            return left + right
        raise _refusal("'+' joins two lists, or adds two numbers", at, "a note alone is made a list with [ ]")

    def _loop(self, over: Music, name: Token | None, at: Token) -> Voice:
        if isinstance(over, Step) or (isinstance(over, int) and not 0 <= over <= MAX_SCORE_SIZE):
            raise _refusal(f"before '^' stands a list, or a count from 0 to {MAX_SCORE_SIZE:,}", at)
        items = range(over) if isinstance(over, int) else over.items
        if not name:
            return self._voice([self._expression()] * len(items), at)
        start, outer, values = self._at, self._bound, []
        for each in items or [Step((60,), 1)]:  # it must be read once, to find its end
            self._at, self._bound = start, outer | {name.text: each}
            values.append(self._expression())
        self._bound = outer
        return self._voice(values[: len(items)], at)

    def _operand(self) -> Music:
        minus, value = self._take("-"), self._atom()
        while self._take("."):
            name = self._next()
            value = self._call(name, [value, *self._arguments(name)], is_method=True)
        return -_number(value, minus) if minus else value

    def _atom(self) -> Music:
        token = self._next()
        if token.kind == "note_like":
            return read_note(token.span)
        if token.kind == "name":
            is_call = self._tokens[self._at].text == "("
            return self._call(token, self._arguments(token), is_method=False) if is_call else self._named(token)
        if token.text.isascii() and token.text.isdecimal():
            return int(token.text) if len(token.text) < 10 else _LARGEST
        if token.text == "[":
            return self._voice(self._items("]"), token)
        if token.text == "(":
            value = self._expression()
            self._expect(")")
            return value
        if token.text == "$":
            steps, end = read_staff(token.span.source, token.span.start)
            self._at = min(bisect_left(self._tokens, end, key=lambda each: each.span.start), len(self._tokens) - 1)
            self._steps_left -= 20 * len(steps)
            return self._voice(steps, token)
        raise not_run(token)

    def _named(self, token: Token) -> Music:
        value = self._bound.get(token.text, self._names.get(token.text))
        if isinstance(value, Unreadable):
            raise IdylError(*value.reasons)
        if value is None:
            hint = did_you_mean(token.text, self._names) if self._steps_left > MAX_SCORE_STEPS / 2 else ""
            self._steps_left -= 10 * len(self._names)
            raise _refusal(f"'{token.text}' has not been assigned above", token, hint)
        return value

    def _arguments(self, name: Token) -> list[Music]:
        if name.text not in ("transpose", "flatten", "tuplet", "withDuration", "withOctave") or not self._take("("):
            raise not_run(name)
        return self._items(")")

    def _items(self, closer: str) -> list[Music]:
        items: list[Music] = []
        while not self._take(closer):
            items.append(self._expression())
            if self._tokens[self._at].text != closer:
                self._expect(",")
        return items

    def _call(self, name: Token, given: list[Music], *, is_method: bool) -> Music:
        match name.text, is_method, given:
            case "flatten", _, _:
                return self._voice(list(_leaves(self._voice(given, name))), name)
            case ("transpose", False, [int(by), music]) | ("transpose", True, [music, int(by)]):
                return self._transposed(music, by, name)
            case "transpose", False, [int(by), *several]:
                return self._transposed(self._voice(several, name), by, name)
            case "tuplet", False, [int(count), int(room), *several] if 0 < min(count, room) <= max(count, room) <= 32:
                steps = steps_of(self._voice(several, name), name.span)
                changed = [each._replace(beats=each.beats * room / count) for each in steps]
                if all(4 / MAX_NOTE_DIVISION <= each.beats <= MAX_SCORE_SIZE for each in changed):
                    return self._voice(changed, name)
            case "withDuration", True, [Step() as note, int(division)]:
                return note._replace(beats=_beats(division, name.span))
            case "withOctave", True, [Step() as note, int(octave)] if 0 <= octave <= 9:
                return note._replace(pitches=tuple(12 * (octave + 1) + each % 12 for each in note.pitches))
        raise _refusal(f"'{name.text}' cannot take these arguments", name)

    def _transposed(self, music: Music, by: int, at: Token) -> Music:
        def moved(note: Step) -> Step:
            return note._replace(pitches=tuple(each + by for each in note.pitches))

        return self._mapped(music, moved, at, 0)

    def _mapped(self, music: Music, change: Callable[[Step], Step], at: Token, depth: int) -> Music:
        if depth > MAX_NESTING:
            raise _refusal(f"these lists are nested too deeply: the limit is {MAX_NESTING} levels", at)
        if isinstance(music, Voice):
            return self._voice([self._mapped(each, change, at, depth + 1) for each in music.items], at)
        return change(music) if isinstance(music, Step) else music

    def _voice(self, items: Sequence[Music], at: Token) -> Voice:
        size = sum(each.size + 1 if isinstance(each, Voice) else 1 for each in items)
        if size > MAX_SCORE_SIZE:
            self._spend(len(items), at)
            raise _refusal(f"this voice passes the limit of {MAX_SCORE_SIZE:,} notes", at)
        self._spend(size, at)
        return Voice(tuple(items), size)

    def _spend(self, steps: int, at: Token) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise _refusal(f"working out this file passes the limit of {MAX_SCORE_STEPS:,} steps", at)

    def _next(self) -> Token:
        token = self._tokens[self._at]
        if self._at == len(self._tokens) - 1:
            raise _refusal("this expression is not finished", token)
        self._at += 1
        self._spend(10, token)
        return token

    def _take(self, text: str) -> Token | None:
        return self._next() if self._tokens[self._at].text == text else None

    def _expect(self, text: str) -> Token:
        if token := self._take(text):
            return token
        found = self._tokens[self._at]
        raise _refusal(f"expected '{text}'", found) if found is self._tokens[-1] else not_run(found)


def not_run(token: Token) -> IdylError:
    return _refusal(f"'{token.text[:40]}' is code that is not run", token, _KNOWN)


def _number(value: Music, at: Token) -> int:
    if not isinstance(value, int):
        raise _refusal(f"'{at.text}' needs a number", at)
    return value


def _refusal(message: str, at: Token, hint: str = "") -> IdylError:
    return IdylError(error(message, at.span, hint))
