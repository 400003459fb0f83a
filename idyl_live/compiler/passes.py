"""The passes over a temporal function's body: init, the first pass, and a step."""

from collections.abc import Iterator
from contextlib import contextmanager

from idyl_live.analysis.symbols import Definition, Local
from idyl_live.analysis.temporal import assignments, split_init
from idyl_live.compiler.operands import ALWAYS, ANY, LEFT_OUT, NUMBER, TIME, Operand
from idyl_live.compiler.writer import Writer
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
            with writer.out.block(f"if {name} is MISSING:"), writer.branch():
                writer.out.line(f"{name} = {writer.value(parameter.default).code}")
            argument = Operand(name, ANY, argument.fresh)
        is_interval = local.name == "dt" and argument.kind not in (NUMBER, TIME)
        writer.bind(local, argument._replace(kind=argument.kind & ~LEFT_OUT, is_interval=is_interval))


@contextmanager
def within_instance(writer: Writer, definition: Definition, instance: str | None, values: str) -> Iterator[None]:
    """Bring the instance's variables into scope."""
    out = writer.out
    writer.instance, writer.variables = instance, values
    for local in definition.variables:
        writer.locals[local] = Operand(out.name("x"), ANY, ALWAYS)
        writer.unread[local] = writer.locals[local], out.line(f"{writer.locals[local].code} = {values}[{local.slot}]")
    if definition.age and (definition.age.slot is not None or definition.age in definition.references):
        writer.locals[definition.age] = Operand(out.assign(f"{instance}.age()" if instance else "0.0"), NUMBER, ALWAYS)
    for local in (*definition.variables, *definition.parameters, *filter(None, [definition.age])):
        if local.slot is None:
            continue
        writer.stores[local] = values
        if local.override is not None:
            name = writer.locals[local].code
            out.line(f"if {values}[{local.override}] is not MISSING: {name} = {values}[{local.override}]")
            writer.locals[local] = Operand(name, ANY, ALWAYS, is_interval=local.name == "dt")
        if local not in definition.variables:
            writer.store(values, local.slot, writer.locals[local])
    yield
    for _, line in writer.unread.values():
        out.rewrite(line, "pass")


def set_by_init(writer: Writer, definition: Definition) -> frozenset[Local]:
    init, _ = split_init(definition.node.body)
    targets = (writer.unit.uses[binding.target.id] for binding in assignments(init or []))
    return frozenset(target for target in targets if isinstance(target, Local) and target.slot is not None)


def write_init(writer: Writer, definition: Definition) -> Operand:
    """Gives what a gated instance holds until its first step."""
    _statements(writer, definition, split_init(definition.node.body)[0] or [], stop_counts=True)
    output = writer.unit.uses.get(definition.node.output.id)
    is_set = isinstance(output, Local) and output in set_by_init(writer, definition)
    return writer.value(definition.node.output) if is_set else Operand("REST")


def write_first(writer: Writer, definition: Definition) -> Operand:
    init, body = split_init(definition.node.body)
    with writer.changed(skips=set_by_init(writer, definition)):
        _statements(writer, definition, body, stop_counts=init is None)
    return _output(writer, definition, stop_counts=init is None)


def write_step(writer: Writer, definition: Definition) -> Operand:
    _statements(writer, definition, split_init(definition.node.body)[1], stop_counts=True)
    return _output(writer, definition, stop_counts=True)


def _statements(writer: Writer, definition: Definition, statements: list[n.Node], *, stop_counts: bool) -> None:
    can_stop = stop_counts and writer.instance and "end" in definition.signals
    with writer.changed(on_stop="raise Halt" if can_stop else "pass"):
        if not can_stop:
            for statement in statements:
                writer.statement(statement)
            return
        with writer.out.block("try:"), writer.branch():
            for statement in statements:
                writer.statement(statement)
        writer.out.line(f"except Halt: {writer.instance}.ending = True")


def _output(writer: Writer, definition: Definition, *, stop_counts: bool) -> Operand:
    with writer.changed(on_stop=f"{writer.instance}.ending = True" if stop_counts and writer.instance else "pass"):
        return writer.value(definition.node.output)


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
    caller: Writer, definition: Definition, instance: str, arguments: list[Operand], result: str, *, is_fixed: bool
) -> list[str]:
    """A step written at its call, where the types of the arguments are known.

    It takes for granted that the instance's variables hold numbers, and gives the conditions under
    which they do. If one fails, the caller takes the general way.
    """
    out = caller.out
    writer = caller.another(definition.unit, out.constant(caller.linker.code(definition).sites), caller.depth)
    writer.frame_name = f"{instance}.frame"
    bind_parameters(writer, definition, arguments)
    values = out.name("m")
    with within_instance(writer, definition, instance, values):
        loads = {local: writer.unread[local] for local in _likely_numbers(writer, definition)}
        for local, (operand, line) in loads.items():
            writer.locals[local] = operand._replace(kind=NUMBER)
            writer.unread[local] = writer.locals[local], line
            out.rewrite(line, "pass")
        output = write_step(writer, definition)
    if output.code == "TRIGGER":
        out.line(f"{result} = TRIGGER; {values}[{OUTPUT}] = REST")
    else:
        out.line(f"{result} = {values}[{OUTPUT}] = {output.code}")
        writer.expire(output, f"{values}[{OUTPUT}] = expired({result})")
    if not is_fixed:
        dt = arguments[definition.signature.position_of("dt") or 0].code
        out.line(f"if {instance}.dt is not {out.assign(dt)}: {instance}.follow({dt})")
    holder = f"({values} := {instance}.vars)"
    read = [(operand.code, local.slot) for local, (operand, _) in loads.items() if local not in writer.unread]
    return [f"type({name} := {values if at else holder}[{slot}]) is float" for at, (name, slot) in enumerate(read)] or [
        holder
    ]


def _likely_numbers(writer: Writer, definition: Definition) -> list[Local]:
    """The variables to which no assignment gives what is plainly something else."""
    others = (n.Duration, n.Text, n.Pulse, n.FlowList, n.Generator, n.Record)
    unlikely = set()
    for binding in assignments(definition.node.body or []):
        options = binding.value.options if isinstance(binding.value, n.Selection) else [binding.value]
        if any(isinstance(option, others) for option in options):
            unlikely.add(writer.unit.uses[binding.target.id])
    return [local for local in definition.variables if local not in unlikely]
