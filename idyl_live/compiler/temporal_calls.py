"""Calls of temporal functions, which reach the instance at their place."""

from idyl_live.analysis.symbols import Definition, has_indexes, is_temporal
from idyl_live.compiler import ir
from idyl_live.compiler.arguments import captures, in_order, packed
from idyl_live.compiler.names import rt
from idyl_live.compiler.operands import ANY, PULSE, Operand
from idyl_live.compiler.passes import can_inline, write_inline_step
from idyl_live.compiler.writer import Writer
from idyl_live.runtime.alignment import SEQ
from idyl_live.runtime.behaviour import OUTPUT
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n

_PULSES = ("<stdlib>::metro", "timing::sync")


def write_temporal_call(writer: Writer, node: n.Call, callee: Definition | Native) -> Operand:
    out, watch = writer.out, writer.watch
    bound = writer.unit.arguments[node.id]
    parameters = callee.signature.parameters
    triggers = [position for position, each in enumerate(parameters) if each.is_trigger]
    given = []
    for at, argument in enumerate(node.arguments):
        is_trigger = bound.index(at) in triggers
        with writer.changed(is_heard=is_trigger, is_sampled=writer.is_sampled or not is_trigger):
            given.append(writer.value(argument.value))
    arguments = in_order(writer, node, callee, given)
    if callee.signature.takes_any_name:
        arguments.append(Operand(out.constant(callee.signature.further_names([each.label for each in node.arguments]))))
    live = []
    for position in triggers:
        operand = arguments[position]
        test = writer.gate(operand.fresh)
        if operand.kind & PULSE:
            code = operand.code
            if test is not ir.TRUE:
                code = out.assign(ir.Choice(ir.both(ir.same(code, rt.TRIGGER), ir.negated(test)), rt.REST, code))
            arguments[position] = operand._replace(code=code)
            live.append(ir.same(code, rt.TRIGGER))
    behaviour = writer.linker.behaviour(callee) if isinstance(callee, Definition) else callee.behaviour
    if isinstance(callee, Native) or callee.clocked:
        writer.note_clock(node)
    with writer.changed(is_heard=False):
        captured = captures(writer, callee) if isinstance(callee, Definition) else []
    instance, result, is_sure = out.name(ir.INSTANCE), out.name(), bool(watch) and writer.is_sure
    writer.makes_calls = True
    out.creates_late |= not is_sure or (isinstance(callee, Definition) and _has_inner_state(callee))
    output = Operand(result, ANY, writer.stamped(instance), pulse=instance if callee.key in _PULSES else ir.NONE)
    place = writer.frame, node.id, writer.sites, out.constant(behaviour)
    may_be_pattern = callee.key == SEQ and arguments[0].may_be_pattern
    reach = (rt.reach_seq if may_be_pattern else rt.reach)(
        *place, packed([*captured, *arguments]), ir.either(*live), writer.depth.code, writer.owner, is_sure
    )
    reading = ir.Assign(result, instance.dot("vars")[OUTPUT])
    if not (watch and is_sure and isinstance(callee, Definition) and can_inline(callee, arguments)):
        out.set(instance, reach)
        out.add(reading)
        return output

    dt_at = bound[callee.signature.position_of("dt") or 0]
    is_fixed = writer.function is None and (dt_at is None or n.is_literal(node.arguments[dt_at].value))
    out.add(ir.Lookup(instance, writer.frame, ir.Constant(node.id), rt.ABSENT))
    with out.block(shortcut := ir.If(other=[ir.Assign(instance, ir.Seldom(reach)), reading])):
        conditions = write_inline_step(writer, callee, instance, arguments, result, is_fixed=is_fixed)
        out.set_freshness(instance.dot("stamp"), watch.now)
    if may_be_pattern:
        conditions.append(ir.negated(ir.HasType(arguments[0].code, rt.Pattern)))
    # Every stamp is a copy of the world's own integer, so the quicker test for identity will do.
    shortcut.set_test(ir.both(ir.same(instance.dot("pulse").dot("stamp"), watch.now), *conditions))
    return output


def _has_inner_state(definition: Definition) -> bool:
    return has_indexes(definition) or any(map(is_temporal, definition.reachable))
