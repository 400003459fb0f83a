"""Statements: bindings, handlers and controls."""

from idyl_live.analysis.symbols import Constant, Local, ProcessVariable
from idyl_live.compiler.flows import write_range
from idyl_live.compiler.operands import ALWAYS, ANY, OTHER, STALE, Fresh, Operand
from idyl_live.compiler.writer import Writer
from idyl_live.runtime.behaviour import OUTPUT
from idyl_live.syntax import nodes as n

NIL = Operand("None", OTHER)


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


def set_variable(writer: Writer, cell: str, operand: Operand, source: n.Node, *, is_own_statement: bool) -> None:
    out = writer.out
    out.line(f"{cell}.value = {operand.code}")
    writer.expire(operand, f"W.expiring.append({cell})")
    if operand.pulse != "None" or not is_own_statement:
        out.line(f"{cell}.pulse = {operand.pulse if is_own_statement else None}")
    alias = writer.unit.uses.get(source.id)
    if isinstance(alias, ProcessVariable):
        out.line(f"{cell}.frame = {writer.cells[alias]}.frame")
    elif isinstance(source, n.Call) and not is_own_statement and writer.function is None:
        out.line(f"if {source.id} in {writer.frame}: {cell}.frame = {{0: {writer.frame}[{source.id}]}}")


def write_control(writer: Writer, node: n.Node, verb: str, process: str | None, tail: Fresh | None) -> Operand:
    out = writer.out
    if verb == "stop" and process is None and writer.on_stop:
        out.line(writer.on_stop)
        return Operand(out.assign(f"{writer.variables}[{OUTPUT}]"), ANY, ALWAYS)
    control = f"W.supervisor.control({out.constant(verb)}, {out.constant(process)}, {writer.site(node)})"
    line = f"if not T.quiet: T.before_effect(); {control}"
    if tail is None or not writer.watch:
        out.line(line)
    else:
        with writer.only_if_fresh(tail, None):
            out.line(line)
    return NIL._replace(fresh=writer.starting)


def write_body(writer: Writer, statements: list[n.Node]) -> None:
    with writer.changed(watch=None, is_sure=False):
        for statement in statements:
            writer.statement(statement)


def _runs(writer: Writer, node: n.Node, test: str) -> str:
    """A swap settles a handler's head without its body, then rehearses the body, if that has ever run."""
    if node is writer.unit.placed.piece.root:
        test += " and not T.quiet"
    return f"if {test} or T.rehearsing and {node.id} in {writer.frame}:"


def write_on(writer: Writer, node: n.On) -> Operand:
    with writer.changed(is_heard=True):
        trigger = writer.value(node.trigger)
    writer.uses_frame = True  # so that a watched caller tells it what is fresh
    code = trigger.code if trigger.code.isidentifier() else writer.out.assign(trigger.code)
    with writer.out.block(_runs(writer, node, f"{code} is TRIGGER and {writer.gate(trigger.fresh)}")), writer.branch():
        writer.out.line(f"{writer.frame}[{node.id}] = FIRED")
        write_body(writer, node.body)
    return NIL


def write_catch(writer: Writer, node: n.Catch) -> Operand:
    out, signal = writer.out, node.signal
    assert isinstance(signal, n.Scoped)
    if isinstance(signal.owner, n.Call):
        output = writer.value(signal.owner)
        code = f"caught_signal({writer.frame}, {n.calls_in(signal.owner)}, {out.constant(signal.name)}, {output.code})"
    else:
        code = writer.value(signal).code
    with out.block(f"if {node.id} not in {writer.frame} and not T.quiet and is_raised({code}):"), writer.branch():
        out.line(f"{writer.frame}[{node.id}] = FIRED")
        write_body(writer, node.body)
    return NIL


def write_signal(writer: Writer, node: n.Scoped) -> Operand:
    owner, symbol = writer.value(node.owner), writer.unit.uses.get(node.owner.id)
    if isinstance(symbol, ProcessVariable):
        where = f"{writer.cells[symbol]}.frame, None"
    elif isinstance(symbol, Constant):
        where = f"{writer.out.constant(writer.linker.cell(symbol.key))}.frame, None"
    elif isinstance(symbol, Local):
        if not symbol.calls or symbol.owner is not writer.function:
            message = writer.out.constant(f"'{symbol.name}' is not bound to a call here, so it has no signals")
            writer.out.line(f"{writer.site(node)}.warn({message})")
            return NIL._replace(fresh=owner.fresh)
        where = f"{writer.frame}, {tuple(symbol.calls)}"
    else:
        where = f"{writer.frame}, {n.calls_in(node.owner)}"
    return Operand(writer.out.assign(f"read_signal({where}, {writer.out.constant(node.name)})"), ANY, owner.fresh)


def write_each(writer: Writer, node: n.Each) -> Operand:
    out = writer.out
    values = write_range(writer, node.range, "loop")
    variable, local = out.name("x"), writer.unit.uses[node.id]
    assert isinstance(local, Local)
    is_top = writer.watch and node is writer.unit.placed.piece.root
    if is_top:
        out.line(f"{writer.frame}[{node.id}] = FIRED")
    header = _runs(writer, node, writer.test(values.fresh | writer.starting)) if is_top else "if True:"
    with out.block(header), out.block(f"for {variable} in {values.code}:"), writer.branch(loops_over=node.body):
        writer.bind(local, Operand(variable, values.kind, ALWAYS))
        write_body(writer, node.body)
    return NIL._replace(fresh=values.fresh)


def write_timed(writer: Writer, node: n.At | n.Each) -> Operand:
    """Arm a timed body. The body becomes a function of its own, so that a swap can replace it."""
    out = writer.out
    with writer.changed(watch=None, is_sure=False):
        if isinstance(node, n.At):
            arming = f"once({writer.site(node)}, {writer.value(node.delay).code}"
        else:
            assert node.spacing
            values = write_range(writer, node.range, "loop")
            arming = f"each({writer.site(node.spacing)}, {values.code}, {writer.value(node.spacing).code}"
    visible = list(writer.locals)
    captured = ", ".join(f"{out.constant(local.name)}: {writer.read(local).code}" for local in visible)
    out.line(f"Timed.at({writer.frame}, {node.id}, me).{arming}, {{{captured}}})")
    writer.timed_bodies.append((node, visible))
    return NIL._replace(fresh=STALE)
