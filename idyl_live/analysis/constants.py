"""The order in which constants are evaluated."""

from collections.abc import Iterator

from idyl_live.analysis.symbols import Constant, Reader, keeps_time
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, error, warning


def in_order(constants: list[Constant], problems: list[Diagnostic]) -> list[Constant]:
    """Each after those that it reads. A cycle is an error, unless it passes through a function that is only named."""
    ordered: dict[Constant, None] = {}
    for root in constants:
        if not root.references:
            ordered[root] = None
            continue
        path: dict[Constant, Iterator[Constant]] = {} if root in ordered else {root: _read_by(root)}
        while path:
            constant = next(reversed(path))
            needed = next(path[constant], None)
            if needed is None:
                del path[constant]
                ordered[constant] = None
            elif needed in path:
                problems += _cycle([*list(path)[list(path).index(needed) :], needed])
            elif needed not in ordered:
                path[needed] = _read_by(needed)
    return list(ordered)


def _read_by(constant: Constant) -> Iterator[Constant]:
    return (symbol for symbol in constant.reachable if isinstance(symbol, Constant))


def _cycle(chain: list[Constant]) -> Iterator[Diagnostic]:
    if all(map(_needs, chain, chain[1:])):
        message = "these constants depend on each other in a cycle: " + " -> ".join(each.name for each in chain)
        yield error(message, chain[0].unit.placed.span(chain[0].node.target))


def _needs(constant: Constant, other: Constant) -> bool:
    readers: list[Reader] = [constant]
    for reader in readers:
        readers += [called for called in reader.called if called not in readers]
    return any(other in reader.references for reader in readers)


def check_frozen_call(constant: Constant) -> Iterator[Diagnostic]:
    """`m = metro(1b)` at the top level looks alive and is not."""
    value = constant.node.value
    callee = constant.unit.uses.get(value.callee.id) if isinstance(value, n.Call) else None
    output = getattr(getattr(callee, "node", None), "output", None)
    if keeps_time(callee) and not isinstance(output, n.FlowList | n.Generator | n.Record):
        message = f"'{constant.name}' is a constant, so it keeps this call's first value"
        yield warning(message, constant.unit.placed.span(value), "move it into a process to follow the ticks")
