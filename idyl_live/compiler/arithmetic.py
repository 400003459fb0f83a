"""Arithmetic, written twice over: quick for plain numbers, and careful for all else.

The quick form of a whole expression is one Python expression on floats. If an operand is no float,
or the result is no finite number, the careful form runs instead, and warns at the right place.
"""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from idyl_live.analysis.symbols import Local
from idyl_live.compiler import ir
from idyl_live.compiler.freshness import STALE, Fresh
from idyl_live.compiler.names import rt
from idyl_live.compiler.operands import FLOW, LARGEST, NUMBER, STRING, TIME, Operand
from idyl_live.compiler.writer import Writer
from idyl_live.runtime import operators
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n

_LOGIC = {"&": "and", "|": "or", "^": "!="}
_MOST_OPERATIONS = 16  # in one quick form, so that Python's parser never nests deeply
_LARGEST_INTEGER = 9e18
_HIGHEST_NOTE = 10_000.0
# Adding less than this to the largest float gives that float again.
_ABSORBED = 1e290


def _mtof(note: ir.Expression) -> ir.Expression:
    octaves = ir.Operation("/", ir.Operation("-", note, ir.Constant(69.0)), ir.Constant(12.0))
    return ir.Operation("*", ir.Constant(440.0), ir.Operation("**", ir.Constant(2.0), octaves))


def _ftom(frequency: ir.Expression) -> ir.Expression:
    octaves = rt.log2(ir.Operation("/", frequency, ir.Constant(440.0)))
    return ir.Operation("+", ir.Constant(69.0), ir.Operation("*", ir.Constant(12.0), octaves))


# Built-ins with a quick form, and a bound on the result if that is not the largest float.
_FUNCTIONS: dict[str, tuple[Callable[..., ir.Expression], float]] = {
    **{name: (getattr(rt, name), LARGEST) for name in ("tan", "log", "log10", "exp", "sqrt", "abs", "pow")},
    "sin": (rt.sin, 1.0),
    "cos": (rt.cos, 1.0),
    "floor": (lambda x: ir.Operation("//", x, ir.ONE), LARGEST),
    "ceil": (lambda x: ir.Operation("-", ir.Operation("//", ir.Operation("-", x), ir.ONE)), LARGEST),
    "frac": (lambda x: ir.Operation("%", x, ir.ONE), 1.0),
    "fmod": (lambda x, y: ir.Operation("%", x, y), LARGEST),
    "int": (lambda x: rt.float(rt.int(x)), LARGEST),
    "float": (lambda x: x, LARGEST),
    "min": (lambda x, y, a, b: ir.Choice(ir.Operation("<", ir.Named(a, x), ir.Named(b, y)), a, b), LARGEST),
    "max": (lambda x, y, a, b: ir.Choice(ir.Operation(">", ir.Named(a, x), ir.Named(b, y)), a, b), LARGEST),
    "mtof": (_mtof, 1e260),
    "ftom": (_ftom, 1e5),
}


class Term(NamedTuple):
    quick: ir.Expression
    careful: ir.Expression
    kind: int
    fresh: Fresh
    guards: tuple[ir.Expression, ...] = ()  # the operands that must be floats
    bound: float = LARGEST  # infinite if the quick form may give no finite number
    may_raise: bool = False
    test: ir.Expression | None = None  # the quick form as a Python truth value, if it gives only 0 or 1
    size: int = 0
    is_interval: bool = False
    least: float = 0.0


def is_arithmetic(writer: Writer, node: n.Node) -> bool:
    return isinstance(node, n.Binary | n.Unary) or _quick_function(writer, node) is not None


def _quick_function(writer: Writer, node: n.Node) -> Native | None:
    callee = writer.unit.uses.get(node.callee.id) if isinstance(node, n.Call) else None
    return (
        callee
        if isinstance(callee, Native) and writer.linker.is_built_in(callee) and callee.name in _FUNCTIONS
        else None
    )


def write_arithmetic(writer: Writer, node: n.Node) -> Operand:
    return _operand(writer, _term(writer, node))


def write_choice(writer: Writer, node: n.Selection) -> tuple[ir.Expression, Fresh]:
    """An expression for the position of the chosen option. With two options it may be a truth value."""
    count, term = len(node.options), _term(writer, node.condition)
    site = writer.site(node.condition)
    if not (term.test and count == 2):
        code, kind = _operand(writer, term)[:2]
        position: ir.Expression = ir.Operation("%", rt.int(code), ir.Constant(count))
        if kind != NUMBER:
            position = ir.Choice(ir.HasType(code, rt.float), position, rt.choose(site, code, count))
            position = ir.Choice(ir.same(code, rt.REST), ir.Constant(0), position)
            position = ir.Choice(ir.same(code, rt.TRIGGER), ir.Constant(1), position)
        return writer.out.assign(position), term.fresh
    if not term.guards and not term.may_raise:
        return term.test, term.fresh
    return _emit(writer, term._replace(quick=term.test, careful=rt.choose(site, term.careful, 2))), term.fresh


def foregone_option(writer: Writer, node: n.Node) -> n.Node | None:
    """The option that a selection must take, where it compares numbers that are known here, such as defaults."""
    if writer.watch or not (isinstance(node, n.Selection) and isinstance(test := node.condition, n.Binary)):
        return None
    left, right = _known_number(writer, test.left), _known_number(writer, test.right)
    if test.operator not in operators.COMPARISONS or left is None or right is None:
        return None
    return node.options[operators.COMPARISONS[test.operator](left, right)]


def _known_number(writer: Writer, node: n.Node) -> float | None:
    if isinstance(node, n.Number):
        return None if node.id in writer.literals else node.value
    local = writer.unit.uses.get(node.id)
    return ir.known_float(writer.locals[local].code) if isinstance(local, Local) and local in writer.locals else None


def _term(writer: Writer, node: n.Node) -> Term:
    node = foregone_option(writer, node) or node
    if isinstance(node, n.Binary):
        left = _small(writer, _term(writer, node.left))
        return _binary(writer, node, left, _small(writer, _term(writer, node.right)))
    if isinstance(node, n.Unary):
        return _unary(writer, node, _small(writer, _term(writer, node.operand)))
    function = _quick_function(writer, node)
    if function and isinstance(node, n.Call):
        given = [_small(writer, _term(writer, argument.value)) for argument in node.arguments]
        return _function(writer, node, function, [given[at or 0] for at in writer.unit.arguments[node.id]])
    return _leaf(writer.value(node))


def _leaf(operand: Operand) -> Term:
    code, kind = operand.code, operand.kind
    guards = () if kind == NUMBER else (code,)
    return Term(
        code, code, kind, operand.fresh, guards, operand.bound, is_interval=operand.is_interval, least=operand.least
    )


def _small(writer: Writer, term: Term) -> Term:
    return term if term.size < _MOST_OPERATIONS else _leaf(_operand(writer, term))


def _operand(writer: Writer, term: Term) -> Operand:
    if not term.size:
        return Operand(term.quick, term.kind, term.fresh, term.bound, term.is_interval, term.least)
    # Where the careful form gives a number, the quick one's bound need not hold: 0 does, a time's length may not.
    bound = term.bound if term.bound <= 1.0 or not term.guards else LARGEST
    return Operand(_emit(writer, _checked(writer, term)), term.kind, term.fresh, min(bound, LARGEST))


def _emit(writer: Writer, term: Term) -> ir.Expression:
    out, value, careful = writer.out, term.quick, ir.Seldom(term.careful)
    if term.guards:
        value = ir.Choice(
            ir.both(*[ir.HasType(guard, rt.float) for guard in dict.fromkeys(term.guards)]), value, careful
        )
    if not term.may_raise:
        return out.assign(value)
    name = out.name()
    out.add(ir.Try(rt.FAULTS, body=[ir.Assign(name, value)], other=[ir.Assign(name, careful)]))
    return name


def _checked(writer: Writer, term: Term, limit: float = LARGEST) -> Term:
    if term.bound <= limit:
        return term
    name = writer.out.name()
    is_within = ir.both(
        ir.Operation("<=", ir.Named(name, term.quick), ir.Constant(limit)),
        ir.Operation(">=", name, ir.Constant(-limit)),
    )
    return term._replace(quick=ir.Choice(is_within, name, ir.Call(rt.fail)), bound=limit, may_raise=True)


def _is_plain(term: Term) -> bool:
    return bool(term.kind & NUMBER) and not term.is_interval


def _length(term: Term) -> Term:
    """A sure time, where it is used as a number."""
    if term.kind != TIME:
        return term
    # So many beats may be more milliseconds than a float holds.
    return term._replace(quick=term.quick.dot("ms"), guards=(), kind=NUMBER, bound=term.bound if term.least else inf)


def _combined(
    quick: ir.Expression, careful: ir.Expression, kind: int, operands: list[Term], bound: float, may_raise: bool = False
) -> Term:
    fresh, size = STALE, 1
    guards: tuple[ir.Expression, ...] = ()
    for each in operands:
        fresh |= each.fresh
        guards += each.guards
        may_raise |= each.may_raise
        size += each.size
    return Term(quick, careful, kind, fresh, guards, bound, may_raise, size=size)


def _call_now(writer: Writer, function: object, node: n.Node, operands: list[Term], kind: int) -> Term:
    """Where no quick form applies."""
    codes = [_operand(writer, each).code for each in operands]
    name = writer.out.assign(ir.Call(writer.out.constant(function), writer.site(node), *codes))
    return _leaf(Operand(name, kind, frozenset().union(*(each.fresh for each in operands))))


def _careful(writer: Writer, function: object, node: n.Node, operands: list[Term]) -> ir.Expression:
    return ir.Call(writer.out.constant(function), writer.site(node), *[each.careful for each in operands])


def _result_kind(operator: str, left: int, right: int) -> int:
    either = left | right
    kind = NUMBER | either & FLOW
    if operator in ("+", "-", "*"):
        if TIME in (left, right):
            kind &= ~NUMBER
        kind |= either & (TIME | (STRING if operator == "+" else 0))
    elif operator == "%" or (operator == "/" and right != TIME):
        kind |= left & TIME
    return kind


def _binary(writer: Writer, node: n.Binary, left: Term, right: Term) -> Term:
    operator, function = node.operator, operators.BINARY[node.operator]
    kind = _result_kind(operator, left.kind, right.kind)
    given = [left, right]
    if operator in operators.COMPARISONS or (operator == "/" and right.kind == TIME):
        left, right = _length(left), _length(right)
    if not (_is_plain(left) and _is_plain(right)) or operator in ("<<", ">>"):
        return _call_now(writer, function, node, given, kind)
    careful = _careful(writer, function, node, given)
    if operator in operators.COMPARISONS or (operator in _LOGIC and left.test and right.test):
        left, right = _checked(writer, left), _checked(writer, right)
        if operator in _LOGIC and left.test and right.test:
            test = ir.Operation(_LOGIC[operator], left.test, right.test)
        else:
            test = ir.Operation(operator, left.quick, right.quick)
        return _combined(ir.Choice(test, ir.ONE, ir.ZERO), careful, kind, [left, right], 1.0)._replace(test=test)
    if operator in _LOGIC:
        left, right = _checked(writer, left, _LARGEST_INTEGER), _checked(writer, right, _LARGEST_INTEGER)
        bits = ir.Operation(operator, rt.int(left.quick), rt.int(right.quick))
        return _combined(rt.float(bits), careful, kind, [left, right], 2e19)
    if operator in ("/", "%"):
        right = _checked(writer, right)
    quick = rt.fmod(left.quick, right.quick) if operator == "%" else ir.Operation(operator, left.quick, right.quick)
    divisor = right.least
    may_raise = operator == "%" or (operator == "/" and not divisor)
    return _combined(quick, careful, kind, [left, right], _bound(operator, left.bound, right.bound, divisor), may_raise)


def _bound(operator: str, left: float, right: float, divisor: float) -> float:
    if inf in (left, right):
        return inf
    if operator in ("+", "-"):
        return min(left + right, LARGEST) if min(left, right) < _ABSORBED else left + right
    if operator == "*":
        return left * right
    return right if operator == "%" else left / divisor if divisor else inf


def _unary(writer: Writer, node: n.Unary, operand: Term) -> Term:
    kind = NUMBER | operand.kind & (FLOW | TIME)
    if node.operator == "~":
        return _call_now(writer, operators.invert, node, [operand], kind & ~TIME)
    if not _is_plain(operand):
        return _call_now(writer, operators.negate, node, [operand], kind)
    careful = _careful(writer, operators.negate, node, [operand])
    return _combined(ir.Operation("-", operand.quick), careful, kind, [operand], operand.bound)


def _function(writer: Writer, node: n.Call, function: Native, given: list[Term]) -> Term:
    kind = NUMBER | (FLOW if any(each.kind & FLOW for each in given) else 0)
    operands = [_length(each) for each in given]
    if not all(map(_is_plain, operands)):
        return _call_now(writer, function.call, node, given, kind)
    form, bound = _FUNCTIONS[function.name]
    limit = _HIGHEST_NOTE if function.name == "mtof" else LARGEST
    operands = [_checked(writer, each, limit) for each in operands]
    if function.name == "fmod":
        bound = operands[1].bound
    names = [writer.out.name() for _ in operands] if function.name in ("min", "max") else []
    quick = form(*[each.quick for each in operands], *names)
    may_raise = function.name in ("tan", "log", "log10", "exp", "sqrt", "pow", "ftom") or (
        function.name == "fmod" and not operands[1].least
    )
    return _combined(quick, _careful(writer, function.call, node, given), kind, operands, bound, may_raise)
