"""The MIDI device: finds the port that each handle asks for, and finds it again."""

import threading
from time import monotonic, sleep
from typing import NamedTuple

from idyl_live.extension.device import Device, Parent, Setup
from idyl_live.instruments.midi.open_ports import OpenPort
from idyl_live.instruments.midi.protocol import Message
from idyl_live.instruments.midi.system import connect, lasting_name

_WORDS = {"in": "input", "out": "output"}
_READ_EVERY = 0.001
# A port stays open this long after its last handle, so that a restart keeps what was connected to it.
_LINGER = 0.5
# JACK takes the last messages at its next cycle, and its receivers read them in that one.
_DRAIN = 0.1
# Seconds, after each refusal to open. A try holds up the other ports.
_RETRY_AFTER = (0, 0.5, 2, 5)


class WantedPort(NamedTuple):
    place: str
    kind: str
    port: int | str


def choose(port: int | str, names: list[str]) -> str | None:
    """By number, or by part of a name. A whole name comes first, so that "Port 1" is not "Port 10"."""
    if isinstance(port, int):
        return names[port] if port < len(names) else None
    part = port.casefold()
    found = [name for name in names if part in name.casefold()]
    return min(found, key=lambda name: not lasting_name(name).casefold().endswith(part), default=None)


class MidiDevice(Device):
    def __init__(self, parent: Parent, setup: Setup) -> None:
        super().__init__(parent, setup)
        self._system = connect()
        self._names: dict[str, list[str]] = {}
        self._wanted: dict[int, WantedPort] = {}  # for ports that have not been seen yet
        self._open_ports: list[OpenPort] = []
        self._outputs: dict[int, OpenPort] = {}
        self._lock = threading.Lock()  # keeps the reader from a port that is opening or closing
        self._reader: threading.Thread | None = None
        self._list_ports()

    def open(self, number: int, place: str, kind: str, port: int | str) -> None:
        with self._lock:
            self._list_ports()
            if kind == "virtual":
                for each in ("out", "in"):
                    self._attach(number, place, each, str(port), is_virtual=True)
            elif name := choose(port, self._names[kind]):
                self._attach(number, place, kind, name)
            else:
                self._wanted[number] = WantedPort(place, kind, port)
                self._outputs[number] = OpenPort(kind, "", is_virtual=False)  # it only counts the clock
                known = ", ".join(f"{at} '{name}'" for at, name in enumerate(self._names[kind])) or "none"
                self.parent.warn(f"waiting for MIDI {_WORDS[kind]} {port!r}, which is not there; found {known}", place)

    def send(self, number: int, message: Message) -> None:
        if open_port := self._outputs.get(number):
            open_port.send(number, message)

    def close(self, number: int) -> None:
        with self._lock:
            self._wanted.pop(number, None)
            self._outputs.pop(number, None)
            for open_port in self._open_ports:
                if open_port.users.pop(number, None) is not None and not open_port.users:
                    open_port.silence()
                    open_port.unused_since = monotonic()

    def poll(self) -> None:
        with self._lock:
            self._list_ports()
            for open_port in list(self._open_ports):
                if open_port.users:
                    self._check(open_port)
                elif monotonic() > open_port.unused_since + _LINGER:
                    open_port.unplug()
                    self._open_ports.remove(open_port)
            for number, wanted in list(self._wanted.items()):
                if name := choose(wanted.port, self._names[wanted.kind]):
                    del self._wanted[number]
                    self._attach(number, wanted.place, wanted.kind, name)
                    self.parent.status(f"MIDI {_WORDS[wanted.kind]} '{name}' is connected")

    def panic(self) -> None:
        for open_port in self._open_ports:
            open_port.panic()

    def shut_down(self) -> None:
        for open_port in self._open_ports:
            open_port.silence()
        sleep(_DRAIN if self._open_ports else 0)
        with self._lock:
            while self._open_ports:
                self._open_ports.pop().unplug()
        self._system.close()

    def _list_ports(self) -> None:
        for kind in _WORDS:
            names = self._system.names(kind)
            if names != self._names.get(kind):
                self._names[kind] = names
                self.parent.publish(kind, names)

    def _attach(self, number: int, place: str, kind: str, name: str, *, is_virtual: bool = False) -> None:
        same = (
            each for each in self._open_ports if (each.kind, each.name, each.is_virtual) == (kind, name, is_virtual)
        )
        open_port = next(same, None)
        if not open_port:
            open_port = OpenPort(kind, name, is_virtual=is_virtual)
            self._open_ports.append(open_port)
        open_port.users[number] = place
        if open_port.port is None:
            self._plug(open_port)
        if kind == "out":
            open_port.take_clock(self._outputs.get(number, open_port))
            self._outputs[number] = open_port
        elif not self._reader:
            self._reader = threading.Thread(target=self._read, daemon=True)
            self._reader.start()

    def _plug(self, open_port: OpenPort) -> None:
        try:
            open_port.plug(self._system.open(open_port.kind, open_port.name, is_virtual=open_port.is_virtual))
        except Exception as problem:  # each backend has its own
            if not open_port.refusals:
                self._warn(open_port, f"cannot be opened yet: {problem}")
            open_port.retry_at = monotonic() + _RETRY_AFTER[min(open_port.refusals, len(_RETRY_AFTER) - 1)]
            open_port.refusals += 1

    def _check(self, open_port: OpenPort) -> None:
        if open_port.port is not None:
            if not open_port.is_virtual and (open_port.has_failed or open_port.name not in self._names[open_port.kind]):
                open_port.unplug()
                self._warn(open_port, "has gone; it is picked up again when it is back")
        elif monotonic() >= open_port.retry_at and (name := self._find_again(open_port)):
            open_port.name = name
            self._plug(open_port)
            if open_port.port is not None:
                self.parent.status(f"MIDI {_WORDS[open_port.kind]} '{name}' is connected")

    def _find_again(self, open_port: OpenPort) -> str | None:
        names = self._names[open_port.kind]
        if open_port.is_virtual or open_port.name in names:
            return open_port.name
        taken = {each.name for each in self._open_ports if each.kind == open_port.kind and each.port is not None}
        alike = (name for name in names if lasting_name(name) == lasting_name(open_port.name) and name not in taken)
        return next(alike, None)

    def _warn(self, open_port: OpenPort, what: str) -> None:
        self.parent.warn(
            f"MIDI {_WORDS[open_port.kind]} '{open_port.name}' {what}", next(iter(open_port.users.values()))
        )

    def _read(self) -> None:
        while True:
            with self._lock:
                inputs = [open_port for open_port in self._open_ports if open_port.kind == "in"]
                for open_port in inputs:
                    open_port.receive(self.parent.deliver)
                if not inputs:
                    self._reader = None
                    return
            sleep(_READ_EVERY)
