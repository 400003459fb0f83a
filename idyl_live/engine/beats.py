"""Whether a process counts beats, and so should start on the bar. A stopped one has only its code to go by."""

from collections.abc import Mapping

from idyl_live.analysis.symbols import Constant, Definition, ProcessVariable, Symbol, keeps_time
from idyl_live.engine.constants import Constants
from idyl_live.engine.process import Process
from idyl_live.runtime.clock import Clock
from idyl_live.runtime.natives import Native
from idyl_live.runtime.values import Flow, Record, Value, is_in_beats
from idyl_live.syntax import nodes as n

Uses = Mapping[int, Symbol]

_GIVING_BEATS = ("timing::beat", "timing::clock")


def counts_beats(process: Process, constants: Constants) -> bool:
    if any(not timer.clock.is_steady for timer in process.timeline.timers):
        return True
    if any(statement.has_pattern for statement in process.compiled.statements):
        return True
    search = _Search(constants)
    for statement in process.compiled.statements:
        root, uses = statement.placed.piece.root, statement.code.uses
        if search.is_timed_in_beats(root, uses):
            return True
        for node in n.walk(root):
            if isinstance(node, n.Binding) and search.has_beats(node.value, uses):
                search.variables.add(node.target.name)
    return False


class _Search:
    def __init__(self, constants: Constants) -> None:
        self.variables: set[str] = set()  # those that may hold beats
        self._constants = constants
        self._entered: set[Definition] = set()

    def is_timed_in_beats(self, root: n.Node, uses: Uses) -> bool:
        return any(self._waits_for_beats(node, uses) for node in n.walk(root))

    def _waits_for_beats(self, node: n.Node, uses: Uses) -> bool:
        match node:
            case n.At(delay=time) | n.Each(spacing=time) | n.Delay(length=time) | n.ProcessHead(length=time):
                return time is not None and self.has_beats(time, uses)
            case n.Call() if keeps_time(callee := uses.get(node.callee.id)):
                if any(self.has_beats(argument, uses) for argument in node.arguments):
                    return True
                if isinstance(callee, Definition):
                    return self._counts_by_itself(callee, node)
                is_on_grid = isinstance(callee, Native) and callee.behaviour is not None and callee.behaviour.on_grid
                return is_on_grid and not any(isinstance(each, n.Duration) for each in n.walk(node))
        return False

    def _counts_by_itself(self, definition: Definition, call: n.Call) -> bool:
        uses, function = definition.unit.uses, definition.node
        bound = definition.signature.bind(definition.name, [argument.label for argument in call.arguments])
        times = [each.default for each, at in zip(function.parameters, bound, strict=False) if at is None]
        times += [each.value for each in n.walk(function) if isinstance(each, n.Binding) and each.target.name == "dt"]
        if any(time and self.has_beats(time, uses) for time in times):
            return True
        is_new = definition not in self._entered
        self._entered.add(definition)
        return is_new and self.is_timed_in_beats(function, uses)

    def has_beats(self, expression: n.Node, uses: Uses) -> bool:
        for node in n.walk(expression):
            symbol = uses.get(node.id)
            if isinstance(symbol, ProcessVariable) and getattr(node, "name", "") in self.variables:
                return True
            if _is_written_in_beats(node) or self._gives_beats(symbol):
                return True
        return False

    def _gives_beats(self, symbol: Symbol | None) -> bool:
        if isinstance(symbol, Constant):
            return _holds_beats(self._constants.value_of(symbol.key))
        if isinstance(symbol, Definition) and not symbol.temporal:
            nodes = (node for each in (symbol, *symbol.functions) for node in n.walk(each.node))
            others = (each for each in symbol.reachable if not isinstance(each, Definition))
            return any(map(_is_written_in_beats, nodes)) or any(map(self._gives_beats, others))
        return isinstance(symbol, Native) and (symbol.key in _GIVING_BEATS or symbol.key.startswith("score::"))


def _is_written_in_beats(node: n.Node) -> bool:
    return isinstance(node, n.Duration) and node.in_beats


def _holds_beats(value: Value) -> bool:
    if isinstance(value, Record):
        return any(map(_holds_beats, value.members.values()))
    if isinstance(value, Flow):
        return any(map(is_in_beats, value.slots))
    return isinstance(value, Clock) or is_in_beats(value)
