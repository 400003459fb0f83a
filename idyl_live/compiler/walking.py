"""Finds and replaces what the intermediate form mentions."""

from collections.abc import Iterable, Mapping

from idyl_live.compiler.ir import Compound, Def, Expression, Name, Seldom, Statement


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


def replaced(expression: Expression, values: Mapping[Expression, Expression]) -> Expression:
    if expression in values:
        return values[expression]
    if not expression.parts:
        return expression
    return expression.with_parts([replaced(part, values) for part in expression.parts])


def replaced_in(
    block: Iterable[Statement], values: Mapping[Expression, Expression], *, in_functions: bool = True
) -> list[Statement]:
    """A copy of a tidied block, with each of these replaced wherever it is read, assigned or blamed."""
    copies: list[Statement] = []
    for statement in block:
        if type(statement) is Def and not in_functions:
            copies.append(statement)
            continue
        copy = type(statement)(*[replaced(part, values) for part in statement.parts])
        copy.site = statement.site and replaced(statement.site, values)
        if isinstance(statement, Compound) and isinstance(copy, Compound):
            copy.body = replaced_in(statement.body, values, in_functions=in_functions)
            copy.other = replaced_in(statement.other, values, in_functions=in_functions)
        copies.append(copy)
    return copies
