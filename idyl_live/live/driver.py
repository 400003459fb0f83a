"""The live loop. It alone touches the engine; everything else hands it inputs."""

import gc
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from math import inf
from queue import Empty, PriorityQueue, Queue, SimpleQueue
from time import perf_counter, sleep
from typing import TYPE_CHECKING, NamedTuple

from idyl_live.analysis.imports import File
from idyl_live.devices.device import Unavailable
from idyl_live.live.backlog import Backlog, size_of
from idyl_live.live.hogs import HogWatch
from idyl_live.live.pace import Pace
from idyl_live.live.stage import Stage
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.session.core import Core, Prepared
from idyl_live.session.inputs import Input, Reply
from idyl_live.syntax.diagnostics import error

if TYPE_CHECKING:
    from idyl_live.live.link import Link
    from idyl_live.live.monitor import Monitor
    from idyl_live.live.watcher import Watcher

OnReply = Callable[[Reply], None]

# The first instant is computed before the clock starts, so it needs only a moment to reach the wire.
_LEAD_IN = 0.002
# While another thread compiles, the engine waits at most this long for its turn.
_SWITCH_INTERVAL = 0.0005
# A recording notes this often how far it got, in case its end is never written.
_MARK_EVERY_MS = 1_000.0
_LONGEST_SLEEP = 1.0
_LONG_COMPILE = 0.05
_MOST_READY = 8
# About twice what a swap takes on a slow machine, and a bound that still lets a run end promptly.
_SWAP_MS_A_STATEMENT = 0.028
_FURTHEST_MS = 400.0


class Request(NamedTuple):
    input: Input
    on_reply: OnReply | None
    snapshot: dict[str, File] | None


def _size(given: Input) -> int:
    return len(given.text) + size_of(given.message)


class Driver:
    def __init__(self, core: Core, stage: Stage) -> None:
        self.core = core
        self.stage = stage
        self.watcher: Watcher | None = None
        self.monitor: Monitor | None = None
        self.wants_link = False
        self.link: Link | None = None  # from the start of the music, if it is wanted and can be had
        self.stays_up = False  # even with nothing left to happen
        self.exit_status = 0
        self._pace = Pace(stage.lead, perf_counter, stage.warn)
        self._requests: PriorityQueue[tuple[bool, int, Request]] = PriorityQueue()
        self._arrivals = count()
        self._ready: SimpleQueue[tuple[Prepared, OnReply | None] | None] = SimpleQueue()  # None only wakes
        self._messages: deque[Input] = deque()  # for the program: apart, so that no flood of them delays a command
        self._backlogs = {is_data: Backlog() for is_data in (False, True)}
        self.hogs = HogWatch(core.engine, has_input=lambda: not self._ready.empty())
        self._marked = 0.0
        self._long_from = inf  # when the compile that is under way counts as long
        stage.on_closed, stage.on_latency = self.quit, partial(setattr, self._pace, "latency")

    # From any thread

    def submit(self, given: Input, on_reply: OnReply | None = None, snapshot: dict[str, File] | None = None) -> None:
        """What the performer types or saves has no `on_reply`, is never dropped, and goes before the network."""
        if (given.is_data or on_reply) and not self._backlogs[given.is_data].admit(_size(given)):
            self.stage.warn_rarely("more input is arriving than can be taken, so some is dropped")
        elif given.is_data:
            self._messages.append(given)
            if self._ready.empty():
                self._ready.put(None)
        else:
            is_panic = given.kind == "entry" and given.text.strip() == ":panic"
            # Silence cannot wait for a long compile. It is queued too, to silence what was entered before it.
            if is_panic and perf_counter() > self._long_from:
                self._ready.put((Prepared(given, self.core.panic), None))
            can_wait = bool(on_reply) and not is_panic
            self._requests.put((can_wait, next(self._arrivals), Request(given, on_reply, snapshot)))

    def quit(self, status: int = 0) -> None:
        self.exit_status, self.hogs.is_ending = status, True
        self._ready.put(None)

    # The thread that compiles

    def _prepare_requests(self) -> None:
        while True:
            self._long_from = inf
            given, on_reply, snapshot = self._requests.get()[-1]
            self._long_from = perf_counter() + _LONG_COMPILE
            if on_reply:
                self._backlogs[False].discharge(_size(given))
            try:
                prepared = self.core.prepare(given, snapshot)
            except Exception as problem:
                fault = error(f"a fault in Idƴl Live itself, so nothing was changed: {problem!r}")
                self.stage.say(str(fault), "error")
                if on_reply:
                    on_reply(Reply(False, str(fault)))
                continue
            if on_reply and prepared.refusal and given.kind == "entry":  # a command that a stranger could repeat
                self.stage.warn_rarely(f"an OSC command was refused: {prepared.refusal.diagnostics[0].message}")
                on_reply(Reply(False, str(prepared.refusal)))
                continue
            self._ready.put((prepared, on_reply))
            # While the engine is busy, what is compiled but not yet taken must not pile up.
            while self._ready.qsize() > _MOST_READY:
                sleep(0.001)
            self._follow_files(prepared)

    def _follow_files(self, prepared: Prepared) -> None:
        if self.watcher:
            editor = self.core.editor
            # A pipe can be read only once.
            is_file = editor.path and (os.path.isfile(editor.path) or not os.path.exists(editor.path))
            paths = editor.watched | {editor.path} if editor.path and is_file else frozenset[str]()
            self.watcher.watch(paths if editor.path else editor.watched, prepared.input.files or {})

    # The main thread

    def play(self, program: Prepared) -> int:
        """Play until told to quit or, unless it `stays_up`, until nothing is left to happen."""
        threading.Thread(target=self._prepare_requests, name="compiler", daemon=True).start()
        self._follow_files(program)
        return self._perform(program, self._live_loop)

    def replay(self, program: Prepared, inputs: list[tuple[float, Input]], end: float) -> int:
        ahead: Queue[tuple[float, Prepared]] = Queue(maxsize=64)

        def prepare() -> None:
            for time, given in inputs:
                ahead.put((time, self.core.prepare(given)))

        threading.Thread(target=prepare, name="compiler", daemon=True).start()
        return self._perform(program, lambda: self._replay_loop((ahead.get() for _ in inputs), end))

    def _perform(self, program: Prepared, loop: Callable[[], None]) -> int:
        engine, stage = self.core.engine, self.stage
        sys.setswitchinterval(_SWITCH_INTERVAL)
        signal.signal(signal.SIGTERM, lambda *_: self.quit())
        signal.signal(signal.SIGINT, lambda *_: self.quit(130))
        if hasattr(signal, "SIGHUP"):
            signal.signal(signal.SIGHUP, lambda *_: self.quit())
        try:
            self._apply(program, None)
            self._compute(0.0)
            # What is loaded by now stays, so no collection need ever look at it again.
            gc.freeze()
            gc.enable()
            if stage.has_datagrams:
                stage.outbox.wait_until_ready()
            if not (self.wants_link and self._begin_linked()):
                self._pace.begin(self._lead_in())
            self._release()
            loop()
        finally:
            if stage.recorder:
                stage.recorder.event(engine.world.time, "end")
                stage.recorder.close(0.2)
                stage.recorder = None
            self._close()
        return self.exit_status

    def _lead_in(self) -> float:
        return max(self.stage.lead, _LEAD_IN) if self.stage.has_devices else _LEAD_IN

    def _begin_linked(self) -> bool:
        from idyl_live.live.link import Link
        from idyl_live.live.link_peer import Peer

        # The first moment settles the tempo with which we would found a session.
        while self.core.engine.next_time() < MICROSECOND and not self.hogs.is_ending:
            self._compute(0.0)
        try:
            self.link = Link(self.core, self._pace, Peer(self.core.world.clock.bpm))
        except Unavailable as problem:
            self.stage.warn(str(problem))
            return False
        if tempo := self.link.join(self._lead_in(), lambda: self.hogs.is_ending):
            self._apply(tempo, None)
        return True

    def _close(self) -> None:
        """A module's waiting output goes before its handles close, and what they send in closing before its hook."""
        self.stage.finish_errands(0.25)
        self.core.engine.close()
        self.stage.release(0.0)
        self.stage.finish_errands(0.25)
        self.core.close()
        if self.link:
            self.link.close()

    def _live_loop(self) -> None:
        engine = self.core.engine
        while not (self.core.has_quit or self.hogs.is_ending):
            if not self.stays_up and engine.is_idle:
                self._wait_for_the_reader()
                return
            if self.link and (tempo := self.link.tend()):
                self._take(tempo, None)
            patience = self.link.patience() if self.link else _LONGEST_SLEEP
            if self.monitor:
                self.monitor.tend(
                    self._pace.horizon() - self._pace.latency * 1000, self.link.peers if self.link else None
                )
                patience = min(patience, self.monitor.patience())
            due = engine.next_time()
            if self._wait_for(due, patience):
                self._play(due)
        # A replay plays its last moment in full, so what the last input set off must be heard here too.
        while (due := engine.next_time()) < engine.world.time + MICROSECOND:
            self._play(due)

    def _replay_loop(self, inputs: Iterator[tuple[float, Prepared]], end: float) -> None:
        for time, prepared in inputs:
            if not self._play_until(time):
                return
            self._apply(prepared, None)
            self._release()
        if self._play_until(end):
            self._wait_for_the_reader()

    def _play_until(self, time: float) -> bool:
        engine = self.core.engine
        while not self.hogs.is_ending:
            due = engine.next_time()
            if due < time + MICROSECOND:
                if self._wait_for(due):
                    self._play(due)
            elif self._wait_for(time):
                engine.advance(time)
                return True
        return False

    def _wait_for(self, due: float, patience: float = _LONGEST_SLEEP) -> bool:
        """Sleep until that instant should be computed, or say False if something came first."""
        rest = self._pace.wait_before(due)
        try:
            item = self._ready.get(rest > 0 and not self._messages, min(max(rest, 0.0), patience))
        except Empty:
            if not self._messages:
                return rest <= patience
            given = self._messages.popleft()
            self._backlogs[True].discharge(_size(given))
            item = self.core.prepare(given), None
        if item:
            self._take(*item)
        return False

    def _take(self, prepared: Prepared, on_reply: OnReply | None) -> None:
        """Apply an input at the first time that is not yet computed, so it neither bunches nor doubles events."""
        # A swap of a large program may outlast the latency, so first get further ahead.
        ahead = max(0.0, min(prepared.statements * _SWAP_MS_A_STATEMENT, _FURTHEST_MS) - self._pace.latency * 1000)
        engine, until = self.core.engine, self._pace.horizon() + ahead
        # What is due goes first, or a flood of input would keep time from moving.
        while (due := engine.next_time()) < max(until, engine.world.time) + MICROSECOND:
            if self.hogs.is_ending:
                return
            self._play(due)
            until = min(until, self._pace.horizon() + ahead)  # a stall may have shifted the timeline
        engine.world.time = max(until, engine.world.time)
        self._apply(prepared, on_reply)
        if self.link:
            self.link.after_input()
        self._release()

    def _apply(self, prepared: Prepared, on_reply: OnReply | None) -> None:
        if self.stage.recorder:
            self.stage.recorder.input(self.core.world.time, prepared.input)
        self.hogs.is_busy = True
        reply = prepared.apply()
        self.hogs.is_busy = False
        if self.monitor and prepared.reads_the_file:
            self.monitor.save_took = reply.ok
        if on_reply:
            self.stage.once_recorded(lambda: on_reply(reply))

    def _play(self, due: float) -> None:
        self._compute(due)
        if self.link and (tempo := self.link.after_instant()):
            self._apply(tempo, None)
        self._release()

    def _compute(self, due: float) -> None:
        self.hogs.is_busy = True
        self.core.engine.play_instant(due)
        self.hogs.is_busy = False

    def _release(self) -> None:
        time = self.core.world.time
        self.stage.release(self._pace.deadline(time))
        if time > self._marked + _MARK_EVERY_MS and self.stage.recorder:
            self._marked = time
            self.stage.recorder.event(time, "mark")

    def _wait_for_the_reader(self) -> None:
        """A piece that ends by itself loses no line, message or reverb tail, however slow the reader."""
        while (
            not self.hogs.is_ending and (rest := self._pace.wait_before(self.core.world.time) + self._pace.latency) > 0
        ):
            sleep(min(rest, 0.05))
        while not self.hogs.is_ending and not self.stage.has_finished(0.1):
            pass
