"""The parts of a temporal function's body."""

from collections.abc import Iterator

from idyl_live.syntax import nodes as n


def split_init(body: list[n.Node] | None) -> tuple[list[n.Node] | None, list[n.Node]]:
    """The statements of `init`, or None if there is none, and those of a step."""
    inits = [statement for statement in body or () if isinstance(statement, n.Init)]
    rest = [statement for statement in body or () if not isinstance(statement, n.Init)]
    return [statement for init in inits for statement in init.body] if inits else None, rest


def in_one_scope(statements: list[n.Node]) -> Iterator[n.Node]:
    """The statements with those of their handlers and `init`, which open no scope for a variable."""
    for statement in statements:
        yield statement
        if isinstance(statement, n.Handler | n.Init):
            yield from in_one_scope(statement.body)


def assignments(statements: list[n.Node]) -> list[n.Binding]:
    """The bindings that reach the instance: any outside a block, and every `emit`."""
    direct = [each for each in in_one_scope(statements) if isinstance(each, n.Binding) and not each.emits]
    return direct + [each for statement in statements for each in _emits(statement)]


def _emits(node: n.Node) -> Iterator[n.Binding]:
    if isinstance(node, n.Binding) and node.emits:
        yield node
    if not isinstance(node, n.Function):
        for child in n.children(node):
            yield from _emits(child)
