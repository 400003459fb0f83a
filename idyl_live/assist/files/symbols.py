"""What a file declares, for an editor's outline."""

from collections.abc import Iterator
from typing import NamedTuple

from idyl_live.assist.files.draft import Draft
from idyl_live.assist.files.targets import Kind
from idyl_live.syntax import nodes as n
from idyl_live.syntax.pieces import Item
from idyl_live.syntax.source import Span


class Declared(NamedTuple):
    name: str
    kind: Kind
    whole: Span
    title: Span  # as a rule, its name
    inner: tuple["Declared", ...] = ()


def declared_in(draft: Draft) -> Iterator[Declared]:
    unnamed = 0
    for item in draft.outline.items:
        title = item.head.span(item.name)
        if isinstance(item.node, n.ProcessHead):
            unnamed += item.name is None
            title = title._replace(end=min(title.end, item.span.end))
            yield Declared(item.name.name if item.name else f"#{unnamed}", "process", item.span, title, _inside(item))
        elif item.name and title.text == item.name.name:
            kind: Kind = "function" if isinstance(item.node, n.Function) else "constant"
            yield Declared(title.text, "namespace" if isinstance(item.node, n.Import) else kind, item.span, title)


def _inside(process: Item) -> tuple[Declared, ...]:
    found: dict[str, Declared] = {}
    for placed in process.statements:
        if isinstance(root := placed.piece.root, n.Binding | n.Function):
            title = placed.span(root.target)
            kind: Kind = "function" if isinstance(root, n.Function) else "variable"
            found.setdefault(title.text, Declared(title.text, kind, placed.span(), title))
    return tuple(found.values())
