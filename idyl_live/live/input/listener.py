"""A UDP port that hands over OSC messages, each at the time that its bundle asks for."""

import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from heapq import heappop, heappush
from itertools import count
from select import select
from time import sleep
from typing import Any

from idyl_live.extension.system import wall_time
from idyl_live.limits import MAX_SECONDS_AHEAD
from idyl_live.live.input.backlog import Backlog, size_of
from idyl_live.live.input.packets import Malformed, Message, UnknownType, unpack
from idyl_live.live.input.rate_limits import RateLimits
from idyl_live.runtime.host import Address

_LARGEST_DATAGRAM = 65_535
# A packet counts as one more message for each so many bytes, and a message for each so many values.
_BYTES_A_MESSAGE, _VALUES_A_MESSAGE = 4_096, 16
# Even to throw packets away takes time that the engine needs, so after this many there is a rest.
_DROPS_IN_A_ROW, _REST = 100, 0.002


class Listener:
    def __init__(
        self,
        address: Address,
        deliver: Callable[[Message, Any], None],
        warn: Callable[[str], None],
        lead: float,
        rate: int,
    ) -> None:
        """`lead` is how many seconds before its time tag a message is handed over; `rate` is each sender's limit."""
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 21)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 18)  # on macOS it limits a datagram
            self._socket.bind(address)
        except (OSError, ValueError, TypeError) as problem:
            self._socket.close()
            raise problem if isinstance(problem, OSError) else OSError(str(problem)) from None
        self._socket.setblocking(False)
        self.host: str = self._socket.getsockname()[0]
        self.port: int = self._socket.getsockname()[1]
        self._deliver, self._warn, self._lead = deliver, warn, lead
        self._early: list[tuple[float, int, Message, Any]] = []
        self._order, self._drops = count(), count(1)
        self._rate, self._rate_limits, self._backlog = rate, RateLimits(rate), Backlog()
        self._closing, self._close = socket.socketpair()
        self._thread = threading.Thread(target=self._run, name=f"port {self.port}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def reply(self, data: bytes, sender: Any) -> None:
        with suppress(OSError):
            self._socket.sendto(data, sender)

    def close(self) -> None:
        """The port is free when this returns."""
        self._close.close()
        if self._thread.is_alive():
            self._thread.join()
        self._closing.close()
        self._socket.close()

    def _run(self) -> None:
        while True:
            while self._early and self._early[0][0] <= wall_time():
                *_, message, sender = heappop(self._early)
                self._backlog.discharge(size_of(message))
                self._deliver(message, sender)
            patience = max(0.0, self._early[0][0] - wall_time()) if self._early else None
            readable = select([self._socket, self._closing], [], [], patience)[0]
            if self._closing in readable:
                return
            # Windows reports here that an earlier reply found no one.
            with suppress(OSError):
                if readable:
                    self._take(*self._socket.recvfrom(_LARGEST_DATAGRAM))

    def _drop_unknown(self, sender: Any) -> None:
        self._rate_limits.charge(sender, 1)
        self._warn(f"port {self.port} got a message with a type that is not OSC, and dropped it")

    def _take(self, data: bytes, sender: Any) -> None:
        if not self._rate_limits.allows(sender):
            self._warn(
                f"a flood: {sender[0]} passed {self._rate:,} messages a second on port {self.port}; more are dropped"
            )
            if next(self._drops) % _DROPS_IN_A_ROW == 0:
                sleep(_REST)
            return
        try:
            messages = unpack(data, on_unknown=partial(self._drop_unknown, sender))
        except UnknownType:
            self._drop_unknown(sender)
            return
        except Malformed:
            # It may have been read to its end before the fault showed.
            self._rate_limits.charge(sender, 1 + len(data) / _VALUES_A_MESSAGE)
            self._warn(f"port {self.port} got a packet that is not OSC, and dropped it")
            return
        values = sum(_count(message.arguments) for message in messages)
        self._rate_limits.charge(
            sender, max(len(messages), 1) + values // _VALUES_A_MESSAGE + len(data) // _BYTES_A_MESSAGE
        )
        for message in messages:
            ahead = message.due - self._lead - wall_time()
            if ahead <= 0:
                self._deliver(message, sender)
            elif ahead > MAX_SECONDS_AHEAD or not self._backlog.admit(size_of(message)):
                self._warn(f"port {self.port} dropped a bundle that is dated too far ahead, or one too many")
            else:
                heappush(self._early, (message.due - self._lead, next(self._order), message, sender))


def _count(values: list[Any]) -> int:
    return len(values) + sum(_count(each) for each in values if type(each) is list)
