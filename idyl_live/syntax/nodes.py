"""The syntax tree. Both generations of syntax build the same nodes.

A node's `start` and `end` count from the start of its piece (see pieces.py), so a statement that
only moved within its file keeps its tree.
"""

from dataclasses import dataclass
from typing import Any, TypeVar, get_args


class Node:
    __slots__ = ("end", "id", "start")
    start: int
    end: int
    id: int  # position in a walk of the piece: the same however the text is formatted

    def __init_subclass__(cls) -> None:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` would compose one, which slows the start


@dataclass(slots=True, eq=False, repr=False)
class Number(Node):
    value: float


@dataclass(slots=True, eq=False, repr=False)
class Duration(Node):
    amount: float  # beats, or else milliseconds
    in_beats: bool


@dataclass(slots=True, eq=False, repr=False)
class Text(Node):
    value: str


@dataclass(slots=True, eq=False, repr=False)
class Pattern(Node):
    text: str  # between the backticks
    tree: object  # see patterns/tree.py
    value: object = None  # made of that when it is first compiled


@dataclass(slots=True, eq=False, repr=False)
class Pulse(Node):
    live: bool  # `!`, or else `_`


@dataclass(slots=True, eq=False, repr=False)
class Name(Node):
    name: str


@dataclass(slots=True, eq=False, repr=False)
class Unary(Node):
    operator: str
    operand: Node


@dataclass(slots=True, eq=False, repr=False)
class Binary(Node):
    operator: str
    left: Node
    right: Node


@dataclass(slots=True, eq=False, repr=False)
class Selection(Node):
    condition: Node
    options: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class Argument(Node):
    label: str | None
    value: Node


@dataclass(slots=True, eq=False, repr=False)
class Call(Node):
    callee: Node
    arguments: list[Argument]


@dataclass(slots=True, eq=False, repr=False)
class Index(Node):
    flow: Node
    index: Node


@dataclass(slots=True, eq=False, repr=False)
class Member(Node):
    owner: Node
    name: str


@dataclass(slots=True, eq=False, repr=False)
class Scoped(Node):
    """`owner::name`: a name in a namespace, or a signal of an instance."""

    owner: Node
    name: str


@dataclass(slots=True, eq=False, repr=False)
class Delay(Node):
    operand: Node
    length: Node | None


@dataclass(slots=True, eq=False, repr=False)
class Block(Node):
    statements: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class FlowList(Node):
    slots: list[Node]
    repeats: list[int | None]


@dataclass(slots=True, eq=False, repr=False)
class Range(Node):
    first: Node  # alone, it is a count
    last: Node | None
    step: Node | None
    includes_last: bool


@dataclass(slots=True, eq=False, repr=False)
class Generator(Node):
    variable: str
    range: Range
    element: Node


@dataclass(slots=True, eq=False, repr=False)
class RecordMember(Node):
    name: str
    gate: str | None
    value: Node


@dataclass(slots=True, eq=False, repr=False)
class Record(Node):
    members: list[RecordMember]


@dataclass(slots=True, eq=False, repr=False)
class Control(Node):
    """`start p` and its kin. A bare `stop` is a Name until analysis finds no variable of that name."""

    verb: str
    process: str


@dataclass(slots=True, eq=False, repr=False)
class Binding(Node):
    target: Name
    value: Node
    emits: bool


@dataclass(slots=True, eq=False, repr=False)
class Parameter(Node):
    name: str
    is_trigger: bool
    default: Node | None


@dataclass(slots=True, eq=False, repr=False)
class Function(Node):
    target: Name
    parameters: list[Parameter]
    output: Node
    body: list[Node] | None


@dataclass(slots=True, eq=False, repr=False)
class Init(Node):
    body: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class On(Node):
    trigger: Node
    body: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class Catch(Node):
    signal: Node
    body: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class At(Node):
    delay: Node
    body: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class Each(Node):
    variable: str
    range: Range
    spacing: Node | None
    body: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class Import(Node):
    is_module: bool
    path: Text
    alias: Name | None


@dataclass(slots=True, eq=False, repr=False)
class ProcessHead(Node):
    name: Name | None
    length: Node | None


AnyNode = TypeVar("AnyNode", bound=Node)
Handler = On | Catch | At | Each


def _holds_nodes(annotation: Any) -> bool:
    parts = get_args(annotation)
    return any(map(_holds_nodes, parts)) if parts else issubclass(annotation, Node)


_CHILD_FIELDS = {
    kind: tuple(field for field, annotation in kind.__annotations__.items() if _holds_nodes(annotation))
    for kind in Node.__subclasses__()
}


def placed(node: AnyNode, start: int, end: int) -> AnyNode:
    node.start, node.end = start, end
    return node


def children(node: Node) -> list[Node]:
    found: list[Node] = []
    for field in _CHILD_FIELDS[type(node)]:
        value = getattr(node, field)
        if type(value) is list:
            found += value
        elif value:
            found.append(value)
    return found


def walk(node: Node) -> list[Node]:
    """The node and all below it, parents first."""
    found, waiting = [], [node]
    while waiting:
        found.append(node := waiting.pop())
        if _CHILD_FIELDS[type(node)]:
            waiting += reversed(children(node))
    return found


def calls_in(node: Node) -> tuple[int, ...]:
    return tuple(each.id for each in walk(node) if isinstance(each, Call))


def is_literal(node: Node) -> bool:
    """Whether the node is a value written out in full, small enough to build ahead of time."""
    if isinstance(node, FlowList):
        return all(
            is_literal(slot) and (repeat is None or (repeat <= 64 and not isinstance(slot, FlowList)))
            for slot, repeat in zip(node.slots, node.repeats, strict=True)
        )
    return isinstance(node, Number | Duration | Text | Pulse | Pattern)


MODEST = 1e9


def is_modest(node: Node) -> bool:
    """Whether it is a number or a time that is far from both zero and overflow, so needs no checks."""
    amount = node.value if isinstance(node, Number) else node.amount if isinstance(node, Duration) else 0.0
    return 1 / MODEST <= abs(amount) <= MODEST
