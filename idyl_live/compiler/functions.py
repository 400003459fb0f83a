"""Compiles a plain function for one mix of argument types."""

from idyl_live.analysis.symbols import Definition, ProcessVariable, has_indexes
from idyl_live.compiler import ir, passes
from idyl_live.compiler.emitter import Emitter
from idyl_live.compiler.expressions import NodeWriter
from idyl_live.compiler.freshness import ALWAYS, any_of, when_told
from idyl_live.compiler.linkage import Linkage
from idyl_live.compiler.names import DEPTH, FRAME, FRESH_BITS, OWNER, TURN, WORLD, rt
from idyl_live.compiler.operands import Operand
from idyl_live.compiler.variants import CompiledFunction, Variant
from idyl_live.compiler.writer import IN_A_FUNCTION, Watch, Writer
from idyl_live.runtime.behaviour import MISSING
from idyl_live.runtime.calls import FIRST_ARGUMENT, NEEDED, STARTING
from idyl_live.runtime.values import Value


def function_writer(linker: Linkage, out: Emitter, code: CompiledFunction) -> Writer:
    return NodeWriter(linker, out, code.definition.unit, out.constant(code.sites), IN_A_FUNCTION)


def bind_arguments(writer: Writer, definition: Definition, arguments: list[Operand]) -> None:
    for symbol, argument in zip(definition.captures, arguments, strict=False):
        if isinstance(symbol, ProcessVariable):
            assert isinstance(argument.code, ir.Name)
            writer.cells[symbol] = argument.code
        elif symbol.slot is None:
            writer.locals[symbol] = argument
        else:
            writer.stores[symbol] = argument.code
    passes.bind_parameters(writer, definition, arguments[len(definition.captures) :])


def write_variant(
    linker: Linkage, code: CompiledFunction, variant: Variant, kinds: tuple[int, ...], watching: bool, is_sure: bool
) -> bool:
    """Compile it, or say False if a recursive call was written on a wrong guess, now corrected."""
    definition, out = code.definition, Emitter(linker.world)
    writer = function_writer(linker, out, code)
    arguments = [Operand(out.name(ir.ARGUMENT), kind, ALWAYS) for kind in kinds]
    watch = Watch(OWNER, when_told(STARTING), when_told(NEEDED), WORLD.dot("now")) if watching else None
    with out.block(function := ir.Def(ir.Name("function"))):
        if watch:
            arguments = [each._replace(fresh=when_told(1 << at)) for at, each in enumerate(arguments, FIRST_ARGUMENT)]
            writer.watch, writer.is_sure, watch.skipped = watch, is_sure, out.assign(ir.FALSE)
            watch.can_be_quiet = True
        if has_indexes(definition):
            pulses = out.assign(TURN.dot("pulses"), ir.VARIABLE)
            arguments = [each._replace(pulse=pulses.dot("get")(at)) for at, each in enumerate(arguments)]
        bind_arguments(writer, definition, arguments)
        writer.returning = None if watch else definition.node.output
        result = _write_result(writer, definition)
        if watch and watch.skipped:
            is_fresh = ir.Choice(any_of(result.fresh), ir.TRUE, ir.FALSE)
            out.add(ir.Return(ir.Tuple(result.code, ir.Choice(watch.skipped, ir.NONE, is_fresh))))
            writer.finish_watch()
        else:
            out.add(ir.Return(result.code))
    has_state = writer.uses_frame or variant.has_state or watching
    hidden = [FRAME, DEPTH, FRESH_BITS, OWNER] if watch else [FRAME, DEPTH] if has_state else [DEPTH]
    function.add_parameters(*hidden, *(each.code for each in arguments))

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
    values = writer.out.assign(rt.list(writer.out.constant(initial_values(definition))), ir.STORE)
    with writer.changed(watch=None, is_sure=False), passes.within_instance(writer, definition, None, values):
        passes.write_init(writer, definition)
        return passes.write_first(writer, definition)._replace(fresh=everything)


def initial_values(definition: Definition) -> tuple[Value, ...]:
    return tuple(MISSING if name[:1] == "=" else None if name[:2] in ("", "::") else 0.0 for name in definition.slots)
