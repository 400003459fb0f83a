"""Looks for the traps in a whole program, and remembers what it found in the pieces that an edit leaves alone."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from idyl_live.analysis.processes import Process, Statement
from idyl_live.analysis.reuse import KnownProcess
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


_ACTING = frozenset((n.Call, *get_args(n.Handler)))

_Findings = list[tuple[int, Finding]]  # each with the position of its statement


class _Checked(NamedTuple):
    """A process."""

    known: KnownProcess | None
    constants: list[str]  # the keys of those that it reads
    facts: list[Facts | None]  # of those
    outcomes: dict[object, Outcome]  # of its statements
    findings: _Findings


class TrapFinder:
    def __init__(self) -> None:
        self._calls = Calls()
        self._playing: dict[object, Outcome] = {}
        self._latest: dict[object, Outcome] = {}  # which may have been only a trial
        self._playing_processes: dict[str, _Checked] = {}
        self._latest_processes: dict[str, _Checked] = {}

    def keep_latest(self) -> None:
        self._playing, self._playing_processes = self._latest, self._latest_processes

    def find(
        self, constants: Sequence[Constant], functions: Sequence[Definition], processes: Sequence[Process]
    ) -> Iterator[Diagnostic]:
        """For a program with no errors, whose constants are in the order of evaluation."""
        self._calls, self._latest, self._latest_processes = Calls(), {}, {}
        found: list[Finding] = []
        for constant in constants:
            outcome = self._declaration(constant)
            self._calls.constants[constant.key] = outcome.value
            found += outcome.findings
        for function in functions:
            if not function.is_bundled and _may_hold_trap(function) and (own := self._declaration(function).findings):
                found += [each for each in own if each.trap != "rest"]  # its callers may skip the rests
        in_processes = [(process, self._in_process(process)) for process in processes]
        if found or any(findings for _, findings in in_processes):
            readers: list[Reader] = [*constants, *functions]
            declared: dict[str | Piece, Placed] = {each.key: each.unit.placed for each in readers}
            yield from (_warning(each, declared[each.place.owner]) for each in found)
            for process, findings in in_processes:
                statements = process.statements if findings else []
                placed_of: dict[str | Piece, Placed] = {each.placed.piece: each.placed for each in statements}
                for position, finding in findings:
                    placed, owner = statements[position].placed, finding.place.owner
                    yield _warning(
                        finding, placed if owner is placed.piece else placed_of.get(owner) or declared[owner]
                    )

    def _in_process(self, process: Process) -> _Findings:
        """One that the analysis has reused is not looked at again, unless other facts hold of its constants."""
        facts_of, checked = self._calls.constants.get, self._playing_processes.get(process.key)
        is_same = checked and process.known and checked.known is process.known
        if not (checked and is_same and checked.facts == list(map(facts_of, checked.constants))):
            keys = list(frozenset[str]().union(*{each.template.constants for each in process.statements}))
            outcomes: dict[object, Outcome] = {}
            findings = self._process(process, checked.outcomes if checked else {}, outcomes)
            checked = _Checked(process.known, keys, list(map(facts_of, keys)), outcomes, findings)
        self._latest_processes[process.key] = checked
        return checked.findings

    def _declaration(self, reader: Constant | Definition) -> Outcome:
        key = reader.fingerprint, *map(self._calls.constants.get, sorted(reader.constants))
        outcome = self._playing.get(key)
        if outcome is None:
            self._calls.begin_piece()
            outcome = self._constant(reader) if isinstance(reader, Constant) else self._calls.alone(reader, {})
        self._latest[key] = outcome
        return outcome

    def _constant(self, constant: Constant) -> Outcome:
        inference = Inference(self._calls, constant.key, constant.unit.placed.piece, constant.unit, {})
        return inference.outcome(inference.visit(constant.node.value)._replace(ticks=False, rate=None))

    def _process(self, process: Process, earlier: dict[object, Outcome], outcomes: dict[object, Outcome]) -> _Findings:
        statements, found = process.statements, []
        bindings = Counter([each.target for each in statements])
        assigned = {each.variables[at] for each in statements for at in each.template.assigns}
        variables: dict[str, Facts] = dict.fromkeys(assigned, _SET_BY_HANDLER)
        constants = self._calls.constants
        for position, statement in enumerate(statements):
            placed, template, names, target = statement
            key = placed.piece, template, *map(variables.get, names), *map(constants.get, template.constants)
            outcome = outcomes[key] = earlier.get(key) or outcomes.get(key) or self._statement(statement, variables)
            if target in assigned:
                variables[target] = _SET_BY_HANDLER._replace(ticks=outcome.value.ticks)
            elif target and bindings[target] == 1:
                variables[target] = outcome.value
            if outcome.findings:
                found += [(position, finding) for finding in outcome.findings]
        return found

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
    return function.clocked or not _ACTING.isdisjoint(map(type, function.unit.placed.piece.nodes))


def _warning(finding: Finding, placed: Placed) -> Diagnostic:
    return warning(finding.message, placed.span(placed.piece.nodes[finding.place.node]), finding.hint)
