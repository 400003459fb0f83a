"""Functions that are written in Idƴl, as the runtime sees them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from idyl_live.runtime import memory
from idyl_live.runtime.behaviour import Behaviour
from idyl_live.runtime.places import PlaceMap
from idyl_live.runtime.signature import Signature
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.values import Function, Value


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
        return self.sites.world.code.functions.get(self.key)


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
