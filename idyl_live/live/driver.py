"""The live loop. It alone touches the engine; everything else hands it inputs."""

import gc
import signal
import sys
import threading
from collections.abc import Callable
from functools import partial
from math import inf
from time import perf_counter, sleep
from typing import TYPE_CHECKING

from idyl_live.extension.device import Unavailable
from idyl_live.extension.remote import Open
from idyl_live.extension.system import ask_for_fine_timers
from idyl_live.live.host import LiveHost
from idyl_live.live.input.input_queue import InputQueue, OnReply
from idyl_live.live.input.recorded_inputs import RecordedInputs
from idyl_live.live.onlookers import Onlookers
from idyl_live.live.timing.collector import Collector
from idyl_live.live.timing.overrun_guard import OverrunGuard
from idyl_live.live.timing.pace import Pace
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.session.core import Core, Prepared
from idyl_live.session.inputs import Reply
from idyl_live.session.state import RunState, state_of

if TYPE_CHECKING:
    from idyl_live.live.link.following import Follower

# The first instant is computed before the clock starts, so it needs only a moment to reach the wire.
_LEAD_IN = 0.002
# While another thread compiles, the engine waits at most this long for its turn.
_SWITCH_INTERVAL = 0.0005
# A recording notes this often how far it got, in case its end is never written.
_MARK_EVERY_MS = 1_000.0
_LONGEST_SLEEP = 1.0
# About twice what a swap takes on a slow machine, and a bound that still lets a run end promptly.
_SWAP_MS_A_STATEMENT = 0.028
_FURTHEST_MS = 400.0
_SLOW_LOAD = 2.0
_STILL_LOADING = "a constant is still being computed, and the music waits for it; Ctrl-C ends that"


class Driver:
    def __init__(self, core: Core, host: LiveHost) -> None:
        self.core = core
        self.host = host
        self.wants_link = False
        self.midi_clock: int | str | None = None  # the port of one to follow
        self.link: Follower | None = None  # from the start of the music, if it is wanted and can be had
        self.stays_up = False  # even with nothing left to happen
        self.on_start: Callable[[], None] = lambda: None  # the first moment that is heard has been reached
        self.on_takeover: Callable[[], None] = lambda: None  # of a replay
        self.exit_status = 0
        self._pace = Pace(host.lead, perf_counter, host.warn)
        self._collector = Collector(perf_counter)
        self._start = 0.0
        self._work = 0.0  # the seconds that the last instant took
        self.inputs = InputQueue(core, host, lambda: max(self._pace.horizon(), self._start))
        self.submit = self.inputs.submit
        self.onlookers = Onlookers(core, host, self.inputs)
        self.guard = OverrunGuard(core.engine, self.inputs.has_any, self._pace.horizon)
        self._marked = 0.0
        self._state: RunState | None = None  # as last recorded
        self._changes = 0  # how many were waiting for a beat by then
        host.on_closed, host.on_latency = self.quit, partial(setattr, self._pace, "latency")

    def quit(self, status: int = 0) -> None:
        """From any thread."""
        self.exit_status, self.guard.is_ending = status, True
        self.inputs.wake()

    def play(self, program: Prepared, recorded: RecordedInputs | None = None, start: float = 0.0) -> int:
        """Until told to quit, the script ends or, unless it `stays_up`, nothing is left to happen."""
        engine, host = self.core.engine, self.host
        self.inputs.recorded, self._start = recorded, start
        self.inputs.on_prepared(program)
        self.inputs.start()
        sys.setswitchinterval(_SWITCH_INTERVAL)
        ask_for_fine_timers()
        signal.signal(signal.SIGTERM, lambda *_: self.quit())
        signal.signal(signal.SIGINT, lambda *_: self.quit(130))
        signal.signal(getattr(signal, "SIGBREAK" if sys.platform == "win32" else "SIGHUP"), lambda *_: self.quit())
        try:
            self._load(program)
            engine.play_instant(0.0)
            # What is loaded by now stays, so no collection need ever look at it again.
            gc.freeze()
            gc.enable()
            self._skip_to(start)
            self.on_start()
            if host.has_datagrams or start:
                host.osc_output.wait_until_ready()
            if self.midi_clock is not None:
                self._follow_midi_clock(self.midi_clock)
            if not (self.wants_link and self._begin_linked()):
                self._pace.begin(self._lead_in() - start / 1000)
            self._release()
            self.onlookers.feed.start()
            self._collector.take_over()
            self._loop()
        finally:
            if host.recorder:
                self._record_state()
                host.recorder.event(engine.world.time, "end")
                host.recorder.close(0.2)
                host.recorder = None
            self._close()
        return self.exit_status

    def _load(self, program: Prepared) -> None:
        """The constants get all the time they need, since no process can start without them."""
        notice = threading.Timer(_SLOW_LOAD, self.host.warn, [_STILL_LOADING])
        notice.daemon = True
        notice.start()
        self._apply(program, None)
        notice.cancel()

    def _skip_to(self, time: float) -> None:
        while (due := self._next_time()) < time - MICROSECOND and not self.guard.is_ending:
            self._step(due)
        self.core.world.time = max(self.core.world.time, time)

    def _lead_in(self) -> float:
        return max(self.host.lead, _LEAD_IN) if self.host.has_devices or self._start else _LEAD_IN

    def _begin_linked(self) -> bool:
        from idyl_live.live.link.peer import Peer
        from idyl_live.live.link.tempo_sharing import Link

        # The first moment settles the tempo with which we would found a session.
        while self.core.engine.next_time() < MICROSECOND and not self.guard.is_ending:
            self.core.engine.play_instant(0.0)
        try:
            self.link = link = Link(self.core, self._pace, Peer(self.core.world.clock.bpm))
        except Unavailable as problem:
            self.host.warn(str(problem))
            return False
        if tempo := link.join(self._lead_in(), lambda: self.guard.is_ending):
            self._apply(tempo, None)
        return True

    def _follow_midi_clock(self, port: int | str) -> None:
        from idyl_live.instruments.midi.handles import module
        from idyl_live.instruments.midi.protocol import CLOCK_HANDLE
        from idyl_live.live.link.midi_clock import MidiClock

        self.host.on_published = self.inputs.wake
        self.host.open_device(module.name, module.device or "")
        self.host.post(0.0, "", Open(module.name, CLOCK_HANDLE, "--midi-clock", ("in", port), ""))
        self.link = MidiClock(self.core, self._pace, partial(self.host.published, module.name, "clock"))

    def _close(self) -> None:
        """A module's waiting output goes before its handles close, and what they send in closing before its hook."""
        self.onlookers.feed.close()
        self.host.finish_callbacks(0.25)
        self.core.engine.close()
        self.host.release(0.0)
        self.host.finish_callbacks(0.25)
        self.core.close()
        if self.link:
            self.link.close()

    def _loop(self) -> None:
        engine = self.core.engine
        while not (self.core.has_quit or self.guard.is_ending):
            recorded, due = self.inputs.recorded, self._next_time()
            end = recorded.end if recorded and not recorded.is_cut_off else inf
            if (due > end + MICROSECOND and self._pace.wait_before(end) <= 0) or (
                not (recorded or self.stays_up) and engine.is_idle
            ):
                engine.world.time = max(engine.world.time, end if recorded else 0.0)
                self._wait_for_the_reader()
                return
            if not recorded and (verdict := self.guard.verdict()):
                self._take(self.core.prepare(verdict), None)
            if self._collector.is_due():
                self._collector.collect(partial(self._get_ahead, end=end))
            patience = self._tend()
            due = self._next_time()
            if self._wait_for(min(due, end + MICROSECOND), patience) and due < end + MICROSECOND:
                self._play(due)
        # A replay plays its last moment in full, so what the last input set off must be heard here too.
        while (due := engine.next_time()) < engine.world.time + MICROSECOND:
            self._play(due)

    def _tend(self) -> float:
        """Look after the shared clock and the panel. Gives the seconds until they need it again."""
        if self.link and (given := self.link.tend()):
            self._take(given, None)
        patience = self.link.patience() if self.link else _LONGEST_SLEEP
        if monitor := self.onlookers.monitor():
            monitor.tend(self._pace.horizon() - self._pace.latency * 1000, self.link.peers if self.link else None)
            patience = min(patience, monitor.patience())
        return patience

    def _next_time(self) -> float:
        """Of an instant, or of a recorded input."""
        due, recorded = self.core.engine.next_time(), self.inputs.recorded
        if recorded and recorded.is_cut_off and recorded.next_time() == inf:
            self._take_over()
        elif recorded and due >= recorded.next_time() + MICROSECOND:
            return recorded.next_time()
        return due

    def _take_over(self) -> None:
        self.inputs.recorded = None
        self.core.stop_following()
        self.on_takeover()

    def _wait_for(self, due: float, patience: float) -> bool:
        """Pass the time until that instant should be computed, or say False if something came first."""
        rest = self._rest_before(due)
        if self.guard.compute(min(rest, patience)):
            return self._rest_before(due) <= 0 and not self.inputs.has_any()
        if rest > 0:
            self.guard.rest(self.inputs.wait, min(rest, patience))
        age = self.inputs.age()
        if ready := self.inputs.take():
            self._take(*ready, lag=min(age, self._pace.grace(age, self._work)) * 1000)
            return False
        return self._rest_before(due) <= 0

    def _rest_before(self, due: float) -> float:
        return self._pace.wait_before(due) + self._pace.grace(self.inputs.age(), self._work)

    def _take(self, prepared: Prepared, on_reply: OnReply | None, lag: float = 0.0) -> None:
        """Apply an input at the first time that is not yet computed, so it neither bunches nor doubles events.

        That may be up to `lag` milliseconds ago, less what the swap will take.
        """
        pause = prepared.statements * _SWAP_MS_A_STATEMENT
        # What is due goes first, or a flood of input would keep time from moving.
        reached = self._get_ahead(pause, lag=max(0.0, lag - pause))
        if reached is None:
            return
        self.core.world.time = reached
        self._apply(prepared, on_reply)
        if self.link:
            self.link.after_input()
        self._release()

    def _get_ahead(self, pause: float, end: float = inf, lag: float = 0.0) -> float | None:
        """Compute all that is needed to outlast a pause of so many milliseconds. Gives the time reached, or None if
        told to quit on the way.
        """
        ahead = max(0.0, min(pause, _FURTHEST_MS) - self._pace.latency * 1000) - lag
        world, until = self.core.world, min(self._pace.horizon() + ahead, end)
        while (due := self._next_time()) < max(until, world.time) + MICROSECOND:
            if self.guard.is_ending:
                return None
            self._play(due)
            until = min(until, self._pace.horizon() + ahead)  # a stall may have shifted the timeline
        return max(until, world.time)

    def _apply(self, prepared: Prepared, on_reply: OnReply | None) -> None:
        def answer(reply: Reply) -> None:
            if self.host.monitor and prepared.reads_the_file:
                self.host.monitor.save_took = reply.ok
            if not given.is_data:
                self._record_state()
            if on_reply:
                self.host.once_recorded(lambda: on_reply(reply))

        given = prepared.input
        if not given.is_data:
            self.onlookers.problems.note_input(prepared)
        if self.host.recorder:
            self.host.recorder.input(self.core.world.time, given)
        if given.kind == "rejoin":
            self.guard.taking_back(given.message[0], partial(self.core.apply, prepared, answer))
        else:
            self.core.apply(prepared, answer)

    def _play(self, due: float) -> None:
        began = perf_counter()
        self._step(due)
        if self.link and (tempo := self.link.after_instant()):
            self._apply(tempo, None)
        self._release()
        self._work = perf_counter() - began

    def _step(self, due: float) -> None:
        engine, recorded = self.core.engine, self.inputs.recorded
        if not recorded or engine.next_time() < due + MICROSECOND:
            engine.play_instant(due)
        elif prepared := recorded.take():
            engine.advance(due)
            self._apply(prepared, None)

    def _release(self) -> None:
        time, recorder = self.core.world.time, self.host.recorder
        self.host.release(self._pace.deadline(time))
        if recorder and time > self._marked + _MARK_EVERY_MS:
            self._marked = time
            recorder.event(time, "mark")
            self._record_state()
        elif self._changes and self._changes != len(self.core.engine.changes):
            self._record_state()

    def _record_state(self) -> None:
        self._changes = len(self.core.engine.changes)
        if self.host.recorder and (state := state_of(self.core.engine)) != self._state:
            self._state = state
            self.host.recorder.event(self.core.world.time, "state", **state._asdict())

    def _wait_for_the_reader(self) -> None:
        """A piece that ends by itself loses no line, message or reverb tail, however slow the reader."""
        pace, guard = self._pace, self.guard
        while not guard.is_ending and (rest := pace.wait_before(self.core.world.time) + pace.latency) > 0:
            sleep(min(rest, 0.05))
        while not guard.is_ending and not self.host.has_finished(0.1):
            pass
