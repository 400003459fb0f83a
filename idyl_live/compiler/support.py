"""All that generated code can name, beyond its own constants. Python's built-ins are not among it."""

import math
from typing import Any, NoReturn

from idyl_live.runtime import (
    activations,
    bodies,
    calls,
    cursor,
    delay,
    flows,
    instance,
    live_slot,
    operators,
    places,
    reaching,
    signals,
    values,
)
from idyl_live.runtime.behaviour import MISSING
from idyl_live.runtime.functions import Closure


def fail() -> NoReturn:
    """Leave the quick form of a calculation for the careful one."""
    raise ArithmeticError


# Stands for an instance that is not there, and is never due.
ABSENT = places.Place()

_BY_OWN_NAME: tuple[Any, ...] = (
    *(type, id, float, int, abs, len, enumerate, list, KeyError, fail, Closure),
    *(math.sin, math.cos, math.tan, math.log, math.log2, math.log10, math.exp, math.sqrt, math.pow, math.fmod),
    *(values.Flow, values.Row, values.Pulse, values.expired, operators.choose),
    *(flows.Passing, flows.flow_of, flows.repeated, flows.record_of, flows.count_up, flows.span_of),
    *(flows.pick, flows.member, flows.member_flow, flows.has_news, flows.grown),
    *(places.Holder, places.Turns, activations.enter, activations.keep, places.is_ticking),
    *(instance.Halt, reaching.reach, instance.too_deep, signals.read_signal, signals.caught_signal),
    *(signals.is_raised, cursor.step_cursor, delay.reach_delay, live_slot.reach_slot),
    *(bodies.Timed, calls.call_value, calls.can_be_called),
    *(values.Pattern, calls.reach_seq, calls.play_pattern, calls.leave_pattern, calls.call_method),
)

SUPPORT: dict[str, Any] = {
    **{each.__name__: each for each in _BY_OWN_NAME},
    "TRIGGER": values.TRIGGER,
    "REST": values.REST,
    "MISSING": MISSING,
    "FIRED": bodies.FIRED,
    "ABSENT": ABSENT,
    "FAULTS": (ArithmeticError, ValueError),
}
