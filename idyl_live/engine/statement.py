"""A statement of a running process: its state, and its code linked to that state."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from idyl_live.compiler.operands import literal_value
from idyl_live.compiler.program import CompiledStatement
from idyl_live.runtime.behaviour import OUTPUT
from idyl_live.runtime.bodies import Captured
from idyl_live.runtime.instance import Instance
from idyl_live.runtime.places import Frame, places_in
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.timers import Owner
from idyl_live.runtime.turn import SETTLING, Mode
from idyl_live.runtime.values import Step, Value, expired
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World
from idyl_live.syntax import nodes as n


class Statement(Owner):
    __slots__ = (
        *("compiled", "forced", "frame", "is_edited", "link", "position", "reads", "run"),
        *("sites", "started", "target", "variables", "watches"),
    )

    def __init__(self, compiled: CompiledStatement, world: World) -> None:
        self.compiled = compiled
        self.sites = Sites(world, compiled.placed)
        self.frame: Frame = {}
        self.started = self.forced = self.position = 0
        self.is_edited = False
        self.reads: tuple[int, list[Step]] | None = None  # with their instant; see highlights.py

    @property
    def root(self) -> n.Node:
        return self.compiled.placed.piece.root

    @property
    def is_timed(self) -> bool:
        """It sets something for later, and is never armed again."""
        return isinstance(root := self.root, n.At) or (isinstance(root, n.Each) and bool(root.spacing))

    def connect(self, variables: dict[str, Variable]) -> None:
        """Link the code to the process's variables, making any that are new."""
        compiled, clock = self.compiled, self.sites.world.clock
        self.variables = [variables.get(name) or variables.setdefault(name, Variable()) for name in compiled.variables]
        self.watches = [self.variables[position] for position in compiled.code.watches]
        name = compiled.target
        self.target = Variable() if name is None else variables.get(name) or variables.setdefault(name, Variable())
        self.target.frame, self.target.pulse = self.frame, None
        literals = [literal_value(node, clock, self.sites.__getitem__) for node in compiled.placed.piece.shape.literals]
        self.link: tuple[Any, ...] = (self.frame, self, self.target, *self.variables, *literals)
        self.run = compiled.code.linked("run", self.link)

    def body(self, node_id: int) -> Callable[[Frame, Captured], None]:
        return self.compiled.code.linked(f"body{node_id}", self.link[1:])

    def start(self, now: int) -> None:
        self.started = self.forced = now
        self.run(now)

    def run_if_fresh(self, now: int) -> None:
        for variable in self.watches:
            if variable.stamp == now:
                self.run(now)
                return

    def settle(self) -> None:
        """Create what it lacks, and give its variable a value, with nothing heard and nothing fresh."""
        self.run_unheard(SETTLING)
        self.target.value = expired(self.target.value)

    def unnamed_outputs(self) -> Iterator[tuple[str, Value]]:
        """The temporal calls in it that stepped in this instant and are bound to no name, with what they gave."""
        root = self.root
        named = self.frame.get(root.value.id) if isinstance(root, n.Binding) else None
        for place in places_in(self.frame):
            if type(place) is not Instance or place is named:
                continue
            if place.stamp == self.sites.world.now and place.vars[OUTPUT] is not None:
                yield " ".join(place.site.span.text.split()), place.vars[OUTPUT]

    def run_unheard(self, mode: Mode) -> None:
        """Run for a swap. No variable changes, but for its own in a mode that is no rehearsal."""
        world = self.sites.world
        kept = [(each, each.value, each.frame, each.stamp) for each in (*self.variables, self.target)]
        self.forced = world.now
        try:
            with world.turn.running(mode):
                self.run(world.now)
        finally:
            self.forced = self.target.stamp = 0
            for variable, value, frame, stamp in kept:
                if mode.rehearsing or variable is not self.target:
                    variable.value, variable.frame, variable.stamp = value, frame, stamp
