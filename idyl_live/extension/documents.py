"""Files in other notations that a program names, such as a patch or a score.

One whose path is written out anywhere in the program is read with the program, as an import is: off the
playing path, watched, recorded, and refused whole if it is faulty.
"""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from idyl_live.extension.faults import Skipped
from idyl_live.limits import MAX_SOURCE_BYTES
from idyl_live.notation.documents import Document, Fetch
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.files import on_disk, read_source, reason
from idyl_live.syntax.paths import folder_of
from idyl_live.syntax.source import NotText, Span


class Format(NamedTuple):
    suffixes: tuple[str, ...]
    load: Callable[[Document, Fetch], Any]  # raises IdylError; what it gives is shared, and must not change
    damage: Callable[[Any], str] = lambda content: ""  # a warning about what was loaded

    def objection(self, path: str) -> str:
        return "" if path.lower().endswith(self.suffixes) else f"'{path}' does not end in {' or '.join(self.suffixes)}"


class Literal(NamedTuple):
    """An argument that is written out in a call."""

    value: str | float
    span: Span  # of a string, with its quotes
    content: Any = None  # what the file of that name was loaded as


# Gets the literal arguments by the names of their parameters, and raises IdylError if they will not do.
Check = Callable[[Mapping[str, Literal]], None]


def checked_content(literals: Mapping[str, Literal], form: Format) -> Any:
    """What the argument `path` was loaded as, if it is written out. Raises IdylError if it has another ending."""
    path = literals.get("path")
    if path and (objection := form.objection(as_string(path.value))):
        raise IdylError(error(objection, path.span))
    return path and path.content


def fetch_from_disk(path: str) -> Document | None:
    name = path.removeprefix(os.path.join(os.getcwd(), ""))
    try:
        return Document(name, path, read_source(on_disk(path), MAX_SOURCE_BYTES).text)
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return None
    except (OSError, ValueError, NotText) as problem:
        raise IdylError(error(f"cannot read '{name}': {reason(problem)}")) from None


def content_of(site: Site, form: Format, path: str) -> Any:
    """What `form.load` gave for that path. With a warning, raises Skipped."""
    if objection := form.objection(path):
        site.warn(objection)
        raise Skipped
    documents = site.world.code.documents
    for key in ((folder_of(site.span.source.name, site.world.folder), path), (None, path)):
        if key in documents:
            return documents[key]
    found, changed = site.locate(path), 0
    with suppress(OSError, ValueError):
        changed = os.stat(found).st_mtime_ns
    content = _load_now(form, found, changed)
    if isinstance(content, IdylError):
        warn_of(site, content)
        raise Skipped
    if damage := form.damage(content):
        site.warn(damage)
    return content


def warn_of(site: Site, refusal: IdylError) -> None:
    first = refusal.diagnostics[0]
    site.warn(f"{first.span}: {first.message}" if first.span else first.message, first.hint)


@lru_cache(maxsize=64)
def _load_now(form: Format, path: str, changed: int) -> Any:
    """For a path that the program computed."""
    try:
        document = fetch_from_disk(path)
        return form.load(document, fetch_from_disk) if document else IdylError(error(f"there is no file '{path}'"))
    except IdylError as refusal:
        return refusal
