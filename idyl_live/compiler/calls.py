"""Tells the kinds of call apart, and writes those of built-ins and of values."""

from collections.abc import Iterator
from contextlib import contextmanager

from idyl_live.analysis.symbols import Definition, Local, Symbol, hidden_by, is_temporal
from idyl_live.compiler import ir
from idyl_live.compiler.arguments import freshness_bits, in_order, joined, packed, write_closure
from idyl_live.compiler.emitter import Emitter
from idyl_live.compiler.freshness import Fresh, when_flagged
from idyl_live.compiler.names import QUIET, TURN, WORLD, rt
from idyl_live.compiler.operands import ANY, NUMBER, STRING, Operand
from idyl_live.compiler.plain_calls import write_plain_call
from idyl_live.compiler.temporal_calls import write_temporal_call
from idyl_live.compiler.writer import Writer
from idyl_live.runtime.calls import EVERYTHING
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n

_RESULT_KINDS = {
    **dict.fromkeys(("len", "tempo", "bpm", "scheduler_time"), NUMBER),
    **dict.fromkeys(("string", "sprintf"), STRING),
}


def write_call(writer: Writer, node: n.Call, tail: Fresh | None) -> Operand:
    callee = writer.unit.uses.get(node.callee.id)
    if isinstance(callee, Definition) and callee.is_bundled and not (writer.function and writer.function.is_bundled):
        with writer.out.blaming(writer.site(node)):
            return _write_call(writer, node, callee, tail)
    return _write_call(writer, node, callee, tail)


def _write_call(writer: Writer, node: n.Call, callee: Symbol | None, tail: Fresh | None) -> Operand:
    if isinstance(node.callee, n.Member):
        return _method_call(writer, node, node.callee, tail)
    if node.id not in writer.unit.arguments:
        return _value_call(writer, node, _called_value(writer, node), tail)
    assert isinstance(callee, Definition | Native)
    if is_temporal(callee):
        return write_temporal_call(writer, node, callee)
    if isinstance(callee, Native):
        return _native_call(writer, node, callee, tail)
    if writer.linker.is_too_deep:
        return _value_call(writer, node, write_closure(writer, callee), tail)
    return write_plain_call(writer, node, callee, tail)


def _called_value(writer: Writer, node: n.Call) -> Operand:
    value, hidden = writer.value(node.callee), writer.unit.uses.get(hidden_by(node))
    if hidden is None:
        return value
    function = _function(writer, hidden)
    code = writer.out.assign(ir.Choice(rt.can_be_called(value.code), value.code, function.code))
    return Operand(code, ANY, value.fresh | function.fresh)


def _function(writer: Writer, symbol: Symbol | None) -> Operand:
    if isinstance(symbol, Local):
        return writer.read(symbol)
    return write_closure(writer, symbol) if isinstance(symbol, Definition) else Operand(writer.out.constant(symbol))


def _native_call(writer: Writer, node: n.Call, native: Native, tail: Fresh | None) -> Operand:
    out = writer.out
    given = [writer.value(argument.value) for argument in node.arguments]
    arguments = in_order(writer, node, native, given)
    if native.signature.takes_any_name:
        arguments.append(Operand(out.constant(native.signature.further_names([each.label for each in node.arguments]))))
    codes = [writer.site(node), *(each.code for each in arguments)]
    if native.holds:
        codes.insert(1, rt.Holder.dot("at")(writer.frame, node.id, out.constant(native)))
    call, result = out.constant(native.call)(*codes), out.name()
    if is_done := _short_cut(out, native, arguments):
        call = ir.Choice(is_done, ir.NONE, call)
    if native.effect:
        reasons = [TURN.dot("silent") if native.is_output else QUIET]
        reasons += [TURN.dot("is_stale")] * native.is_note + [TURN.dot("moving")] * native.begins_sound
        call = ir.Choice(ir.either(*reasons), ir.NONE, call)
    with _unless_a_pattern(writer, node, native, arguments, result), writer.outermost(tail, joined(given), result):
        if native.reaches_out:
            write_before_effect(out)
        out.set(result, call)
    kind = _RESULT_KINDS.get(native.name, ANY) if writer.linker.is_built_in(native) else ANY
    return Operand(result, kind, joined(given) | writer.starting)


def _short_cut(out: Emitter, native: Native, arguments: list[Operand]) -> ir.Expression | None:
    """True if `with_numbers` has done the call's work."""
    count = len(native.signature.parameters)
    named, further = arguments[:count], arguments[count:]
    if not native.with_numbers or not all(each.kind & NUMBER for each in further):
        return None
    # A plain number's kind also covers one that is marked as an integer.
    tests = [ir.HasType(each.code, rt.float) for each in further if not _is_written_number(each)]
    return ir.both(*tests, out.constant(native.with_numbers)(WORLD, *(each.code for each in named), packed(further)))


def _is_written_number(operand: Operand) -> bool:
    code = operand.code
    is_passed_in = operand.kind == NUMBER and type(code) is ir.Name and code.role == ir.LITERAL
    return is_passed_in or ir.known_float(code) is not None


def write_before_effect(out: Emitter) -> None:
    """`Turn.before_effect`, written out."""
    effects = TURN.dot("effects")
    out.set(effects, ir.Operation("+", effects, ir.Constant(1)))
    out.add(ir.If(ir.Operation("==", effects, TURN.dot("stop_at")), body=[ir.Do(TURN.dot("on_stop")())]))


@contextmanager
def _unless_a_pattern(
    writer: Writer, node: n.Call, native: Native, arguments: list[Operand], result: ir.Name
) -> Iterator[None]:
    """A pattern is the only clock of the call that plays it, so what is fresh does not matter."""
    out, played = writer.out, None if native.pattern_position is None else arguments[native.pattern_position]
    if not (played and played.may_be_pattern):
        yield
        return
    writer.note_clock(node, is_sure=False)
    if writer.watch and not writer.is_sure:
        writer.watch.can_be_quiet = True
    with out.block(test := ir.If(ir.HasType(played.code, rt.Pattern))):
        place = writer.frame, writer.site(node), out.constant(native)
        out.set(result, rt.play_pattern(*place, packed(arguments), writer.owner))
    with out.otherwise(test):
        with out.block(ir.If(ir.Operation("in", ir.Constant(node.id), writer.frame))):
            out.do(rt.leave_pattern(writer.frame, node.id))
        yield


def _method_call(writer: Writer, node: n.Call, method: n.Member, tail: Fresh | None) -> Operand:
    receiver, function = writer.value(method.owner), _function(writer, writer.unit.uses.get(hidden_by(node)))
    return _value_call(writer, node, function._replace(fresh=function.fresh - writer.starting), tail, receiver)


def _value_call(
    writer: Writer, node: n.Call, callee: Operand, tail: Fresh | None, receiver: Operand | None = None
) -> Operand:
    """With a receiver, the call is `receiver.name(...)`."""
    out, watch = writer.out, writer.watch
    with writer.changed(is_heard=True):
        given = [*filter(None, [receiver]), *(writer.value(argument.value) for argument in node.arguments)]
    writer.check_depth(node, node.callee.name if isinstance(node.callee, n.Name | n.Scoped) else "this function")
    bits: ir.Expression = ir.Constant(EVERYTHING)
    out.creates_late = True
    if watch:
        watch.can_be_quiet = True
        bits = freshness_bits(writer, given, None if tail is None else tail | callee.fresh)
        writer.note_clock(node, is_sure=False)
    labels = out.constant((*[None] * bool(receiver), *(argument.label for argument in node.arguments)))
    result, flag = out.name(), out.name(ir.FLAG)
    place = writer.frame, node.id, writer.sites, callee.code
    arguments = packed(given), labels, bits, writer.depth.code, writer.owner
    if isinstance(node.callee, n.Member):
        out.set(ir.Tuple(result, flag), rt.call_method(*place, out.constant(node.callee.name), *arguments))
    else:
        out.set(ir.Tuple(result, flag), rt.call_value(*place, *arguments))
    writer.note_skipped(flag, tail)
    return Operand(result, ANY, callee.fresh | when_flagged(flag) if watch else writer.starting)
