"""Maps logical time to the wall clock."""

from collections.abc import Callable
from math import inf

# Later than this, in seconds, the timeline shifts rather than catches up.
STALL = 0.25
# An overload is over after this long without a shift.
_CALM = 2.0
# After a shorter delay, events come at most this much closer together until they are on time again.
_CATCHING_UP = 0.5
# An instant waits for an input that is being prepared for at most this share of the latency, and this many seconds.
_GRACE_SHARE, _LONGEST_GRACE = 1 / 3, 0.005


class Pace:
    """Wall times are seconds of `clock`, and logical ones milliseconds."""

    def __init__(self, latency: float, clock: Callable[[], float], warn: Callable[[str], None]) -> None:
        self.latency = latency
        self._clock = clock
        self._warn = warn
        self._origin = inf  # the wall time of logical 0
        self._shifted_at = self._overloaded_at = -inf
        self._last = (0.0, -inf)  # the latest logical time with a deadline, and that deadline

    def begin(self, lead: float) -> None:
        self._origin = self._clock() + lead

    def postpone(self, seconds: float) -> None:
        """Make all that has no deadline yet come that much later, or earlier if negative."""
        self._origin += seconds
        self._shifted_at += seconds  # a rest does not show that an overload is over

    def wall_time(self, time: float) -> float:
        return self._origin + time / 1000

    @property
    def is_overloaded(self) -> bool:
        """Whether the timeline keeps shifting, as it does not after a single stall."""
        return self._clock() - self._overloaded_at < _CALM

    def horizon(self) -> float:
        """How far the engine should have computed by now."""
        return (self._clock() + self.latency - self._origin) * 1000

    def wait_before(self, time: float) -> float:
        """Seconds until that instant should be computed."""
        return (time - self.horizon()) / 1000

    def grace(self, age: float, work: float) -> float:
        """Seconds that an instant may be put off, so that an input of that age is heard in it.

        `work` is what the last instant took. It counts twice, since the engine takes turns with the compiler.
        """
        if age > self.latency:  # no quick one, so waiting is of no use
            return 0.0
        return max(0.0, min(self.latency * _GRACE_SHARE, _LONGEST_GRACE) - 2 * work)

    def deadline(self, time: float) -> float:
        """When the output of an instant, just computed, should leave. Call it for each instant in turn."""
        now = self._clock()
        late = now - self._origin - time / 1000
        # Measured where the instant should have been, since one slow instant may outlast the calm.
        is_overloaded = now - late - self._shifted_at < _CALM
        if late > (self.latency + STALL / 25 if is_overloaded else STALL):
            if is_overloaded:
                self._overloaded_at = now
            else:
                self._warn(f"fell {late * 1000:,.0f} ms behind (a stall or an overload); going on from here")
            self._origin += late + self.latency
            self._shifted_at = now
        last_time, last_deadline = self._last
        spaced = last_deadline + (time - last_time) / 1000 * _CATCHING_UP
        self._last = time, max(self.wall_time(time), now, spaced)
        return self._last[1]
