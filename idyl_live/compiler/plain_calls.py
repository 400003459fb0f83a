"""Calls of plain functions: those with no state, which may be written out in place, and those with state."""

from idyl_live.analysis.symbols import Definition, ProcessVariable, has_indexes, keeps_time, reaches_node
from idyl_live.compiler import ir
from idyl_live.compiler.arguments import captures, freshness_bits, in_order, joined
from idyl_live.compiler.freshness import Fresh, when_flagged, when_ticking
from idyl_live.compiler.names import TURN, rt
from idyl_live.compiler.operands import Operand
from idyl_live.compiler.passes import bind_parameters
from idyl_live.compiler.variants import Variant
from idyl_live.compiler.writer import Watch, Writer
from idyl_live.syntax import nodes as n

_LARGEST_INLINED = 40  # nodes


class _Call:
    """A call whose arguments have been written, and whose variant is chosen."""

    def __init__(
        self,
        node: n.Call,
        definition: Definition,
        variant: Variant,
        function: ir.Expression,
        arguments: list[Operand],
        fresh: Fresh,
    ) -> None:
        self.node = node
        self.definition = definition
        self.variant = variant
        self.function = function
        self.arguments = arguments
        self.fresh = fresh

    def given(self, *hidden: ir.Expression) -> ir.Expression:
        """The call itself, with these before the arguments."""
        return ir.Call(self.function, *hidden, *[each.code for each in self.arguments])


def write_plain_call(writer: Writer, node: n.Call, definition: Definition, tail: Fresh | None) -> Operand:
    watch, linker = writer.watch, writer.linker
    # An argument may go into a gate, which must hear it even where the result is only sampled.
    is_heard = writer.is_heard or _may_hold_gates(definition)
    with writer.changed(is_heard=is_heard):
        given = [writer.value(argument.value) for argument in node.arguments]
    with writer.changed(is_heard=False):
        arguments = [*captures(writer, definition), *in_order(writer, node, definition, given)]
    if watch and is_heard and not writer.is_heard:
        watch.can_be_quiet = True
    kinds = tuple(each.kind for each in arguments)
    variant = linker.variant(definition, kinds, watching=bool(watch), is_sure=writer.is_sure)
    if watch and is_heard:
        captured = {each for each in definition.captures if isinstance(each, ProcessVariable)}
        watch.variables |= captured - variant.sampled
    function = variant.name_in(writer.out)
    writer.makes_calls = True
    if variant.makes_calls or not variant.is_finished:
        writer.check_depth(node, definition.name)
    call = _Call(node, definition, variant, function, arguments, joined(arguments) | writer.starting)
    if not variant.has_state:
        return _stateless(writer, call, tail)
    writer.out.creates_late = True
    if has_indexes(definition):
        _pass_pulses(writer, arguments)
    return _watched(writer, watch, call, tail) if watch else _unwatched(writer, call)


def _stateless(writer: Writer, call: _Call, tail: Fresh | None) -> Operand:
    definition, result = call.definition, writer.out.name()
    with writer.outermost(tail, call.fresh, result):
        if (call.variant.is_finished or definition is writer.function) and _is_worth_inlining(writer, definition):
            code, kind = _inline(writer, definition, call.arguments)[:2]
        else:
            code, kind = call.given(writer.depth.code), call.variant.kind
        writer.out.set(result, code)
    return Operand(result, kind, call.fresh)


def _pass_pulses(writer: Writer, arguments: list[Operand]) -> None:
    pairs = ((ir.Constant(at), each.pulse) for at, each in enumerate(arguments) if each.pulse is not ir.NONE)
    writer.out.set(TURN.dot("pulses"), ir.Dict(*(part for pair in pairs for part in pair)))


def _unwatched(writer: Writer, call: _Call) -> Operand:
    result = writer.out.name()
    _in_own_frame(writer, call, result)
    return Operand(result, call.variant.kind, call.fresh)


def _watched(writer: Writer, watch: Watch, call: _Call, tail: Fresh | None) -> Operand:
    """The callee is told what is fresh, and says whether its result is."""
    variant, arguments, reasons = call.variant, call.arguments, call.fresh
    watch.can_be_quiet = True
    if variant.may_tick:
        writer.note_clock(call.node, is_sure=variant.has_clock)
        reasons |= when_ticking(rt.is_ticking(writer.frame, watch.now, ir.integers([call.node.id])))
    # What the callee takes into a gate, or reads from around it, counts only as far as the callee says.
    first = len(call.definition.captures) if call.definition.node.body is None else 0
    passed = [each for at, each in enumerate(arguments) if at >= first and at not in variant.gated]
    open_fresh = joined(passed) | writer.starting
    result, flag = writer.out.name(), writer.out.assign(ir.FALSE, ir.FLAG)
    bits = freshness_bits(writer, arguments, None if tail is None else tail | open_fresh)
    for at in variant.gated:
        writer.gate(arguments[at].fresh)
    with writer.outermost(tail, reasons, result):
        _in_own_frame(writer, call, ir.Tuple(result, flag), bits, watch.owner)
        writer.note_skipped(flag, tail)
    return Operand(result, variant.kind, open_fresh | when_flagged(flag))


def _in_own_frame(writer: Writer, call: _Call, target: ir.Expression, *hidden: ir.Expression) -> None:
    """Make the call with a frame for its state, which is kept only if something was put in it."""
    out = writer.out
    place = writer.frame, call.node.id, out.constant(writer.linker.code(call.definition))
    inner = out.assign(rt.enter(*place))
    keeping = ir.If(inner, body=[ir.Do(rt.keep(*place, inner))])
    out.add(ir.Finally(body=[ir.Assign(target, call.given(inner, writer.depth.code, *hidden))], other=[keeping]))


def _is_worth_inlining(writer: Writer, definition: Definition) -> bool:
    is_small = len(n.walk(definition.node)) <= _LARGEST_INLINED and writer.out.is_shallow
    return is_small and not (writer.is_inlined or definition.captures or definition.node.body is not None)


def _inline(caller: Writer, definition: Definition, arguments: list[Operand]) -> Operand:
    """A Python call costs as much as a small function's whole work, so such a one is written out in place."""
    sites = caller.out.constant(caller.linker.code(definition).sites)
    writer = caller.another(definition.unit, sites, caller.depth.deeper())
    writer.is_inlined = True
    bind_parameters(writer, definition, arguments)
    return writer.value(definition.node.output)


def _may_hold_gates(definition: Definition) -> bool:
    return keeps_time(definition) or reaches_node(definition, n.Index, n.Delay)
