"""The MIDI device: finds the port that each handle asks for, and finds it again."""

import threading
from contextlib import suppress
from time import monotonic, perf_counter, sleep

from idyl_live.extension.device import Device, Parent, Setup
from idyl_live.instruments.midi.clock_reader import ClockReader
from idyl_live.instruments.midi.open_ports import OpenPort, Wanted
from idyl_live.instruments.midi.port_names import Listed, choose, successor
from idyl_live.instruments.midi.protocol import ALL_SOUND_OFF, CLOCK_HANDLE, CONTROL, KNOBS_HANDLE, SYSTEM, Message
from idyl_live.instruments.midi.system import NotRunning, System, connect

_WORDS = {"in": "input", "out": "output"}
_READ_EVERY = 0.001
# A port stays open this long after its last handle, so that a restart keeps what was connected to it.
_LINGER = 0.5
# JACK takes the last messages at its next cycle, and its receivers read them in that one.
_DRAIN = 0.1
# Seconds, after each refusal to open. A try holds up the other ports.
_RETRY_AFTER = (0, 0.5, 2, 5)
_SEEK_SYSTEM_EVERY = 1.0


class MidiDevice(Device):
    def __init__(self, parent: Parent, setup: Setup) -> None:
        super().__init__(parent, setup)
        self._system: System | None = None
        self._seek_at = 0.0
        self._listed: dict[str, list[Listed]] = {}
        self._waiting: dict[int, Wanted] = {}  # for ports that have not been seen yet
        self._open_ports: list[OpenPort] = []
        self._outputs: dict[int, OpenPort] = {}
        self._clock = ClockReader()
        self._hears_knobs = False
        self._lock = threading.Lock()  # keeps the reader from a port that is opening or closing
        self._reader: threading.Thread | None = None
        try:
            self._system = connect()
        except NotRunning as problem:
            parent.warn(f"{problem}; it is picked up if it starts")
        self._list_ports()

    def open(self, number: int, place: str, kind: str, port: int | str) -> None:
        with self._lock:
            self._hears_knobs |= kind == "knobs"
            self._look()
            if kind == "knobs":
                if self._system and not self._listed["in"]:
                    self.parent.warn("there is no MIDI input for the sliders yet; one that is plugged in is picked up")
            elif kind == "virtual":
                for each in _WORDS:
                    self._attach(number, Wanted(place, each, port), None)
            elif found := choose(port, self._listed[kind]):
                self._attach(number, Wanted(place, kind, port), found)
            else:
                self._waiting[number] = Wanted(place, kind, port)
                self._outputs[number] = OpenPort(kind, None)  # it only counts the clock
                known = ", ".join(f"{at} '{each.name}'" for at, each in enumerate(self._listed[kind])) or "none"
                if self._system:
                    lack = f"waiting for MIDI {_WORDS[kind]} {port!r}, which is not there; found {known}"
                    self.parent.warn(lack, place)

    def send(self, number: int, message: Message) -> None:
        if open_port := self._outputs.get(number):
            open_port.send(number, message)

    def close(self, number: int) -> None:
        with self._lock:
            self._waiting.pop(number, None)
            self._outputs.pop(number, None)
            for open_port in self._open_ports:
                if open_port.users.pop(number, None) is not None and not open_port.users:
                    open_port.silence()
                    open_port.unused_since = monotonic()

    def poll(self) -> None:
        with self._lock:
            self._look()

    def panic(self) -> None:
        for open_port in self._open_ports:
            open_port.panic()

    def shut_down(self) -> None:
        for open_port in self._open_ports:
            open_port.silence()
        sleep(_DRAIN if self._open_ports else 0)
        with self._lock:
            self._leave_system()
            self._open_ports.clear()

    def _look(self) -> None:
        self._keep_system()
        self._list_ports()
        for open_port in list(self._open_ports):
            if open_port.users:
                self._check(open_port)
            elif monotonic() > open_port.unused_since + _LINGER or not open_port.is_sound():
                self._unplug(open_port)
                self._open_ports.remove(open_port)
        for number, wanted in list(self._waiting.items()):
            if found := choose(wanted.port, self._listed[wanted.kind]):
                del self._waiting[number]
                self._attach(number, wanted, found)
                self.parent.status(f"MIDI {_WORDS[wanted.kind]} '{found.name}' is connected")
        if self._hears_knobs:
            self._follow_knobs()

    def _follow_knobs(self) -> None:
        """Every input, but for the one that only gives back what is sent to it."""
        for open_port in self._open_ports:
            if not open_port.port and not open_port.refusals:
                open_port.users.pop(KNOBS_HANDLE, None)
        heard = [each.listed for each in self._open_ports if KNOBS_HANDLE in each.users and each.listed]
        for port in self._listed["in"]:
            if not any(map(port.is_same, heard)) and "Midi Through" not in port.name:
                self._attach(KNOBS_HANDLE, Wanted("", "in", port.name), port)

    def _keep_system(self) -> None:
        if self._system and not self._system.is_running():
            self.parent.warn("the MIDI system has stopped; its ports are picked up again when it is back")
            self._leave_system()
        elif not self._system and monotonic() >= self._seek_at:
            self._seek_at = monotonic() + _SEEK_SYSTEM_EVERY
            with suppress(NotRunning):
                self._system = connect()
                self.parent.status("the MIDI system is running")

    def _leave_system(self) -> None:
        for open_port in self._open_ports:
            self._unplug(open_port)
        system, self._system = self._system, None
        if system:
            system.close()

    def _list_ports(self) -> None:
        for kind in _WORDS:
            ports = self._system.ports(kind) if self._system else []
            if ports != self._listed.get(kind):
                self._listed[kind] = ports
                self.parent.publish(kind, [each.name for each in ports])

    def _attach(self, number: int, wanted: Wanted, found: Listed | None) -> None:
        """With nothing found, the port is a virtual one."""
        open_port = next((each for each in self._open_ports if each.serves(wanted, found)), None)
        if not open_port:
            open_port = OpenPort(wanted.kind, found, "" if found else str(wanted.port))
            self._open_ports.append(open_port)
        open_port.users[number] = wanted
        if open_port.port is None:
            self._plug(open_port)
        if wanted.kind == "out":
            open_port.take_clock(self._outputs.get(number, open_port))
            self._outputs[number] = open_port
        elif not self._reader:
            self._reader = threading.Thread(target=self._read, daemon=True)
            self._reader.start()

    def _plug(self, open_port: OpenPort) -> None:
        system, kind, listed = self._system, open_port.kind, open_port.listed
        try:
            if system:
                port = system.open(kind, listed) if listed else system.open_virtual(kind, open_port.name)
                open_port.plug(port, self._listed[kind])
        except Exception as problem:  # each backend has its own
            if not open_port.refusals:
                self._warn(open_port, f"cannot be opened yet: {problem}")
            open_port.retry_at = monotonic() + _RETRY_AFTER[min(open_port.refusals, len(_RETRY_AFTER) - 1)]
            open_port.refusals += 1

    def _unplug(self, open_port: OpenPort) -> None:
        port, open_port.port = open_port.port, None
        if port and self._system:
            self._system.release(port)
        if open_port.kind == "in":
            self._deliver(open_port, open_port.let_go())

    def _check(self, open_port: OpenPort) -> None:
        lost, ports = open_port.listed, self._listed[open_port.kind]
        if open_port.port and lost:
            before, open_port.twins = open_port.twins, sum(each.key == lost.key for each in ports)
            if not (open_port.twins and open_port.is_sound()):
                self._unplug(open_port)
                self._warn(open_port, "has gone; it is picked up again when it is back")
            elif open_port.twins < before:
                # Nothing tells which of them went, so the connection stays, in case it was the other.
                open_port.may_be_gone = True
                self._warn(open_port, "or another of that name has gone; it is picked up again when it is back")
            elif open_port.twins > before and open_port.may_be_gone:
                self._unplug(open_port)
        elif not open_port.port and monotonic() >= open_port.retry_at:
            if lost and not (found := successor(lost, self._free(open_port), open_port.asked, open_port.others)):
                return
            open_port.listed = found if lost else None
            self._plug(open_port)
            if open_port.port:
                self.parent.status(f"MIDI {_WORDS[open_port.kind]} '{open_port.name}' is connected")

    def _free(self, seeker: OpenPort) -> list[Listed]:
        taken = [each.listed for each in self._open_ports if each.kind == seeker.kind and each.port and each.listed]
        return [each for each in self._listed[seeker.kind] if not any(map(each.is_same, taken))]

    def _warn(self, open_port: OpenPort, what: str) -> None:
        place = next(iter(open_port.users.values())).place
        self.parent.warn(f"MIDI {_WORDS[open_port.kind]} '{open_port.name}' {what}", place)

    def _read(self) -> None:
        while True:
            with self._lock:
                inputs = [open_port for open_port in self._open_ports if open_port.kind == "in"]
                for open_port in inputs:
                    self._deliver(open_port, open_port.receive())
                if not inputs:
                    self._reader = None
                    return
            sleep(_READ_EVERY)

    def _deliver(self, open_port: OpenPort, messages: list[Message]) -> None:
        """Handles get channel messages alone, since clock and the like would only flood the recording."""
        time = perf_counter()
        for message in messages:
            for number in open_port.users:
                if number == KNOBS_HANDLE:
                    if message[0] & 0xF0 == CONTROL and message[1] < ALL_SOUND_OFF:
                        self.parent.deliver(number, *message)
                elif number != CLOCK_HANDLE and message[0] < SYSTEM:
                    self.parent.deliver(number, *message)
                elif number == CLOCK_HANDLE and (reading := self._clock.take(message, time)):
                    self.parent.publish("clock", reading)
