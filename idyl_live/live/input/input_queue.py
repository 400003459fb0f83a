"""Takes inputs from any thread, prepares them on one of its own, and hands them to the driver in order.

A command does not wait long behind a compile or a slow constant: it overtakes them.
"""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count, islice, takewhile
from math import inf
from queue import Empty, PriorityQueue, SimpleQueue
from time import perf_counter, sleep
from typing import NamedTuple

from idyl_live.analysis.imports import File
from idyl_live.live.host import LiveHost
from idyl_live.live.input.backlog import Backlog, size_of
from idyl_live.live.input.recorded_inputs import RecordedInputs
from idyl_live.session import commands
from idyl_live.session.core import Core, Prepared
from idyl_live.session.inputs import Input, Reply
from idyl_live.syntax.diagnostics import error

OnReply = Callable[[Reply], None]

_MOST_READY = 8
# In seconds. An ordinary edit is through sooner, and so keeps its place before the commands that follow it.
_OVERTAKES_AFTER = 0.03
_SCRIPT_POLL = 0.005
_MOST_COMPARED = 64


@dataclass(eq=False)
class _Request:
    input: Input
    snapshot: dict[str, File] | None
    repliers: list[OnReply]  # emptied by whichever thread answers
    is_remote: bool
    arrived: float = field(default_factory=perf_counter)
    is_done: bool = False  # it overtook, and need not come again

    def reply(self, reply: Reply) -> None:
        try:
            replier = self.repliers.pop()
        except IndexError:
            return
        replier(reply)


class Ready(NamedTuple):
    prepared: Prepared
    on_reply: OnReply | None = None


def _size(given: Input) -> int:
    return len(given.text) + size_of(given.message)


class InputQueue:
    def __init__(self, core: Core, host: LiveHost, horizon: Callable[[], float]) -> None:
        self.recorded: RecordedInputs | None = None
        self.on_prepared: Callable[[Prepared], None] = lambda prepared: None
        self.after_prepared: Callable[[], None] = lambda: None
        self._core, self._host, self._horizon = core, host, horizon
        self._requests: PriorityQueue[tuple[bool, int, _Request]] = PriorityQueue()
        self._arrivals = count()
        self._pending: dict[_Request, None] = {}  # all that the driver has yet to get, as they arrived
        self._lock = threading.Lock()
        self._commands: deque[_Request] = deque()  # those of them that may overtake
        self._ready: deque[tuple[_Request, Prepared, int]] = deque()  # and how much of the script must go first
        self._messages: deque[Input] = deque()  # for the program: apart, so that no flood of them delays a command
        self._backlogs = {is_data: Backlog() for is_data in (False, True)}
        self._wakes: SimpleQueue[None] = SimpleQueue()

    # From any thread

    def submit(
        self,
        given: Input,
        on_reply: OnReply | None = None,
        snapshot: dict[str, File] | None = None,
        *,
        is_remote: bool = False,
    ) -> None:
        """What the performer types or saves is never dropped, and goes before the network."""
        if (given.is_data or is_remote) and not self._backlogs[given.is_data].admit(_size(given)):
            self._host.warn_rarely("more input is arriving than can be taken, so some is dropped")
            return
        if given.is_data:
            self._messages.append(given)
        else:
            request = _Request(given, snapshot, [on_reply] if on_reply else [], is_remote)
            with self._lock:
                self._pending[request] = None
            if given.kind == "entry" and commands.is_command(given.text):
                self._commands.append(request)
            self._requests.put((request.is_remote, next(self._arrivals), request))
        self.wake()

    def wake(self) -> None:
        if self._wakes.empty():
            self._wakes.put(None)

    def has_any(self) -> bool:
        return bool(self._messages) or self._is_ready() or self._command_waits() <= 0

    # The thread that compiles

    def start(self) -> None:
        threading.Thread(target=self._prepare_all, name="compiler", daemon=True).start()

    def _prepare_all(self) -> None:
        while True:
            recorded = self.recorded
            if recorded and self._requests.empty() and recorded.prepare_next(self._prepare, self._horizon()):
                continue
            try:
                request = self._requests.get(timeout=_SCRIPT_POLL if recorded else None)[-1]
            except Empty:
                continue
            if request.is_remote:
                self._backlogs[False].discharge(_size(request.input))
            if request.is_done or not (prepared := self._prepare_request(request)):
                self._forget(request)
                continue
            if recorded and not prepared.is_read_only:
                recorded.cut_off()
            self._ready.append((request, prepared, recorded.committed if recorded else 0))
            self.wake()
            # While the engine is busy, what is compiled but not yet taken must not pile up.
            while len(self._ready) > _MOST_READY:
                sleep(0.001)

    def _prepare(self, given: Input, snapshot: dict[str, File] | None = None) -> Prepared:
        try:
            prepared = self._core.prepare(given, snapshot)
        except Exception as problem:
            fault = error(f"a fault in Idƴl Live itself, so nothing was changed: {problem!r}")
            return self._core.refused(given, fault)
        if not given.is_data:
            self.on_prepared(prepared)
            self.after_prepared()
        return prepared

    def _prepare_request(self, request: _Request) -> Prepared | None:
        prepared = self._prepare(request.input, request.snapshot)
        if request.is_remote and prepared.refusal and request.input.kind == "entry":  # a stranger could repeat it
            self._host.warn_rarely(f"an OSC command was refused: {prepared.refusal.diagnostics[0].message}")
            request.reply(Reply(False, str(prepared.refusal)))
            return None
        return prepared

    def _forget(self, request: _Request) -> None:
        with self._lock:
            self._pending.pop(request, None)

    # The main thread

    def wait(self, seconds: float) -> None:
        """For so long, or until there may be an input."""
        if not self.has_any():
            try:
                self._wakes.get(timeout=max(min(seconds, self._command_waits()), 0.0))
            except Empty:
                return

    def age(self) -> float:
        """Seconds since the first edit or command that is still to be taken arrived, or infinity."""
        if not self._pending:
            return inf
        with self._lock:
            return next((perf_counter() - each.arrived for each in self._pending), inf)

    def take(self) -> Ready | None:
        while self._is_ready():
            request, prepared, _ = self._ready.popleft()
            self._forget(request)
            if not request.is_done:
                return Ready(prepared, request.reply if request.repliers else None)
        while self._commands and (self._command_waits() <= 0 or self._commands[0] not in self._pending):
            request = self._commands.popleft()
            if request in self._pending and (overtaking := self._overtake(request)):
                return overtaking
        if self._messages:
            given = self._messages.popleft()
            self._backlogs[True].discharge(_size(given))
            while self._messages and self._messages[0].replaces(given):
                given = self._messages.popleft()
                self._backlogs[True].discharge(_size(given))
            if self.recorded and given.kind == "slider":
                self.recorded.cut_off()
            return Ready(self._core.prepare(given))
        return None

    def _is_ready(self) -> bool:
        try:
            after = self._ready[0][2]
        except IndexError:
            return False
        return not self._core.engine.is_editing and (not self.recorded or self.recorded.applied >= after)

    def _command_waits(self) -> float:
        """Seconds until the first command may overtake."""
        try:
            return self._commands[0].arrived + _OVERTAKES_AFTER - perf_counter()
        except IndexError:
            return 1.0

    def _overtake(self, request: _Request) -> Ready | None:
        """One that has to do with what it passes comes again in its turn, or if it cannot, waits for that."""
        if not (prepared := self._core.prepare_at_once(request.input)):
            return None
        call = commands.parse(request.input.text)
        with self._lock:
            earlier = list(islice(takewhile(lambda each: each is not request, self._pending), _MOST_COMPARED))
        passed = [each.input for each in earlier if not each.is_done]
        words = ["tempo"] if call.name == "tempo" else call.names
        is_related = len(earlier) == _MOST_COMPARED or any(_has_to_do_with(each, words) for each in passed)
        if is_related and not prepared.is_read_only and commands.Trait.REPEATABLE not in call.command.traits:
            return None
        request.is_done = prepared.is_read_only or not is_related
        if self.recorded and not prepared.is_read_only:
            self.recorded.cut_off()
        return Ready(prepared, request.reply if request.repliers else None)


def _has_to_do_with(passed: Input, words: list[str]) -> bool:
    """A command with no names is for every process, and so has to do with everything."""
    is_for_all = passed.kind == "entry" and commands.is_command(passed.text) and len(passed.text.split()) == 1
    return not words or is_for_all or any(word in passed.text for word in words)
