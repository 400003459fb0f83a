"""Takes Python's full collections of garbage in hand. One stops every thread, often for longer than the latency."""

import gc
from collections import deque
from collections.abc import Callable

_NEVER = 2**31 - 1
# As in Python, one is due after this many collections of young objects, each of which may add to its work.
_YOUNG_COLLECTIONS, _SECONDS_FOR_EACH = 10, 0.0015
_MARGIN = 1.5
_LARGEST_SHARE = 0.01  # of the time
# The quickest of so many sets the wait for the next. After a stall in one, garbage would otherwise pile up for long.
_COMPARED = 4


class Collector:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._took = deque[float](maxlen=_COMPARED)
        self._not_before = 0.0

    def take_over(self) -> None:
        young, older, _ = gc.get_threshold()
        gc.set_threshold(young, older, _NEVER)

    def is_due(self) -> bool:
        return gc.get_count()[2] > _YOUNG_COLLECTIONS and self._clock() >= self._not_before

    def collect(self, get_ahead: Callable[[float], object]) -> None:
        """First it says how many milliseconds it may take."""
        last = self._took[-1] if self._took else 0.0
        get_ahead((last * _MARGIN + gc.get_count()[2] * _SECONDS_FOR_EACH) * 1000)
        began = self._clock()
        gc.collect()
        self._took.append(self._clock() - began)
        self._not_before = began + min(self._took) / _LARGEST_SHARE
