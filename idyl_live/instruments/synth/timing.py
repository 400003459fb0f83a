"""Relates the frames of a sound card to the times of `perf_counter`."""

from collections import deque

# All in seconds. A callback may be late but never early, so the earliest of the recent ones tells the truth.
_MEMORY = 1.0
# Within this, nothing is corrected, and the spacing of notes is exact.
_TOLERANCE = 0.001
_SETTLING = 5.0
# Beyond these it is no drift: the card has run ahead, or has lost time.
_LEAP, _LAG = 0.004, 0.01
_STALL = 0.25


class CardClock:
    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._origin = self._last = float("-inf")  # when frame 0 was asked for; the last callback
        self._origins: deque[tuple[float, float]] = deque()  # when each was seen; they rise

    def observe(self, time: float, frame: int) -> None:
        """The card has asked for all that comes before this frame."""
        seen, elapsed, self._last = time - frame / self._rate, time - self._last, time
        origins = self._origins
        while origins and (origins[-1][1] >= seen or elapsed > _STALL):
            origins.pop()
        origins.append((time, seen))
        while origins[0][0] < time - _MEMORY:
            origins.popleft()
        error = origins[0][1] - self._origin
        if not -_LEAP < error < _LAG:
            self._origin = origins[0][1]
        else:
            self._origin += (error - min(max(error, -_TOLERANCE), _TOLERANCE)) * min(elapsed / _SETTLING, 1)

    def frame_at(self, time: float) -> int:
        """How far the card can have asked by then."""
        return round((time - self._origin) * self._rate)
