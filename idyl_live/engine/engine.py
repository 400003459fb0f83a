"""Advances logical time, and takes changes between instants."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import TYPE_CHECKING

from idyl_live.compiler.program import CompiledProgram, CompiledStatement
from idyl_live.engine.beats import counts_beats
from idyl_live.engine.changes import Change, Changes
from idyl_live.engine.constants import Constants
from idyl_live.engine.expressions import Expression
from idyl_live.engine.interruptions import Interrupted
from idyl_live.engine.overlays import Attribute
from idyl_live.engine.probes import Probe, ProbeSource
from idyl_live.engine.process import Process, State
from idyl_live.engine.roster import IN_SOURCE_ORDER, Roster
from idyl_live.engine.swapper import Swapper
from idyl_live.runtime.clock import BEATS_IN_A_BAR, Clock
from idyl_live.runtime.timers import MICROSECOND, Timeline, multiples_until
from idyl_live.runtime.values import Time
from idyl_live.runtime.world import World
from idyl_live.syntax.diagnostics import Diagnostic

if TYPE_CHECKING:
    from idyl_live.engine.lateness import Lateness


class Engine:
    def __init__(self, world: World) -> None:
        self.world = world
        self.constants = Constants(world)
        self.probes: list[Probe] = []
        self.quantum: Time | None = None
        self.changes = Changes()
        self.changes.is_held = lambda: self.is_editing
        self.roster = Roster(world, self.changes)
        self.muting = self.roster.muting
        self.swapper = Swapper(self.roster, self.constants, self._finish_editing)
        self.lateness: Lateness | None = None
        self._evaluations = Timeline(world, "expressions")  # they share one random stream

    @property
    def processes(self) -> dict[str, Process]:
        return self.roster.processes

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
            while self.swapper.moves and not self.is_editing:
                self.run(partial(self.swapper.move_slider, *self.swapper.moves.popitem()))
            self.changes.postpone(self.world.time, self.quantum)
            self.roster.update_resumed()

    def _finish_editing(self) -> None:
        """Only for input that a replay did not expect."""
        while late := self.constants.late:
            self.take_back(late.deferral.number, interrupts=late.is_doomed)

    # Time

    def next_time(self) -> float:
        """When something next happens, or infinity."""
        if self.roster.starting:
            return self.world.time
        return min(self.world.agenda.next_time(), self.changes.next_time())

    @property
    def is_idle(self) -> bool:
        """Whether nothing is left to happen. What lives in constants and watches does not count."""
        ignored = sum(len(each.timeline.timers) for each in (self.constants, *self.probes) if not each.timeline.paused)
        if self.roster.starting or self.changes or len(self.world.agenda) > ignored:
            return False
        if self.lateness and self.lateness.waiting:
            return False
        return not any(each.timeline.listeners for each in self.processes.values() if each.state is State.RUNNING)

    def is_holding_others_up(self) -> bool:
        """Whether a process has something to play, besides the one whose code is running."""
        others = (each for each in list(self.processes.values()) if not each.is_playing)
        return any(
            each in self.roster.about_to_start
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
        if self.changes and not self.roster.starting:
            self._apply_due_changes()
        processes = [timeline.process for timeline in world.agenda.take_due(world.time)]
        if self.roster.starting:
            self.roster.play_with_starts(processes)
        else:
            if len(processes) > 1:
                processes.sort(key=IN_SOURCE_ORDER)
            if self.lateness:
                self.lateness.play(processes)
            else:
                for process in processes:
                    process.play()
        for probe in self.probes:
            probe.follow()
        world.end_instant()
        if self.roster.resumed:
            self.roster.update_resumed()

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

    # Control

    def control(self, verb: str, processes: Collection[Process]) -> None:
        """`start`, `stop`, `pause` or `resume`, from outside any process."""
        for process in processes:
            self.roster.control(verb, process)
            self.roster.absences.note_command(process.compiled.key, verb)
        self.roster.update_resumed()
        if self.probes:
            self.set_probes([each.source for each in self.probes])

    def mix(self, verb: str, names: Collection[str]) -> None:
        self.roster.resumed += self.muting.change(verb, names, self.processes)
        self.roster.update_resumed()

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

    def evaluate(self, program: CompiledProgram, expression: CompiledStatement, among: str) -> str | Diagnostic | None:
        """Run a binding once, among the variables of a process. Gives its value as it is shown, or why it failed."""
        self._add_missing(program)
        variables = dict(self.processes[among].variables) if among in self.processes else {}
        value = Expression(self._evaluations, self.world).evaluate(expression, variables)
        self.world.end_instant()
        self.roster.update_resumed()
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
            self.roster.stop(process)
        self.constants.close()
