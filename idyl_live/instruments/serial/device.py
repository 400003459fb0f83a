"""The device of the serial module."""

from time import monotonic, sleep

from idyl_live.extension.device import Device, Parent, Setup, missing
from idyl_live.instruments.serial.port import Port

# Seconds. A port that has taken nothing for this long is not waited for. A driver's 4 KB last 4 s at 9600 baud.
_STUCK_AFTER = 5.0
_LINGER = 0.1
_TIME_TO_SHUT_DOWN = 0.3


class Ports(Device):
    """Handles of one path share a port, which outlasts them a little. So a restart does not reset a board."""

    def __init__(self, parent: Parent, setup: Setup) -> None:
        super().__init__(parent, setup)
        try:
            from serial import Serial  # and not serial_for_url, which also opens sockets
        except ImportError:
            raise missing("serial", "pyserial") from None
        self._new_serial = Serial
        self._by_path: dict[str, Port] = {}
        self._by_handle: dict[int, Port] = {}
        self._closed_at = 0.0
        self._progress: dict[Port, tuple[int, float]] = {}  # how much each had written, and since when

    def open(self, number: int, place: str, path: str, baud: int) -> None:
        is_new = path not in self._by_path
        if is_new:
            self._by_path[path] = Port(self.parent, self._new_serial(), path)
        port = self._by_handle[number] = self._by_path[path]
        port.baud, port.places = baud, port.places | {number: place}
        if is_new:
            port.thread.start()

    def write(self, number: int, text: str) -> None:
        self._by_handle[number].write(text.encode(errors="replace"))

    def close(self, number: int) -> None:
        port = self._by_handle.pop(number)
        port.places = {each: place for each, place in port.places.items() if each != number}
        self._closed_at = monotonic()

    def poll(self) -> None:
        for path, port in list(self._by_path.items()):
            if not port.places and not self._is_writing(port) and monotonic() > self._closed_at + _LINGER:
                port.is_over = True
                del self._by_path[path]
                self._progress.pop(port, None)

    def is_sounding(self) -> bool:
        return any(map(self._is_writing, self._by_path.values()))

    def shut_down(self) -> None:
        give_up_at = monotonic() + _TIME_TO_SHUT_DOWN
        while self.is_sounding() and monotonic() < give_up_at:
            sleep(0.01)

    def _is_writing(self, port: Port) -> bool:
        if not port.backlog_size:
            return False
        if port not in self._progress or self._progress[port][0] != port.written:
            self._progress[port] = port.written, monotonic()
        return monotonic() - self._progress[port][1] < _STUCK_AFTER
