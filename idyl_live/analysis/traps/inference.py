"""Works out the facts of each expression in one piece, and runs the checks on the way."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from idyl_live.analysis.symbols import Constant, Definition, Local, ProcessVariable, Unit, keeps_time
from idyl_live.analysis.traps import operations
from idyl_live.analysis.traps.dead_handlers import check_trigger
from idyl_live.analysis.traps.facts import (
    NOTHING,
    NUMBER,
    OTHER,
    REST,
    TEXT,
    TIME,
    TRIGGER,
    UNKNOWN,
    Facts,
    Finding,
    Place,
    derived,
    one_of,
)
from idyl_live.analysis.traps.missing_units import check_interval
from idyl_live.analysis.traps.note_floods import Sound
from idyl_live.syntax import nodes as n
from idyl_live.syntax.pieces import Piece

_ZERO = Facts(NUMBER, frozenset([0.0]))


class Outcome(NamedTuple):
    value: Facts
    findings: tuple[Finding, ...] = ()
    sounds: tuple[Sound, ...] = ()


class Context(Protocol):
    """The rest of the program."""

    constants: dict[str, Facts]

    def call(self, caller: "Inference", node: n.Call) -> Facts: ...


class Inference:
    """The unit may be that of another statement of the same shape, so literals and text come from the piece."""

    def __init__(
        self, context: Context, owner: str | Piece, piece: Piece, unit: Unit, variables: dict[ProcessVariable, Facts]
    ) -> None:
        self.context = context
        self.owner = owner
        self.piece = piece
        self.unit = unit
        self.variables = variables
        self.locals: dict[Local, Facts] = {}
        self.in_step = False  # of a temporal function
        self.findings: list[Finding] = []
        self.sounds: list[Sound] = []

    def place(self, node: n.Node) -> Place:
        return Place(self.owner, node.id)

    def outcome(self, value: Facts) -> Outcome:
        return Outcome(value, tuple(dict.fromkeys(self.findings)), tuple(dict.fromkeys(self.sounds)))

    @contextmanager
    def only_sometimes(self, condition: Facts = NOTHING, *, is_rare: bool = True) -> Iterator[None]:
        """Around code that does not run each time that its statement does."""
        findings, sounds = len(self.findings), len(self.sounds)
        yield
        if is_rare:
            del self.sounds[sounds:]
        if condition.tells_rests:
            self.findings[findings:] = [each for each in self.findings[findings:] if each.trap != "rest"]

    def visit(self, node: n.Node) -> Facts:
        match node:
            case n.Name() | n.Scoped():
                return self._name(node)
            case n.Number():
                return Facts(NUMBER, frozenset([node.value]))
            case n.Duration():
                return Facts(TIME)
            case n.Text():
                return Facts(TEXT)
            case n.Pattern():
                return UNKNOWN
            case n.Pulse():
                return Facts(TRIGGER if node.live else REST, frozenset())
            case n.Call():
                return self.context.call(self, node)
            case n.Binary():
                left, right = self.visit(node.left), self.visit(node.right)
                return operations.binary(node.operator, left, right, self.place(node), in_step=self.in_step)
            case n.Unary():
                symbol = "-" if node.operator == "-" else "^"
                return operations.binary(symbol, _ZERO, self.visit(node.operand), self.place(node), in_step=False)
            case n.Selection():
                return self._selection(node)
            case n.Index():
                with self.only_sometimes():
                    source = self.visit(node.flow)
                return operations.indexed(source, self.visit(node.index))
            case n.Member():
                return operations.member(self.visit(node.owner), node.name)
            case n.FlowList():
                return self._flow(node.slots)
            case n.Generator():
                self._loop(node)
                return self._flow([node.element])
            case n.Record():
                members = tuple((each.name, self.visit(each.value)) for each in node.members)
                return UNKNOWN._replace(members=members, ticks=False)
            case n.Delay():
                with self.only_sometimes():
                    self.run([node.length] if node.length else [])
                return self.visit(node.operand)
            case n.Block():
                return self.run(node.statements)
        return self._statement(node)

    def run(self, statements: Sequence[n.Node]) -> Facts:
        values = [self.visit(each) for each in statements] or [NOTHING]
        whole = derived(OTHER, values)
        rate = values[-1].rate or next((each.rate for each in values if each.gated_rate), None)
        return values[-1]._replace(ticks=whole.ticks, rate=rate)

    def _name(self, node: n.Name | n.Scoped) -> Facts:
        symbol = self.unit.uses.get(node.id)
        if isinstance(symbol, ProcessVariable):
            return self.variables.get(symbol, UNKNOWN)
        if isinstance(symbol, Local):
            return self.locals.get(symbol, UNKNOWN)
        if isinstance(symbol, Constant):
            return self.context.constants.get(symbol.key, UNKNOWN)
        if isinstance(symbol, float):
            return Facts(NUMBER, frozenset([symbol]))
        if symbol is None and isinstance(node, n.Scoped):  # a signal
            with self.only_sometimes():
                self.visit(node.owner)
        return NOTHING if node.id in self.unit.controls else UNKNOWN

    def _selection(self, node: n.Selection) -> Facts:
        condition = self.visit(node.condition)
        fixed = condition.only_number
        if fixed is not None and fixed.is_integer():
            return self.visit(node.options[int(fixed) % len(node.options)])
        with self.only_sometimes(condition, is_rare=condition.is_brief):
            return operations.selected(condition, [self.visit(each) for each in node.options])

    def _flow(self, slots: list[n.Node]) -> Facts:
        values = [self.visit(each) for each in slots]
        fast = (part for slot, value in zip(slots, values, strict=True) if value.rate for part in n.walk(slot))
        return operations.flow(values, is_live=any(keeps_time(self.unit.uses.get(part.id)) for part in fast))

    def _loop(self, node: n.Generator | n.Each) -> None:
        first, *others = (self.visit(each) for each in n.children(node.range))
        # Alone, the first is a count or a flow to run over.
        is_count = bool(others) or not first.kinds & ~NUMBER
        value = Facts(TIME if first.kinds == TIME else NUMBER) if is_count else first._replace(numbers=None, rate=None)
        if isinstance(local := self.unit.uses[node.id], Local):
            self.locals[local] = value

    def _statement(self, node: n.Node) -> Facts:
        if isinstance(node, n.Binding):
            return self._binding(node)
        condition = NOTHING
        match node:
            case n.On(trigger=head):
                condition, text = self.visit(head), self.piece.text[head.start : head.end]
                is_watching = node is self.piece.root
                self.findings += check_trigger(head, text, condition, self.place(head), is_watching=is_watching)
            case n.Catch(signal=head) | n.At(delay=head):
                self.visit(head)
            case n.Each():
                self._loop(node)
                if node.spacing:
                    self.findings += check_interval("each", self.visit(node.spacing), self.place(node.spacing))
        if isinstance(node, n.Handler | n.Init):
            with self.only_sometimes(condition):
                self.run(node.body)
        return NOTHING

    def _binding(self, node: n.Binding) -> Facts:
        value, target = self.visit(node.value), self.unit.uses.get(node.target.id)
        if isinstance(target, Local):
            if isinstance(target.owner, Definition) and target.name == "dt" and target.override is not None:
                self.findings += check_interval(target.owner.name, value, self.place(node.value))
            # A second binding may be one that a handler makes only sometimes, or that mends the first.
            earlier = self.locals.get(target)
            self.locals[target] = value if earlier is None else _either(earlier, value)
        return NOTHING._replace(ticks=value.ticks, rate=value.gated_rate)


def _either(earlier: Facts, later: Facts) -> Facts:
    return one_of([earlier, later])._replace(numbers=None, rate=later.rate, has_rests=False, lost_rest=None)
