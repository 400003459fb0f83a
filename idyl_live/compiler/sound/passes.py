"""Makes two programs of one graph: that of a sound's first sample, and that of all the others."""

from typing import NamedTuple

from idyl_live.compiler.sound.graph import PITCHED, VARIES, Graph, Node, Term, op_of
from idyl_live.compiler.sound.values import below

_STATES = ("state", "flag")


class Pass(NamedTuple):
    nodes: list[Node]  # each after its parts
    outputs: list[Term]
    nexts: dict[Node, Term]  # of the states that change


class Passes(NamedTuple):
    first: Pass
    later: Pass
    states: list[Node]
    writes: list[Node]  # to the delay lines


def split(graph: Graph, outputs: list[Term]) -> Passes:
    nodes = list(graph.nodes.values())
    blank: dict[Node, Term] = {each: False if each.op == "flag" else 0.0 for each in graph.nexts}
    first = _rebuilt(graph, nodes, {graph.is_first: True, **blank})
    later = _rebuilt(graph, nodes, {graph.is_first: False})
    # What only `init` sets stands still, and so does all that is computed from it.
    if fixed := [each for each, term in graph.nexts.items() if _of(later, term) is each]:
        for state in fixed:
            state.depends &= ~VARIES
        for node in graph.nodes.values():
            if node.parts:
                node.depends = _depends(node)
    nexts = {state: _of(later, term) for state, term in graph.nexts.items()}
    beginnings = {state: _of(first, term) for state, term in graph.nexts.items()}
    for error in _compensate(graph, nexts):
        beginnings[error] = 0.0

    live = _reached(nexts, [_of(later, each) for each in outputs])
    states = [each for each in nexts if each in live]
    writes = [each for each in nodes if each.op == "write" and _of(later, each) in live]
    opening = [_of(first, each) for each in outputs]
    begun = _reached({}, [*opening, *(beginnings[each] for each in states), *(_of(first, each) for each in writes)])
    return Passes(
        Pass(_in_order(graph, begun), opening, {each: beginnings[each] for each in states}),
        Pass(
            _in_order(graph, live),
            [_of(later, each) for each in outputs],
            {each: nexts[each] for each in states if nexts[each] is not each},
        ),
        states,
        [each for each in _in_order(graph, live | begun) if each.op == "write"],
    )


def _depends(node: Node) -> int:
    depends = 0
    for part in node.parts:
        depends |= part.depends if isinstance(part, Node) else 0
    return depends


def _of(rebuilt: dict[Node, Term], term: Term) -> Term:
    return rebuilt.get(term, term) if isinstance(term, Node) else term


def _rebuilt(graph: Graph, nodes: list[Node], known: dict[Node, Term]) -> dict[Node, Term]:
    for node in nodes:
        if not known.keys().isdisjoint(node.parts):
            known[node] = graph(node.op, *[_of(known, each) for each in node.parts])
    return known


def _compensate(graph: Graph, nexts: dict[Node, Term]) -> list[Node]:
    """A slow phase grows by too little for 32 bits, and would drift off the beat. So what each sum loses is kept."""
    errors = []
    for state, term in list(nexts.items()):
        total = term.parts[0] if isinstance(term, Node) and term.op == "frac" else term
        if not (isinstance(total, Node) and total.op == "add" and state in total.parts):
            continue
        step = total.parts[total.parts[0] is state]
        if not (isinstance(step, Node) and step.depends & (VARIES | PITCHED)):
            errors.append(error := graph.state(below(state.about, "error")))
            wanted = graph("add", step, error)
            reached = graph("add", state, wanted)
            nexts[error] = graph("sub", wanted, graph("sub", reached, state))
            nexts[state] = graph("frac", reached) if op_of(term) == "frac" else reached
    return errors


def _reached(nexts: dict[Node, Term], roots: list[Term]) -> set[Node]:
    found, waiting = set(), list(roots)
    while waiting:
        if isinstance(node := waiting.pop(), Node) and node not in found:
            found.add(node)
            waiting += (nexts[node],) if node.op in _STATES else node.parts
    return found


def _in_order(graph: Graph, nodes: set[Node]) -> list[Node]:
    return [each for each in graph.nodes.values() if each in nodes]
