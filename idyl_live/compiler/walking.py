"""Finds and replaces what the intermediate form mentions."""

from collections.abc import Iterable, Mapping

from idyl_live.compiler.ir import Compound, Expression, Name, Seldom, Statement


def statements_in(block: Iterable[Statement]) -> list[Statement]:
    """Those of the block and of all blocks within, but for the dropped ones."""
    found = [each for each in block if not each.is_dropped]
    for statement in found:
        if isinstance(statement, Compound):
            found += [each for each in statement.body + statement.other if not each.is_dropped]
    return found


def names_in(nodes: Iterable[Statement | Expression], *, seldom: bool = True) -> list[Name]:
    """Every mention of a name in these nodes, without their blocks. `seldom` says whether to look into such parts."""
    found, waiting = [], [*nodes]
    for node in waiting:
        if type(node) is Name:
            found.append(node)
        elif seldom or type(node) is not Seldom:
            waiting += node.parts
    return found


def replaced(expression: Expression, values: Mapping[Name, Expression]) -> Expression:
    if type(expression) is Name:
        return values.get(expression, expression)
    if not expression.parts:
        return expression
    return expression.with_parts([replaced(part, values) for part in expression.parts])


def replaced_in(block: Iterable[Statement], values: Mapping[Name, Expression]) -> list[Statement]:
    """A copy of a tidied block, with each of these names replaced wherever it is read, assigned or blamed."""
    copies = []
    for statement in block:
        copy = type(statement)(*[replaced(part, values) for part in statement.parts])
        copy.site = statement.site and replaced(statement.site, values)
        if isinstance(statement, Compound) and isinstance(copy, Compound):
            copy.body, copy.other = replaced_in(statement.body, values), replaced_in(statement.other, values)
        copies.append(copy)
    return copies
