"""Runs a sound function on symbols, which leaves the graph of what must be computed for each sample."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from idyl_live.analysis.symbols import Constant, Definition, Local, ProcessVariable, Reader, Symbol, hidden_by
from idyl_live.compiler.sound import built_ins, flows, maths, memory
from idyl_live.compiler.sound.graph import PITCHED, Graph, Node, Term, op_of
from idyl_live.compiler.sound.instances import write_instance
from idyl_live.compiler.sound.values import (
    ZERO,
    Activation,
    Function,
    Number,
    Refusal,
    Stored,
    Value,
    below,
    describe,
    either,
    number_of,
    slotwise,
)
from idyl_live.limits import MAX_SOUND_DEPTH, MAX_SOUND_STEPS
from idyl_live.runtime.kernels import Names
from idyl_live.runtime.natives import Native
from idyl_live.runtime.signature import Mismatch
from idyl_live.runtime.sounds import Sound
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, warning
from idyl_live.syntax.source import Span

# In place of an argument: what makes the value, given the default if there is one.
Supplier = Callable[[Value | None], Value]

_SAMPLE_RATE, _JOINING = "<sound>::sample_rate", "<sound>::_joining"
# A constant that takes longer to work out is left to the engine.
_STEPS_FOR_A_CONSTANT = 5_000
_NOT_FOR_SOUND: dict[type, str] = {
    n.Pattern: "a pattern",
    n.Record: "a flow with members",
    n.Member: "a flow with members",
    n.Scoped: "a signal",
    n.Catch: "'catch'",
    n.Each: "'each'",
}


def _rises_with_pitch(term: Term) -> bool:
    """`1000 / freq` is a period, if a plain one."""
    waiting, seen = [term], set()
    while waiting:
        if isinstance(node := waiting.pop(), Node) and node.depends & PITCHED and node not in seen:
            seen.add(node)
            if node.op == "div" and isinstance(node.parts[1], Node) and node.parts[1].depends & PITCHED:
                return False
            waiting += node.parts
    return bool(seen)


class Lowering:
    def __init__(self, sounds: Mapping[str, Definition]) -> None:
        """`sounds` has the function behind each Sound, by its key."""
        self.graph = graph = Graph()
        self.one_sample = Number(graph("div", 1000.0, graph.rate), True)
        self.built_ins = built_ins.BuiltIns(graph)
        self.warnings: dict[Diagnostic, None] = {}
        self.named: dict[str, str] = {}  # the fingerprints of the sounds that it has used
        self.constants: dict[Constant, Value] = {}
        self._sounds = sounds
        self._calls: list[Reader] = []
        self._places: list[tuple[Activation, n.Node]] = []
        self._steps_left = MAX_SOUND_STEPS
        self._is_in_constant = False

    def place(self) -> Span | None:
        """Where it has got to, in code that the user wrote."""
        return next((at.unit.placed.span(node) for at, node in reversed(self._places) if not at.is_bundled), None)

    def bundled_culprit(self) -> str:
        """The bundled function that the user's code called, if it has got into one."""
        is_inside = self._places and self._places[-1][0].is_bundled
        last = max((at for at, each in enumerate(self._calls) if not each.is_bundled), default=-1)
        return self._calls[last + 1].key.rpartition("::")[2] if is_inside and self._calls[last + 1 :] else ""

    # Expressions

    def value(self, node: n.Node, at: Activation) -> Value:
        self._places.append((at, node))
        self._steps_left -= 1
        if self._steps_left < 0 or len(self.graph.nodes) > MAX_SOUND_STEPS:
            raise Refusal("this is too large for a sound function", "every call and slot in it is written out")
        result = self._value(node, at)
        self._places.pop()
        return result

    def _value(self, node: n.Node, at: Activation) -> Value:
        graph = self.graph
        match node:
            case n.Number():
                return Number(node.value)
            case n.Name() | n.Scoped() if node.id in at.unit.uses:
                return self._symbol(at.unit.uses[node.id], at)
            case n.Binary():
                operands = self.value(node.left, at), self.value(node.right, at)
                return slotwise(partial(built_ins.binary, graph, node.operator), *operands)
            case n.Call():
                return self._call(node, at)
            case n.Duration():
                return Number(graph("mul", node.amount, graph.beat_ms) if node.in_beats else node.amount, True)
            case n.Unary():
                return slotwise(partial(built_ins.unary, graph, node.operator), self.value(node.operand, at))
            case n.Selection():
                return self._selection(node, at)
            case n.Block():
                return [ZERO, *(self.statement(each, at) for each in node.statements)][-1]
            case n.Pulse():
                return Number(float(node.live), is_trigger=True)
            case n.Text():
                return node.value
            case n.FlowList():
                return self._flow(node, at)
            case n.Generator():
                return self._generator(node, at)
            case n.Index():
                flow, index = self.value(node.flow, at), self.value(node.index, at)
                return flows.slot_at(graph, at.names("[]", node), flow, index)
            case n.Delay():
                self._check_state()
                operand = self.value(node.operand, at)
                length = self.value(node.length, at) if node.length else Number(1.0)
                return memory.delayed(graph, at.names("'", node), at.reached, operand, length)
        what = _NOT_FOR_SOUND.get(type(node), "what controls a process or stops a function")
        hint = "a generator and sum(...) do the same" if isinstance(node, n.Each) else "it can only compute numbers"
        raise Refusal(f"a sound function cannot use {what}", hint)

    def _symbol(self, symbol: Symbol, at: Activation) -> Value:
        if isinstance(symbol, Local):
            owner: Activation | None = at
            while owner and symbol not in owner.locals:
                owner = owner.around
            if owner and symbol not in owner.assigned:
                owner.read.add(symbol)
            return owner.locals[symbol] if owner else ZERO
        if isinstance(symbol, Constant):
            return self._constant(symbol)
        if isinstance(symbol, Sound):
            definition = self._sounds[symbol.key]
            self.named[symbol.key] = definition.fingerprint
            return Function(definition, at)
        if isinstance(symbol, Definition):
            return Function(symbol, at)
        if isinstance(symbol, ProcessVariable):
            hint = f"make it a parameter, and give it in the call: {symbol.name}={symbol.name}"
            raise Refusal(f"a sound function cannot read '{symbol.name}', a variable of the process", hint)
        assert isinstance(symbol, float | Native)
        return Number(symbol) if isinstance(symbol, float) else symbol

    def _constant(self, constant: Constant) -> Value:
        if constant.key == _SAMPLE_RATE:
            return Number(self.graph.rate)
        if constant.key == _JOINING:
            return Number(self.graph("keep", self.graph.leaf("joining"), self.graph.is_first))
        if constant not in self.constants:
            depth, calls, left, was_in = len(self._places), self._calls, self._steps_left, self._is_in_constant
            self._steps_left, self._calls, self._is_in_constant = _STEPS_FOR_A_CONSTANT, [], True
            try:
                at = Activation(constant.unit, ("", "", ""), True, constant.is_bundled)
                self.constants[constant] = self.value(constant.node.value, at)
            except Refusal:
                self.constants[constant] = Stored(constant.key)
            del self._places[depth:]
            self._steps_left, self._calls, self._is_in_constant = left, calls, was_in
        if self._is_in_constant and isinstance(self.constants[constant], Stored):
            self._check_state()
        return self.constants[constant]

    def _check_state(self) -> None:
        if self._is_in_constant:
            raise Refusal("a constant has one value", "")

    def _selection(self, node: n.Selection, at: Activation) -> Value:
        graph, count = self.graph, len(node.options)
        condition = number_of(graph, self.value(node.condition, at))
        choice: Term = condition.term
        if not (op_of(choice) == "number" or condition.is_trigger) or count < 2:
            choice = maths.modulo(graph, graph("trunc", choice), float(count))
        if isinstance(choice, float):
            return self.value(node.options[int(choice) if 0 <= choice < count else 0], at)
        if count == 2:
            masks = [graph("not", graph.truth(choice)), graph.truth(choice)]
        else:
            masks = [graph("eq", choice, float(position)) for position in range(count)]
        result = self.value(node.options[0], at.where(masks[0], graph))
        for mask, option in zip(masks[1:], node.options[1:], strict=True):
            result = either(graph, mask, self.value(option, at.where(mask, graph)), result)
        return result

    def _flow(self, node: n.FlowList, at: Activation) -> Value:
        slots: list[Value] = []
        for slot, repeat in zip(node.slots, node.repeats, strict=True):
            value = self.value(slot, at)
            part = value if isinstance(value, list) and repeat is not None else [value]
            self._steps_left -= len(part) * (repeat or 0)
            slots += part * (1 if repeat is None or self._steps_left < 0 else repeat)
        return self.value(node, at) if self._steps_left < 0 else slots

    def _generator(self, node: n.Generator, at: Activation) -> Value:
        bounds = (each and self.value(each, at) for each in (node.range.first, node.range.last, node.range.step))
        variable, slots = at.unit.uses[node.id], []
        assert isinstance(variable, Local)
        for turn, value in enumerate(flows.turns(*bounds, node.range.includes_last)):  # type: ignore[arg-type, call-arg]
            at.locals[variable] = value
            slots.append(self.value(node.element, replace(at, path=below(at.path, turn))))
        return slots

    # Statements

    def statement(self, node: n.Node, at: Activation) -> Value:
        graph = self.graph
        if isinstance(node, n.Function):
            return ZERO
        if isinstance(node, n.On):
            fires = graph.truth(number_of(graph, self.value(node.trigger, at)).term)
            inside = replace(at.where(fires, graph), chosen=graph("and", at.chosen, fires))
            for statement in node.body:
                self.statement(statement, inside)
            return ZERO
        if not isinstance(node, n.Binding):
            return self.value(node, at)
        self._places.append((at, node))
        local = at.unit.uses[node.target.id]
        if node.emits or not isinstance(local, Local):
            raise Refusal("a sound function cannot use " + ("'emit'" if node.emits else "a process's variable"), "")
        is_run = graph("not", at.kept.get(local, False))
        outer, at.target = at.target, local.name
        value = self.value(node.value, at.where(is_run, graph))
        at.target = outer
        is_set = graph("and", at.chosen, is_run)
        is_variable = local.slot is not None or (local.owner is not None and local in local.owner.parameters)
        at.locals[local] = either(graph, is_set, value, at.locals[local]) if is_variable else value
        if is_set is True:
            at.assigned.add(local)
        self._places.pop()
        return value

    # Calls

    def _call(self, node: n.Call, at: Activation) -> Value:
        callee = self.value(node.callee, at)
        if not isinstance(callee, Function | Native) and (hidden := at.unit.uses.get(hidden_by(node))):
            callee = self._symbol(hidden, at)
        if not isinstance(callee, Function | Native):
            raise Refusal(f"{describe(callee)} cannot be called", "")
        function = callee.definition if isinstance(callee, Function) else callee
        try:
            labels = [each.label for each in node.arguments]
            bound = at.unit.arguments.get(node.id) or function.signature.bind(function.name, labels)
        except Mismatch as mismatch:
            raise Refusal(mismatch.message, mismatch.hint) from None
        if isinstance(callee, Native) and (callee.effect or callee.behaviour):
            return self.built_ins.call(callee, [], at.path)  # which refuses it, before its text is
        given = [self.value(each.value, at) for each in node.arguments]
        arguments = [None if position is None else given[position] for position in bound]
        names = at.names(function.name, node)
        if isinstance(callee, Function):
            return self.call(callee, arguments, names, at.reached)
        if callee.key in built_ins.STATEFUL:
            self._check_state()
        return self.built_ins.call(callee, arguments, names)

    def call(
        self, callee: Function, arguments: Sequence[Value | Supplier | None], names: Names, reached: Term
    ) -> Value:
        definition = callee.definition
        if definition in self._calls:
            hint = "use a generator with sum(...), or a delay for feedback"
            raise Refusal(f"'{definition.name}' calls itself, which a sound function cannot", hint)
        if len(self._calls) >= MAX_SOUND_DEPTH:
            raise Refusal(f"calls in a sound function are nested too deeply: the limit is {MAX_SOUND_DEPTH}", "")
        around = callee.around if definition.is_local else None
        at = Activation(definition.unit, names, reached, definition.is_bundled, around)
        for local, parameter, given in zip(definition.parameters, definition.node.parameters, arguments, strict=True):
            if given is None and local.name == "dt" and definition.clocked:
                given = self.one_sample
            elif given is None or callable(given):
                default = self.value(parameter.default, at) if parameter.default else None
                given = given(default) if given else default
            at.locals[local] = given  # type: ignore[assignment]
        self._check_period(definition, at)
        self._calls.append(definition)
        if definition.temporal or definition.node.body is not None:
            self._check_state()
            result = write_instance(self, definition, at)
        else:
            result = self.value(definition.node.output, at)
        self._calls.pop()
        return result

    def _check_period(self, definition: Definition, at: Activation) -> None:
        first = definition.parameters[0] if definition.key.startswith("<stdlib>::") and definition.parameters else None
        given = at.locals[first] if first and first.name == "freq" else None
        if isinstance(given, Number) and given.is_time is False and _rises_with_pitch(given.term):
            meant = {"saw": "saw", "ramp": "saw", "tri": "tri", "square": "pulse", "pulse": "pulse"}
            message = f"'{definition.name}' takes a period, and this is a frequency"
            hint = f"write {meant.get(definition.name, 'sin')}_osc(freq)"
            self.warnings[warning(message, self.place(), hint)] = None
