"""What the compiler knows about a value."""

import sys
from collections.abc import Callable
from typing import NamedTuple

from idyl_live.compiler.freshness import STALE, Fresh
from idyl_live.compiler.ir import NONE, Expression
from idyl_live.limits import MIN_BPM
from idyl_live.runtime.clock import Clock
from idyl_live.runtime.values import REST, TRIGGER, Beats, Flow, Milliseconds, Origin, Value
from idyl_live.syntax import nodes as n

# A kind is the set of types that a value may have. Arithmetic treats a pattern as it does a flow, and so does this.
NUMBER, TIME, PULSE, STRING, FLOW, ROW, OTHER, LEFT_OUT = (1 << bit for bit in range(8))
ANY = NUMBER | TIME | PULSE | STRING | FLOW | ROW | OTHER
EXPIRES = PULSE | ROW

LARGEST = sys.float_info.max

_LITERAL_KINDS = {n.Number: NUMBER, n.Duration: TIME, n.Text: STRING, n.Pulse: PULSE, n.FlowList: FLOW}
_LITERAL_KINDS[n.Pattern] = FLOW | OTHER


class Operand(NamedTuple):
    code: Expression  # a name or a literal, so it may be written twice
    kind: int = ANY
    fresh: Fresh = STALE
    bound: float = LARGEST  # on its size, if it is a number or a time
    is_interval: bool = False  # probably a time, so not worth trying as a number
    least: float = 0.0  # the same from below, which tells whether dividing by it is safe
    pulse: Expression = NONE  # the instance of `metro` or `sync` that it comes straight from

    @property
    def may_be_pattern(self) -> bool:
        return bool(self.kind & FLOW) and self.kind != FLOW


def literal_operand(code: Expression, node: n.Node, fresh: Fresh, *, is_shared: bool = False) -> Operand:
    """Code that is shared among statements knows of a literal only whether it is modest."""
    least, bound = 0.0, LARGEST
    if isinstance(node, n.Number) and not is_shared:
        least = bound = abs(node.value)
    elif n.is_modest(node):
        # In beats, a time is longer or shorter by as much as the tempo allows.
        least, bound = 1 / n.MODEST, n.MODEST * (1 if isinstance(node, n.Number) else 60_000 / MIN_BPM)
    return Operand(code, _LITERAL_KINDS[type(node)], fresh, bound, least=least)


def pattern_value(node: n.Pattern, origin: Origin) -> Value:
    if node.value is None:
        from idyl_live.runtime.patterns.notation import written_pattern

        node.value = written_pattern(node.tree, node.text, origin)  # type: ignore[arg-type]
    return node.value


def literal_value(node: n.Node, main_clock: Clock, origin_of: Callable[[int], Origin] = lambda node_id: None) -> Value:
    if isinstance(node, n.Number | n.Text):
        return node.value
    if isinstance(node, n.Duration):
        return Beats(node.amount, main_clock) if node.in_beats else Milliseconds(node.amount)
    if isinstance(node, n.Pulse):
        return TRIGGER if node.live else REST
    if isinstance(node, n.Pattern):
        return node.value or pattern_value(node, origin_of(node.id))
    assert isinstance(node, n.FlowList)
    slots: list[Value] = []
    for slot, repeat in zip(node.slots, node.repeats, strict=True):
        slots += [literal_value(slot, main_clock, origin_of)] * (1 if repeat is None else repeat)
    return Flow(tuple(slots), sum(slot.size if isinstance(slot, Flow) else 1 for slot in slots), 1, origin_of(node.id))
