"""The passes over a temporal function's body: init, the first pass, and a step."""

from collections.abc import Iterator
from contextlib import contextmanager

from idyl_live.analysis.symbols import Definition, Local
from idyl_live.analysis.temporal import assignments, split_init
from idyl_live.compiler import ir
from idyl_live.compiler.freshness import ALWAYS
from idyl_live.compiler.names import rt
from idyl_live.compiler.operands import ANY, LEFT_OUT, NUMBER, TIME, Operand
from idyl_live.compiler.writer import Writer, expiry_test
from idyl_live.runtime.behaviour import OUTPUT
from idyl_live.syntax import nodes as n

# Nodes in a function that is still worth writing out at each of its calls.
_LARGEST_INLINED = 200


def bind_parameters(writer: Writer, definition: Definition, arguments: list[Operand]) -> None:
    """Bind each parameter, computing the defaults that were left out."""
    writer.function = definition
    for local, parameter, argument in zip(definition.parameters, definition.node.parameters, arguments, strict=True):
        if argument.kind == LEFT_OUT and parameter.default:
            argument = writer.value(parameter.default)
        elif argument.kind & LEFT_OUT and parameter.default and not n.is_literal(parameter.default):
            name = writer.out.assign(argument.code)
            with writer.out.block(ir.If(ir.same(name, rt.MISSING))), writer.branch():
                writer.out.set(name, writer.value(parameter.default).code)
            argument = Operand(name, ANY, argument.fresh)
        is_interval = local.name == "dt" and argument.kind not in (NUMBER, TIME)
        writer.bind(local, argument._replace(kind=argument.kind & ~LEFT_OUT, is_interval=is_interval))


@contextmanager
def within_instance(
    writer: Writer, definition: Definition, instance: ir.Name | None, values: ir.Name
) -> Iterator[None]:
    """Bring the instance's variables into scope."""
    out = writer.out
    writer.instance, writer.variables = instance, values
    for local in definition.variables:
        writer.locals[local] = Operand(out.name(ir.VARIABLE), ANY, ALWAYS)
        writer.unread[local] = writer.locals[local], out.set(writer.locals[local].code, values[local.slot])
    if definition.age and (definition.age.slot is not None or definition.age in definition.references):
        writer.locals[definition.age] = Operand(
            out.assign(instance.dot("age")() if instance else ir.ZERO), NUMBER, ALWAYS
        )
    for local in (*definition.variables, *definition.parameters, *filter(None, [definition.age])):
        if local.slot is None:
            continue
        writer.stores[local] = values
        if local.override is not None:
            name, override = writer.locals[local].code, values[local.override]
            out.add(ir.If(ir.Operation("is not", override, rt.MISSING), body=[ir.Assign(name, override)]))
            writer.locals[local] = Operand(name, ANY, ALWAYS, is_interval=local.name == "dt")
        if local not in definition.variables:
            writer.store(values, local.slot, writer.locals[local])
    yield
    for _, load in writer.unread.values():
        load.drop()


def set_by_init(writer: Writer, definition: Definition) -> frozenset[Local]:
    init, _ = split_init(definition.node.body)
    targets = (writer.unit.uses[binding.target.id] for binding in assignments(init or []))
    return frozenset(target for target in targets if isinstance(target, Local) and target.slot is not None)


def write_init(writer: Writer, definition: Definition) -> Operand:
    """Gives what a gated instance holds until its first step."""
    _statements(writer, definition, split_init(definition.node.body)[0] or [], stop_counts=True)
    output = writer.unit.uses.get(definition.node.output.id)
    is_set = isinstance(output, Local) and output in set_by_init(writer, definition)
    return writer.value(definition.node.output) if is_set else Operand(rt.REST)


def write_first(writer: Writer, definition: Definition) -> Operand:
    init, body = split_init(definition.node.body)
    with writer.changed(skips=set_by_init(writer, definition)):
        _statements(writer, definition, body, stop_counts=init is None)
    return _output(writer, definition, stop_counts=init is None)


def write_step(writer: Writer, definition: Definition) -> Operand:
    _statements(writer, definition, split_init(definition.node.body)[1], stop_counts=True)
    return _output(writer, definition, stop_counts=True)


def _statements(writer: Writer, definition: Definition, statements: list[n.Node], *, stop_counts: bool) -> None:
    out, instance = writer.out, writer.instance
    if not (stop_counts and instance and "end" in definition.signals):
        with writer.changed(on_stop=_ignore):
            for statement in statements:
                writer.statement(statement)
        return
    halting = ir.Try(rt.Halt, other=[_ending(instance)])
    with writer.changed(on_stop=lambda: out.add(ir.Raise(rt.Halt))), out.block(halting), writer.branch():
        for statement in statements:
            writer.statement(statement)


def _output(writer: Writer, definition: Definition, *, stop_counts: bool) -> Operand:
    out, instance = writer.out, writer.instance
    with writer.changed(on_stop=(lambda: out.add(_ending(instance))) if stop_counts and instance else _ignore):
        return writer.value(definition.node.output)


def _ending(instance: ir.Name) -> ir.Assign:
    return ir.Assign(instance.dot("ending"), ir.TRUE)


def _ignore() -> None:
    pass


def can_inline(definition: Definition, arguments: list[Operand]) -> bool:
    """Whether a tick is nothing but a step, with no signal, trigger or dt of its own to look after."""
    return (
        definition.clocked
        and not any(parameter.is_trigger for parameter in definition.signature.parameters)
        and not (definition.signals or definition.captures or definition.unit.nested or "=dt" in definition.slots)
        and not any(argument.kind & LEFT_OUT for argument in arguments)
        and len(definition.unit.placed.piece.nodes) <= _LARGEST_INLINED
    )


def write_inline_step(
    caller: Writer,
    definition: Definition,
    instance: ir.Name,
    arguments: list[Operand],
    result: ir.Name,
    *,
    is_fixed: bool,
) -> list[ir.Expression]:
    """A step written at its call, where the types of the arguments are known.

    It takes for granted that the instance's variables hold numbers, and gives the conditions under
    which they do. If one fails, the caller takes the general way.
    """
    out = caller.out
    writer = caller.another(definition.unit, out.constant(caller.linker.code(definition).sites), caller.depth)
    writer.frame_code = instance.dot("frame")
    bind_parameters(writer, definition, arguments)
    values = out.name(ir.STORE)
    with within_instance(writer, definition, instance, values):
        loads = {local: writer.unread[local] for local in _likely_numbers(writer, definition)}
        for local, (operand, load) in loads.items():
            writer.locals[local] = operand._replace(kind=NUMBER)
            writer.unread[local] = writer.locals[local], load
            load.drop()
        output = write_step(writer, definition)
    stored = values[OUTPUT]
    if output.code is rt.TRIGGER:
        out.set(result, rt.TRIGGER)
        out.set(stored, rt.REST)
    else:
        out.set(result, stored, output.code)
        if test := expiry_test(output):
            out.add(ir.If(test, body=[ir.Assign(stored, rt.expired(result))]))
    if not is_fixed:
        dt = arguments[definition.signature.position_of("dt") or 0].code
        out.add(
            ir.If(ir.Operation("is not", instance.dot("dt"), out.assign(dt)), body=[ir.Do(instance.dot("follow")(dt))])
        )
    holder = ir.Named(values, instance.dot("vars"))
    read = [(operand.code, local.slot) for local, (operand, _) in loads.items() if local not in writer.unread]
    tests = [
        ir.HasType(ir.Named(name, (values if at else holder)[slot]), rt.float) for at, (name, slot) in enumerate(read)
    ]
    return [*tests] if tests else [holder]


def _likely_numbers(writer: Writer, definition: Definition) -> list[Local]:
    """The variables to which no assignment gives what is plainly something else."""
    others = (n.Duration, n.Text, n.Pulse, n.FlowList, n.Generator, n.Record)
    unlikely = set()
    for binding in assignments(definition.node.body or []):
        options = binding.value.options if isinstance(binding.value, n.Selection) else [binding.value]
        if any(isinstance(option, others) for option in options):
            unlikely.add(writer.unit.uses[binding.target.id])
    return [local for local in definition.variables if local not in unlikely]
