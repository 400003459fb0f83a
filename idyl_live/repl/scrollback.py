"""The session's output as it goes above the prompt: thinned if it floods, and coloured."""

import re
from collections.abc import Iterator
from textwrap import wrap
from time import monotonic

from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.styles.pygments import pygments_token_to_classname

from idyl_live.live.output.printer import Line
from idyl_live.syntax.diagnostics import printable
from idyl_live.syntax.lexer import IdylLexer

PROMPT = "idƴl> "
CONTINUATION = "... ".rjust(len(PROMPT))
# Output is shown in full up to this many lines at once, and this many a second after that.
_LINES_AT_ONCE = 1_000
_LINES_A_SECOND = 250
# One line that fills many screens would hold the keys up as a flood does.
_LONGEST_OUTPUT = 10_000
_SOURCE_ROW = re.compile(r" *\d* \|")
_HINTED_CARET = re.compile(r"( +\| +\^+) (.+)")
_MARGIN = "      | "


def thinned(lines: list[Line], allowed: int) -> list[Line]:
    """Every message, but of a flood of output only the end."""
    excess = sum(line.kind in ("output", "trace") for line in lines) - allowed
    kept = [Line(0.0, f"({excess:,} lines left out)", "trace")] if excess > 0 else []
    for line in lines:
        if excess > 0 and line.kind in ("output", "trace"):
            excess -= 1
        else:
            kept.append(line)
    return kept


class Scrollback:
    def __init__(self) -> None:
        self._allowed, self._shown_at = float(_LINES_AT_ONCE), monotonic()

    def styled(self, lines: list[Line], width: int) -> StyleAndTextTuples:
        allowed = min(self._allowed + (monotonic() - self._shown_at) * _LINES_A_SECOND, _LINES_AT_ONCE)
        # A long line counts for the rows that it takes.
        rows = 1 + min(sum(len(line.text) for line in lines) // len(lines or [0]), _LONGEST_OUTPUT) // 200
        self._allowed, self._shown_at = max(allowed - len(lines) * rows, 0), monotonic()
        return [part for line in thinned(lines, int(allowed / rows)) for part in _styled(line, width)]


def wrapped(message: str, width: int) -> str:
    """Broken between words. Source lines with their carets, and differences, keep their columns."""
    if message.startswith("--- ") or len(message) > _LONGEST_OUTPUT:
        return message
    rows = []
    for row in message.split("\n"):
        if len(row) >= width and (hinted := _HINTED_CARET.fullmatch(row)):
            rows += [hinted[1], *wrap(hinted[2], max(width - 1, 20), initial_indent=_MARGIN, subsequent_indent=_MARGIN)]
        elif len(row) < width or _SOURCE_ROW.match(row):
            rows.append(row)
        else:
            # A table's row goes on under its second column.
            column = re.match(r".{0,24}?\S  +|", row)
            indent = " " * len(column[0] if column and len(column[0]) < width / 2 else "")
            rows += wrap(row, max(width - 1, 20), subsequent_indent=indent, break_on_hyphens=False)
    return "\n".join(rows)


def _styled(line: Line, width: int) -> Iterator[tuple[str, str]]:
    text = wrapped(line.text, width) if line.kind in ("status", "warning", "error") else line.text
    if line.kind in ("output", "trace") and len(text) > _LONGEST_OUTPUT:
        text = f"{text[:_LONGEST_OUTPUT]}... ({len(text) - _LONGEST_OUTPUT:,} characters left out)"
    yield from _highlighted(text) if line.kind == "code" else [(f"class:{line.kind}", printable(text))]
    yield "", "\n"


def _highlighted(code: str) -> Iterator[tuple[str, str]]:
    for _, kind, text in IdylLexer().get_tokens_unprocessed(printable(code)):
        yield f"class:{pygments_token_to_classname(kind)}", text


def echo(entry: str) -> StyleAndTextTuples:
    """An entry as it stood when Enter was pressed."""
    parts: StyleAndTextTuples = [("class:prompt", PROMPT)]
    for style, text in _highlighted(entry):
        first, *later = text.split("\n")
        parts.append((style, first))
        for line in later:
            parts += ("", "\n"), ("class:faint", CONTINUATION), (style, line)
    return [*parts, ("", "\n")]
