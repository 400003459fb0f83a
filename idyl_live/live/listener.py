"""A UDP port that hands over OSC messages, each at the time that its bundle asks for."""

import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count
from select import select
from time import time
from typing import Any

from idyl_live.limits import MAX_SECONDS_AHEAD, MAX_WAITING_INPUTS
from idyl_live.live.packets import Malformed, Message, unpack
from idyl_live.runtime.host import Address

_LARGEST_DATAGRAM = 65_535


class Listener:
    def __init__(
        self, address: Address, deliver: Callable[[Message, Any], None], warn: Callable[[str], None], lead: float
    ) -> None:
        """`lead` is how many seconds before its time tag a message is handed over."""
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 21)
            self._socket.bind(address)
        except (OSError, ValueError, TypeError) as problem:
            self._socket.close()
            raise problem if isinstance(problem, OSError) else OSError(str(problem)) from None
        self._socket.setblocking(False)
        self.port: int = self._socket.getsockname()[1]
        self._deliver, self._warn, self._lead = deliver, warn, lead
        self._early: list[tuple[float, int, Message, Any]] = []
        self._order = count()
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
            while self._early and self._early[0][0] <= time():
                self._deliver(*heappop(self._early)[2:])
            patience = max(0.0, self._early[0][0] - time()) if self._early else None
            readable = select([self._socket, self._closing], [], [], patience)[0]
            if self._closing in readable:
                return
            # Windows reports here that an earlier reply found no one.
            with suppress(OSError):
                if readable:
                    self._take(*self._socket.recvfrom(_LARGEST_DATAGRAM))

    def _take(self, data: bytes, sender: Any) -> None:
        try:
            messages = unpack(data)
        except Malformed:
            self._warn(f"port {self.port} got a packet that is not OSC, and dropped it")
            return
        for message in messages:
            ahead = message.due - self._lead - time()
            if ahead <= 0:
                self._deliver(message, sender)
            elif ahead > MAX_SECONDS_AHEAD or len(self._early) >= MAX_WAITING_INPUTS:
                self._warn(f"port {self.port} dropped a bundle that is dated too far ahead, or one too many")
            else:
                heappush(self._early, (message.due - self._lead, next(self._order), message, sender))
