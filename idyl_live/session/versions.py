"""The text of the playing program, declaration by declaration."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from idyl_live.analysis.imports import File
from idyl_live.syntax import nodes as n
from idyl_live.syntax.pieces import Item

Key = tuple[str, str]
Declarations = dict[Key, Item]

_COMMENT_BESIDE = re.compile(r"(?:[ \t]*//[^\n]*)?")
_END_OF_LINE = re.compile(r"[ \t]*(?://|\n|\Z)")


class Version(NamedTuple):
    declarations: Declarations
    libraries: dict[str, File]  # as they were when it was made


class Scene(NamedTuple):
    """A version as text, which a later run can take over."""

    text: str
    libraries: dict[str, File]


class Listing(NamedTuple):
    """A version, with what it takes to write it out on any thread."""

    path: str  # of the session's file, or empty
    version: Version
    saved: Declarations
    saved_text: str
    documents: dict[str, File]  # those of its libraries that are patches and scores

    @property
    def text(self) -> str:
        return as_text(self.version.declarations, self.saved, self.saved_text)


def keyed(items: Iterable[Item]) -> Declarations:
    """Each item under what a later one must share with it in order to replace it."""
    declarations: Declarations = {}
    unnamed = 0
    for item in items:
        piece = item.head.piece
        if label := piece.label:
            declarations["process" if label[0] else "name", label[1]] = item
        elif type(piece.root) is n.ProcessHead:
            unnamed += 1
            declarations["process", f"#{unnamed}"] = item
        else:
            declarations["import", piece.meaning] = item
    return declarations


def is_unnamed(key: Key) -> bool:
    return key[0] == "process" and key[1].startswith("#")


def mean_the_same(mine: Declarations, theirs: Declarations) -> bool:
    return (
        mine.keys() == theirs.keys()
        and all(_of_kind(mine, kind) == _of_kind(theirs, kind) for kind in ("process", "import"))
        and all(item is theirs[key] or item.means_the_same(theirs[key]) for key, item in mine.items())
    )


def _of_kind(declarations: Declarations, kind: str) -> list[Key]:
    return [key for key in declarations if key[0] == kind]


def after_save(playing: Declarations, last_saved: Declarations, saved: Declarations, loaded: set[str]) -> Declarations:
    """Only what changed in the file is replaced, so an override from the REPL outlasts other edits."""
    merged: Declarations = {}
    for key, item in saved.items():
        was, now = last_saved.get(key), playing.get(key)
        if was is now or was is None or not item.means_the_same(was) or (now and item.means_the_same(now)):
            merged[key] = item
        elif key in playing:
            merged[key] = playing[key]
    # An unnamed process from a loaded file only moves up or down when the file gains or loses one.
    others = [
        item
        for key, item in playing.items()
        if key not in last_saved and (key not in saved or (is_unnamed(key) and item.span.source.name in loaded))
    ]
    return keyed([*merged.values(), *others]) if others or len(merged) < len(saved) else merged


def as_text(playing: Declarations, saved: Declarations, saved_text: str) -> str:
    """The playing program, in the layout and with the comments of the file wherever it agrees with that."""
    parts, position, written = [], 0, set()
    # Processes run in source order, so they fill the file's places for them in the order in which they play.
    processes = iter(_of_kind(playing, "process"))
    for key, item in saved.items():
        parts.append(saved_text[position : item.span.start])
        position = item.span.end
        if key in playing:
            key = next(processes) if key[0] == "process" else key
            is_as_saved = key in saved and saved[key].means_the_same(playing[key])
            chosen = (saved if is_as_saved else playing)[key]
            parts.append(chosen.span.text if chosen is item else _in_place_of(chosen, item, saved_text))
            written.add(key)
    text = "".join([*parts, saved_text[position:]])
    for key, item in playing.items():
        if key not in written:
            text = (text.rstrip("\n") + "\n\n" if text.strip() else text) + _with_comments(item) + "\n"
    return text


def _in_place_of(item: Item, replaced: Item, saved_text: str) -> str:
    """A one-line process is written in full where more follows on its line."""
    if not item.is_one_line or _END_OF_LINE.match(saved_text, replaced.span.end):
        return item.span.text
    return item.full_head + item.span.text[len(item.head.piece.text) :] + ("" if item.has_braces else " }")


def _with_comments(item: Item) -> str:
    """Those above a function are its help."""
    source, start, end = item.span
    number, column = source.position(start)
    first = last = number - 1
    if not source.lines[last][: column - 1].strip():
        while first and source.lines[first - 1].lstrip()[:2] in ("", "//"):
            first -= 1
    above = "".join(f"{line.strip()}\n" for line in source.lines[first:last]).lstrip()
    beside = _COMMENT_BESIDE.match(source.text, end)
    return above + source.text[start : beside.end() if beside else end]
