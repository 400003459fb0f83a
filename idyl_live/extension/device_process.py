"""The process of one device.

A library that crashes, blocks or prints takes only this process with it. Batches of events arrive on
standard input; when that ends, as it does however the session dies, the device is shut down.
"""

import faulthandler
import marshal
import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from time import perf_counter, sleep
from typing import Any, BinaryIO

from idyl_live.extension.device import Device, Parent, Setup, Unavailable
from idyl_live.extension.system import ask_for_fine_timers

Batch = tuple[float, Sequence[tuple[Any, ...]]]  # a deadline, and events

_POLL_EVERY = 0.2
_ROOM_TO_POLL = 0.004
# A sleep may overshoot by about this much, so the rest of the wait is spent looking at the clock.
_SPIN = 0.0003
_LINGER = 0.25  # after the session has gone, for what is still due
_LAST_CHANCE = 2.0  # for a device that hangs as it shuts down


class Worker:
    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self._batches: SimpleQueue[Batch | None] = SimpleQueue()
        self._give_up_at = float("inf")
        self._poll_at = 0.0
        self._is_awaited = False
        self._faults: set[str] = set()

    def receive(self, stream: BinaryIO) -> None:
        try:
            while True:
                size = int.from_bytes(stream.read(4), "little")
                self._batches.put(marshal.loads(stream.read(size)))
        except (EOFError, ValueError):
            self.end()
        sleep(_LAST_CHANCE)
        os._exit(1)

    def end(self) -> None:
        self._give_up_at = perf_counter() + _LINGER
        self._batches.put(None)

    def run(self, device: Device) -> None:
        while True:
            try:
                batch = self._batches.get(timeout=0.02 if self._is_awaited else _POLL_EVERY)
            except Empty:
                batch = 0.0, ()
            if batch is None:
                break
            self._take(device, *batch)
        faulthandler.dump_traceback_later(_LAST_CHANCE, exit=True)  # works even if a library keeps Python's lock
        self._call(device, "shut_down")

    def _take(self, device: Device, deadline: float, events: Sequence[tuple[Any, ...]]) -> None:
        device.deadline = deadline
        # Late by more than this, a poll would never come while events are dense.
        is_overdue = perf_counter() > self._poll_at + 5 * _POLL_EVERY
        if not events or device.is_early or is_overdue or deadline - perf_counter() > _ROOM_TO_POLL:
            self._poll(device)
        while not device.is_early and (rest := deadline - perf_counter()) > 0:
            if deadline > self._give_up_at:
                return
            if rest > _SPIN:
                sleep(min(rest - _SPIN, _LINGER))
        for event in events:
            if event[0] == "finish":
                self._is_awaited = True
            else:
                self._call(device, *event)
        if self._is_awaited and not self._call(device, "is_sounding"):
            self._is_awaited = False
            self._parent.say("finished")

    def _poll(self, device: Device) -> None:
        if perf_counter() >= self._poll_at:
            self._poll_at = perf_counter() + _POLL_EVERY
            self._call(device, "poll")

    def _call(self, device: Device, verb: str, *arguments: Any) -> Any:
        try:
            return getattr(device, verb)(*arguments)
        except Exception as problem:
            if verb not in self._faults:
                self._faults.add(verb)
                self._parent.warn(f"{type(device).__name__} failed in '{verb}': {problem!r}")
            return None


def main() -> None:
    # No library gets the pipes. On Windows, loading a DLL would wait for a thread that is reading standard input.
    batches, parent = open(os.dup(0), "rb"), Parent(os.dup(1))  # noqa: SIM115
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    ask_for_fine_timers()
    if sys.platform != "win32":
        with suppress(OSError):  # where the system allows it, as it often does for the audio group
            os.nice(-10)
    worker = Worker(parent)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the session's to handle
    signal.signal(signal.SIGTERM, lambda *_: worker.end())
    threading.excepthook = lambda failure: parent.warn(f"a device's thread failed: {failure.exc_value!r}")
    threading.Thread(target=worker.receive, args=(batches,), daemon=True).start()
    home, name = sys.argv[1].split(":")
    try:
        device = getattr(import_module(home), name)(parent, Setup(*marshal.loads(bytes.fromhex(sys.argv[2]))))
    except Exception as problem:
        parent.say("unavailable", str(problem) if isinstance(problem, Unavailable) else f"{name}: {problem!r}")
    else:
        parent.say("ready")
        worker.run(device)
    os._exit(0)
