"""The text of the playing program, declaration by declaration."""

from collections.abc import Iterable
from typing import NamedTuple

from idyl_live.analysis.imports import File
from idyl_live.analysis.program import process_keys
from idyl_live.syntax import nodes as n
from idyl_live.syntax.pieces import Item

Key = tuple[str, str]
Declarations = dict[Key, Item]


class Version(NamedTuple):
    declarations: Declarations
    libraries: dict[str, File]  # as they were when it was made


def keyed(items: Iterable[Item]) -> Declarations:
    """Each item under what a later one must share with it in order to replace it."""
    items = list(items)
    processes = {id(item): key for key, item in process_keys(items).items()}
    declarations: Declarations = {}
    for item in items:
        if isinstance(item.node, n.ProcessHead):
            declarations["process", processes[id(item)]] = item
        else:
            declarations[("name", item.name.name) if item.name else ("import", item.head.piece.meaning)] = item
    return declarations


def after_save(playing: Declarations, last_saved: Declarations, saved: Declarations) -> Declarations:
    """Only what changed in the file is replaced, so an override from the REPL outlasts other edits."""
    merged: Declarations = {}
    for key, item in saved.items():
        is_edited = key not in last_saved or not item.means_the_same(last_saved[key])
        if is_edited or (key in playing and item.means_the_same(playing[key])):
            merged[key] = item
        elif key in playing:
            merged[key] = playing[key]
    return merged | {key: item for key, item in playing.items() if key not in saved and key not in last_saved}


def as_text(playing: Declarations, saved: Declarations, saved_text: str) -> str:
    """The playing program, in the layout and with the comments of the file wherever it agrees with that."""
    parts, position = [], 0
    for key, item in saved.items():
        parts.append(saved_text[position : item.span.start])
        position = item.span.end
        if key in playing:
            parts.append(item.span.text if item.means_the_same(playing[key]) else playing[key].span.text)
    text = "".join([*parts, saved_text[position:]])
    for key, item in playing.items():
        if key not in saved:
            text = (text.rstrip("\n") + "\n\n" if text.strip() else text) + item.span.text + "\n"
    return text
