"""`name::signal`, and what `catch` looks at."""

from collections.abc import Iterator, Sequence
from typing import cast

from idyl_live.runtime.instance import Instance
from idyl_live.runtime.places import Frame, places_in
from idyl_live.runtime.values import TRIGGER, Time, Value


def emitter(frame: Frame, node_ids: Sequence[int] | None, name: str) -> Instance | None:
    """Of the instances at these places that can emit `name`, the outermost of those last reached."""
    found = None
    for place in cast("Iterator[Instance]", places_in(frame, node_ids)):
        if place.emits(name) and (not found or place.given > found.given):
            found = place
    return found


def read_signal(frame: Frame, node_ids: Sequence[int] | None, name: str) -> Value:
    instance = emitter(frame, node_ids, name)
    return instance.signal(name) if instance else None


def caught_signal(frame: Frame, node_ids: Sequence[int], name: str, output: Value) -> Value:
    """What `catch f(...)::name` looks at: the signal or, if there is none, the output after creation."""
    instance = emitter(frame, node_ids, name)
    if instance:
        return instance.signal(name)
    ticked = any(type(place) is Instance and place.age() > 0 for place in places_in(frame, node_ids))
    return output if ticked else None


def is_raised(signal: Value) -> bool:
    if isinstance(signal, Time):
        return signal.amount != 0
    return signal is TRIGGER or (type(signal) is float and signal != 0)
