"""The inputs of a recording, prepared a little ahead of their times, until the performer takes over."""

import threading
from collections.abc import Callable
from math import inf
from queue import SimpleQueue
from time import sleep

from idyl_live.session.core import Prepared
from idyl_live.session.inputs import Input
from idyl_live.session.recording import Recording

_MOST_AHEAD = 64
# An edit that has been prepared can no longer be left out, so the performer's own waits this long at most.
_MS_AHEAD_OF_A_PERFORMER = 500.0


class RecordedInputs:
    def __init__(self, recording: Recording, *, has_performer: bool) -> None:
        self.end = recording.end
        self.applied = 0
        self.committed = 0  # so many must be applied, since the builder has moved on past them
        self.is_cut_off = False
        self._inputs = recording.inputs[1:]
        self._ahead = _MS_AHEAD_OF_A_PERFORMER if has_performer else inf
        self._begun = 0
        self._prepared: SimpleQueue[Prepared] = SimpleQueue()
        self._lock = threading.Lock()

    def cut_off(self) -> None:
        with self._lock:
            self.is_cut_off = True

    # The thread that compiles

    def prepare_next(self, prepare: Callable[[Input], Prepared], horizon: float) -> bool:
        """Says False if it is too early for that, or there is none."""
        with self._lock:
            if self.is_cut_off or self._begun == len(self._inputs) or self._begun > self.applied + _MOST_AHEAD:
                return False
            time, given = self._inputs[self._begun]
            if time - self._ahead > horizon:
                return False
            self._begun += 1
            self.committed = self.committed if given.is_data else self._begun
        self._prepared.put(prepare(given))
        return True

    # The main thread

    def next_time(self) -> float:
        """Of the next input, or infinity."""
        is_left = self.applied < (self.committed if self.is_cut_off else len(self._inputs))
        return self._inputs[self.applied][0] if is_left else inf

    def take(self) -> Prepared | None:
        """Waits until it is prepared. None if the performer has taken over meanwhile."""
        while self._prepared.empty():
            if self.next_time() == inf:
                return None
            sleep(0.001)
        self.applied += 1
        return self._prepared.get()
