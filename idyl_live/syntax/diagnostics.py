"""Errors and warnings, and how they are shown."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from idyl_live.limits import MAX_REPORTED
from idyl_live.syntax.source import Span

# A longer line is shown as a window around the place.
_SHOWN_WIDTH = 120
# Comparing two spellings takes quadratic time.
_LONGEST_COMPARED = 64
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class Diagnostic(NamedTuple):
    """A message about a program. `str()` gives the place, the line and a caret."""

    severity: Literal["error", "warning"]
    message: str
    span: Span | None = None
    hint: str = ""

    def __str__(self) -> str:
        if self.span is None:
            return printable(f"{self.severity}: {self.message}" + (f"; {self.hint}" if self.hint else ""))
        source, start, end = self.span
        number, column = source.position(start)
        line = source.lines[number - 1]
        before, marked = line[: column - 1], line[column - 1 :][: min(end - start, _SHOWN_WIDTH)]
        if len(line) > _SHOWN_WIDTH:
            before = before if len(before) <= _SHOWN_WIDTH // 2 else "..." + before[-_SHOWN_WIDTH // 2 :]
            line = before + line[column - 1 :][:_SHOWN_WIDTH]
        caret = " " * _width(before) + "^" * max(1, _width(marked))
        return printable(
            f"{self.span}: {self.severity}: {self.message}\n"
            f"{number:>5} | {line.expandtabs(4)}\n"
            f"      | {caret} {self.hint}".rstrip()
        )


class IdylError(Exception):
    """A program or an input was refused. `diagnostics` holds the reasons, in source order."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = tuple(capped(diagnostics))

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def error(message: str, span: Span | None = None, hint: str = "") -> Diagnostic:
    return Diagnostic("error", message, span, hint)


def warning(message: str, span: Span | None = None, hint: str = "") -> Diagnostic:
    return Diagnostic("warning", message, span, hint)


def capped(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    """The first few, errors before warnings, and a count of the rest."""
    if len(diagnostics) <= MAX_REPORTED + 1:
        return list(diagnostics)
    ranked = sorted(range(len(diagnostics)), key=lambda at: diagnostics[at].severity != "error")
    rest = f"{len(diagnostics) - MAX_REPORTED:,} more problems are not shown: the limit is {MAX_REPORTED}"
    count = Diagnostic(diagnostics[ranked[MAX_REPORTED]].severity, rest)
    return [*(diagnostics[at] for at in sorted(ranked[:MAX_REPORTED])), count]


def printable(text: str) -> str:
    """The text with its control characters escaped, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def did_you_mean(name: str, candidates: Iterable[str]) -> str:
    """A hint that names the nearest spelling, or nothing when none is near."""
    if len(name) > _LONGEST_COMPARED:
        return ""
    letters = set(name.lower())
    allowed = 1 if len(name) <= 4 else 2
    near = [
        (_slips(name.lower(), other.lower()), sorted(other) != sorted(name), other[0] != name[:1], other)
        for other in candidates
        if abs(len(other) - len(name)) <= allowed and other != name and len(letters - set(other.lower())) <= allowed
    ]
    if not near or min(near)[0] > min(allowed, len(name) - 1):
        return ""
    return f"did you mean '{min(near)[-1]}'?"


def _slips(typed: str, meant: str) -> int:
    """Edit distance in which two swapped letters are one slip."""
    rows = [list(range(len(meant) + 1))]
    for i, letter in enumerate(typed, 1):
        row = [i]
        for j, other in enumerate(meant, 1):
            row.append(min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != other)))
            if i > 1 and j > 1 and letter == meant[j - 2] and other == typed[i - 2]:
                row[-1] = min(row[-1], rows[-2][j - 2] + 1)
        rows.append(row)
    return rows[-1][-1]


def _width(text: str) -> int:
    """Terminal cells, so that the caret stands under its character."""
    return sum(
        0 if unicodedata.category(char) in ("Mn", "Cf") else 2 if unicodedata.east_asian_width(char) in "WF" else 1
        for char in printable(text.expandtabs(4))
    )
