"""Flows in a sound function: ranges, sums and tables."""

from math import ceil, floor

from idyl_live.compiler.sound import maths, memory
from idyl_live.compiler.sound.graph import Graph, Term, is_whole
from idyl_live.compiler.sound.values import ZERO, Number, Refusal, Stored, Value, describe, either, number_of, slotwise
from idyl_live.limits import MAX_SOUND_STEPS
from idyl_live.runtime.kernels import Names

_RANGE_SLACK = 1e-9


def slots_of(value: Value) -> list[Value]:
    if isinstance(value, Stored):
        hint = "it can be indexed, or else write it with numbers, generators and plain functions"
        raise Refusal(f"the slots of '{value.key.rpartition('::')[2]}' are not known until the program runs", hint)
    return value if isinstance(value, list) else [value]


def _known(value: Value) -> float:
    if not (isinstance(value, Number) and isinstance(value.term, float) and abs(value.term) < 1e15):
        raise Refusal("in a sound function, the length of a generator must be a constant", "as in [i in 8 : ...]")
    return value.term


def turns(first: Value, last: Value | None, step: Value | None, includes_last: bool) -> list[Value]:
    if last is None and isinstance(first, list | Stored):
        return slots_of(first)
    start, stride, length = 0.0, 1.0, int(_known(first))
    if last is not None:
        start, end = _known(first), _known(last)
        stride = abs(_known(step or ZERO) or 1.0) * (1 if end >= start else -1)
        steps = min((end - start) / stride, 1e15)
        length = floor(steps + _RANGE_SLACK) + 1 if includes_last else ceil(steps - _RANGE_SLACK)
    if length > MAX_SOUND_STEPS:
        raise Refusal("this generator is too long for a sound function", "a long table can be a constant")
    return [Number(start + turn * stride) for turn in range(length)]


def total(graph: Graph, flow: Value) -> Value:
    def add(one: Value, other: Value) -> Value:
        a, b = number_of(graph, one), number_of(graph, other)
        return Number(graph("add", a.term, b.term), graph("or", a.is_time or False, b.is_time or False))

    result: Value = ZERO
    for slot in slots_of(flow):
        result = slotwise(add, result, slot)
    return result


def length_of(graph: Graph, flow: Value) -> Term:
    if isinstance(flow, Stored):
        return graph("length", graph.leaf("table", ("flow", flow.key)))
    return float(len(slots_of(flow)))


def slot_at(graph: Graph, names: Names, flow: Value, index: Value) -> Value:
    if not isinstance(flow, list | Stored):
        raise Refusal(f"{describe(flow)} cannot be indexed", "")
    if isinstance(index, list):
        return [slot_at(graph, names, flow, each) for each in index]
    if flow == []:
        return ZERO
    length = length_of(graph, flow)
    place = _position(graph, names, number_of(graph, index), length)
    if isinstance(flow, Stored):
        return _looked_up(graph, ("flow", flow.key), place, length)
    if isinstance(place, float):
        return flow[int(place)] if 0 <= place < len(flow) else ZERO
    numbers = [each for each in flow if isinstance(each, Number) and isinstance(each.term, float)]
    if len(numbers) == len(flow) and len({each[1:] for each in numbers}) == 1:
        found = _looked_up(graph, ("numbers", tuple(each.term for each in numbers)), place, length)
        return numbers[0]._replace(term=found.term)
    return one_of(graph, place, flow)


def one_of(graph: Graph, place: Term, options: list[Value]) -> Value:
    result = options[0]
    for at, option in enumerate(options[1:], 1):
        result = either(graph, graph("eq", place, float(at)), option, result)
    return result


def _position(graph: Graph, names: Names, index: Number, length: Term) -> Term:
    if index.is_trigger:
        cursor = memory.recalled(graph, names, ZERO)
        count = graph("add", number_of(graph, cursor).term, index.term)
        memory.remember(graph, cursor, Number(count))
        return maths.modulo(graph, graph("max", graph("sub", count, 1.0), 0.0), length)
    wrapped = maths.modulo(graph, index.term, length)
    if is_whole(index.term):
        return wrapped
    fraction = graph("frac", index.term)
    return graph("select", graph.truth(fraction), graph("floor", graph("mul", fraction, length)), wrapped)


def _looked_up(graph: Graph, table: object, place: Term, length: Term) -> Number:
    within = graph.clamp(place, 0.0, graph("sub", length, 1.0))
    return Number(graph("look up", graph.leaf("table", table), graph("add", within, maths.MAGIC)))
