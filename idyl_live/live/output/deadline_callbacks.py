"""Runs what modules hand over, each at its deadline."""

import threading
from collections.abc import Callable
from queue import Queue
from time import perf_counter, sleep

from idyl_live.limits import MAX_WAITING_OUTPUT


class DeadlineCallbacks:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._waiting: Queue[tuple[float, list[Callable[[], None]]]] = Queue()
        threading.Thread(target=self._run, name="deadline callbacks", daemon=True).start()

    def post(self, deadline: float, actions: list[Callable[[], None]]) -> None:
        if self._waiting.qsize() > MAX_WAITING_OUTPUT:
            self._warn("a module is not keeping up, so some of its output is dropped")
        else:
            self._waiting.put((deadline, actions))

    def finish(self, patience: float) -> bool:
        """Wait that long for all to be done, and say whether it was."""
        with self._waiting.all_tasks_done:
            return self._waiting.all_tasks_done.wait_for(lambda: not self._waiting.unfinished_tasks, patience)

    def _run(self) -> None:
        while True:
            deadline, actions = self._waiting.get()
            sleep(max(0.0, deadline - perf_counter()))
            for action in actions:
                action()
            self._waiting.task_done()
