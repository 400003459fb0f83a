"""Functions as the runtime sees them, whether written in Idƴl or in Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from idyl_live.runtime import memory
from idyl_live.runtime.places import PlaceMap
from idyl_live.runtime.signature import Signature
from idyl_live.runtime.values import Function, Value
from idyl_live.runtime.world import Sites

if TYPE_CHECKING:
    from idyl_live.runtime.instance import Instance


class _Missing:
    """An argument that was left out, and whose default the callee must compute."""


MISSING = _Missing()

# Where an instance keeps its output among its variables.
OUTPUT = 0


class Behaviour:
    """What an instance does. Each pass takes the instance, the call depth and the arguments, and gives the output."""

    key: str  # the same for every version of one function
    name: str
    captures = 0  # how many hidden arguments come before the written ones
    clocked = False
    on_grid = False
    dt_position: int | None = None  # among the arguments
    triggers: tuple[int, ...] = ()
    variables: tuple[str, ...] = ("",)
    initial: tuple[Value, ...] = (None,)
    own_dt: int | None = None  # among the variables
    cursors: tuple[int, ...] = ()  # the places in its body that index a flow
    signals: dict[str, int]
    complete: Callable[..., tuple[Value, ...]] | None = None  # computes defaults
    init: Callable[..., Value]
    first: Callable[..., Value]
    step: Callable[..., Value]

    def interval(self, instance: Instance) -> Value:
        """dt as it stands."""
        if self.own_dt is not None and instance.vars[self.own_dt] is not MISSING:
            return instance.vars[self.own_dt]
        assert self.dt_position is not None
        return instance.arguments[self.dt_position]

    def first_interval(self, instance: Instance) -> Value:
        """The same, before any pass has run."""
        return self.interval(instance)

    def successor(self) -> Behaviour | None:
        return self

    def take_over(self, instance: Instance, before: Behaviour, has_arguments: bool) -> None:
        """Make an instance of an earlier version into one of this version."""

    def adopted(self, instance: Instance) -> None:
        """A swap gave the instance new arguments."""

    def close(self, instance: Instance) -> None:
        """The instance is being released."""


class FunctionCode:
    """One version of a function that is written in Idƴl."""

    key: str
    name: str
    signature: Signature
    sites: Sites
    defaults: tuple[Value, ...]  # MISSING where there is none, or it is not a literal
    captures: int
    behaviour: Behaviour | None  # if it is temporal, and in use
    entries: dict[bool, Callable[..., Any]]  # if it is plain and used as a value: by whether the call is watched

    def places_from(self, before: FunctionCode) -> PlaceMap:
        raise NotImplementedError

    def successor(self) -> FunctionCode | None:
        return self.sites.world.functions.get(self.key)


class Closure(Function):
    __slots__ = ("__weakref__", "captured", "code", "name")

    def __init__(self, code: FunctionCode, captured: tuple[Value, ...] = ()) -> None:
        self.code = code
        self.name = code.name
        self.captured = captured
        if captured:
            code.sites[0].built(self, memory.SMALL_VALUE + memory.SLOT * len(captured))

    def __eq__(self, other: object) -> bool:
        """A loop, since functions may have captured one another to any depth."""
        pairs: list[tuple[Value, Value]] = [(self, other)]
        seen = set()
        while pairs:
            one, another = pairs.pop()
            if one is another or (id(one), id(another)) in seen:
                continue
            seen.add((id(one), id(another)))
            if type(one) is not type(another) and Closure in (type(one), type(another)):
                return False
            if type(one) is Closure and one.code is another.code:
                pairs += zip(one.captured, another.captured, strict=True)
            elif type(one) is list and type(another) is list and len(one) == len(another):  # an instance's variables
                pairs += zip(one, another, strict=True)
            elif type(one) is Closure or one != another:
                return False
        return True

    def __hash__(self) -> int:
        return hash(self.code)
