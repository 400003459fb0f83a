"""What may follow `.` and `::`, as far as the text of the program tells."""

from idyl_live.analysis.symbols import Constant, Definition, Symbol
from idyl_live.analysis.temporal import assignments
from idyl_live.assist.vocabulary import Names
from idyl_live.runtime.natives import Native
from idyl_live.runtime.signature import Mismatch
from idyl_live.syntax import nodes as n


def members(names: Names, node: n.Node | None) -> list[str]:
    """Follows names, indexes and calls back to the flow that was written out."""
    inner: dict[str, n.Node] = {}  # the parameters and variables of the calls on the way
    seen: set[n.Node] = set()
    for _ in range(50):
        if node is None or node in seen:
            break
        seen.add(node)
        match node:
            case n.Record():
                return [each.name for each in node.members]
            case n.Index():
                node = node.flow
            case n.Name() if node.name in inner:
                node = inner.pop(node.name)
            case n.Call() if isinstance(callee := names.find(node.callee, called=True), Definition):
                inner |= _bound(callee, node)
                node = callee.node.output
            case _:
                symbol = names.find(node)
                node = symbol.node.value if isinstance(symbol, Constant) else None
    return []


def _bound(callee: Definition, call: n.Call) -> dict[str, n.Node]:
    bound = {each.target.name: each.value for each in reversed(list(assignments(callee.node.body or [])))}
    try:
        positions = callee.signature.bind(callee.name, [each.label for each in call.arguments])
    except Mismatch:
        return bound
    given = zip(callee.signature.parameters, positions, strict=False)
    return bound | {each.name: call.arguments[at].value for each, at in given if at is not None}


def signals(names: Names, node: n.Node | None) -> dict[str, str]:
    """Those of the calls that the operand is, or is bound to, each with the function that emits it."""
    symbol = names.find(node)
    value = symbol.node.value if isinstance(symbol, Constant) else node
    found: dict[str, str] = {}
    waiting, seen = _callees(names, value) if value else [], set()
    for callee in waiting:
        if isinstance(callee, Native | Definition) and callee.key not in seen:
            seen.add(callee.key)
            found = found | {name: callee.name for name in _emitted(callee) if name not in found}
            waiting += _callees(names, callee.node) if isinstance(callee, Definition) else []
    return found


def _callees(names: Names, node: n.Node) -> list[Symbol | None]:
    return [names.find(each.callee, called=True) for each in n.walk(node) if isinstance(each, n.Call)]


def _emitted(callee: Native | Definition) -> list[str]:
    if isinstance(callee, Native):
        behaviour = (callee.repeating or callee).behaviour
        return list(behaviour.signals) if behaviour else []
    stops = callee.temporal and any(isinstance(each, n.Name) and each.name == "stop" for each in n.walk(callee.node))
    return [each.target.name for each in assignments(callee.node.body or []) if each.emits] + ["end"] * stops
