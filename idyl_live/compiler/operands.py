"""What the compiler knows about a value."""

import sys
from typing import NamedTuple

from idyl_live.runtime.clock import Clock
from idyl_live.runtime.values import REST, TRIGGER, Beats, Flow, Milliseconds, Value
from idyl_live.syntax import nodes as n

# A kind is the set of types that a value may have.
NUMBER, TIME, PULSE, STRING, FLOW, ROW, OTHER, LEFT_OUT = (1 << bit for bit in range(8))
ANY = NUMBER | TIME | PULSE | STRING | FLOW | ROW | OTHER
EXPIRES = PULSE | ROW

LARGEST = sys.float_info.max

# Freshness is a set of Python conditions, any of which makes the value fresh.
Fresh = frozenset[str]
STALE: Fresh = frozenset()
ALWAYS: Fresh = frozenset(["True"])

_LITERAL_KINDS = {n.Number: NUMBER, n.Duration: TIME, n.Text: STRING, n.Pulse: PULSE, n.FlowList: FLOW}


class Operand(NamedTuple):
    code: str  # a name or a literal, so it may be written twice
    kind: int = ANY
    fresh: Fresh = STALE
    bound: float = LARGEST  # on its size, if it is a number
    is_interval: bool = False  # probably a time, so not worth trying as a number


def passing_terms(fresh: Fresh) -> Fresh:
    """The conditions that read a flag or an instance, and so hold only in the branch that set it."""
    return frozenset(term for term in fresh if term.startswith(("g", "s")))


def literal_kind(node: n.Node) -> int:
    return _LITERAL_KINDS[type(node)]


def literal_value(node: n.Node, main_clock: Clock) -> Value:
    if isinstance(node, n.Number | n.Text):
        return node.value
    if isinstance(node, n.Duration):
        return Beats(node.amount, main_clock) if node.in_beats else Milliseconds(node.amount)
    if isinstance(node, n.Pulse):
        return TRIGGER if node.live else REST
    assert isinstance(node, n.FlowList)
    slots: list[Value] = []
    for slot, repeat in zip(node.slots, node.repeats, strict=True):
        slots += [literal_value(slot, main_clock)] * (1 if repeat is None else repeat)
    return Flow(tuple(slots), sum(slot.size if isinstance(slot, Flow) else 1 for slot in slots))
