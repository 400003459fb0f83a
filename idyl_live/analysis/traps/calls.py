"""The facts of a call. A function written in Idƴl is followed with the facts of its arguments."""

from idyl_live.analysis.symbols import Definition, ProcessVariable, is_temporal, keeps_time
from idyl_live.analysis.traps import operations
from idyl_live.analysis.traps.facts import NUMBER, TRIGGER, UNKNOWN, Facts, Finding, Place, derived
from idyl_live.analysis.traps.inference import Inference, Outcome
from idyl_live.analysis.traps.lost_rests import check_sent
from idyl_live.analysis.traps.missing_units import SHORTEST_PLAIN_MS, check_interval, interval_parameters
from idyl_live.analysis.traps.note_floods import Sound, always_sounds, default_rate
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n

# Past these a call's value counts as unknown, so that no program makes the checks slow.
_MAX_DEPTH = 8
_MAX_FOLLOWED = 200  # bodies, for one statement or declaration
_MAX_PASSES = 6  # over a temporal body, until the facts of its variables settle

Variables = dict[ProcessVariable, Facts]


class Calls:
    """For one version of a program."""

    def __init__(self) -> None:
        self.constants: dict[str, Facts] = {}
        self._known: dict[object, Outcome] = {}
        self._open: list[Definition] = []
        self._followed = 0

    def begin_piece(self) -> None:
        self._followed = 0

    def call(self, caller: Inference, node: n.Call) -> Facts:
        callee, bound = caller.unit.uses.get(node.callee.id), caller.unit.arguments.get(node.id)
        if bound is None or not isinstance(callee, Definition | Native):
            with caller.only_sometimes():
                caller.run([node.callee, *(each.value for each in node.arguments)])
            return UNKNOWN
        sounds = len(caller.sounds)
        given = [caller.visit(each.value) for each in node.arguments]
        names = [each.name for each in callee.signature.parameters]
        positions = {name: at for name, at in zip(names, bound, strict=False) if at is not None}
        named = {name: given[at] for name, at in positions.items()}
        place = caller.place(node)
        if isinstance(callee, Native):
            caller.findings += check_sent(callee, named, [given[at] for at in bound[len(names) :] if at is not None])
        if is_temporal(callee):
            del caller.sounds[sounds:]  # its arguments are only sampled
            intervals = [name for name in interval_parameters(callee, named) if name in named]
            for name in intervals:
                argument = node.arguments[positions[name]].value
                caller.findings += check_interval(callee.name, named[name], caller.place(argument))
            return self._temporal(caller, callee, named, place, has_dt=bool(intervals))
        if isinstance(callee, Definition):
            return self._plain(caller, callee, named, place)
        if always_sounds(callee, named):
            caller.sounds.append(Sound(place, callee.name))
        return operations.built_in(callee, given, place)

    def _plain(self, caller: Inference, callee: Definition, named: dict[str, Facts], place: Place) -> Facts:
        outcome = self._follow(caller, callee, named, place)
        caller.sounds += [Sound(place, callee.name)] * bool(outcome.sounds)
        # An argument wakes the call even if the body only samples it.
        rate = outcome.value.rate or next(filter(None, (each.gated_rate for each in named.values())), None)
        return outcome.value._replace(rate=rate, ticks=outcome.value.ticks or derived(0, list(named.values())).ticks)

    def _temporal(
        self, caller: Inference, callee: Definition | Native, named: dict[str, Facts], place: Place, *, has_dt: bool
    ) -> Facts:
        triggers = [named[each.name] for each in callee.signature.parameters if each.is_trigger and each.name in named]
        rates = [
            None if has_dt else default_rate(callee),
            *(each.gated_rate for each in triggers if each.kinds & TRIGGER),
        ]
        rate = next(filter(None, rates), None)
        if isinstance(callee, Native):
            value = Facts(operations.result_kinds(callee))
        elif callee.is_bundled:
            arguments = tuple(
                Facts(named[each.name].kinds) if each.name in named else None for each in callee.parameters
            )
            has_rests = callee.name == "seq" and "in_flow" in named and named["in_flow"].has_rests
            value = Facts(self._outcome(callee, arguments, {}).value.kinds, has_rests=has_rests)
        else:
            gate = derived(TRIGGER, triggers)
            with caller.only_sometimes(gate):
                outcome = self._follow(caller, callee, named, place)
            caller.sounds += [Sound(place, callee.name)] * bool(outcome.sounds and rate)
            value = outcome.value._replace(has_rests=False, lost_rest=None) if gate.tells_rests else outcome.value
        is_steady = value.kinds == TRIGGER and rate is not None
        return value._replace(
            numbers=None,
            ticks=True,
            rate=rate,
            is_live=False,
            is_brief=not is_steady and (value.is_brief or bool(value.kinds & TRIGGER)),
            tells_rests=value.tells_rests or any(each.tells_rests for each in named.values()),
        )

    def _follow(self, caller: Inference, callee: Definition, named: dict[str, Facts], place: Place) -> Outcome:
        """What is wrong whatever the arguments keeps its place in the function. The rest is put at the call."""
        arguments = tuple(
            _passed(callee, named[each.name]) if each.name in named else None for each in callee.parameters
        )
        outcome, always = self._outcome(callee, arguments, caller.variables), self.alone(callee, caller.variables)
        known = {(each.trap, each.place) for each in always.findings}
        # A rest that was lost before the call is shown where it was lost.
        outside = [*named.values(), *caller.variables.values(), always.value]
        lost_before = {each.lost_rest.place for each in outside if each.lost_rest}
        caller.findings += always.findings
        for finding in outcome.findings:
            if finding.trap == "rest" and (finding.place in lost_before or finding.place.owner != callee.key):
                caller.findings.append(finding)
            elif (finding.trap, finding.place) not in known and _is_fault_of_call(finding, named):
                caller.findings.append(finding._replace(place=place, message=f"in '{callee.name}', {finding.message}"))
        lost = outcome.value.lost_rest
        if lost and lost.place not in lost_before and lost.place.owner == callee.key:
            return outcome._replace(value=outcome.value._replace(lost_rest=lost._replace(place=place)))
        return outcome

    def alone(self, function: Definition, variables: Variables) -> Outcome:
        """With nothing known of its arguments."""
        return self._outcome(function, (UNKNOWN,) * len(function.parameters), variables)

    def _outcome(self, function: Definition, arguments: tuple[Facts | None, ...], variables: Variables) -> Outcome:
        captured = {
            each: variables.get(each, UNKNOWN) for each in function.captures if isinstance(each, ProcessVariable)
        }
        key = function, arguments, tuple(captured.values())
        if key not in self._known:
            if function in self._open or len(self._open) >= _MAX_DEPTH or self._followed >= _MAX_FOLLOWED:
                return Outcome(UNKNOWN)
            self._followed += 1
            self._open.append(function)
            inference = Inference(self, function.key, function.unit.placed.piece, function.unit, captured)
            self._known[key] = _run_function(inference, function, arguments)
            self._open.pop()
        return self._known[key]


def _passed(callee: Definition, argument: Facts) -> Facts:
    """Without the numbers that no check needs, so that most calls of a function share one outcome."""
    numbers = argument.numbers
    if not numbers or numbers <= {0, 1}:
        return argument
    has_loop = any(isinstance(node, n.Each) for node in callee.unit.placed.piece.nodes)
    is_needed = max(numbers) < SHORTEST_PLAIN_MS and (has_loop or keeps_time(callee))
    return argument if is_needed else argument._replace(numbers=None)


def _is_fault_of_call(finding: Finding, named: dict[str, Facts]) -> bool:
    """A fixed number in place of a trigger is a way to say never."""
    return finding.trap != "handler" or any(each.ticks and each.kinds == NUMBER for each in named.values())


def _run_function(inference: Inference, function: Definition, arguments: tuple[Facts | None, ...]) -> Outcome:
    for local, parameter, argument in zip(function.parameters, function.node.parameters, arguments, strict=True):
        default = inference.visit(parameter.default) if parameter.default else UNKNOWN
        if parameter.name == "dt" and parameter.default:
            inference.findings += check_interval(function.name, default, inference.place(parameter.default))
            argument = UNKNOWN  # it was checked at the call, and is not to be reported twice
        inference.locals[local] = argument or default
    inference.in_step = function.temporal
    inference.locals |= dict.fromkeys(filter(None, [function.age, *function.variables]), Facts(NUMBER))
    findings = len(inference.findings)
    for _ in range(_MAX_PASSES):
        before = dict(inference.locals)
        del inference.findings[findings:], inference.sounds[:]
        inference.run(function.node.body or [])
        if inference.locals == before:
            return inference.outcome(inference.visit(function.node.output))
    return Outcome(UNKNOWN)
