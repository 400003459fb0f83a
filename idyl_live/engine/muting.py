"""Which processes are heard. One that is not goes on computing, and so keeps its time."""

from collections.abc import Collection, Mapping

from idyl_live.engine.process import Process, State
from idyl_live.runtime.turn import RERUNNING
from idyl_live.runtime.variables import Variable


class Muting:
    def __init__(self) -> None:
        self.muted: set[str] = set()
        self.soloed: set[str] | None = None  # they alone are heard, even once the last of them is muted

    def change(self, verb: str, names: Collection[str], processes: Mapping[str, Process]) -> list[Process]:
        """`mute`, `unmute` or `solo`. Gives those that are heard again."""
        if verb == "solo":
            self.soloed = set(names) or None
        elif not names:
            self.muted, self.soloed = set(processes) if verb == "mute" else set(), None
        elif verb == "unmute":
            self.muted -= set(names)
            self.soloed = None if self.soloed is None else self.soloed | set(names)
        else:
            self.muted |= set(names)
            self.soloed = self.soloed and self.soloed - set(names)
        return self.apply(processes)

    def apply(self, processes: Mapping[str, Process]) -> list[Process]:
        heard_again = []
        self.muted &= processes.keys()
        if self.soloed:
            self.soloed = self.soloed & processes.keys() or None
        for key, process in processes.items():
            was = process.is_muted
            process.is_muted = key in self.muted if self.soloed is None else key not in self.soloed
            if process.is_muted and not was:
                process.timeline.hush()
                process.unheard_since = process.unheard_since or process.world.now
            elif was and not process.is_muted:
                heard_again.append(process)
        return heard_again


def send_held_back(process: Process) -> None:
    """A setting on a line with no clock would otherwise be lost for good, if it was made during a mute."""
    since, world = process.unheard_since, process.world
    if since is None or process.is_muted or process.state is not State.RUNNING:
        return
    process.unheard_since = None

    def run() -> None:
        clocked: set[Variable] = set()
        for statement in process.statements:
            code = statement.compiled.code
            if code.has_clock or code.may_have_clock or not clocked.isdisjoint(statement.watches):
                clocked.add(statement.target)
            elif code.has_setting and statement.started >= since and not statement.is_timed:
                with world.turn.running(RERUNNING):
                    statement.start(world.now)
        process.run_bodies([])

    process.guarded(run)
    world.end_instant()
