"""Writes lines at their deadlines, from a thread, so that a slow reader never holds up the engine."""

import threading
from collections import deque
from collections.abc import Callable
from time import perf_counter, sleep
from typing import NamedTuple

# Characters held for a reader that has fallen behind, with some more for each line. The rest is counted.
_MOST_HELD = 32_000_000
_LINE_COST = 150


class Line(NamedTuple):
    deadline: float
    text: str
    kind: str  # output, trace, status, code, warning or error


Sink = Callable[[list[Line]], None]


def stream_sink(descriptor: int) -> Sink:
    """Unbuffered: a write that blocks must hold no lock that Python needs in order to exit."""
    stream = open(descriptor, "wb", buffering=0, closefd=False)  # noqa: SIM115

    def write(lines: list[Line]) -> None:
        data = memoryview("".join([line.text + "\n" for line in lines]).encode(errors="replace"))
        while data:
            written = stream.write(data)
            if written is None:
                sleep(0.005)
            data = data[written or 0 :]

    return write


class Printer:
    def __init__(self, sink: Sink, on_failure: Callable[[OSError], None], on_dropped: Callable[[int], None]) -> None:
        self._sink = sink
        self._on_failure = on_failure
        self._on_dropped = on_dropped
        self._lines: deque[Line] = deque()
        self._adding = threading.Lock()
        self._arrived = threading.Event()
        self._added = self._written = self._dropped = self._reported = 0
        threading.Thread(target=self._run, name="printer", daemon=True).start()

    def add(self, line: Line) -> None:
        with self._adding:
            if self._added - self._written > _MOST_HELD:
                self._dropped += 1
                return
            self._added += len(line.text) + _LINE_COST
            self._lines.append(line)
        if not self._arrived.is_set():
            self._arrived.set()

    def finish(self, patience: float) -> bool:
        """Wait that long for all to be written, and say whether it was."""
        until = perf_counter() + patience
        while self._written < self._added and perf_counter() < until:
            sleep(0.001)
        return self._written == self._added

    def _run(self) -> None:
        lines = self._lines
        while True:
            self._arrived.clear()
            if not lines:
                self._arrived.wait()
                continue
            if (rest := lines[0].deadline - perf_counter()) > 0:
                sleep(rest)
            due, now = [], perf_counter()
            while lines and lines[0].deadline <= now:
                due.append(lines.popleft())
            try:
                self._sink(due)
            except OSError as problem:
                self._sink = lambda lines: None
                self._on_failure(problem)
            if (dropped := self._dropped) > self._reported:
                self._on_dropped(dropped - self._reported)
                self._reported = dropped
            self._written += sum(len(line.text) + _LINE_COST for line in due)
