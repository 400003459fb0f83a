"""Compiles functions: a plain one for each mix of argument types, a temporal one as its three passes."""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import TYPE_CHECKING, Any

from idyl_live.analysis.identity import Tree, match_places
from idyl_live.analysis.symbols import Definition, Local, ProcessVariable, has_indexes
from idyl_live.compiler import passes
from idyl_live.compiler.blame import LibrarySites
from idyl_live.compiler.emitter import Emitter
from idyl_live.compiler.expressions import NodeWriter
from idyl_live.compiler.operands import ALWAYS, ANY, LEFT_OUT, NUMBER, Operand, literal_value
from idyl_live.compiler.writer import Watch, Writer, any_of
from idyl_live.runtime.behaviour import MISSING, Behaviour
from idyl_live.runtime.calls import FIRST_ARGUMENT, NEEDED, STARTING
from idyl_live.runtime.functions import Closure, FunctionCode
from idyl_live.runtime.instance import Instance
from idyl_live.runtime.places import PlaceMap, move
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.turn import REHEARSING
from idyl_live.runtime.values import Value
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World
from idyl_live.syntax import nodes as n

if TYPE_CHECKING:
    from idyl_live.compiler.linker import Linker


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
        self._callers: list[tuple[dict[str, Any], str]] = []

    def guess_like(self, other: Variant) -> None:
        self.kind, self.has_state = other.kind, other.has_state
        self.has_clock, self.may_tick = other.has_clock, other.may_tick

    def name_in(self, out: Emitter) -> str:
        if self.function:
            return out.constant(self.function)
        self.is_recursive = True
        self._callers.append((out.namespace, out.name("K")))
        return self._callers[-1][1]

    def finish(self, function: Callable[..., Any]) -> None:
        self.function, self.is_finished = function, True
        while self._callers:
            namespace, name = self._callers.pop()
            namespace[name] = function


def _start(linker: Linker, out: Emitter, code: CompiledFunction) -> Writer:
    return NodeWriter(linker, out, code.definition.unit, out.constant(code.sites), "depth + 1")


def _bind_all(writer: Writer, definition: Definition, arguments: list[Operand]) -> None:
    for symbol, argument in zip(definition.captures, arguments, strict=False):
        if isinstance(symbol, ProcessVariable):
            writer.cells[symbol] = argument.code
        elif symbol.slot is None:
            writer.locals[symbol] = argument
        else:
            writer.stores[symbol] = argument.code
    passes.bind_parameters(writer, definition, arguments[len(definition.captures) :])


def write_variant(
    linker: Linker, code: CompiledFunction, variant: Variant, kinds: tuple[int, ...], watching: bool, is_sure: bool
) -> bool:
    """Compile it, or say False if a recursive call was written on a wrong guess, now corrected."""
    definition, out = code.definition, Emitter(linker.world)
    writer = _start(linker, out, code)
    arguments = [Operand(out.name("v"), kind, ALWAYS) for kind in kinds]
    watch = Watch("owner", f"fresh & {STARTING}", f"fresh & {NEEDED}", "W.now") if watching else None
    with out.block("def") as header:
        if watch:
            bits = [f"fresh & {1 << at}" for at in range(FIRST_ARGUMENT, FIRST_ARGUMENT + len(kinds))]
            arguments = [each._replace(fresh=frozenset([bit])) for each, bit in zip(arguments, bits, strict=True)]
            writer.watch, writer.is_sure, watch.skipped = watch, is_sure, out.assign("False")
            watch.can_be_quiet = True
        if has_indexes(definition):
            pulses = out.assign("T.pulses", "x")
            arguments = [each._replace(pulse=f"{pulses}.get({at})") for at, each in enumerate(arguments)]
        _bind_all(writer, definition, arguments)
        writer.returning = None if watch else definition.node.output
        result = _write_result(writer, definition)
        if watch:
            out.line(f"return {result.code}, None if {watch.skipped} else True if {any_of(result.fresh)} else False")
            writer.finish_watch()
        else:
            out.line(f"return {result.code}")
    has_state = writer.uses_frame or variant.has_state or watching
    hidden = ["frame", "depth", "fresh", "owner"] if watch else ["frame", "depth"] if has_state else ["depth"]
    out.rewrite(header, f"def function({', '.join([*hidden, *(each.code for each in arguments)])}):")

    guessed = variant.kind, variant.has_state, variant.has_clock, variant.may_tick
    variant.kind = result.kind | (variant.kind if variant.is_recursive else 0)
    variant.has_state = has_state
    if watch:
        variant.has_clock, variant.may_tick = watch.has_clock, watch.may_tick
    if variant.is_recursive and guessed != (variant.kind, variant.has_state, variant.has_clock, variant.may_tick):
        return False
    if watch:
        variant.gated = frozenset(position for position, each in enumerate(arguments) if each.fresh <= watch.gated)
        if definition.node.body is None:
            variant.sampled = frozenset(writer.cells.keys() - watch.variables)
    variant.makes_calls = writer.makes_calls
    variant.finish(out.run()["function"])
    return True


def _write_result(writer: Writer, definition: Definition) -> Operand:
    if definition.node.body is None:
        return writer.value(definition.node.output, frozenset() if writer.watch else None)
    # A body with nothing to step it: each call makes the first pass on variables of its own.
    everything = frozenset().union(*(each.fresh for each in writer.locals.values()))
    values = writer.out.assign(f"list({writer.out.constant(initial_values(definition))})", "m")
    with writer.changed(watch=None, is_sure=False), passes.within_instance(writer, definition, None, values):
        passes.write_init(writer, definition)
        return passes.write_first(writer, definition)._replace(fresh=everything)


def initial_values(definition: Definition) -> tuple[Value, ...]:
    return tuple(MISSING if name[:1] == "=" else None if name[:2] in ("", "::") else 0.0 for name in definition.slots)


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

    def write(self, linker: Linker) -> None:
        definition, out = self.code.definition, Emitter(linker.world)
        count = self.captures + len(definition.parameters)
        written = zip(definition.node.parameters, self.code.defaults, strict=True)
        computes_defaults = any(each.default and value is MISSING for each, value in written)
        passes_to_write = {"init": passes.write_init, "step": passes.write_step}
        passes_to_write |= {"first": passes.write_first} if self.clocked else {}
        for name in [*passes_to_write, *["complete"] * computes_defaults]:
            writer = _start(linker, out, self.code)
            writer.frame_name = "s0.frame"
            arguments = [Operand(out.name("v"), ANY | LEFT_OUT * (name == "complete"), ALWAYS) for _ in range(count)]
            with out.block(f"def {name}({', '.join(['s0', 'depth', *(each.code for each in arguments)])}):"):
                _bind_all(writer, definition, arguments)
                if name == "complete":
                    filled = [*arguments[: self.captures], *map(writer.read, definition.parameters)]
                    out.line(f"return ({''.join(each.code + ', ' for each in filled)})")
                    continue
                with passes.within_instance(writer, definition, "s0", out.assign("s0.vars", "m")):
                    out.line(f"return {passes_to_write[name](writer, definition).code}")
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
