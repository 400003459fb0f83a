"""What `--tokens` and `--ast` print."""

from collections.abc import Iterator

from idyl_live.syntax import nodes as n
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.source import Source
from idyl_live.syntax.tokens import significant


def token_lines(source: Source) -> Iterator[str]:
    for token in significant(source.text):
        line, column = source.position(token.start)
        text = token.text.replace("\n", "\\n")
        yield f"{f'{line}:{column}':<8}{token.kind:<12} {text}"


def tree_lines(items: list[Item]) -> Iterator[str]:
    for item in items:
        yield from _node_lines(item.head, item.node, 0)
        for statement in item.statements:
            yield from _node_lines(statement, statement.piece.root, 1)


def _node_lines(placed: Placed, node: n.Node, depth: int) -> Iterator[str]:
    line, column = placed.source.position(placed.offset + node.start)
    fields = ((field, getattr(node, field)) for field in type(node).__slots__)
    details = "".join(
        f" {field}={value!r}"
        for field, value in fields
        if isinstance(value, str | float | bool) or (field == "repeats" and any(value))
    )
    yield f"{f'{line}:{column}':<8}{'  ' * depth}{type(node).__name__.removesuffix('Head')}{details}"
    for child in n.children(node):
        yield from _node_lines(placed, child, depth + 1)
