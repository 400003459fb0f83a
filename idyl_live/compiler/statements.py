"""Statements: bindings, handlers and controls."""

from idyl_live.analysis.symbols import Constant, Local, ProcessVariable
from idyl_live.compiler import ir
from idyl_live.compiler.flows import write_range
from idyl_live.compiler.freshness import ALWAYS, STALE, Fresh
from idyl_live.compiler.names import BEFORE_EFFECT, ME, QUIET, REHEARSING, WORLD, rt
from idyl_live.compiler.operands import ANY, OTHER, Operand
from idyl_live.compiler.writer import Writer, expiry_test
from idyl_live.runtime.behaviour import OUTPUT
from idyl_live.syntax import nodes as n

NIL = Operand(ir.NONE, OTHER)

_EXPIRE = WORLD.dot("expiring").dot("append")
_CONTROL = WORLD.dot("supervisor").dot("control")


def write_binding(writer: Writer, node: n.Binding) -> Operand:
    target = writer.unit.uses[node.target.id]
    if target in writer.skips:
        return NIL
    operand = writer.value(node.value)
    if isinstance(target, ProcessVariable):
        set_variable(writer, writer.cells[target], operand, node.value, is_own_statement=False)
        return NIL._replace(fresh=operand.fresh)
    assert isinstance(target, Local)
    writer.bind(target, operand)
    operand = writer.locals[target]
    for slot in (target.slot, target.override):
        if slot is not None:
            writer.store(writer.stores[target], slot, operand)
    if node.emits and writer.function:
        writer.store(writer.variables, writer.function.signals[target.name], operand)
    return NIL._replace(fresh=operand.fresh)


def set_variable(
    writer: Writer, cell: ir.Expression, operand: Operand, source: n.Node, *, is_own_statement: bool
) -> None:
    out = writer.out
    out.set(cell.dot("value"), operand.code)
    if test := expiry_test(operand):
        out.add(ir.If(test, body=[ir.Do(_EXPIRE(cell))]))
    if operand.pulse is not ir.NONE or not is_own_statement:
        out.set(cell.dot("pulse"), operand.pulse if is_own_statement else ir.NONE)
    alias = writer.unit.uses.get(source.id)
    if isinstance(alias, ProcessVariable):
        out.set(cell.dot("frame"), writer.cells[alias].dot("frame"))
    elif isinstance(source, n.Call) and not is_own_statement and writer.function is None:
        with out.block(ir.If(_has_state(writer, source))):
            out.set(cell.dot("frame"), ir.Dict(ir.Constant(0), writer.frame[source.id]))


def _has_state(writer: Writer, node: n.Node) -> ir.Expression:
    return ir.Operation("in", ir.Constant(node.id), writer.frame)


def write_control(writer: Writer, node: n.Node, verb: str, process: str | None, tail: Fresh | None) -> Operand:
    out = writer.out
    if verb == "stop" and process is None and writer.on_stop:
        writer.on_stop()
        return Operand(out.assign(writer.variables[OUTPUT]), ANY, ALWAYS)
    control = _CONTROL(out.constant(verb), out.constant(process), writer.site(node))
    with writer.outermost(tail, STALE, None):
        out.add(ir.If(ir.negated(QUIET), body=[ir.Do(BEFORE_EFFECT), ir.Do(control)]))
    return NIL._replace(fresh=writer.starting)


def write_body(writer: Writer, statements: list[n.Node]) -> None:
    with writer.changed(watch=None, is_sure=False):
        for statement in statements:
            writer.statement(statement)


def _runs(writer: Writer, node: n.Node, test: ir.Expression) -> ir.If:
    """A swap settles a handler's head without its body, then rehearses the body, if that has ever run."""
    if node is writer.unit.placed.piece.root:
        test = ir.both(test, ir.negated(QUIET))
    return ir.If(ir.either(test, ir.both(REHEARSING, _has_state(writer, node))))


def write_on(writer: Writer, node: n.On) -> Operand:
    out = writer.out
    with writer.changed(is_heard=True):
        trigger = writer.value(node.trigger)
    writer.uses_frame = True  # so that a watched caller tells it what is fresh
    # Python warns of `is` beside a number.
    code = trigger.code if ir.known_float(trigger.code) is None else out.assign(trigger.code)
    with (
        out.block(_runs(writer, node, ir.both(ir.same(code, rt.TRIGGER), writer.gate(trigger.fresh)))),
        writer.branch(),
    ):
        out.set(writer.frame[node.id], rt.FIRED)
        write_body(writer, node.body)
    return NIL


def write_catch(writer: Writer, node: n.Catch) -> Operand:
    out, signal = writer.out, node.signal
    assert isinstance(signal, n.Scoped)
    if isinstance(signal.owner, n.Call):
        output = writer.value(signal.owner)
        code = rt.caught_signal(
            writer.frame, ir.integers(n.calls_in(signal.owner)), out.constant(signal.name), output.code
        )
    else:
        code = writer.value(signal).code
    with (
        out.block(ir.If(ir.both(ir.negated(_has_state(writer, node)), ir.negated(QUIET), rt.is_raised(code)))),
        writer.branch(),
    ):
        out.set(writer.frame[node.id], rt.FIRED)
        write_body(writer, node.body)
    return NIL


def write_signal(writer: Writer, node: n.Scoped) -> Operand:
    owner, symbol = writer.value(node.owner), writer.unit.uses.get(node.owner.id)
    if isinstance(symbol, ProcessVariable):
        where: tuple[ir.Expression, ir.Expression] = writer.cells[symbol].dot("frame"), ir.NONE
    elif isinstance(symbol, Constant):
        where = writer.out.constant(writer.linker.cell(symbol.key)).dot("frame"), ir.NONE
    elif isinstance(symbol, Local):
        if not symbol.calls or symbol.owner is not writer.function:
            message = writer.out.constant(f"'{symbol.name}' is not bound to a call here, so it has no signals")
            writer.out.do(writer.site(node).dot("warn")(message))
            return NIL._replace(fresh=owner.fresh)
        where = writer.frame, ir.integers(symbol.calls)
    else:
        where = writer.frame, ir.integers(n.calls_in(node.owner))
    return Operand(writer.out.assign(rt.read_signal(*where, writer.out.constant(node.name))), ANY, owner.fresh)


def write_each(writer: Writer, node: n.Each) -> Operand:
    out = writer.out
    values = write_range(writer, node.range, "loop")
    variable, local = out.name(ir.VARIABLE), writer.unit.uses[node.id]
    assert isinstance(local, Local)
    is_top = writer.watch and node is writer.unit.placed.piece.root
    if is_top:
        out.set(writer.frame[node.id], rt.FIRED)
    guard = _runs(writer, node, writer.test(values.fresh | writer.starting)) if is_top else ir.If(ir.TRUE)
    with out.block(guard), out.block(ir.For(variable, values.code)), writer.branch(loops_over=node.body):
        writer.bind(local, Operand(variable, values.kind, ALWAYS))
        write_body(writer, node.body)
    return NIL._replace(fresh=values.fresh)


def write_timed(writer: Writer, node: n.At | n.Each) -> Operand:
    """Arm a timed body. The body becomes a function of its own, so that a swap can replace it."""
    out = writer.out
    with writer.changed(watch=None, is_sure=False):
        if isinstance(node, n.At):
            method, timing = "once", [writer.site(node), writer.value(node.delay).code]
        else:
            assert node.spacing
            values = write_range(writer, node.range, "loop")
            method, timing = "each", [writer.site(node.spacing), values.code, writer.value(node.spacing).code]
    visible = list(writer.locals)
    captured = ir.Dict(*(part for local in visible for part in (out.constant(local.name), writer.read(local).code)))
    out.do(rt.Timed.dot("at")(writer.frame, node.id, ME).dot(method)(*timing, captured))
    writer.timed_bodies.append((node, visible))
    return NIL._replace(fresh=STALE)
