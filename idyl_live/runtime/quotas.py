"""What one process may have and do. Time here is logical, so `render` and a replay refuse as a live run does."""

from __future__ import annotations

from collections.abc import Hashable
from math import inf

from idyl_live import limits
from idyl_live.runtime.clock import Handle
from idyl_live.runtime.overrun import Spender

# A long message counts as several.
BYTES_PER_MESSAGE = 100


class Rate:
    """So many in a second. It looks at the time only when they are used up."""

    __slots__ = ("_began", "_most", "_what", "left")

    def __init__(self, most: int, what: str) -> None:
        self.left = 0
        self._most, self._what = most, what
        self._began = -inf

    def spend(self, site: Spender, count: int = 1) -> None:
        self.left -= count
        if self.left < 0:
            self.renew(site)

    def renew(self, site: Spender) -> None:
        self.left += self._most
        if site.time - self._began < 1000 or self.left < 0:
            self.left, self._began = 0, -inf
            raise site.overrun(f"this passes the limit of {self._most:,} {self._what} a second")
        self._began = site.time


class OpenHandles:
    """Counts those that are not closed. Handles that share one thing are added under one key."""

    __slots__ = ("_added", "_by_key", "_kept")

    def __init__(self) -> None:
        self._by_key: dict[Hashable, list[Handle]] = {}
        self._added = self._kept = 0

    def fits(self, key: Hashable, handle: Handle, most: int) -> bool:
        self._by_key.setdefault(key, []).append(handle)
        self._added += 1
        if len(self._by_key) > most or self._added > self._kept:
            still_open = ((key, [each for each in held if not each.closed]) for key, held in self._by_key.items())
            self._by_key = {key: held for key, held in still_open if held}
            self._added, self._kept = 0, sum(map(len, self._by_key.values()))
        return len(self._by_key) <= most


class Quotas:
    """It outlasts a restart, which would otherwise be a way round the rates."""

    __slots__ = ("_handles", "events", "instances", "messages", "waiting")

    def __init__(self) -> None:
        self.instances = self.waiting = 0
        self.messages = Rate(limits.MAX_MESSAGES_PER_SECOND, "messages")
        self.events = Rate(limits.MAX_EVENTS_PER_SECOND, "events")
        self._handles = OpenHandles()

    def check_instances(self, site: Spender) -> None:
        if self.instances >= limits.MAX_INSTANCES:
            raise site.overrun(f"this call would pass the limit of {limits.MAX_INSTANCES:,} instances")

    def check_waiting(self, site: Spender) -> None:
        """Before a timed body, a delayed value or the end of a note is set for later."""
        if self.waiting >= limits.MAX_PENDING_TIMERS:
            raise site.overrun(f"this would pass the limit of {limits.MAX_PENDING_TIMERS:,} pending timers")

    def add_handle(self, site: Spender, handle: Handle) -> None:
        if not self._handles.fits(id(handle), handle, limits.MAX_HANDLES):
            raise site.overrun(f"this would pass the limit of {limits.MAX_HANDLES:,} open handles")
