"""The MIDI device: finds the port that each handle asks for, and finds it again."""

import threading
from time import monotonic, sleep
from typing import NamedTuple

from idyl_live.extension.device import Device, Parent, Setup
from idyl_live.instruments.midi.open_ports import Cable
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


class Wish(NamedTuple):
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


class Patchbay(Device):
    def __init__(self, parent: Parent, setup: Setup) -> None:
        super().__init__(parent, setup)
        self._system = connect()
        self._names: dict[str, list[str]] = {}
        self._wishes: dict[int, Wish] = {}  # for ports that have not been seen yet
        self._cables: list[Cable] = []
        self._outputs: dict[int, Cable] = {}
        self._lock = threading.Lock()  # keeps the reader from a port that is opening or closing
        self._reader: threading.Thread | None = None
        self._look()

    def open(self, number: int, place: str, kind: str, port: int | str) -> None:
        with self._lock:
            self._look()
            if kind == "virtual":
                for each in ("out", "in"):
                    self._attach(number, place, each, str(port), is_virtual=True)
            elif name := choose(port, self._names[kind]):
                self._attach(number, place, kind, name)
            else:
                self._wishes[number] = Wish(place, kind, port)
                self._outputs[number] = Cable(kind, "", is_virtual=False)  # it only counts the clock
                known = ", ".join(f"{at} '{name}'" for at, name in enumerate(self._names[kind])) or "none"
                self.parent.warn(f"waiting for MIDI {_WORDS[kind]} {port!r}, which is not there; found {known}", place)

    def send(self, number: int, message: Message) -> None:
        if cable := self._outputs.get(number):
            cable.send(number, message)

    def close(self, number: int) -> None:
        with self._lock:
            self._wishes.pop(number, None)
            self._outputs.pop(number, None)
            for cable in self._cables:
                if cable.users.pop(number, None) is not None and not cable.users:
                    cable.silence()
                    cable.unused_since = monotonic()

    def poll(self) -> None:
        with self._lock:
            self._look()
            for cable in list(self._cables):
                if cable.users:
                    self._check(cable)
                elif monotonic() > cable.unused_since + _LINGER:
                    cable.unplug()
                    self._cables.remove(cable)
            for number, wish in list(self._wishes.items()):
                if name := choose(wish.port, self._names[wish.kind]):
                    del self._wishes[number]
                    self._attach(number, wish.place, wish.kind, name)
                    self.parent.status(f"MIDI {_WORDS[wish.kind]} '{name}' is connected")

    def panic(self) -> None:
        for cable in self._cables:
            cable.panic()

    def shut_down(self) -> None:
        for cable in self._cables:
            cable.silence()
        sleep(_DRAIN if self._cables else 0)
        with self._lock:
            while self._cables:
                self._cables.pop().unplug()
        self._system.close()

    def _look(self) -> None:
        for kind in _WORDS:
            names = self._system.names(kind)
            if names != self._names.get(kind):
                self._names[kind] = names
                self.parent.publish(kind, names)

    def _attach(self, number: int, place: str, kind: str, name: str, *, is_virtual: bool = False) -> None:
        same = (each for each in self._cables if (each.kind, each.name, each.is_virtual) == (kind, name, is_virtual))
        cable = next(same, None)
        if not cable:
            cable = Cable(kind, name, is_virtual=is_virtual)
            self._cables.append(cable)
        cable.users[number] = place
        if cable.port is None:
            self._plug(cable)
        if kind == "out":
            cable.take_clock(self._outputs.get(number, cable))
            self._outputs[number] = cable
        elif not self._reader:
            self._reader = threading.Thread(target=self._read, daemon=True)
            self._reader.start()

    def _plug(self, cable: Cable) -> None:
        try:
            cable.plug(self._system.open(cable.kind, cable.name, is_virtual=cable.is_virtual))
        except Exception as problem:  # each backend has its own
            if not cable.refusals:
                self._warn(cable, f"cannot be opened yet: {problem}")
            cable.retry_at = monotonic() + _RETRY_AFTER[min(cable.refusals, len(_RETRY_AFTER) - 1)]
            cable.refusals += 1

    def _check(self, cable: Cable) -> None:
        if cable.port is not None:
            if not cable.is_virtual and (cable.has_failed or cable.name not in self._names[cable.kind]):
                cable.unplug()
                self._warn(cable, "has gone; it is picked up again when it is back")
        elif monotonic() >= cable.retry_at and (name := self._find_again(cable)):
            cable.name = name
            self._plug(cable)
            if cable.port is not None:
                self.parent.status(f"MIDI {_WORDS[cable.kind]} '{name}' is connected")

    def _find_again(self, cable: Cable) -> str | None:
        names = self._names[cable.kind]
        if cable.is_virtual or cable.name in names:
            return cable.name
        taken = {each.name for each in self._cables if each.kind == cable.kind and each.port is not None}
        alike = (name for name in names if lasting_name(name) == lasting_name(cable.name) and name not in taken)
        return next(alike, None)

    def _warn(self, cable: Cable, what: str) -> None:
        self.parent.warn(f"MIDI {_WORDS[cable.kind]} '{cable.name}' {what}", next(iter(cable.users.values())))

    def _read(self) -> None:
        while True:
            with self._lock:
                inputs = [cable for cable in self._cables if cable.kind == "in"]
                for cable in inputs:
                    cable.receive(self.parent.deliver)
                if not inputs:
                    self._reader = None
                    return
            sleep(_READ_EVERY)
