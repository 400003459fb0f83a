"""What the Start, Stop and Continue of an outside sequencer do to the processes and to the main clock."""

from math import inf

from idyl_live.engine.engine import Engine
from idyl_live.engine.process import Process, State


class Song:
    def __init__(self, engine: Engine) -> None:
        self._engine, self._world = engine, engine.world
        self._opening: list[Process] = []  # those that the piece begins with
        self._held: list[Process] = []
        self.stopped_at: float | None = None  # a beat

    def wait(self) -> None:
        """Just after loading: nothing begins before the first Start."""
        self._opening = self._running()
        for process in self._opening:
            self._engine.roster.stop(process)

    def stop(self) -> None:
        running = self._running()
        self._held = [each for each in self._held if each.coming_state is State.PAUSED] + running
        self._engine.control("pause", running)
        self._engine.hush_all()
        self.stopped_at = self._world.clock.beat_at(self._world.time)

    def go_on(self) -> None:
        """From where it stopped, with all its state."""
        self._move(self.stopped_at or 0.0)
        self._engine.control("resume", self._release())

    def start(self, beat: float) -> None:
        """Afresh. What counts beats is where it would be at that beat."""
        engine = self._engine
        self._move(beat)
        ended = [each for each in self._opening if engine.roster.has_ended(each)]
        for process in dict.fromkeys([*self._release(), *self._running(), *ended]):
            engine.control("start", [process])
            if beat:
                engine.roster.start_again(process, is_paused=False)

    def _running(self) -> list[Process]:
        return [each for each in self._engine.processes.values() if self._engine.roster.state_of(each) is State.RUNNING]

    def _release(self) -> list[Process]:
        held, self._held, self.stopped_at = self._held, [], None
        return [each for each in held if each.coming_state is State.PAUSED]

    def _move(self, beat: float) -> None:
        """What waits for a beat of the old count happens now. What waits for a length of time keeps that length."""
        engine, world = self._engine, self._world
        while engine.changes.next_time() < inf:
            engine.run(engine.changes.pop().apply)
        owners = (engine.constants, *engine.processes.values())
        timelines = [each for each in world.agenda.timelines() | {o.timeline: None for o in owners} if not each.paused]
        for timeline in timelines:
            timeline.hold()
        world.clock.move(beat - world.clock.beat_at(world.time))
        for timeline in timelines:
            timeline.resume()
