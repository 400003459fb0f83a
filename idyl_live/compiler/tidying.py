"""Takes out of generated code the instructions that were only convenient to write."""

from collections import Counter

from idyl_live.compiler.ir import TEMPORARY, TRUE, Assign, Compound, If, Name, Statement, Try
from idyl_live.compiler.walking import names_in


def tidy(block: list[Statement]) -> list[Statement]:
    """The statements that are left. Those with blocks are changed in place."""
    remaining: list[Statement] = []
    block = _pruned(block, remaining)
    return _without_copies(block, Counter(names_in(remaining)))


def _pruned(block: list[Statement], remaining: list[Statement]) -> list[Statement]:
    """Without dropped statements and tests that cannot fail. All that stay, however deep, are added to `remaining`."""
    kept = []
    for statement in block:
        if statement.is_dropped:
            continue
        if isinstance(statement, Compound):
            statement.body = _pruned(statement.body, remaining)
            if _is_certain(statement):
                kept += statement.body
                continue
            if statement.other:
                statement.other = _pruned(statement.other, remaining)
        kept.append(statement)
        remaining.append(statement)
    return kept


def _is_certain(statement: Compound) -> bool:
    return type(statement) is If and statement.parts[0] is TRUE


def _without_copies(block: list[Statement], mentions: Counter[Name]) -> list[Statement]:
    kept: list[Statement] = []
    for statement in block:
        if isinstance(statement, Compound):
            statement.body = _without_copies(statement.body, mentions)
            if statement.other:
                statement.other = _without_copies(statement.other, mentions)
        elif kept and type(statement) is Assign and _assign_directly(kept[-1], statement, mentions):
            continue
        kept.append(statement)
    return kept


def _assign_directly(before: Statement, copy: Assign, mentions: Counter[Name]) -> bool:
    """Where a statement computes a temporary only for the next to copy it, make it assign the copy."""
    temporary = copy.parts[-1]
    if type(temporary) is not Name or temporary.role != TEMPORARY or type(copy.parts[0]) is not Name:
        return False
    sources = [before]
    if type(before) is Try:
        if len(before.body) != 1 or len(before.other) != 1:
            return False
        sources = before.body + before.other
    if mentions[temporary] != len(sources) + 1:
        return False
    if not all(type(each) is Assign and each.parts[0] is temporary for each in sources):
        return False
    for source in sources:
        source.parts = copy.parts[:-1] + source.parts[1:]
    return True
