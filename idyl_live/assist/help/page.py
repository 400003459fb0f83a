"""Fills in the library reference, as `make docs` does: python -m idyl_live.assist.help.page TEMPLATE PAGE

In the template, a line `{{table stdlib sine..lfo mix}}` stands for a table of those names, or of all if none is
given, under the introduction of their section. `values` in place of `table` makes a narrow one, of constants.
"""

import re
import sys
from itertools import groupby
from pathlib import Path
from textwrap import fill

from idyl_live.assist.help.bundled import Part, parts
from idyl_live.assist.help.entries import Entry

_DIRECTIVE = re.compile(r"^\{\{(table|values) (.+)\}\}$", re.MULTILINE)
_NOTICE = "<!-- Made by `make docs` from library.md.in, the comments of the libraries and the modules' docstrings. -->"


def page(template: str) -> str:
    return f"{_NOTICE}\n{_DIRECTIVE.sub(lambda found: _section(found[1], *found[2].split()), template)}"


def _section(kind: str, part_name: str, *ranges: str) -> str:
    part = parts()[part_name]
    names = [name for each in ranges for name in _names(part, each)] or list(part.section_of)
    entries = [part.entry(name) for name in names]
    rows = _table(entries) if kind == "table" else _values(entries)
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]
    lines.insert(1, "|---" * len(rows[0]) + "|")
    introduction = fill(part.section_of[names[-1]].introduction, 116, break_on_hyphens=False)
    return "\n".join([introduction, "", *lines]).lstrip("\n")


def _names(part: Part, span: str) -> list[str]:
    names = list(part.section_of)
    first, _, last = span.partition("..")
    return names[names.index(first) : names.index(last or first) + 1]


def _table(entries: list[Entry]) -> list[tuple[str, ...]]:
    """Names that share their text share a row."""
    rows: list[tuple[str, ...]] = [("Name", "Meaning", "Try")]
    for (summary, details, example), alike in groupby(entries, lambda each: (each.summary, each.details, each.example)):
        signatures = ", ".join(f"`{each.signature}`" for each in alike)
        code = "<br>".join(f"`` {line} ``" if "`" in line else f"`{line}`" for line in example.split("\n"))
        rows.append((signatures, " ".join(f"{summary} {details}".split()), code))
    return rows


def _values(entries: list[Entry]) -> list[tuple[str, ...]]:
    cells = [(f"`{each.name}`", re.sub(r".*\[|[],]", "", each.signature), each.summary) for each in entries]
    return [("Name", "Slots", "Is"), *cells]


if __name__ == "__main__":
    template_path, page_path = map(Path, sys.argv[1:])
    page_path.write_text(page(template_path.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
