"""One patch, kept playing in a Pd of its own through saves, panics and crashes."""

import os
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import perf_counter
from typing import NamedTuple

from idyl_live.extension.device import Parent
from idyl_live.instruments.pd.console import Console
from idyl_live.instruments.pd.messages import Atom, LastValues, Version, encode, written
from idyl_live.instruments.pd.process import Pd
from idyl_live.limits import MAX_WAITING_OUTPUT

# One that dies this often, each time within so many seconds, is left dead.
_QUICK_DEATHS, _QUICKLY = 3, 15.0
_STALE = 0.05  # seconds after which a note that waited for Pd to start is better left out


class _Message(NamedTuple):
    deadline: float
    receiver: str
    atoms: Sequence[Atom]


class Patch:
    """The device's thread and Pd's both come here, so each holds the lock."""

    def __init__(self, parent: Parent, start_pd: Callable[[], Pd], version: Version, deadline: float) -> None:
        self._parent, self._start_pd, self._version, self._opened_at = parent, start_pd, version, deadline
        self._lock = threading.RLock()
        self._values = LastValues()
        self._waiting: deque[_Message] = deque(maxlen=MAX_WAITING_OUTPUT)  # for Pd to start
        self._copies: set[str] = set()  # files that Pd has yet to read
        self._canvas = ""  # the receiver of the patch that is open
        self._is_hushed = self._has_overflowed = self.is_closed = False
        self._deaths = 0
        self._start()

    def swap(self, version: Version) -> None:
        with self._lock:
            self._version, was_given_up, self._deaths = version, self._deaths >= _QUICK_DEATHS, 0
            if was_given_up:
                self._start()
            elif self._is_running and not self._is_hushed:
                self._load()

    def send(self, deadline: float, receiver: str, atoms: Sequence[Atom]) -> None:
        with self._lock:
            was_hushed, self._is_hushed = self._is_hushed, False
            if not self._is_running:
                self._wait(_Message(deadline, receiver, atoms))
                return
            if was_hushed:
                if atoms:
                    self._values.pop(receiver, None)
                self._load()
            self._values.note(receiver, atoms)
            if not self.pd.is_behind:
                self.pd.write(encode(receiver, atoms))
            elif not self._has_overflowed:
                self._has_overflowed = True
                self._parent.warn("Pd is not keeping up, so some messages are dropped", self._version.name)

    def restore(self, deadline: float, values: Sequence[tuple[str, Sequence[Atom]]]) -> None:
        with self._lock:
            known = {*self._values, *(each.receiver for each in self._waiting if each.atoms)}
            for receiver, atoms in values:
                if receiver in known:
                    continue
                if self._is_hushed:
                    self._values.note(receiver, atoms)
                else:
                    self.send(deadline, receiver, atoms)

    def hush(self) -> None:
        """Only closing the patch also silences its delay lines, and what it plays by itself."""
        with self._lock:
            self._is_hushed = True
            while self._waiting:
                self._values.note(*self._waiting.popleft()[1:])
            self.pd.write(*self._closing())

    def close(self) -> None:
        with self._lock:
            self.is_closed = True
            if self._is_running:
                self.pd.write(*self._closing())
                self.pd.quit()

    def _wait(self, message: _Message) -> None:
        if len(self._waiting) == self._waiting.maxlen:
            self._values.note(*self._waiting[0][1:])
        self._waiting.append(message)

    def _start(self) -> None:
        with self._lock:
            self._is_running, self._canvas, self._started_at = False, "", perf_counter()
            self.pd = self._start_pd()
            self.pd.on_end = self._ended
            if self.pd.has_ended:
                self._ended(self.pd)
            elif self.pd.is_ready:
                self._begin()
            else:
                self.pd.write(self.pd.mark(self._begin))

    def _begin(self) -> None:
        """Of what has waited, the opening's own instant is played, and the values that still hold."""
        with self._lock:
            last = {each.receiver: each for each in self._waiting if each.atoms}
            for receiver in last:
                self._values.pop(receiver, None)
            self._is_running, fresh = True, perf_counter() - _STALE
            if not self._is_hushed:
                self._load()
            while self._waiting:
                each = self._waiting.popleft()
                if not self._opened_at < each.deadline < fresh or each is last.get(each.receiver):
                    self.send(*each)
            if self.is_closed:
                self.close()

    def _closing(self) -> list[bytes]:
        canvas, self._canvas = self._canvas, ""
        return [written(canvas, "menuclose", 1)] if canvas else []

    def _load(self) -> None:
        """Pd reads a copy, since the file may be a .xipd, or have been saved again, or be only in a recording."""
        pd, version = self.pd, self._version
        try:
            copy = self._write_copy()
        except OSError as problem:
            self._parent.warn(f"cannot write a copy of this for Pd: {problem.strerror}", version.name)
            return
        folder, alias = _as_if_beside(version.path, copy)
        console = Console(self._parent, version, alias)

        def opening() -> None:
            pd.on_line = console.hear

        def opened() -> None:
            console.is_restoring = True
            self._remove(copy)

        def restored() -> None:
            console.is_restoring = False

        values = [encode(*each) for each in self._values.items()]
        opener = written("pd", "open", alias, folder)
        pd.write(*self._closing(), pd.mark(opening), opener, pd.mark(opened), *values, pd.mark(restored))
        self._canvas = f"pd-{alias}"

    def _write_copy(self) -> str:
        with tempfile.NamedTemporaryFile(prefix="idyl-", suffix=".pd", delete=False) as copy:
            self._copies.add(copy.name)
            copy.write(self._version.data)
        return copy.name

    def _remove(self, copy: str) -> None:
        self._copies.discard(copy)
        with suppress(OSError):
            os.remove(copy)

    def _ended(self, pd: Pd) -> None:
        with self._lock:
            for copy in list(self._copies):
                self._remove(copy)
            if self.is_closed or pd is not self.pd or self._deaths >= _QUICK_DEATHS:
                return
            self._is_running = False
            self._deaths = self._deaths + 1 if perf_counter() - self._started_at < _QUICKLY else 1
            is_given_up = self._deaths >= _QUICK_DEATHS
            outcome = "playing on without it until the patch is changed" if is_given_up else "it is started again"
            self._parent.warn(f"Pd {pd.cause}; {outcome}", self._version.name)
            if not is_given_up:
                self._start()


def _as_if_beside(path: str, copy: str) -> tuple[str, str]:
    """A folder and a name for `pd open`. The folder is where Pd then reads and writes the patch's other files."""
    folder, copy = os.path.realpath(os.path.dirname(path)), os.path.realpath(copy)
    with suppress(ValueError):  # on another drive
        if os.path.isdir(folder):
            return folder.replace(os.sep, "/"), os.path.relpath(copy, folder).replace(os.sep, "/")
    return os.path.dirname(copy).replace(os.sep, "/"), os.path.basename(copy)
