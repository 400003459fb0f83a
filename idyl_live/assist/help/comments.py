"""Reads help out of a comment or a docstring: a summary, details, and an example."""

import re
from inspect import cleandoc
from textwrap import dedent
from typing import NamedTuple

from idyl_live.syntax.source import Source, Span

_EXAMPLE = re.compile(r"^\s*Example:", re.MULTILINE)
_END_OF_SUMMARY = re.compile(r"(?<=[^.]\.)(?<!e\.g\.)(?<!i\.e\.) |\n\n")
_RULE = re.compile(r"\s*[-=*/]{3}")  # begins a heading, which speaks of no one name


class Text(NamedTuple):
    summary: str
    details: str
    example: str


def read(text: str) -> Text:
    """The first sentence is the summary, and all that follows `Example:` at the start of a line is code."""
    prose, code = [*_EXAMPLE.split(text, maxsplit=1), ""][:2]
    paragraphs = (" ".join(each.split()) for each in re.split(r"\n\s*\n", prose.strip()))
    summary, details = [*_END_OF_SUMMARY.split("\n\n".join(paragraphs), maxsplit=1), ""][:2]
    return Text(summary, details, cleandoc(code).strip())


def above(span: Span) -> str:
    """The comment that ends on the line above a declaration, as it is written."""
    line, column = span.source.position(span.start)
    if span.source.lines[line - 1][: column - 1].strip():
        return ""  # it is about what comes first on the line
    return _ending_at(span.source, line - 1)


def nearest_above(span: Span) -> str:
    """The same, but from any distance, for a comment that speaks of a whole run of names."""
    lines = span.source.lines
    end = span.source.position(span.start)[0] - 1
    while end and not lines[end - 1].startswith("//"):
        end -= 1
    return _ending_at(span.source, end)


def _ending_at(source: Source, end: int) -> str:
    lines, start = source.lines, end
    while start and lines[start - 1].lstrip().startswith("//") and not _RULE.match(lines[start - 1].lstrip()[2:]):
        start -= 1
    if start == end > 0 and lines[end - 1].rstrip().endswith("*/"):
        opening = next((at for at in range(end - 1, -1, -1) if "/*" in lines[at]), end)
        start = opening if lines[opening].lstrip().startswith("/*") else end
    return dedent("\n".join(lines[start:end]))


def unmarked(comment: str) -> str:
    marks = r"\A/\*+|\*+/\s*\Z|^ *\* " if comment.startswith("/*") else r"^\s*//+"
    return re.sub(marks, "", comment, flags=re.MULTILINE)
