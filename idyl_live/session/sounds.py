"""The places where a program names a voice, a drum or the like that does not exist."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from idyl_live.analysis.modules import implicit_choices
from idyl_live.analysis.processes import Statement
from idyl_live.analysis.program import Program
from idyl_live.analysis.symbols import Constant, Definition, ProcessVariable, Symbol, Unit, hidden_by, is_of_patterns
from idyl_live.runtime.natives import Choices, Native
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, did_you_mean, warning
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.source import Span

# The transforms that play the words of their pattern, whatever function they are given.
_KEEPING_WORDS = frozenset(
    ("cycle", "fast", "slow", "early", "late", "rev", "palindrome", "iter", "ply", "linger", "swing", "segment")
) | {"struct", "mask", "stack", "cat", "degrade", "off", "superimpose", "every", "last_of", "sometimes"}


def choices_of(function: Native | Definition, parameter: str) -> Choices | None:
    return function.choices.get(parameter) if isinstance(function, Native) else None


def choices_among(names: Collection[str]) -> Choices | None:
    """Those that have them all, if any do."""
    return next((each for each, _ in implicit_choices().values() if names and each.words.keys() >= set(names)), None)


def outcomes(node: n.Node) -> list[n.Node]:
    """The expressions that it may plainly come to."""
    match node:
        case n.Index():
            return outcomes(node.flow)
        case n.FlowList(slots=parts) | n.Selection(options=parts):
            return [each for part in parts for each in outcomes(part)]
    return [node]


class _Code(NamedTuple):
    placed: Placed
    unit: Unit  # perhaps of another statement of the same shape
    bindings: Mapping[str | None, Statement]  # of its process


def unknown_sounds(program: Program) -> list[Diagnostic]:
    """The warnings that playing would give, for names that are written out."""
    return list(dict.fromkeys(_Search(program).run()))


def _unknown_steps(placed: Placed, node: n.Pattern, kind: Choices) -> Iterator[Diagnostic]:
    from idyl_live.syntax.patterns.tree import atoms

    first = placed.offset + node.start + 1
    for word, start, end in atoms(node.tree):  # type: ignore[arg-type]
        if isinstance(word, str) and word not in kind.words:
            hint = did_you_mean(word, kind.words) or f"try: {', '.join(kind.words)}"
            yield warning(
                f"there is no {kind.kind} named '{word}'", Span(placed.source, first + start, first + end), hint
            )


class _Search:
    def __init__(self, program: Program) -> None:
        self._constants = {each.key: each for each in program.constants}
        self._taking: dict[tuple[str, str], Choices] = {}  # the parameters that the program's functions pass on
        self._functions = [each for each in program.functions if not each.is_bundled]
        self._code = [_Code(each.unit.placed, each.unit, {}) for each in (*self._functions, *program.constants)]
        for process in program.processes:
            bindings = {each.target: each for each in process.statements}
            self._code += [_Code(each.placed, each.template.unit, bindings) for each in process.statements]

    def run(self) -> Iterator[Diagnostic]:
        known = -1
        while known < len(self._taking):
            known, calls = len(self._taking), dict[Unit, list[tuple[int, Choices]]]()
            for code in self._code:
                if code.unit not in calls:
                    calls[code.unit] = list(self._arguments(code.unit))
                for node_id, kind in calls[code.unit]:
                    yield from self._unknown(code, code.placed.piece.nodes[node_id], kind, "", set())

    def _arguments(self, unit: Unit) -> Iterator[tuple[int, Choices]]:
        for call_id, bound in unit.arguments.items():
            call = unit.placed.piece.nodes[call_id]
            assert isinstance(call, n.Call)
            callee = unit.uses[call.callee.id]
            assert isinstance(callee, Native | Definition)
            for parameter, at in zip(callee.signature.parameters, bound, strict=False):
                kind = choices_of(callee, parameter.name) or self._taking.get((callee.key, parameter.name))
                if at is not None and kind:
                    yield call.arguments[at].value.id, kind

    def _unknown(
        self, code: _Code, value: n.Node, kind: Choices, member: str, seen: set[n.Node]
    ) -> Iterator[Diagnostic]:
        """With `member`, that member of the value is meant."""
        for node in outcomes(value):
            if node in seen:
                continue
            seen.add(node)
            if isinstance(node, n.Text) and node.value and node.value not in kind.words and not member:
                hint = did_you_mean(node.value, kind.words) or f"try: {', '.join(kind.words)}"
                yield warning(f"there is no {kind.kind} named '{node.value}'", code.placed.span(node), hint)
            if isinstance(node, n.Pattern) and not member:
                yield from _unknown_steps(code.placed, node, kind)
            for inner, part, its_member in self._sources(code, node, kind, member):
                yield from self._unknown(inner, part, kind, its_member, seen)

    def _sources(self, code: _Code, node: n.Node, kind: Choices, member: str) -> Iterator[tuple[_Code, n.Node, str]]:
        symbol: Symbol | None = code.unit.uses.get(node.id)
        match node:
            case n.Call(callee=n.Member(owner=owner, name=name)) if name in _KEEPING_WORDS:
                if is_of_patterns(code.unit.uses.get(hidden_by(node))):
                    yield code, owner, member
            case n.Member():
                yield code, node.owner, node.name
            case n.Record():
                yield from ((code, each.value, "") for each in node.members if each.name == member)
            case n.Call() if getattr(code.unit.uses.get(node.callee.id), "key", "") == "<stdlib>::seq":
                yield code, node.arguments[code.unit.arguments[node.id][0] or 0].value, member
            case n.Name() | n.Scoped() if isinstance(symbol, Constant) and symbol.key in self._constants:
                constant = self._constants[symbol.key]
                yield _Code(constant.unit.placed, constant.unit, {}), constant.node.value, member
            case n.Name() if isinstance(symbol, ProcessVariable) and (bound := code.bindings.get(node.name)):
                if isinstance(root := bound.placed.piece.root, n.Binding):
                    yield _Code(bound.placed, bound.template.unit, code.bindings), root.value, member
            case n.Name() if not member:
                for function in (each for each in self._functions if symbol in each.parameters):
                    self._taking.setdefault((function.key, node.name), kind)
                    default = next(each.default for each in function.node.parameters if each.name == node.name)
                    if default:
                        yield _Code(function.unit.placed, function.unit, {}), default, ""
