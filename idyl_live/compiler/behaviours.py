"""Compiles a temporal function as its passes, and lets it take over the instances of an earlier version."""

from __future__ import annotations

from random import Random
from typing import Any

from idyl_live.analysis.symbols import Local, ProcessVariable
from idyl_live.compiler import ir, passes
from idyl_live.compiler.emitter import Emitter
from idyl_live.compiler.freshness import ALWAYS
from idyl_live.compiler.functions import bind_arguments, function_writer, initial_values
from idyl_live.compiler.linkage import Linkage
from idyl_live.compiler.names import DEPTH, SELF
from idyl_live.compiler.operands import ANY, LEFT_OUT, Operand
from idyl_live.compiler.variants import CompiledFunction
from idyl_live.runtime.behaviour import MISSING, Behaviour
from idyl_live.runtime.functions import Closure
from idyl_live.runtime.instance import Instance
from idyl_live.runtime.places import move
from idyl_live.runtime.turn import REHEARSING
from idyl_live.runtime.values import Value
from idyl_live.runtime.variables import Variable
from idyl_live.syntax import nodes as n


class CompiledBehaviour(Behaviour):
    def __init__(self, code: CompiledFunction) -> None:
        definition = code.definition
        self.code = code
        self.key, self.name, self.captures = code.key, code.name, code.captures
        self.clocked = definition.clocked
        parameters = definition.signature.parameters
        self.triggers = tuple(at for at, each in enumerate(parameters, self.captures) if each.is_trigger)
        self.dt_position = self.captures + (definition.signature.position_of("dt") or 0)
        self.own_dt = definition.slots.get("=dt")
        self.variables = tuple(definition.slots)
        self.initial = initial_values(definition)
        self.signals = definition.signals
        self.cursors = tuple(node.id for node in n.walk(definition.node) if isinstance(node, n.Index))

    def write(self, linker: Linkage) -> None:
        definition, out = self.code.definition, Emitter(linker.world)
        count = self.captures + len(definition.parameters)
        written = zip(definition.node.parameters, self.code.defaults, strict=True)
        computes_defaults = any(each.default and value is MISSING for each, value in written)
        passes_to_write = {"init": passes.write_init, "step": passes.write_step}
        passes_to_write |= {"first": passes.write_first} if self.clocked else {}
        for name in [*passes_to_write, *["complete"] * computes_defaults]:
            writer = function_writer(linker, out, self.code)
            writer.frame_code = SELF.dot("frame")
            kind = ANY | LEFT_OUT * (name == "complete")
            arguments = [Operand(out.name(ir.ARGUMENT), kind, ALWAYS) for _ in range(count)]
            with out.block(ir.Def(ir.Name(name), SELF, DEPTH, *(each.code for each in arguments))):
                bind_arguments(writer, definition, arguments)
                if name == "complete":
                    filled = [*arguments[: self.captures], *map(writer.read, definition.parameters)]
                    out.add(ir.Return(ir.Tuple(*(each.code for each in filled))))
                    continue
                with passes.within_instance(writer, definition, SELF, out.assign(SELF.dot("vars"), ir.STORE)):
                    out.add(ir.Return(passes_to_write[name](writer, definition).code))
        namespace = out.run()
        self.init, self.step, self.first = (
            namespace["init"],
            namespace["step"],
            namespace.get("first", namespace["step"]),
        )
        self.complete = namespace.get("complete")

    def successor(self) -> Behaviour | None:
        code = self.code.successor()
        return code.behaviour if code else None

    def take_over(self, instance: Instance, before: Behaviour, has_arguments: bool) -> None:
        assert isinstance(before, CompiledBehaviour)
        world = instance.world
        move(instance.frame, self.code.places_from(before.code), self.code.sites)
        instance.give(instance.arguments if has_arguments else self._arguments_from(before, instance), 0)
        carried = dict(zip(before.variables, instance.vars, strict=True))
        instance.vars = list(self.initial)
        # `init` runs unheard, for the values of new variables and to renew the functions and calls in it.
        has_new = any(name not in carried for name in self.variables)
        outer, world.turn.quiet_random = world.turn.quiet_random, Random(f"{world.seed} {instance.serial}")
        try:
            with world.turn.running(world.turn.mode._replace(swapping=True, quiet=True) if has_new else REHEARSING):
                self.init(instance, 0, *instance.arguments)
        finally:
            world.turn.quiet_random, instance.ending = outer, False
        for position, name in enumerate(self.variables):
            if name in carried and not isinstance(instance.vars[position], Closure):
                instance.vars[position] = carried[name]

    def _arguments_from(self, before: CompiledBehaviour, instance: Instance) -> tuple[Value, ...]:
        """For an instance whose place the swap did not reach: its last arguments, by name."""
        old, new = before.code.definition, self.code.definition
        names = [*((each.name,) for each in old.captures), *(each.name for each in old.parameters)]
        last = dict(zip(names, instance.arguments, strict=True))
        captured = [
            last.get((each.name,), Variable()) if isinstance(each, ProcessVariable) else _blank(each, last)
            for each in new.captures
        ]
        written = zip(new.node.parameters, self.code.defaults, strict=True)
        return (*captured, *(last.get(each.name, default if each.default else 0.0) for each, default in written))


def _blank(local: Local, last: dict[Any, Value]) -> Value:
    """A captured local, until the place is reached and gives the real one."""
    if local.slot is None or local.owner is None:
        return last.get((local.name,), 0.0)
    return list(initial_values(local.owner))
