"""Reads a staff through grammar/staff.peg, and checks its measures."""

from fractions import Fraction
from functools import cache
from typing import Any

from parsimonious.exceptions import ParseError
from parsimonious.nodes import Node

from idyl_live.limits import MAX_NOTE_DIVISION, MAX_SCORE_SIZE
from idyl_live.notation.staff.syntax_hints import GLUED_SLIP, explain
from idyl_live.notation.tunes import Step, Tune
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error
from idyl_live.syntax.grammars import grammar
from idyl_live.syntax.source import Source, Span

_SEMITONES = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 10, "h": 11}
_ACCIDENTALS = {"": 0, "#": 1, "b": -1}
_QUARTER, _DOTTED = Fraction(1, 4), Fraction(3, 2)


@cache
def rules() -> Any:
    return grammar("staff")


def skip_gap(text: str, position: int) -> int:
    end: int = rules()["gap"].re.match(text, position).end()
    return end


def read_alone(source: Source) -> Tune:
    """The text is one staff and nothing else. Raises IdylError."""
    text = source.text
    start = skip_gap(text, 0)
    if not text.startswith("$", start):
        raise IdylError(error("a staff begins with '$'", Span(source, start, start), "as in $ @c @d @e ||"))
    steps, end = read_staff(source, start)
    following = skip_gap(text, end)
    if following < len(text):
        place = Span(source, following, len(text.rstrip()))
        raise IdylError(error("this comes after the '||' that ends the staff", place, "a measure ends with one '|'"))
    return Tune(steps)


def read_note(span: Span) -> Step:
    """One that stands outside a staff. Raises IdylError."""
    staff = _Staff(Source("", span.text))
    try:
        staff.take(rules()["note"].parse(span.text))
    except ParseError:
        raise IdylError(explain(span.source, span.start, span.start)) from None
    except IdylError as refusal:
        raise IdylError(*(each._replace(span=span) for each in refusal.diagnostics)) from None
    return staff.finished(span)[0]


def read_staff(source: Source, start: int) -> tuple[list[Step], int]:
    """The staff whose `$` is at `start`, and where it ends. Raises IdylError."""
    staff, text, position = _Staff(source), source.text, start + 1
    for _ in range(MAX_SCORE_SIZE):
        position = skip_gap(text, position)
        try:
            (sign,) = rules()["sign"].match(text, position).children
        except ParseError:
            raise IdylError(*staff.problems, explain(source, start, position)) from None
        if GLUED_SLIP.match(text, sign.end):
            raise IdylError(*staff.problems, explain(source, start, position))
        staff.take(sign)
        position = sign.end
        if sign.expr_name == "closing":
            return staff.finished(Span(source, start, position)), position
    raise IdylError(error(f"this staff passes the limit of {MAX_SCORE_SIZE:,} signs", Span(source, start, start + 1)))


class _Staff:
    """Lengths are in whole notes."""

    def __init__(self, source: Source) -> None:
        self.problems: list[Diagnostic] = []
        self._source = source
        self._pitches: list[tuple[int, ...]] = []
        self._lengths: list[Fraction] = []
        self._count, self._unit = 0, 4
        self._measure = 1
        self._signs: list[Node] = []  # of this measure: its first and its latest
        self._first_step = 0

    def take(self, sign: Node) -> None:
        before = self._signs[-1].expr_name if self._signs else ""
        self._signs[1:] = [sign]
        match sign.expr_name:
            case "note":
                self._note(*sign.children[1:5])
            case "rest":
                self._pitches.append(())
                self._lengths.append(Fraction(1, self._number(sign.children[0])))
            case "tie" if before in ("note", "tie"):
                self._lengths[-1] += Fraction(1, self._number(sign.children[2]))
            case "tie":
                raise self._refusal("a tie must follow a note of its measure", sign, "as in @c:2 + 8")
            case "signature" if before:
                raise self._refusal("a signature must stand at the start of a measure", sign)
            case "signature":
                self._count, self._unit = self._number(sign.children[0], least=0), self._number(sign.children[2])
            case _:
                self._end_measure()

    def finished(self, whole: Span) -> list[Step]:
        if not self._lengths:
            raise IdylError(error("this staff has no note and no rest", whole))
        if self.problems:
            raise IdylError(*self.problems)
        return [Step(*each) for each in zip(self._pitches, (4 * float(n) for n in self._lengths), strict=True)]

    def _note(self, letter: Node, accidental: Node, octave: Node, length: Node) -> None:
        semitone = _SEMITONES[letter.text.lower()] + _ACCIDENTALS[accidental.text]
        self._pitches.append((12 * (int(octave.text or 4) + 1) + semitone,))
        if length.text:
            _, number, dot = length.children[0].children
            self._lengths.append(Fraction(1, self._number(number)) * (_DOTTED if dot.text else 1))
        else:
            self._lengths.append(_QUARTER)

    def _end_measure(self) -> None:
        length = sum(self._lengths[self._first_step :], Fraction())
        if self._count and length != Fraction(self._count, self._unit):
            wanted = f"{self._count}/{self._unit}"
            may_be_upbeat = self._measure == 1 and length * self._unit < self._count
            self.problems.append(
                error(
                    f"measure {self._measure} adds up to {_shown(length, self._unit)}, but its signature is {wanted}",
                    Span(self._source, self._signs[0].start, self._signs[-1].end),
                    f"for an upbeat, write 0/4 here and {wanted} in the next measure" if may_be_upbeat else "",
                )
            )
        self._measure, self._signs, self._first_step = self._measure + 1, [], len(self._lengths)

    def _number(self, number: Node, least: int = 1) -> int:
        digits = number.text.lstrip("0") or "0"
        if len(digits) > len(str(MAX_NOTE_DIVISION)) or not least <= int(digits) <= MAX_NOTE_DIVISION:
            message = f"this number must be from {least} to {MAX_NOTE_DIVISION:,}"
            raise self._refusal(message, number, "1 is a whole note and 4 a quarter" if least else "")
        return int(digits)

    def _refusal(self, message: str, node: Node, hint: str = "") -> IdylError:
        return IdylError(*self.problems, error(message, Span(self._source, node.start, node.end), hint))


def _shown(length: Fraction, unit: int) -> str:
    """In the signature's own unit where that is exact: 4/4, not 1."""
    if (length * unit).denominator == 1:
        return f"{length * unit}/{unit}"
    return str(length) if length.denominator <= MAX_NOTE_DIVISION**2 else f"about {float(length * unit):.6g}/{unit}"
