"""The process that puts datagrams on the wire at their deadlines.

It runs apart so that no parse, garbage collection or slow terminal in the main process can hold a
message up. It is started as a script and imports little, to be ready within a few milliseconds.
Batches arrive on standard input; when that ends, as it does however the parent dies, so does this.
"""

import marshal
import os
import signal
import socket
import struct
import sys
import threading
from collections import deque
from time import perf_counter, sleep

if sys.platform == "win32":
    sys.path.append(os.path.join(os.path.dirname(__file__), *[os.pardir] * 3))
    from idyl_live.extension.system import ask_for_fine_timers, wall_time
else:
    from time import time as wall_time

Address = tuple[str, int]
Batch = tuple[float, list[tuple[Address, bytes, bool]]]  # a deadline on `perf_counter`, and datagrams

LENGTH = struct.Struct("<I")

# A sleep may overshoot by about this much, so the rest of the wait is spent looking at the clock.
_SPIN = 0.0004 if os.name == "posix" else 0.002
_STALL = 0.25
_MOST_WAITING = 200_000
_MOST_SOCKETS = 200
# A program may make up addresses without end. This is a script, so it cannot import these from the limits.
_MOST_ROUTES = 50_000
_MOST_LOOKUPS = 500
_LINGER = 0.5  # after the parent has gone, for what is still due
_RETRY_LOOKUP_AFTER = 5.0
_SECONDS_FROM_1900_TO_1970 = 2_208_988_800


class Wire:
    """Sends without ever blocking, and tells the parent once about each destination that fails."""

    def __init__(self) -> None:
        self._routes: dict[Address, tuple[socket.socket, tuple[object, ...]]] = {}
        self._sockets: dict[object, socket.socket] = {}
        self._looking_up: dict[Address, deque[bytes]] = {}
        self._reported: set[object] = set()

    def prepare(self, address: Address) -> None:
        """Find the route ahead of the deadline. A host name may take seconds, so it gets a thread."""
        if address in self._routes or address in self._looking_up:
            return
        host = "127.0.0.1" if address[0] == "localhost" else address[0]
        try:
            self._add_route(address, host, socket.AI_NUMERICHOST)
        except (OSError, ValueError):
            if len(self._looking_up) >= _MOST_LOOKUPS:
                self.report("lookups", f"{_MOST_LOOKUPS} host names are being looked up, so OSC to more is dropped")
                return
            self._looking_up[address] = deque(maxlen=64)
            threading.Thread(target=self._look_up, args=(address,), daemon=True).start()

    def _add_route(self, address: Address, host: str, flags: int) -> None:
        # As bytes, since a str would first load the IDNA codec. Most synths listen on IPv4 alone.
        found = socket.getaddrinfo(host.encode(), address[1], type=socket.SOCK_DGRAM, flags=flags)
        family, *_, target = min(found, key=lambda each: each[0] != socket.AF_INET)
        # What waits for a host that is not there fills its socket's buffer, so each host has its own.
        key = (
            (family, target[0])
            if len(self._sockets) < _MOST_SOCKETS or (family, target[0]) in self._sockets
            else family
        )
        if key not in self._sockets:
            sender = socket.socket(family, socket.SOCK_DGRAM)
            sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            sender.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 20)
            sender.setblocking(False)
            self._sockets[key] = sender
        if len(self._routes) >= _MOST_ROUTES:
            self._routes.clear()  # those still in use are found again
        self._routes[address] = self._sockets[key], target

    def _look_up(self, address: Address) -> None:
        try:
            self._add_route(address, address[0], 0)
        except (OSError, ValueError):
            self.report(address, f"cannot find the host {address[0]!r}, so OSC to it is dropped")
            sleep(_RETRY_LOOKUP_AFTER)
        for data in self._looking_up.pop(address):
            if address in self._routes:
                self.send(address, data)

    def send(self, address: Address, data: bytes) -> None:
        route = self._routes.get(address)
        if route is None:
            self.prepare(address)
            route = self._routes.get(address)
        if route is None:
            self._looking_up.get(address, deque()).append(data)
            return
        try:
            route[0].sendto(data, route[1])
        except OSError as problem:
            self.report(address, f"cannot send OSC to {address[0]!r}, port {address[1]}: {problem.strerror}")

    def report(self, subject: object, message: str) -> None:
        if subject not in self._reported:
            if len(self._reported) >= _MOST_ROUTES:
                self._reported.clear()
            self._reported.add(subject)
            os.write(1, message.encode(errors="replace") + b"\n")


def bundle(data: bytes, deadline: float) -> bytes:
    seconds = wall_time() + deadline - perf_counter() + _SECONDS_FROM_1900_TO_1970
    return struct.pack(">8sQi", b"#bundle", int(seconds * 2**32) % 2**64, len(data)) + data


def receive(wire: Wire, waiting: deque[Batch], arrived: threading.Event) -> None:
    read = sys.stdin.buffer.read
    try:
        while head := read(LENGTH.size):
            deadline, datagrams = marshal.loads(read(LENGTH.unpack(head)[0]))
            for address, data, is_bundled in datagrams:
                wire.prepare(address)
                if is_bundled:
                    wire.send(address, bundle(data, deadline))
            if len(waiting) * len(datagrams) < _MOST_WAITING + len(datagrams):
                waiting.append((deadline, datagrams))
                arrived.set()
            else:
                wire.report("flood", "more OSC is being sent than the network takes, so some is dropped")
    except (EOFError, ValueError, struct.error):
        pass  # the parent died in mid-write
    waiting.append((0.0, []))
    arrived.set()
    sleep(_LINGER)
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    if sys.platform == "win32":
        ask_for_fine_timers()
    wire, arrived = Wire(), threading.Event()
    waiting: deque[Batch] = deque()
    threading.Thread(target=receive, args=(wire, waiting, arrived), daemon=True).start()
    os.write(1, b"\n")
    lag = woke = 0.0
    while True:
        while not waiting:
            arrived.wait()
            arrived.clear()
        batch = waiting.popleft()
        if not batch[1]:  # the end of the input
            os._exit(0)
        deadline = batch[0] + (lag if batch[0] < woke else 0.0)
        if (rest := deadline - perf_counter() - _SPIN) > 0:
            sleep(rest)
        while (now := perf_counter()) < deadline:
            pass
        if now - deadline > _STALL:
            # This process was suspended. What it still holds keeps its spacing.
            lag, woke = now - batch[0], now
        for address, data, is_bundled in batch[1]:
            if not is_bundled:
                wire.send(address, data)


if __name__ == "__main__":
    main()
