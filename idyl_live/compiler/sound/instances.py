"""A call of a temporal function, written out: when it steps, and what becomes of its variables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from idyl_live.analysis.symbols import Definition, Local
from idyl_live.analysis.temporal import assignments, split_init
from idyl_live.compiler.sound import memory
from idyl_live.compiler.sound.graph import VARIES, Graph, Node, Term
from idyl_live.compiler.sound.values import ZERO, Activation, Number, Refusal, Value, below, either, number_of
from idyl_live.syntax import nodes as n

# Of a sample. A tick that rounding puts this much after one still falls on it.
_SLACK = 0.01


class Lowerer(Protocol):
    graph: Graph
    one_sample: Number

    def value(self, node: n.Node, at: Activation) -> Value: ...
    def statement(self, node: n.Node, at: Activation) -> Value: ...


def _varies(value: Value) -> bool:
    if isinstance(value, list):
        return any(map(_varies, value))
    return isinstance(value, Number) and isinstance(value.term, Node) and bool(value.term.depends & VARIES)


def write_instance(lowerer: Lowerer, definition: Definition, at: Activation) -> Value:
    """`at` has the arguments. It goes on stepping when the code around it does not run."""
    g, unit = lowerer.graph, definition.unit
    is_new, is_old = _birth(g, at)
    is_triggered = _take_arguments(g, definition, at)
    if definition.age and definition.age in definition.references:
        frames = memory.frames_since(g, below(at.path, "age"), is_new)
        at.locals[definition.age] = Number(g("mul", frames, lowerer.one_sample.term))
    is_clocked = definition.clocked or not definition.temporal
    is_due, set_timer = _timer(lowerer, definition, at, is_new, is_old) if is_clocked else (False, lambda runs: None)
    runs = g("or", is_due, is_triggered)

    init, body = split_init(definition.node.body)
    variables = [*definition.variables, *(each for each in definition.parameters if each.override is not None)]
    set_by_init = {unit.uses[each.target.id] for each in assignments(init or [])}
    at.locals.update(dict.fromkeys(definition.variables, ZERO))
    starting = replace(at, reached=is_new, assigned=set(), read=set())
    for statement in init or []:
        lowerer.statement(statement, starting)
    output = unit.uses.get(definition.node.output.id)
    before_a_step = at.locals[output] if isinstance(output, Local) and output in set_by_init else ZERO

    states: dict[Local, Value] = {}
    for local in variables:
        start = at.locals[local] if local in set_by_init or local.override is not None else None
        states[local] = state = memory.recalled(g, below(at.path, local.name), start)
        at.locals[local] = either(g, is_new, start or ZERO._replace(is_time=None), state)
        if is_clocked and local in set_by_init:
            at.kept[local] = is_new
    before = dict(at.locals)
    at.reached = runs
    for statement in body:
        lowerer.statement(statement, at)
    result = lowerer.value(definition.node.output, at)
    for local, state in states.items():
        if memory.has_shape_of(state, at.locals[local]) and not isinstance(at.locals[local], str):
            if isinstance(at.locals[local], Number | list):
                memory.remember(g, state, either(g, runs, at.locals[local], before[local]))
        elif local in at.read:
            hint = f"give it its first value, as in init: {{ {local.name} = [0, 0] }}"
            raise Refusal(f"in a sound function, '{local.name}' must keep the same number of slots", hint)
    set_timer(runs)
    return memory.held(g, below(at.path, "output"), runs, result, None if is_clocked else (is_new, before_a_step))


def _birth(g: Graph, at: Activation) -> tuple[Term, Term]:
    if at.reached is True:
        return g.is_first, g("not", g.is_first)
    is_old = g.state(below(at.path, "begun"), is_mask=True)
    g.nexts[is_old] = g("or", is_old, at.reached)
    return g("and", at.reached, g("not", is_old)), is_old


def _take_arguments(g: Graph, definition: Definition, at: Activation) -> Term:
    """Says when a trigger comes."""
    is_triggered: Term = False
    for local, parameter in zip(definition.parameters, definition.signature.parameters, strict=True):
        if parameter.is_trigger:
            given = number_of(g, at.locals[local])
            is_triggered = g("or", is_triggered, g("and", at.reached, g.truth(given.term)))
            at.locals[local] = either(g, at.reached, given, ZERO)
        elif _varies(at.locals[local]):
            at.locals[local] = memory.held(g, below(at.path, f"({local.name})"), at.reached, at.locals[local])
    return is_triggered


def _timer(
    lowerer: Lowerer, definition: Definition, at: Activation, is_new: Term, is_old: Term
) -> tuple[Term, Callable[[Term], None]]:
    """When it is due, and how to set it again once the body has had its say on `dt`."""
    g, sample = lowerer.graph, lowerer.one_sample.term
    dt = next((each for each in definition.parameters if each.name == "dt" and definition.clocked), None)
    if dt is None or (number_of(g, at.locals[dt]).term is sample and not dt.is_assigned):
        return (True if at.reached is True else g("or", is_new, is_old)), lambda runs: None
    given = number_of(g, at.locals[dt])
    at.locals[dt] = given._replace(term=g("max", given.term, sample))
    waiting = g.state(below(at.path, "wait"))
    left = g("keep", g("sub", waiting, 1.0), is_old)
    is_due = g("or", is_new, g("and", is_old, g("le", left, _SLACK)))

    def set_timer(runs: Term) -> None:
        frames = g("max", g("div", number_of(g, at.locals[dt]).term, sample), 1.0)
        g.nexts[waiting] = g("add", left, g("keep", frames, is_due))

    return is_due, set_timer
