"""Type mismatches that are plain from the text alone."""

from collections.abc import Iterator

from idyl_live.analysis.names import is_function
from idyl_live.analysis.symbols import Constant, Symbol, Unit, hidden_by, is_of_patterns
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, warning

_INSTEAD_OF_TRIGGER = {"a time": "write metro(dt=...)", "a number": "write on metro(1b), say", "a function": "call it"}


_FROM_STRUDEL = {
    "s sound": 'give the pattern to the function that plays it: hit(`bd sd`), or play(`c e`, voice="saw")',
    "note n": "give the pattern to the function that plays it: play(`c e g`)",
    "gain velocity": "it is an argument here: hit(`bd*4`, amp=0.5)",
    "lpf cutoff": "it is an argument here: play(`c e`, cutoff=800)",
    "room": "it is an argument here: hit(`bd sd`, reverb=0.3)",
    "pan": "it is an argument here, from -1 to 1: hit(`hh*8`, pan=`-1 1`)",
    "scale": 'write .in_scale("c4", "minor")',
    "lastOf": "write .last_of",
    "firstOf": "write .every",
    "degradeBy": "write .degrade(0.3)",
    "euclid": "write it in the pattern: `bd(3,8)`",
    "transpose": "write .add(12)",
}


def check_types(unit: Unit, node: n.Node) -> Iterator[Diagnostic]:
    span = unit.placed.span
    match node:
        case n.Binary(operator=operator) if operator not in ("==", "!="):
            types = _plain_type(unit, node.left), _plain_type(unit, node.right)
            compares_text = operator in ("<", ">", "<=", ">=") and {*types} <= {"a string", None}
            if not compares_text and not (operator == "+" and {*types} & {"a string", None}):
                yield from _as_number(unit, node.left, node.right)
        case n.Unary():
            yield from _as_number(unit, node.operand)
        case n.Selection():
            yield from _as_number(unit, node.condition)
        case n.Index() if (found := _plain_type(unit, node.flow)) and found != "a flow":
            yield warning(f"type mismatch: {found} cannot be indexed", span(node.flow))
        case n.Call() if (found := _plain_type(unit, node.callee)) and found != "a function":
            yield warning(f"type mismatch: {found} cannot be called", span(node.callee))
        case n.On() if found := _plain_type(unit, node.trigger):
            hint = _INSTEAD_OF_TRIGGER.get(found, "")
            yield warning(f"type mismatch: {found} is never a trigger, so this never runs", span(node.trigger), hint)


def is_plainly_a_pattern(unit: Unit, node: n.Node) -> bool:
    match node:
        case n.Binary(operator=operator):
            return operator != "+" and is_plainly_a_pattern(unit, node.left)
        case n.Call(callee=n.Member(owner=owner)):
            return _gives_pattern(unit.uses.get(hidden_by(node))) and is_plainly_a_pattern(unit, owner)
        case n.Call():
            return _gives_pattern(unit.uses.get(node.callee.id))
    symbol = unit.uses.get(node.id)
    return isinstance(symbol.node.value if isinstance(symbol, Constant) else node, n.Pattern)


def _gives_pattern(symbol: Symbol | None) -> bool:
    return is_of_patterns(symbol) and getattr(symbol, "name", "") != "events"


def hint_for_method(name: str) -> str:
    return next((hint for names, hint in _FROM_STRUDEL.items() if name in names.split()), "")


def _as_number(unit: Unit, *operands: n.Node) -> Iterator[Diagnostic]:
    for operand in operands:
        if (found := _plain_type(unit, operand)) in ("a string", "a function"):
            yield warning(f"type mismatch: {found} is used as a number, and counts as 0", unit.placed.span(operand))


def _plain_type(unit: Unit, node: n.Node) -> str | None:
    symbol = unit.uses.get(node.id) if isinstance(node, n.Name | n.Scoped) else None
    if is_function(symbol):
        return "a function"
    if isinstance(symbol, Constant):
        node = symbol.node.value
    return {n.Number: "a number", n.Duration: "a time", n.Text: "a string", n.FlowList: "a flow"}.get(type(node))
