"""The processes of the playing program: which of them run, which are heard, and which are about to start."""

from collections import Counter
from functools import partial
from operator import attrgetter

from idyl_live.analysis.processes import key_of
from idyl_live.engine.absences import Absences
from idyl_live.engine.changes import Changes
from idyl_live.engine.muting import Muting, send_held_back
from idyl_live.engine.probes import Probe
from idyl_live.engine.process import Process, State
from idyl_live.engine.resuming import recount_grids
from idyl_live.limits import MAX_RESTARTS_PER_INSTANT
from idyl_live.runtime.sites import Site
from idyl_live.runtime.world import World
from idyl_live.syntax.diagnostics import did_you_mean, error

IN_SOURCE_ORDER = attrgetter("order")

# Restarts this close together count as one moment's, or `@(0.001ms): start a` would make time crawl.
_MOMENT_MS = 1.0


class Roster:
    def __init__(self, world: World, changes: Changes) -> None:
        self.world, self._changes = world, changes
        self.processes: dict[str, Process] = {}
        self.muting = Muting()
        self.absences = Absences()
        self.starting: dict[Process, bool] = {}  # and whether each was told to pause meanwhile
        self.joining: set[Process] = set()  # of those, the ones that an aligned edit added
        self.about_to_start: dict[Process, bool] = {}  # later in the instant that is playing
        self.resumed: list[Process] = []  # or heard again
        self._restarts: tuple[float, Counter[Process]] = (0.0, Counter())
        self._starters: dict[Process, Site] = {}  # where code asked for those starts
        world.supervisor.control, world.supervisor.start_again = self._control_from_code, self.start_again

    def state_of(self, process: Process) -> State:
        """One that is about to start counts as started."""
        if process in self.starting:
            return State.PAUSED if self.starting[process] else State.RUNNING
        return process.coming_state

    def has_ended(self, process: Process) -> bool:
        """It is part of the program, and stopped, but not by a command."""
        is_stopped = self.processes.get(process.label) is process and self.state_of(process) is State.STOPPED
        return is_stopped and not self.absences.was_halted(process.label)

    def mixing(self, process: Process) -> str:
        return "muted" if process.is_muted else "solo" if self.muting.soloed else ""

    def describe(self, process: Process) -> str:
        return ", ".join(filter(None, (self.state_of(process).value, self.mixing(process))))

    def play_with_starts(self, ticking: list[Process]) -> None:
        self.about_to_start, self.starting = self.starting, {}
        for process in sorted({*ticking, *self.about_to_start}, key=IN_SOURCE_ORDER):
            if process not in self.about_to_start:
                process.play()
                continue
            is_paused = self.about_to_start.pop(process)
            is_joining = process in self.joining
            self.joining.discard(process)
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

    def update_resumed(self) -> None:
        while self.resumed:
            process = self.resumed.pop(0)
            if process.late:
                process.timeline.when_free(partial(send_held_back, process))
                continue
            if process.pending_swap and process.state is State.RUNNING:
                swap, process.pending_swap = process.pending_swap, None
                swap.apply()
                self.world.end_instant()
            recount_grids(process)
            send_held_back(process)

    def control(self, verb: str, process: Process) -> None:
        if verb != "resume" or process.state is State.PAUSED:
            self._changes.on_the_bar.pop(process, None)
        if verb == "start":
            self.joining.discard(process)
        if verb == "start" or (verb == "resume" and process.state is State.PAUSED and not process.has_begun):
            self.starting[process] = False
        elif verb == "stop":
            self.stop(process)
        else:
            for waiting in (self.starting, self.about_to_start):
                if process in waiting:
                    waiting[process] = verb == "pause"
            if verb == "pause":
                process.pause()
            else:
                process.resume()
                self.resumed.append(process)

    def stop(self, process: Process) -> None:
        self.starting.pop(process, None)
        self._starters.pop(process, None)
        self.joining.discard(process)
        self._changes.on_the_bar.pop(process, None)
        self.about_to_start.pop(process, None)
        process.stop()

    def start_again(self, process: Process, *, is_paused: bool | None = None) -> None:
        """As one that an edit adds."""
        self.starting[process] = process.coming_state is State.PAUSED if is_paused is None else is_paused
        if self.world.aligns:
            self.joining.add(process)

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
            self.control(verb, process)
