"""What a function is given: its arguments, what it captures, and which of them are fresh."""

from idyl_live.analysis.symbols import Definition, ProcessVariable
from idyl_live.compiler import ir
from idyl_live.compiler.freshness import ALWAYS, STALE, Fresh, simplified
from idyl_live.compiler.names import rt
from idyl_live.compiler.operands import ANY, LEFT_OUT, Operand, literal_operand
from idyl_live.compiler.writer import Writer
from idyl_live.runtime.behaviour import MISSING
from idyl_live.runtime.calls import FIRST_ARGUMENT, NEEDED, STARTING
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n


def write_closure(writer: Writer, definition: Definition) -> Operand:
    captured = captures(writer, definition)
    code = writer.out.constant(writer.linker.as_value(definition))
    return Operand(writer.out.assign(rt.Closure(code, packed(captured))), ANY, joined(captured) | writer.starting)


def captures(writer: Writer, definition: Definition) -> list[Operand]:
    captured = []
    for symbol in definition.captures:
        if isinstance(symbol, ProcessVariable):
            if writer.watch and writer.is_heard:
                writer.watch.variables.add(symbol)
            captured.append(Operand(writer.cells[symbol], ANY, writer.stamped(writer.cells[symbol])))
        elif symbol in writer.stores:
            captured.append(Operand(writer.stores[symbol], ANY, writer.starting))
        else:
            captured.append(writer.read(symbol) if symbol in writer.locals else Operand(ir.ZERO))
    return captured


def joined(operands: list[Operand]) -> Fresh:
    return STALE.union(*(operand.fresh for operand in operands))


def packed(operands: list[Operand]) -> ir.Expression:
    return ir.Tuple(*[operand.code for operand in operands])


def in_order(writer: Writer, node: n.Call, callee: Definition | Native, given: list[Operand]) -> list[Operand]:
    """An operand for each parameter, and then for any further arguments."""
    arguments = []
    for position, at in enumerate(writer.unit.arguments[node.id]):
        if at is not None:
            arguments.append(given[at])
            continue
        default = (callee if isinstance(callee, Native) else writer.linker.code(callee)).defaults[position]
        written = callee.node.parameters[position].default if isinstance(callee, Definition) else None
        code = writer.out.constant(default)
        if written and default is not MISSING:
            arguments.append(literal_operand(code, written, writer.starting))
        else:
            arguments.append(Operand(code, LEFT_OUT if default is MISSING else ANY, writer.starting))
    return arguments


def freshness_bits(writer: Writer, arguments: list[Operand], around: Fresh | None) -> ir.Expression:
    assert writer.watch
    bits = [(STARTING, writer.starting), (NEEDED, ALWAYS if around is None else around | writer.watch.needed)]
    bits += [(1 << at, each.fresh) for at, each in enumerate(arguments, FIRST_ARGUMENT)]
    by_freshness: dict[Fresh, int] = {}
    for bit, fresh in bits:
        by_freshness[simplified(fresh)] = by_freshness.get(simplified(fresh), 0) | bit
    terms = [ir.Choice(writer.test(fresh), ir.Constant(bit), ir.Constant(0)) for fresh, bit in by_freshness.items()]
    return ir.Operation("|", *terms) if len(terms) > 1 else terms[0]
