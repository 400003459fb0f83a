"""Where in a file each error and warning is shown."""

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from idyl_live.analysis.imports import File, bundled_names, bundled_source
from idyl_live.analysis.loading import Loader
from idyl_live.assist.files.draft import Draft
from idyl_live.assist.files.reading import needs_python
from idyl_live.assist.files.targets import bundled_path, is_bundled
from idyl_live.assist.text_map import TextMap
from idyl_live.limits import MAX_EDITED
from idyl_live.live.feed.messages import Problem
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic
from idyl_live.syntax.paths import within
from idyl_live.syntax.pieces import Item
from idyl_live.syntax.source import Source, Span

_NOT_FOUND = re.compile(r"no function named '|'\w+' (?:is not defined|has no name)")


class Finding(NamedTuple):
    start: int
    end: int
    severity: str  # error, warning or note
    message: str
    origin: Span | None = None  # in another file, whose source is named by its real path


def findings(draft: Draft) -> list[Finding]:
    """What saving the file would report."""
    if draft.is_too_long:
        return [Finding(0, 0, "note", f"this file is not checked: the limit is {MAX_EDITED:,} characters")]
    if is_bundled(draft.real):  # some of what it does is allowed only there
        return []
    found = draft.diagnostics
    if not draft.reader.is_complete:
        found = [each for each in found if not _NOT_FOUND.match(each.message)]
    return [*(_placed(draft, each) for each in found), *_notes(draft)]


def of_a_run(draft: Draft, problem: Problem, *, is_its_file: bool) -> Finding | None:
    """None if it is not about this file, or if the code that it is about has been changed here."""
    message, text = _worded(problem.message, problem.hint), draft.source.text
    if problem.source.startswith("<"):
        place = _sent_from(text, problem) if is_its_file else None
    elif problem.source and os.path.realpath(problem.source) == draft.real:
        place = TextMap(problem.text, text).moved(problem.start, problem.end)
    else:
        origin = Span(Source(os.path.realpath(problem.source), problem.text), problem.start, problem.end)
        return _at_import(draft, problem.severity, message, origin) if problem.source else None
    return Finding(*place, problem.severity, message) if place else None


def _sent_from(text: str, problem: Problem) -> tuple[int, int] | None:
    """An entry may be a block that was sent from this file. Its line is then here, and most likely only once."""
    first = problem.text.rfind("\n", 0, problem.start) + 1
    last = problem.text.find("\n", problem.end) + 1 or len(problem.text)
    for start, part in (0, problem.text), (first, problem.text[first:last].rstrip()):
        if text.count(part) == 1:
            return text.index(part) + problem.start - start, text.index(part) + problem.end - start
    return None


def _worded(message: str, hint: str) -> str:
    return f"{message}; {hint}" if hint else message


def _placed(draft: Draft, diagnostic: Diagnostic) -> Finding:
    severity, message, span = diagnostic.severity, _worded(diagnostic.message, diagnostic.hint), diagnostic.span
    top = Finding(0, len(draft.source.lines[0]), severity, message)
    if span is None:
        return top
    if span.source is draft.source:
        return Finding(span.start, span.end, severity, message)
    is_in_bundled = any(span.source is bundled_source(name) for name in bundled_names())
    path = os.path.realpath(within(draft.builder.folders.working, span.source.name))
    if path == draft.real and not is_in_bundled:  # of compiled code that was kept from an earlier version
        moves = TextMap(span.source.text, draft.source.text)
        return Finding(moves.near(span.start), moves.near(span.end), severity, message)
    origin = span._replace(source=Source(bundled_path(span.source.name) if is_in_bundled else path, span.source.text))
    return _at_import(draft, severity, message, origin) or top._replace(message=_from(origin, message), origin=origin)


def _from(origin: Span, message: str) -> str:
    return f"{os.path.basename(origin.source.name)}:{origin.source.position(origin.start)[0]}: {message}"


def _at_import(draft: Draft, severity: str, message: str, origin: Span) -> Finding | None:
    """Or, for a patch or a score, at the text that names it."""
    path = origin.source.name
    imports = (each for each in draft.declarations if isinstance(each.node, n.Import))
    pieces = (placed for item in draft.declarations for placed in (item.head, *item.statements))
    texts = (each.span(node) for each in pieces for node in each.piece.nodes if _names_file(node, path))
    span = next((item.span for item in imports if path in _files_behind(draft, item)), None) or next(texts, None)
    return span and Finding(span.start, span.end, severity, _from(origin, message), origin)


def _names_file(node: n.Node, path: str) -> bool:
    return isinstance(node, n.Text) and os.path.basename(node.value) == os.path.basename(path)


def _files_behind(draft: Draft, item: Item) -> set[str]:
    paths: set[str] = set()

    def read(path: str) -> File | None:
        file = draft.reader.read(path)
        paths.update([file.path] if file else ())
        return file

    Loader(draft.builder.parser, draft.builder.folders, read).main([item], draft.real)
    return paths


def _notes(draft: Draft) -> Iterator[Finding]:
    if draft.reader.is_complete:
        return
    unchecked = "so this file is only partly checked until it is saved and played"
    modules = [item.span for item in draft.outline.items if needs_python(item)]
    for _, start, end in modules:
        yield Finding(start, end, "note", f"the editor does not run a module's Python, {unchecked}")
    if not modules:
        yield Finding(0, 0, "note", f"a library is too long, or needs a module's Python, {unchecked}")
