"""The values of Idƴl. A number is a float, a string a str, and nil is None."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple, TypeAlias

from idyl_live.runtime.clock import MILLISECONDS, Clock, Handle

Value: TypeAlias = Any
# Where a flow or a pattern is written: a Site, or else the meaning of its piece and the id of its node.
Origin: TypeAlias = Any
# An origin, and the start and end of a step between its backticks; or an origin, the number of a slot, and 0.
Step: TypeAlias = tuple[Origin, int, int]


class Pulse:
    __slots__ = ("_text", "number")

    def __init__(self, text: str, number: float) -> None:
        self._text = text
        self.number = number

    def __repr__(self) -> str:
        return self._text


TRIGGER = Pulse("!", 1.0)
REST = Pulse("_", 0.0)


class Integer(float):
    """A number that is marked to go on the wire as an integer. Arithmetic on it gives a plain number."""

    __slots__ = ()


class Word(str):
    """A step of a pattern. It is text wherever text is wanted, and a note wherever a number is."""

    __slots__ = ()

    @property
    def note(self) -> float | None:
        return _note_of(self)


@lru_cache(maxsize=1024)
def _note_of(word: str) -> float | None:
    if not (found := re.fullmatch(r"([a-gA-G])([#sbf]{0,2})(-1|\d)?", word)):
        return None
    accidentals = sum(1 if each in "#s" else -1 for each in found[2])
    return float(12 * (int(found[3] or 3) + 1) + "c d ef g a b".index(found[1].lower()) + accidentals)


class Time:
    """`amount` beats of `clock`, which at the present tempo are `ms` milliseconds."""

    __slots__ = ()
    amount: float
    clock: Clock
    ms: float


class Milliseconds(Time):
    __slots__ = ("amount", "ms")
    clock = MILLISECONDS

    def __init__(self, ms: float) -> None:
        self.amount = self.ms = ms


class Beats(Time):
    __slots__ = ("amount", "clock")

    def __init__(self, amount: float, clock: Clock) -> None:
        self.amount = amount
        self.clock = clock

    @property
    def ms(self) -> float:  # type: ignore[override]
        return self.amount * self.clock.beat_ms


class Changing:
    """A slot whose value depends on when it is read."""

    __slots__ = ()

    def read(self) -> Value:
        raise NotImplementedError


class Many:
    """An operator or a function of numbers applies to each of its values."""

    __slots__ = ()


class PatternOperations(NamedTuple):
    """What runtime/patterns/ does for the rest of the runtime, which does not import it."""

    value_now: Callable[..., Value]
    spread: Callable[..., Pattern]
    play: Callable[..., None]
    step: Callable[..., Any]
    picture: Callable[..., str]


class Pattern(Many):
    """A function from a span of time to the events in it. With no `length`, a cycle is a bar."""

    __slots__ = ("__weakref__", "depth", "length", "query", "size", "text")
    operations: ClassVar[PatternOperations]

    def __init__(
        self, query: Any, length: Time | None = None, depth: int = 0, size: int = 1, *, text: str | None = None
    ) -> None:
        self.query, self.length, self.depth, self.size, self.text = query, length, depth, size, text

    def __str__(self) -> str:
        return "<pattern>" if self.text is None else self.text

    def now(self, site: Any) -> Value:
        return self.operations.value_now(site, self)


class Flow(Many):
    # `size` counts nested slots too. `echo` is the instant, if any, in which the flow was built anew
    # only because a live slot ticked; an index does not count that as news.
    __slots__ = ("__weakref__", "depth", "echo", "origin", "size", "slots")

    def __init__(self, slots: tuple[Value, ...], size: int = 0, depth: int = 1, origin: Origin = None) -> None:
        self.slots = slots
        self.origin = origin
        self.depth = depth
        self.size = size or len(slots)
        self.echo = 0

    def at(self, position: int) -> Value:
        return self.slots[position]

    def values(self) -> Iterable[Value]:
        return self.slots


class LiveFlow(Flow):
    """A flow with Changing slots."""

    __slots__ = ()

    def at(self, position: int) -> Value:
        slot = self.slots[position]
        return slot.read() if isinstance(slot, Changing) else slot

    def values(self) -> Iterable[Value]:
        return [self.at(position) for position in range(len(self.slots))]


class Timing(NamedTuple):
    """Of written music, in which a cursor keeps its beat rather than its row."""

    starts: tuple[float, ...]  # the beat of each row, and then that of the end
    rest: Callable[[float], Row]  # of so many beats


class Record:
    """A flow with members. `gates` maps a gated member to the member that gates it."""

    __slots__ = ("echo", "gates", "length", "members", "size", "timing")

    def __init__(self, members: dict[str, Flow], gates: dict[str, str], timing: Timing | None = None) -> None:
        self.timing = timing
        self.members = members
        self.gates = gates
        self.length = max((len(member.slots) for member in members.values()), default=0)
        self.size = sum(member.size for member in members.values())
        self.echo = 0


class Row:
    __slots__ = ("extent", "members")
    extent: tuple[int, int]  # its size and depth, set only once it is put in a flow

    def __init__(self, members: dict[str, Value]) -> None:
        self.members = members


class Function:
    """Anything callable as a value. Its subclasses are in functions.py."""

    __slots__ = ()
    name: str


def tempo_of(beat: Time) -> float:
    """BPM from a beat's length. Rounded, so that 140bpm comes back from its period as exactly 140."""
    return beat.ms and round(60_000 / beat.ms, 9)


def is_in_beats(value: Value) -> bool:
    return type(value) is Beats and not value.clock.is_steady


def expired(value: Value) -> Value:
    """The value as it reads once its instant is over."""
    if value is TRIGGER:
        return REST
    if type(value) is Row and TRIGGER in value.members.values():
        return Row({name: REST if member is TRIGGER else member for name, member in value.members.items()})
    return value


def is_same(one: Value, other: Value) -> bool:
    """Whether no program could tell the two apart. A function may read what has changed, so it is not."""
    if one is other:
        return True
    if type(one) is not type(other) or isinstance(one, Function):
        return False
    if isinstance(one, Time):
        return bool(one.amount == other.amount) and one.clock is other.clock
    if isinstance(one, Flow):
        return len(one.slots) == len(other.slots) and all(map(is_same, one.slots, other.slots))
    if isinstance(one, Record | Row):
        return (
            list(one.members) == list(other.members)
            and all(map(is_same, one.members.values(), other.members.values()))
            and (isinstance(one, Row) or one.gates == other.gates)
        )
    return bool(one == other)


def type_name(value: Value) -> str:
    """The value's type as messages say it."""
    for kind, name in _TYPE_NAMES:
        if isinstance(value, kind):
            return name
    return "nil"


_TYPE_NAMES = (
    (float, "a number"),
    (Time, "a time"),
    (Pulse, "a trigger"),
    (Word, "a word"),
    (str, "a string"),
    (Pattern, "a pattern"),
    (Flow, "a flow"),
    (Record, "a flow with members"),
    (Row, "a row"),
    (Function, "a function"),
    (Handle, "a handle"),
)
