"""Follows an argument back to the expressions that it may come from, through names, flows and functions."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from idyl_live.analysis.processes import Process, Statement
from idyl_live.analysis.symbols import Constant, Definition, Local, ProcessVariable, Unit, hidden_by, is_of_patterns
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n
from idyl_live.syntax.pieces import Placed

# The transforms that play the words of their pattern, whatever function they are given.
_KEEPING_WORDS = frozenset(
    ("cycle", "fast", "slow", "early", "late", "rev", "palindrome", "iter", "ply", "linger", "swing", "segment")
) | {"struct", "mask", "stack", "cat", "degrade", "off", "superimpose", "every", "last_of", "sometimes"}
_DEEPEST_CALL = 6


class Code(NamedTuple):
    placed: Placed
    unit: Unit  # perhaps of another statement of the same shape
    process: Sequence[Statement] = ()
    caller: "tuple[Code, n.Call] | None" = None  # if it was reached by following a call


class Call(NamedTuple):
    code: Code
    node: n.Call
    callee: Native | Definition

    def argument(self, parameter: str) -> n.Node | None:
        position = self.callee.signature.position_of(parameter)
        at = None if position is None else self.code.unit.arguments[self.node.id][position]
        return None if at is None else self.node.arguments[at].value


def outcomes(node: n.Node) -> list[n.Node]:
    """The expressions that it may plainly come to."""
    match node:
        case n.Index():
            return outcomes(node.flow)
        case n.Generator():
            return outcomes(node.element)
        case n.Block(statements=[*_, last]):
            return outcomes(last)
        case n.FlowList(slots=parts) | n.Selection(options=parts):
            return [each for part in parts for each in outcomes(part)]
    return [node]


class Sources:
    def __init__(self, constants: list[Constant], functions: list[Definition], processes: list[Process]) -> None:
        self._constants: Mapping[str, Constant] = {each.key: each for each in constants}
        self._functions: Mapping[str, Definition] = {each.key: each for each in functions}
        self._processes = processes
        self._calls: dict[str, list[Call]] = {}

    @cached_property
    def _units(self) -> list[Unit]:
        """Of the program's own declarations, if they call anything."""
        readers = (*self._functions.values(), *self._constants.values())
        return list(dict.fromkeys([each.unit for each in readers if each.unit.arguments and not each.is_bundled]))

    @cached_property
    def called(self) -> dict[str, Native | Definition]:
        """All that the program's own code calls, by key."""
        templates = dict.fromkeys([each for process in self._processes for each in process.templates])
        units = (*self._units, *[each.unit for each in templates])
        return {key: calls[0][1] for unit in units for key, calls in unit.calls.items()}

    def calls(self, key: str) -> list[Call]:
        """Those of the program's own code."""
        if key not in self._calls:
            processes = self._processes if key in self.called else ()
            in_processes = [call for process in processes for _, call in calls_in(process, key)]
            self._calls[key] = self.calls_in_declarations(key) + in_processes
        return self._calls[key]

    def calls_in_declarations(self, key: str) -> list[Call]:
        units = [unit for unit in self._units if key in unit.calls] if key in self.called else []
        inside = {each.unit: owner.statements for owner in self._processes for each in owner.functions} if units else {}
        return [call for unit in units for call in _calls_of(Code(unit.placed, unit, inside.get(unit, ())), key)]

    def of(self, code: Code, value: n.Node) -> Iterator[tuple[Code, n.Node]]:
        """Literals, names of functions, and whatever else cannot be followed."""
        waiting, seen = [(code, value, "")], set()
        while waiting:
            code, value, member = waiting.pop()
            for node in outcomes(value):
                key = node, member, id(code.process), code.caller and code.caller[1]
                if key not in seen:
                    seen.add(key)
                    before = list(self._before(code, node, member))
                    waiting += reversed(before)
                    if not (before or member):
                        yield code, node

    def _before(self, code: Code, node: n.Node, member: str) -> Iterator[tuple[Code, n.Node, str]]:
        """With `member`, that member of the value is meant."""
        symbol = code.unit.uses.get(node.id)
        match node:
            case n.Call(callee=n.Member(owner=owner, name=name)):
                if name in _KEEPING_WORDS and is_of_patterns(code.unit.uses.get(hidden_by(node))):
                    yield code, owner, member
            case n.Member():
                yield code, node.owner, node.name
            case n.Record():
                yield from ((code, each.value, "") for each in node.members if each.name == member)
            case n.Call() if isinstance(callee := code.unit.uses.get(node.callee.id), Definition):
                if _depth(code) < _DEEPEST_CALL and node.id in code.unit.arguments:
                    callee = self._functions.get(callee.key, callee)
                    yield Code(callee.unit.placed, callee.unit, code.process, (code, node)), callee.node.output, member
            case n.Name() | n.Scoped() if isinstance(symbol, Constant) and symbol.key in self._constants:
                constant = self._constants[symbol.key]
                yield Code(constant.unit.placed, constant.unit), constant.node.value, member
            case n.Name() if isinstance(symbol, ProcessVariable):
                for each in code.process:
                    if each.target == node.name or (each.template.assigns and node.name in each.variables):
                        binder = Code(each.placed, each.template.unit, code.process)
                        yield from ((binder, value, member) for value in _bound(binder, ProcessVariable, node.name))
            case n.Name() if isinstance(symbol, Local):
                yield from ((code, value, member) for value in _bound(code, Local, node.name))
                if symbol.owner and symbol in symbol.owner.parameters:
                    yield from ((*each, member) for each in self._arguments(code, symbol.owner, symbol.name))

    def _arguments(self, code: Code, function: Definition, parameter: str) -> Iterator[tuple[Code, n.Node]]:
        is_followed = (
            code.caller and getattr(code.caller[0].unit.uses[code.caller[1].callee.id], "key", "") == function.key
        )
        calls = [Call(*code.caller, function)] if code.caller and is_followed else self.calls(function.key)
        default = next(each.default for each in function.node.parameters if each.name == parameter)
        for call in calls:
            if given := call.argument(parameter):
                yield call.code, given
        if default:
            yield code, default


def calls_in(process: Process, key: str) -> Iterator[tuple[int, Call]]:
    """Each with the position of its statement."""
    for position, (placed, template, _, _) in enumerate(process.statements):
        if key in template.unit.calls:
            yield from ((position, call) for call in _calls_of(Code(placed, template.unit, process.statements), key))


def call_at(process: Process, key: str, position: int, node_id: int) -> Call:
    placed, template, _, _ = process.statements[position]
    calls = _calls_of(Code(placed, template.unit, process.statements), key)
    return next(call for call in calls if call.node.id == node_id)


def _calls_of(code: Code, key: str) -> list[Call]:
    nodes = code.placed.piece.nodes
    return [Call(code, nodes[call_id], callee) for call_id, callee in code.unit.calls[key]]  # type: ignore[arg-type]


def _depth(code: Code) -> int:
    return 1 + _depth(code.caller[0]) if code.caller else 0


def _bound(code: Code, kind: type, name: str) -> Iterator[n.Node]:
    piece = code.placed.piece
    for node in piece.nodes:
        if isinstance(node, n.Binding) and node.target.name == name:
            if node is piece.root or isinstance(code.unit.uses.get(node.target.id), kind):
                yield node.value
        elif isinstance(node, n.Generator | n.Each) and node.variable == name and kind is Local:
            yield node.range.first
