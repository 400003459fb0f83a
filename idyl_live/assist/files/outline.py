"""The declarations and processes of a file, as far as half-typed text shows them."""

import re
from collections.abc import Iterator

from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import IdylError
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.source import Source, Span
from idyl_live.syntax.tokens import significant

_PROCESS_HEAD = re.compile(r"(process\b[^\n:{]*|(?!init\b)[^\W\d]\w*[ \t]*):(?!:)(\s*\{)?")
_DECLARATION_HEAD = re.compile(r"(?:flow\s+)?[^\W\d]\w*(?:\([^\n]*?\))?\s*=(?!=)")
_END_OF_BRACES = re.compile(r"^\}|^(?=process\b|(?!init\b)[^\W\d]\w*+:(?!:))", re.MULTILINE)
_NEXT_DECLARATION = re.compile(r"^(?=[^\W\d])", re.MULTILINE)
# Explaining a syntax error takes milliseconds, and a text with more than these is no program.
_MOST_FAILURES = 40


class Outline:
    def __init__(self, parser: Parser, source: Source) -> None:
        self.source = source
        self.items: list[Item] = []  # one that does not parse has its head, and those of its statements that do
        self.failures = 0
        self._parser = parser
        position = self._next_token(0)
        while position < len(source.text) and self.failures < _MOST_FAILURES:
            item = self._parsed(source, position)
            end = item.span.end if item else self._end_of_broken(position)
            self.items += filter(None, [item or self._salvaged(position, end)])
            position = self._next_token(end)

    def item_before(self, offset: int) -> Item | None:
        """The last that begins there or earlier."""
        return next((item for item in reversed(self.items) if item.span.start <= offset), None)

    def item_on_line(self, offset: int) -> Item | None:
        """The one around that place, or else one that shares its line."""
        text, before = self.source.text, self.item_before(offset)
        if before and "\n" not in text[before.span.end : offset]:
            return before
        after = next((item for item in self.items if item.span.start > offset), None)
        return after if after and "\n" not in text[offset : after.span.start] else None

    def _parsed(self, source: Source, start: int) -> Item | None:
        try:
            return self._parser.item_at(source, start)
        except IdylError:
            self.failures += 1
            return None

    def _next_token(self, position: int) -> int:
        tokens = significant(self.source.text, position)
        return next((each.start for each in tokens if each.text != ";"), len(self.source.text))

    def _end_of_broken(self, start: int) -> int:
        """Its brackets cannot be trusted, so this goes by what stands at the margin."""
        text = self.source.text
        head = _PROCESS_HEAD.match(text, start)
        found = (_END_OF_BRACES if head and head[2] else _NEXT_DECLARATION).search(text, start + 1)
        lines = text[start : found.end() if found else len(text)].split("\n")
        while len(lines) > 1 and lines[-1].lstrip()[:2] in ("", "//"):
            lines.pop()
        return start + len("\n".join(lines))

    def _salvaged(self, start: int, end: int) -> Item | None:
        source = self.source
        process = _PROCESS_HEAD.match(source.text, start, end)
        head = process or _DECLARATION_HEAD.match(source.text, start, end)
        stand_in = head and self._parsed(Source("", f"{head[1]}:{{}}" if process else f"{head[0]}0"), 0)
        if not stand_in:
            return None
        statements = tuple(self._statements(process.end(), end)) if process else ()
        return Item(Placed(stand_in.head.piece, source, start), statements, Span(source, start, end))

    def _statements(self, start: int, end: int) -> Iterator[Placed]:
        text, position = self.source.text, self._next_token(start)
        while position < end and self.failures < _MOST_FAILURES:
            item = None if text[position] == "}" else self._parsed(self.source, position)
            if item and item.span.end <= end and not isinstance(item.node, n.ProcessHead | n.Import):
                yield item.head
                position = self._next_token(item.span.end)
            else:
                position = self._next_token(text.find("\n", position) + 1 or end)
