"""Advances logical time, and takes changes between instants."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from idyl_live.analysis.processes import key_of
from idyl_live.compiler.program import CompiledConstant, CompiledProcess, CompiledProgram, CompiledStatement
from idyl_live.engine.absences import Absences, starts_on_return
from idyl_live.engine.beats import counts_beats
from idyl_live.engine.changes import Change, Changes
from idyl_live.engine.constants import Constants
from idyl_live.engine.expressions import Expression
from idyl_live.engine.interruptions import Interrupted
from idyl_live.engine.muting import Muting, send_held_back
from idyl_live.engine.overlays import Attribute, Overlay
from idyl_live.engine.probes import Probe, ProbeSource
from idyl_live.engine.process import Process, State
from idyl_live.engine.resuming import recount_grids
from idyl_live.engine.sliders import adopt_sliders, prepared_swaps
from idyl_live.engine.swap import ProcessSwap
from idyl_live.limits import MAX_RESTARTS_PER_INSTANT
from idyl_live.runtime.clock import BEATS_IN_A_BAR, Clock
from idyl_live.runtime.sites import Site
from idyl_live.runtime.sliders import Cause, Slider
from idyl_live.runtime.timers import MICROSECOND, Timeline, multiples_until
from idyl_live.runtime.turn import MOVING, PLAYING, RERUNNING
from idyl_live.runtime.values import Time, Value
from idyl_live.runtime.world import PlayingCode, World
from idyl_live.syntax.diagnostics import Diagnostic, did_you_mean, error

if TYPE_CHECKING:
    from idyl_live.engine.lateness import Lateness

_IN_SOURCE_ORDER = attrgetter("order")

# Restarts this close together count as one moment's, or `@(0.001ms): start a` would make time crawl.
_MOMENT_MS = 1.0


class SwapReport(NamedTuple):
    processes: dict[str, Counter[str] | str]  # what became of its statements, or one word for the whole
    constants: list[str]


class Engine:
    def __init__(self, world: World) -> None:
        self.world = world
        self.processes: dict[str, Process] = {}
        self.constants = Constants(world)
        self.muting = Muting()
        self.probes: list[Probe] = []
        self.quantum: Time | None = None
        self.changes = Changes()
        self.changes.is_held = lambda: self.is_editing
        self.lateness: Lateness | None = None
        self._absences = Absences()
        self._moves: dict[Slider, float] = {}  # that wait for a slow constant
        self._joining: set[Process] = set()  # of those about to start, the ones that an aligned edit added
        self._starting: dict[Process, bool] = {}  # and whether each was told to pause meanwhile
        self._about_to_start: dict[Process, bool] = {}  # later in the instant that is playing
        self._resumed: list[Process] = []  # or heard again
        self._restarts: tuple[float, Counter[Process]] = (0.0, Counter())
        self._starters: dict[Process, Site] = {}  # where code asked for those starts
        self._evaluations = Timeline(world, "expressions")  # they share one random stream
        world.supervisor.control, world.supervisor.start_again = self._control_from_code, self.start_again

    # Slow code

    def allow_lateness(self) -> "Lateness":
        """Before any code runs."""
        from idyl_live.engine.lateness import Lateness

        self.lateness = self.lateness or Lateness(self.world, self._shared)
        return self.lateness

    def _shared(self) -> Iterator[Attribute]:
        yield from self.constants.readings()
        yield from ((clock, name) for clock in self.world.clocks for name in Clock.TEMPO)
        yield self.world, "code"

    @property
    def is_editing(self) -> bool:
        """A constant is still being computed, and other code must wait for it."""
        return self.constants.late is not None

    def run(self, action: Callable[[], object]) -> None:
        """If a constant or an expression in it is slow, the rest of it happens when that is taken back."""
        if self.lateness:
            self.lateness.run(action)
        else:
            action()

    def take_back(self, number: int, *, interrupts: bool) -> None:
        if self.lateness:
            self.lateness.take_back(number, Interrupted if interrupts else None)
            # An edit that was meant for the same beat follows now, since alignment keeps it in time.
            while self.world.aligns and (edit := self.changes.overdue_edit(self.world.time)):
                self.run(edit.apply)
            while self._moves and not self.is_editing:
                self.run(partial(self.move_slider, *self._moves.popitem()))
            self.changes.postpone(self.world.time, self.quantum)
            self._update_resumed()

    def _finish_editing(self) -> None:
        """Only for input that a replay did not expect."""
        while late := self.constants.late:
            self.take_back(late.deferral.number, interrupts=late.is_doomed)

    # Time

    def next_time(self) -> float:
        """When something next happens, or infinity."""
        if self._starting:
            return self.world.time
        return min(self.world.agenda.next_time(), self.changes.next_time())

    @property
    def is_idle(self) -> bool:
        """Whether nothing is left to happen. What lives in constants and watches does not count."""
        ignored = sum(len(each.timeline.timers) for each in (self.constants, *self.probes) if not each.timeline.paused)
        if self._starting or self.changes or len(self.world.agenda) > ignored:
            return False
        if self.lateness and self.lateness.waiting:
            return False
        return not any(each.timeline.listeners for each in self.processes.values() if each.state is State.RUNNING)

    def is_holding_others_up(self) -> bool:
        """Whether a process has something to play, besides the one whose code is running."""
        others = (each for each in list(self.processes.values()) if not each.is_playing)
        return any(
            each in self._about_to_start
            or (each.state is State.RUNNING and (each.timeline.timers or each.timeline.listeners))
            for each in others
        )

    def advance(self, time: float, *, inclusive: bool = True) -> None:
        """Play every instant up to `time`."""
        limit = time + MICROSECOND if inclusive else time - MICROSECOND
        while (due := self.next_time()) < limit:
            self.play_instant(due)
        self.world.time = max(self.world.time, time)

    def play_instant(self, time: float) -> None:
        world = self.world
        if time > world.time:
            world.time = time
        if self.changes and not self._starting:
            self._apply_due_changes()
        processes = [timeline.process for timeline in world.agenda.take_due(world.time)]
        if self._starting:
            self._play_with_starts(processes)
        else:
            if len(processes) > 1:
                processes.sort(key=_IN_SOURCE_ORDER)
            if self.lateness:
                self.lateness.play(processes)
            else:
                for process in processes:
                    process.play()
        for probe in self.probes:
            probe.follow()
        world.end_instant()
        if self._resumed:
            self._update_resumed()

    def _play_with_starts(self, ticking: list[Process]) -> None:
        self._about_to_start, self._starting = self._starting, {}
        for process in sorted({*ticking, *self._about_to_start}, key=_IN_SOURCE_ORDER):
            if process not in self._about_to_start:
                process.play()
                continue
            is_paused = self._about_to_start.pop(process)
            is_joining = process in self._joining
            self._joining.discard(process)
            if self._may_restart(process):
                process.start(on_grid=is_joining)
            if is_paused:
                process.pause()

    def _may_restart(self, process: Process) -> bool:
        starter = self._starters.pop(process, None)
        if self.world.time - self._restarts[0] >= _MOMENT_MS:
            self._restarts = self.world.time, Counter()
        self._restarts[1][process] += 1
        if self._restarts[1][process] <= MAX_RESTARTS_PER_INSTANT:
            return True
        message = f"process {process.label} was started more than {MAX_RESTARTS_PER_INSTANT} times at one moment"
        self.world.host.report(self.world.time, error(message + ", and has stopped", starter.span if starter else None))
        process.stop()
        return False

    # Changes

    def on_grid(self, apply: Callable[[], None], label: str) -> None:
        """Make a change now, or with a quantum, just before the ticks of its next multiple."""
        if self.quantum is None:
            while self.changes.quantised and not self.is_editing:
                self.changes.quantised.popleft().apply()
            apply()
            return
        clock, period = self.quantum.clock, self.quantum.amount
        count = multiples_until(clock, 0.0, period, self.world.time, inclusive=False)
        self.changes.quantised.append(Change(clock, count * period, apply, label))

    def on_the_bar(self, verb: str, process: Process, apply: Callable[[], object]) -> bool:
        """Hold a start or a resume back until it falls right in the bar. Says False if it need not wait."""
        world, clock = self.world, self.world.clock
        is_resume = verb == "resume" and process.has_begun
        if not world.aligns or self.quantum or (verb == "resume" and process.state is not State.PAUSED):
            return False
        if not counts_beats(process, self.constants):
            return False
        origin = process.timeline.paused_at(clock) if is_resume else 0.0
        beat = origin + BEATS_IN_A_BAR * multiples_until(clock, origin, BEATS_IN_A_BAR, world.time, inclusive=is_resume)
        if clock.time_of(beat) < world.time + MICROSECOND:
            return False
        self.changes.on_the_bar[process] = Change(clock, beat, apply, f"{verb} {process.label}")
        return True

    def _apply_due_changes(self) -> None:
        while self.changes.next_time() < self.world.time + MICROSECOND:
            self.world.agenda.ticks_are_due = True
            self.run(self.changes.pop().apply)
        self.world.agenda.ticks_are_due = False

    def swap(
        self,
        program: CompiledProgram,
        starts: Callable[[str], bool],
        *,
        is_first: bool = False,
        is_return: bool = False,
        cause: Cause = "edit",
    ) -> SwapReport:
        """Make this the playing program. `starts` says which new processes begin, unless they return as they left."""
        self._finish_editing()
        world, report = self.world, SwapReport({}, [])
        keys = {each.key for each in program.processes}
        for key in [key for key in self.processes if key not in keys]:
            process = self.processes.pop(key)
            self._absences.note(key, self.state_of(process), is_muted=key in self.muting.muted, would_start=starts(key))
            self.stop(process)
            report.processes[key] = "removed"
        arrivals = self._absences.end(keys - self.processes.keys())
        if is_return:
            self.muting.muted |= {key for key, absence in arrivals.items() if absence.is_muted}
            starts = partial(starts_on_return, arrivals, starts)
        suspects = self.constants.prepare(program.constants)
        known, before = set(self.processes.values()), self._code_as_it_is(program.constants)
        swaps = self._prepare_processes(program.processes, suspects, starts, report)
        for swap in swaps.values():
            swap.strikes_notes |= cause != "writing"
        adopt_sliders(world, program.sliders, cause)
        if world.aligns and not is_first:
            self._joining |= self._starting.keys() - known
        self._resumed += self.muting.apply(self.processes)
        if not is_first:
            world.end_instant()
        functions = {code.key: code for code, _ in program.functions}
        new_functions = {code for code, _ in program.functions} - set(world.code.functions.values())
        world.code = PlayingCode(functions, new_functions, program.documents, program.sounds)
        for code, placed in program.functions:
            code.sites.placed = placed
        self.constants.toggle_swap = partial(self._toggle, before, self._starting.keys() - known, {})
        mode = PLAYING if is_first else MOVING if cause == "writing" else RERUNNING
        changed = self.constants.swap(program.constants, mode)
        report.constants.extend(each.name for each, _ in changed if not each.key.startswith("<"))
        self._finish_swap(swaps, changed, is_first=is_first)
        return report

    def move_slider(self, slider: Slider, value: float) -> None:
        """At once, whatever the quantum, unless a constant is still being computed."""
        if self.is_editing:
            self._moves[slider] = value
            return
        if slider.is_known and slider.within(value) == slider.value:
            return
        constants, call = self.constants.playing, slider.call
        suspects = self.constants.prepare(constants, call.constant)
        before = self._code_as_it_is(constants)
        swaps = dict(prepared_swaps(self.processes.values(), call, suspects))
        self.world.end_instant()
        slider.moved, self.world.code = slider.within(value), self.world.code._replace(new_functions=set())
        self.constants.toggle_swap = before.exchange
        self._finish_swap(swaps, self.constants.swap(constants, MOVING, call.constant))

    def _finish_swap(
        self,
        swaps: dict[Process, ProcessSwap],
        changed: list[tuple[CompiledConstant, Value]],
        *,
        is_first: bool = False,
    ) -> None:
        world, self.constants.toggle_swap = self.world, lambda: None
        for process, swap in swaps.items():
            swap.note_constants(changed)
            process.pending_swap = swap if process.state is State.PAUSED or process.late else None
            if not process.pending_swap:
                swap.apply()
        for hook in world.modules.after_swap:
            hook()
        # At load the instances in constants share their first instant with the processes.
        if not is_first:
            world.end_instant()
        self._update_resumed()
        world.sliders.announce()

    def _code_as_it_is(self, constants: list[CompiledConstant]) -> Overlay:
        if not self.lateness:
            return Overlay(())
        cells = ((each.cell, "value") for each in constants)
        processes = ((each, "compiled") for each in self.processes.values())
        return Overlay.copying([*cells, *processes, (self.world, "code")])

    def _toggle(self, code: Overlay, added: set[Process], hidden: dict[Process, bool]) -> None:
        """While a constant is slow, the rest play the old version, and those that the edit adds wait."""
        code.exchange()
        if hidden:
            self._starting |= hidden
            hidden.clear()
        else:
            hidden |= {each: self._starting.pop(each) for each in added if each in self._starting}

    def _prepare_processes(
        self, compiled: list[CompiledProcess], suspects: set[str], starts: Callable[[str], bool], report: SwapReport
    ) -> dict[Process, ProcessSwap]:
        swaps, before = {}, self.processes
        self.processes = {}
        for order, code in enumerate(compiled):
            process = self.processes[code.key] = before.get(code.key) or Process(code, self.world)
            was, process.compiled, process.order = process.compiled, code, order
            if code.key not in before:
                report.processes[code.key] = "started" if starts(code.key) else "added"
                if starts(code.key):
                    self._starting[process] = False
            elif process.state is State.STOPPED:
                if _meanings(was) != _meanings(code):
                    report.processes[code.key] = "started" if process in self._starting else "changed, still stopped"
            elif process.pending_swap:
                swaps[process], report.processes[code.key] = process.pending_swap, process.pending_swap.match()
            else:
                swaps[process] = swap = ProcessSwap(process, strikes_notes=False)
                # Later swaps cannot probe a paused process, whose constants will have changed by then.
                if not process.late:
                    swap.probe(None if process.state is State.PAUSED else suspects)
                report.processes[code.key] = swap.counts
        return swaps

    def _update_resumed(self) -> None:
        while self._resumed:
            process = self._resumed.pop(0)
            if process.late:
                process.timeline.when_free(partial(send_held_back, process))
                continue
            if process.pending_swap and process.state is State.RUNNING:
                swap, process.pending_swap = process.pending_swap, None
                swap.apply()
                self.world.end_instant()
            recount_grids(process)
            send_held_back(process)

    # Control

    def state_of(self, process: Process) -> State:
        """One that is about to start counts as started."""
        if process in self._starting:
            return State.PAUSED if self._starting[process] else State.RUNNING
        return process.coming_state

    def has_ended(self, process: Process) -> bool:
        """It is part of the program, and stopped, but not by a command."""
        is_stopped = self.processes.get(process.label) is process and self.state_of(process) is State.STOPPED
        return is_stopped and not self._absences.was_halted(process.label)

    def mixing(self, process: Process) -> str:
        return "muted" if process.is_muted else "solo" if self.muting.soloed else ""

    def describe(self, process: Process) -> str:
        return ", ".join(filter(None, (self.state_of(process).value, self.mixing(process))))

    def control(self, verb: str, processes: Collection[Process]) -> None:
        """`start`, `stop`, `pause` or `resume`, from outside any process."""
        for process in processes:
            self._control(verb, process)
            self._absences.note_command(process.compiled.key, verb)
        self._update_resumed()
        if self.probes:
            self.set_probes([each.source for each in self.probes])

    def mix(self, verb: str, names: Collection[str]) -> None:
        self._resumed += self.muting.change(verb, names, self.processes)
        self._update_resumed()

    def panic(self) -> None:
        """Mute everything now. Time goes on, so the music can come back on the beat."""
        self.changes.cancel_commands()
        self.mix("mute", ())
        self.hush_all()

    def hush_all(self) -> None:
        """End every sound. Those begun at the prompt may have gone through the handles of any process."""
        for process in (self.constants, *self.processes.values()):
            process.timeline.hush()
        while self.world.modules.unowned_players:
            self.world.modules.unowned_players.pop().hush()

    def _control(self, verb: str, process: Process) -> None:
        if verb != "resume" or process.state is State.PAUSED:
            self.changes.on_the_bar.pop(process, None)
        if verb == "start":
            self._joining.discard(process)
        if verb == "start" or (verb == "resume" and process.state is State.PAUSED and not process.has_begun):
            self._starting[process] = False
        elif verb == "stop":
            self.stop(process)
        else:
            for waiting in (self._starting, self._about_to_start):
                if process in waiting:
                    waiting[process] = verb == "pause"
            if verb == "pause":
                process.pause()
            else:
                process.resume()
                self._resumed.append(process)

    def stop(self, process: Process) -> None:
        self._starting.pop(process, None)
        self._starters.pop(process, None)
        self._joining.discard(process)
        self.changes.on_the_bar.pop(process, None)
        self._about_to_start.pop(process, None)
        process.stop()

    def start_again(self, process: Process, *, is_paused: bool | None = None) -> None:
        """As one that an edit adds."""
        self._starting[process] = process.coming_state is State.PAUSED if is_paused is None else is_paused
        if self.world.aligns:
            self._joining.add(process)

    def _control_from_code(self, verb: str, name: str | None, site: Site) -> None:
        if isinstance(self.world.timeline.process, Probe):  # it only looks
            return
        if name is None and verb == "stop":
            targets = list(self.processes.values())
        elif name is None:
            targets = [each for each in self.processes.values() if each.timeline is self.world.timeline]
        elif (name := name if self.world.is_legacy else key_of(name, self.processes)) in self.processes:
            targets = [self.processes[name]]
        else:
            site.warn(f"no process named '{name}'", did_you_mean(name, self.processes))
            return
        for process in targets:
            if verb == "start":
                self._starters[process] = site
            self._control(verb, process)

    def evaluate(self, program: CompiledProgram, expression: CompiledStatement, among: str) -> str | Diagnostic | None:
        """Run a binding once, among the variables of a process. Gives its value as it is shown, or why it failed."""
        self._add_missing(program)
        variables = dict(self.processes[among].variables) if among in self.processes else {}
        value = Expression(self._evaluations, self.world).evaluate(expression, variables)
        self.world.end_instant()
        self._update_resumed()
        return value

    def _add_missing(self, program: CompiledProgram) -> None:
        code = self.world.code
        self.world.code = code._replace(
            documents=program.documents | code.documents, sounds=code.sounds.under(program.sounds)
        )
        self.constants.add_missing(program.constants)

    def set_probes(self, sources: list[ProbeSource]) -> None:
        """Follow these from now on. One that is followed already goes on undisturbed."""
        kept = {id(each.source): each for each in self.probes}
        self.probes = []
        for each in sources:
            if each.program:
                self._add_missing(each.program)
            probe = kept.pop(id(each)) if id(each) in kept else Probe(each, self.processes.get(each.among), self.world)
            self.probes.append(probe)
            probe.follow()
        for probe in kept.values():
            probe.stop()
        self.world.end_instant()

    def close(self) -> None:
        self.changes = Changes()
        self.set_probes([])
        for process in self.processes.values():
            self.stop(process)
        self.constants.close()


def _meanings(process: CompiledProcess) -> list[str]:
    return [statement.placed.piece.meaning for statement in process.statements]
