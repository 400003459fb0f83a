"""The session's end of a device's process."""

import json
import marshal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from time import monotonic
from typing import Any, NamedTuple

from idyl_live.extension.device import Setup
from idyl_live.extension.system import apart_from_the_terminal
from idyl_live.limits import MAX_WAITING_OUTPUT

# The name of a method of the device, and its arguments.
Message = tuple[Any, ...]

_ROOT = str(Path(__file__).parents[3])
# With -P, no serial.py in the performer's folder stands in for a library.
_START = "import sys; sys.path.append(sys.argv.pop()); from idyl_live.extension.device_process import main; main()"
_PATIENCE = 10.0
# One that dies this often, each time within so many seconds, is left dead.
_QUICK_DEATHS, _QUICKLY = 3, 10.0


class DeviceCallbacks(NamedTuple):
    warn: Callable[[str, str], None]  # a message and its place
    warn_rarely: Callable[[str], None]
    status: Callable[[str], None]
    deliver: Callable[[tuple[Any, ...]], None]
    publish: Callable[[str, Any], None] = lambda name, value: None


class DeviceProcess:
    """Nothing here blocks the engine: a thread does the writing. If the process dies, it is started again."""

    def __init__(self, name: str, home: str, setup: Setup, callbacks: DeviceCallbacks) -> None:
        self.published: dict[str, Any] = {}
        self._name, self._callbacks = name, callbacks
        self._command = [sys.executable, "-P", "-c", _START, home, marshal.dumps(tuple(setup)).hex(), _ROOT]
        self._batches: SimpleQueue[tuple[float, list[Message]] | None] = SimpleQueue()
        self._opened: dict[int, Message] = {}  # to open again after a restart
        self._is_closing = self._is_given_up = self._is_finishing = False
        self._ready, self._finished = threading.Event(), threading.Event()
        self._writing = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._keeper = threading.Thread(target=self._keep_running, name=name, daemon=True)
        self._keeper.start()
        threading.Thread(target=self._write_batches, name=f"to {name}", daemon=True).start()

    def wait_until_ready(self) -> None:
        self._ready.wait(_PATIENCE)

    def post(self, deadline: float, events: list[Message]) -> None:
        if self._batches.qsize() > MAX_WAITING_OUTPUT:
            self._callbacks.warn_rarely(f"{self._name} is not keeping up, so some of its output is dropped")
        elif not self._is_given_up:
            self._batches.put((deadline, events))

    def has_finished(self, patience: float) -> bool:
        """Wait that long for the last sound to die away."""
        if not self._is_finishing:
            self._is_finishing = True
            self.post(0.0, [("finish",)])
        return self._finished.wait(patience)

    def begin_closing(self) -> None:
        self._is_closing = True
        self._batches.put(None)

    def wait_until_closed(self) -> None:
        self._keeper.join(1.5)
        if self._child and self._keeper.is_alive():
            self._child.kill()

    def _write_batches(self) -> None:
        while batch := self._batches.get():
            with self._writing:
                for event in batch[1]:
                    if event[0] == "open":
                        self._opened[event[1]] = event
                    elif event[0] == "close":
                        self._opened.pop(event[1], None)
                # What falls due while the process starts again is past by then.
                if self._ready.is_set():
                    self._write(*batch)
        with self._writing, suppress(OSError):
            if self._child and self._child.stdin:
                self._child.stdin.close()

    def _write(self, deadline: float, events: list[Message]) -> None:
        data = marshal.dumps((deadline, events))
        with suppress(OSError, ValueError):
            if self._child and self._child.stdin:
                self._child.stdin.write(len(data).to_bytes(4, "little") + data)
                self._child.stdin.flush()

    def _keep_running(self) -> None:
        deaths = 0
        while not self._is_closing and not self._is_given_up:
            began = monotonic()
            self._run_once()
            deaths = deaths + 1 if monotonic() - began < _QUICKLY else 1
            if not self._is_closing and not self._is_given_up:
                self._is_given_up = deaths >= _QUICK_DEATHS or self._is_finishing
                outcome = "playing on without it" if self._is_given_up else "it is started again"
                self._callbacks.warn(f"the process for {self._name} has died; {outcome}", "")
                self._ready.clear()
        self._ready.set()
        self._finished.set()

    def _run_once(self) -> None:
        pipe = subprocess.PIPE
        with (
            suppress(OSError),
            subprocess.Popen(
                self._command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, **apart_from_the_terminal()
            ) as child,
        ):
            self._child = child
            for line in child.stdout or ():
                with suppress(ValueError):  # it died in mid-line
                    self._hear(*json.loads(line))

    def _hear(self, word: str, *rest: Any) -> None:
        match word:
            case "ready":
                with self._writing:
                    self._write(0.0, list(self._opened.values()))
                    self._ready.set()
            case "unavailable":
                self._is_given_up = True
                self._callbacks.warn(rest[0], "")
            case "finished":
                self._finished.set()
            case "warn":
                self._callbacks.warn(*rest)
            case "status":
                self._callbacks.status(*rest)
            case "publish":
                self.published[rest[0]] = rest[1]
                self._callbacks.publish(*rest)
            case "deliver":
                self._callbacks.deliver((self._name, *rest))
