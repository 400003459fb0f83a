"""How much each sender may send, so that a flood from one starves neither the music nor the others."""

from collections.abc import Callable, Hashable
from time import monotonic

from idyl_live.runtime.host import Address

# A sender may use this many seconds of its rate at once.
_BURST = 4.0
# Past this many that are in debt, newcomers share one limit: addresses can be made up at will.
_MOST_SENDERS = 8


def is_local(sender: Address) -> bool:
    """No system lets a packet in from the network with such a source."""
    return sender[0].startswith("127.")


class RateLimits:
    def __init__(self, rate: float, clock: Callable[[], float] = monotonic) -> None:
        self._rate, self._clock = rate, clock
        self._paid_off_at: dict[Hashable, float] = {}

    def _account(self, sender: Address) -> Hashable:
        key: Hashable = sender if is_local(sender) else sender[0]
        if key not in self._paid_off_at and len(self._paid_off_at) >= _MOST_SENDERS:
            self._paid_off_at = {each: at for each, at in self._paid_off_at.items() if at > self._clock()}
            if len(self._paid_off_at) >= _MOST_SENDERS:
                return is_local(sender)
        return key

    def allows(self, sender: Address) -> bool:
        return self._paid_off_at.get(self._account(sender), 0.0) < self._clock() + _BURST

    def charge(self, sender: Address, cost: float) -> None:
        key = self._account(sender)
        self._paid_off_at[key] = max(self._paid_off_at.get(key, 0.0), self._clock()) + cost / self._rate
