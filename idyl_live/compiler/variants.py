"""A compiled function, and its variants for different kinds of argument."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from idyl_live.analysis.identity import Tree, match_places
from idyl_live.analysis.symbols import Definition, ProcessVariable
from idyl_live.compiler import ir
from idyl_live.compiler.blame import LibrarySites
from idyl_live.compiler.emitter import Emitter
from idyl_live.compiler.operands import NUMBER, literal_value
from idyl_live.runtime.behaviour import MISSING
from idyl_live.runtime.functions import FunctionCode
from idyl_live.runtime.places import PlaceMap
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.world import World
from idyl_live.syntax import nodes as n


class CompiledFunction(FunctionCode):
    def __init__(self, definition: Definition, world: World) -> None:
        self.definition = definition
        self.tree = Tree(definition.node, definition.unit.callees)
        self.key = definition.key
        self.name = definition.name
        self.signature = definition.signature
        self.captures = len(definition.captures)
        self.sites = (LibrarySites if definition.is_bundled else Sites)(world, definition.unit.placed)
        self.defaults = tuple(
            literal_value(each.default, world.clock) if each.default and n.is_literal(each.default) else MISSING
            for each in definition.node.parameters
        )
        self.behaviour = None
        self.entries = {}
        self.variants: dict[object, Variant] = {}
        self._places: tuple[str, PlaceMap] = "", PlaceMap()

    def places_from(self, before: FunctionCode) -> PlaceMap:
        assert isinstance(before, CompiledFunction)
        if self._places[0] != before.definition.fingerprint:
            self._places = before.definition.fingerprint, match_places(before.tree, self.tree)
        return self._places[1]


class Variant:
    """A plain function, compiled for certain kinds of argument.

    It is called as `(depth, *arguments)`; with state, as `(frame, depth, *arguments)`; and with
    state from watched code, as `(frame, depth, fresh bits, owner, *arguments)`, when it also says
    whether its result is fresh. Until it is finished its traits are guesses, for recursive calls.
    """

    def __init__(self) -> None:
        self.kind = NUMBER
        self.has_state = self.has_clock = self.may_tick = False
        self.makes_calls = True
        self.gated: frozenset[int] = frozenset()
        self.sampled: frozenset[ProcessVariable] = frozenset()  # captured, but no reason to wake the caller
        self.is_finished = self.is_recursive = False
        self.function: Callable[..., Any] | None = None
        self._callers: list[tuple[dict[str, Any], ir.Name]] = []

    def guess_like(self, other: Variant) -> None:
        self.kind, self.has_state = other.kind, other.has_state
        self.has_clock, self.may_tick = other.has_clock, other.may_tick

    def name_in(self, out: Emitter) -> ir.Expression:
        if self.function:
            return out.constant(self.function)
        self.is_recursive = True
        name = out.name(ir.GLOBAL)
        self._callers.append((out.namespace, name))
        return name

    def finish(self, function: Callable[..., Any]) -> None:
        self.function, self.is_finished = function, True
        while self._callers:
            namespace, name = self._callers.pop()
            namespace[name.text] = function
