"""Building and reading flows."""

from collections.abc import Iterable, Iterator
from math import ceil, floor

from idyl_live.limits import MAX_FLOW_DEPTH, MAX_SLOTS
from idyl_live.runtime.memory import SLOT, SMALL_VALUE
from idyl_live.runtime.sites import Site
from idyl_live.runtime.values import (
    REST,
    TRIGGER,
    Beats,
    Changing,
    Flow,
    LiveFlow,
    Milliseconds,
    Origin,
    Record,
    Row,
    Time,
    Value,
    type_name,
)
from idyl_live.runtime.world import World

# Lets `0..0.3..0.1` reach its end in spite of rounding.
_RANGE_SLACK = 1e-9


class Passing(Changing):
    """A live trigger that was put in a slot. Unlike a literal `!`, it lasts one instant."""

    __slots__ = ("_stamp", "_world")

    def __init__(self, world: World) -> None:
        self._world = world
        self._stamp = world.now

    def read(self) -> Value:
        return TRIGGER if self._world.now == self._stamp else REST


def check_size(site: Site, size: float, what: str = "flow") -> None:
    if size > MAX_SLOTS:
        raise site.overrun(f"this {what} would pass the limit of {MAX_SLOTS:,} slots")


def flow_of(site: Site, values: Iterable[Value], origin: Origin = None) -> Flow:
    slots, size, depth, nested, kind = [], 0, 0, 0, Flow
    for value in values:
        slots.append(value)
        size += 1
        if type(value) is not float:
            if isinstance(value, Changing):
                kind = LiveFlow
            elif isinstance(value, Flow | Record | Row):
                inner_size, inner_depth = _extent(value)
                size, depth = size + max(inner_size - 1, 0), max(depth, inner_depth)
                nested += 1
                check_size(site, size)
    check_size(site, size)
    if depth >= MAX_FLOW_DEPTH:
        raise site.overrun(f"this flow would pass the limit of {MAX_FLOW_DEPTH:,} flows within one another")
    flow = kind(tuple(slots), size, depth + 1, origin)
    site.world.usage.memory.note(site, flow, SLOT * len(slots) + SMALL_VALUE * (1 + nested))
    return flow


def _extent(value: Value) -> tuple[int, int]:
    """How many slots it holds in all, and how deep they lie."""
    if isinstance(value, Flow):
        return value.size, value.depth
    if not isinstance(value, Record | Row):
        return 1, 0
    if isinstance(value, Row) and hasattr(value, "extent"):
        return value.extent
    members = [_extent(member) for member in value.members.values()]
    extent = sum(size for size, _ in members), 1 + max((depth for _, depth in members), default=0)
    if isinstance(value, Row):
        value.extent = extent
    return extent


def repeated(site: Site, value: Value, times: int) -> tuple[Value, ...]:
    """What a slot with a repeat bar stands for."""
    slots = value.slots if isinstance(value, Flow) else (value,)
    check_size(site, max(len(slots), 1) * times)
    return slots * times


def record_of(site: Site, names: tuple[str, ...], gates: dict[str, str], values: tuple[Value, ...]) -> Record:
    members = [value if isinstance(value, Flow) else flow_of(site, (value,)) for value in values]
    record = Record(dict(zip(names, members, strict=True)), gates)
    check_size(site, record.size)
    return record


def count_up(site: Site, count: Value, what: str) -> Iterable[Value]:
    """The values of `i in count`. A flow in its place gives its slots."""
    if isinstance(count, Flow):
        return count.values()
    length = int(site.number(count))
    check_size(site, length, what)
    return map(float, range(length))


def span_of(site: Site, first: Value, last: Value, step: Value, includes_last: bool, what: str) -> Iterable[Value]:
    """The values of `i in first..last..step`."""
    bounds = first, last, step
    in_beats = all(type(bound) is Beats and bound.clock is first.clock for bound in bounds)
    start, end, stride = (bound.amount if in_beats else site.number(bound) for bound in bounds)
    if not stride:
        site.warn("a range cannot step by 0, so it steps by 1")
    stride = abs(stride or 1.0) * (1 if end >= start else -1)
    steps = (end - start) / stride
    check_size(site, steps, what)
    length = floor(steps + _RANGE_SLACK) + 1 if includes_last else ceil(steps - _RANGE_SLACK)
    check_size(site, length, what)
    numbers: Iterator[float] = (start + turn * stride for turn in range(length))
    if in_beats:
        return (Beats(number, first.clock) for number in numbers)
    return map(Milliseconds, numbers) if any(isinstance(bound, Time) for bound in bounds) else numbers


def pick(site: Site, flow: Value, index: Value) -> Value:
    """`flow[index]` for any index but a trigger."""
    if type(index) is not float:
        if isinstance(index, Flow):
            return flow_of(site, (pick(site, flow, each) for each in index.values()), index.origin)
        if isinstance(index, str) and isinstance(flow, Record | Row):
            return member(site, flow, index)
        index = site.number(index)
    if on_read := site.world.on_read:
        on_read((each.origin, _position(index, len(each.slots)), 0) for each in columns_of(flow) if each.slots)
    if isinstance(flow, Flow):
        return flow.at(_position(index, len(flow.slots))) if flow.slots else 0.0
    if isinstance(flow, Record):
        members = flow.members.items()
        return Row({name: each.at(_position(index, len(each.slots))) if each.slots else 0.0 for name, each in members})
    return not_a_flow(site, flow)


def columns_of(value: Value) -> Iterable[Flow]:
    return (value,) if isinstance(value, Flow) else value.members.values() if isinstance(value, Record) else ()


def _position(index: float, length: int) -> int:
    fraction = index % 1.0
    return min(int(fraction * length), length - 1) if fraction else int(index) % length


def not_a_flow(site: Site, value: Value) -> float:
    return 0.0 if value is None else site.warn(f"{type_name(value)} cannot be indexed, so the result is 0")


def member(site: Site, owner: Value, name: str) -> Value:
    if type(owner) is Row:
        return owner.members.get(name, 0.0)
    if type(owner) is not Record or name not in owner.members:
        return 0.0
    found = owner.members[name]
    return found.at(0) if len(found.slots) == 1 else found


def member_flow(site: Site, owner: Value, name: str) -> Value:
    """A member that is about to be indexed, and so stays a flow even with one slot."""
    if type(owner) is Record and name in owner.members:
        return owner.members[name]
    found = member(site, owner, name)
    return found if isinstance(found, Flow | Record) else Flow((found,))


def has_news(flow: Value, now: int) -> bool:
    return not isinstance(flow, Flow | Record) or flow.echo != now


def grown(site: Site, size: int, slot: Value) -> int:
    """Counts nested slots while a generator runs, so that it is stopped before it fills the memory."""
    size += slot.size if isinstance(slot, Flow | Record) else 0
    check_size(site, size)
    return size
