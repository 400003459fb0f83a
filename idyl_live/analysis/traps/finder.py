"""Looks for the traps in a whole program, and remembers what it found in the pieces that an edit leaves alone."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from idyl_live.analysis.processes import Process, Statement
from idyl_live.analysis.symbols import Constant, Definition, Reader
from idyl_live.analysis.traps.calls import Calls
from idyl_live.analysis.traps.facts import UNKNOWN, Facts, Finding
from idyl_live.analysis.traps.inference import Inference, Outcome
from idyl_live.analysis.traps.note_floods import flood
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, warning
from idyl_live.syntax.pieces import Piece, Placed

# An assignment in a handler wakes nobody, and what it assigns usually lasts.
_SET_BY_HANDLER = UNKNOWN._replace(ticks=False, is_brief=False)


class TrapFinder:
    def __init__(self) -> None:
        self._calls = Calls()
        self._playing: dict[object, Outcome] = {}
        self._latest: dict[object, Outcome] = {}  # which may have been only a trial

    def keep_latest(self) -> None:
        self._playing = self._latest

    def find(
        self, constants: Sequence[Constant], functions: Sequence[Definition], processes: Sequence[Process]
    ) -> Iterator[Diagnostic]:
        """For a program with no errors, whose constants are in the order of evaluation."""
        self._calls, self._latest = Calls(), {}
        found: list[Finding] = []
        for constant in constants:
            outcome = self._declaration(constant, partial(self._constant, constant))
            self._calls.constants[constant.key] = outcome.value
            found += outcome.findings
        for function in functions:
            if not function.is_bundled and _may_hold_trap(function):
                outcome = self._declaration(function, partial(self._calls.alone, function, {}))
                found += [each for each in outcome.findings if each.trap != "rest"]  # its callers may skip the rests
        in_processes = [(process, list(self._process(process))) for process in processes]
        if found or any(findings for _, findings in in_processes):
            readers: list[Reader] = [*constants, *functions]
            declared: dict[str | Piece, Placed] = {each.key: each.unit.placed for each in readers}
            yield from (_warning(each, declared[each.place.owner]) for each in found)
            for process, findings in in_processes:
                own: dict[str | Piece, Placed] = {each.placed.piece: each.placed for each in process.statements}
                for placed, finding in findings:
                    owner = finding.place.owner
                    yield _warning(finding, placed if owner is placed.piece else own.get(owner) or declared[owner])

    def _declaration(self, reader: Reader, infer: Callable[[], Outcome]) -> Outcome:
        key = reader.fingerprint, *map(self._calls.constants.get, sorted(reader.constants))
        outcome = self._playing.get(key)
        if outcome is None:
            self._calls.begin_piece()
            outcome = infer()
        self._latest[key] = outcome
        return outcome

    def _constant(self, constant: Constant) -> Outcome:
        inference = Inference(self._calls, constant.key, constant.unit.placed.piece, constant.unit, {})
        return inference.outcome(inference.visit(constant.node.value)._replace(ticks=False, rate=None))

    def _process(self, process: Process) -> Iterator[tuple[Placed, Finding]]:
        statements = process.statements
        bindings = Counter([each.target for each in statements])
        assigned = {each.variables[at] for each in statements for at in each.template.assigns}
        variables: dict[str, Facts] = dict.fromkeys(assigned, _SET_BY_HANDLER)
        constants, playing, latest = self._calls.constants, self._playing, self._latest
        for statement in statements:
            placed, template, names, target = statement
            key = placed.piece, template, *map(variables.get, names), *map(constants.get, template.constants)
            outcome = latest[key] = playing.get(key) or latest.get(key) or self._statement(statement, variables)
            if target in assigned:
                variables[target] = _SET_BY_HANDLER._replace(ticks=outcome.value.ticks)
            elif target and bindings[target] == 1:
                variables[target] = outcome.value
            for finding in outcome.findings:
                yield placed, finding

    def _statement(self, statement: Statement, variables: dict[str, Facts]) -> Outcome:
        piece, template = statement.placed.piece, statement.template
        known = {
            each: variables.get(name, UNKNOWN)
            for each, name in zip(template.variables, statement.variables, strict=True)
        }
        self._calls.begin_piece()
        inference = Inference(self._calls, piece, piece, template.unit, known)
        value = inference.visit(piece.root.value if isinstance(piece.root, n.Binding) else piece.root)
        if value.rate:
            inference.findings += [flood(sound, value.rate) for sound in inference.sounds]
        return inference.outcome(value)


def _may_hold_trap(function: Definition) -> bool:
    return function.clocked or any(isinstance(each, n.Call | n.Handler) for each in function.unit.placed.piece.nodes)


def _warning(finding: Finding, placed: Placed) -> Diagnostic:
    return warning(finding.message, placed.span(placed.piece.nodes[finding.place.node]), finding.hint)
