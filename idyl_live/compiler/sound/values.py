"""What an expression of a sound function stands for while it is compiled. Only numbers are left when it runs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias
from zlib import crc32

from idyl_live.analysis.symbols import Definition, Local, Unit
from idyl_live.compiler.sound.graph import Graph, Term
from idyl_live.runtime.kernels import Names
from idyl_live.runtime.natives import Native

if TYPE_CHECKING:
    from idyl_live.syntax import nodes as n


class Refusal(Exception):
    """The arguments are why, and a hint. The place is wherever the lowering has got to."""


class Number(NamedTuple):
    term: Term  # a time is its milliseconds, a trigger 1 and a rest 0
    is_time: Term | None = False  # None for a variable that nothing has set yet
    is_trigger: bool = False
    parameter: str = ""  # if it is just that parameter of the sound function, which may then name a process


class Stored(NamedTuple):
    """A constant that only the engine can compute. The synth is sent its numbers."""

    key: str


class Function(NamedTuple):
    definition: Definition
    around: Activation | None


Value: TypeAlias = Number | Stored | Function | Native | str | list["Value"]

ZERO = Number(0.0)


@dataclass(slots=True)
class Activation:
    """One call, written out in full."""

    unit: Unit
    path: Names  # of the calls that lead here
    reached: Term  # whether the code runs at this sample
    is_bundled: bool
    around: Activation | None = None  # of a local function
    locals: dict[Local, Value] = field(default_factory=dict)
    read: set[Local] = field(default_factory=set)  # before they were assigned
    assigned: set[Local] = field(default_factory=set)
    kept: dict[Local, Term] = field(default_factory=dict)  # when an assignment to them is skipped
    chosen: Term = True  # within its handlers
    target: str = ""  # of the binding that is being computed

    def where(self, mask: Term, graph: Graph) -> Activation:
        return self if mask is True else replace(self, reached=graph("and", self.reached, mask))

    def names(self, what: str, node: n.Node) -> Names:
        """An edit may change the arguments of a call, or the name that it is bound to."""
        text = "".join(self.unit.placed.piece.text[node.start : node.end].split())
        exact, bound, loose = self.path
        return f"{exact}/{self.target}={crc32(text.encode()):x}", f"{bound}/{self.target}={what}", f"{loose}/{what}"


def below(names: Names, part: object) -> Names:
    return f"{names[0]}.{part}", f"{names[1]}.{part}", f"{names[2]}.{part}"


def describe(value: Value) -> str:
    kinds = {str: "text", list: "a flow", Number: "a number", Stored: "a constant"}
    return kinds.get(type(value), "a function")


def slotwise(function: Callable[..., Value], *values: Value) -> Value:
    """A shorter flow is repeated."""
    flows = [each for each in values if isinstance(each, list)]
    if not flows:
        return function(*values)
    length = max(map(len, flows)) if all(flows) else 0
    return [
        slotwise(function, *(each[at % len(each)] if isinstance(each, list) else each for each in values))
        for at in range(length)
    ]


def number_of(graph: Graph, value: Value) -> Number:
    if isinstance(value, Stored):
        source = graph.leaf("table", ("number", value.key))
        return Number(graph("look up", source, 2.0**23), graph.truth(graph("look up", source, 2.0**23 + 1)))
    if isinstance(value, str):
        raise Refusal("a sound function cannot compute with text", "there, text can only name a process for `level`")
    if not isinstance(value, Number):
        raise Refusal(f"{describe(value)} stands where a number is needed", "sum(...) adds up the slots of a flow")
    return value


def either(graph: Graph, mask: Term, yes: Value, no: Value) -> Value:
    if isinstance(mask, bool) or yes is no:
        return yes if mask else no

    def pick(yes: Value, no: Value) -> Number:
        if not (isinstance(yes, Number | Stored) and isinstance(no, Number | Stored)):
            hint = "to choose between functions, call each in its own option"
            raise Refusal("in a sound function, a choice that changes must be between numbers", hint)
        one, other = number_of(graph, yes), number_of(graph, no)
        is_time = other.is_time if one.is_time is None else one.is_time
        if one.is_time is not None and other.is_time is not None:
            is_time = graph("select", mask, one.is_time, other.is_time)
        return Number(graph("select", mask, one.term, other.term), is_time, one.is_trigger or other.is_trigger)

    return slotwise(pick, yes, no)
