"""`--from` and `-p` on a recording. Everything is played as ever, and only part of it is let out."""

from collections.abc import Callable, Collection, Hashable
from typing import Any

from idyl_live.runtime.host import Address, Datagram, Deferral, Event, Host
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.syntax.diagnostics import Diagnostic

# MIDI's controllers, programs, channel pressure and bends.
_MIDI_SETTINGS = (0xB0, 0xC0, 0xD0, 0xE0)


def _lasting(device: str, event: Event) -> Hashable | None:
    """What an event sets for good, if anything. A later event with the same answer replaces it."""
    match device, event:
        case _, ("open", handle, *_):
            return device, handle, "open"
        case "midi", ("send", handle, (status, first, *_)) if status & 0xF0 in _MIDI_SETTINGS:
            return device, handle, status, first if status & 0xF0 == 0xB0 else None
        case ("csound", ("set", handle, name, _)) | ("pd", ("send", handle, name, (_, *_))):
            return device, handle, "value", name
    return None


class Excerpt(Host):
    def __init__(self, host: Host, start: float = 0.0, parts: Collection[str] | None = None) -> None:
        self.parts = parts  # the processes that are heard, if not all
        self.speaker: Callable[[], str] = lambda: ""  # names the process that is running
        self.tracing, self.is_live = host.tracing, host.is_live
        self._host, self._start = host, start
        self._has_arrived = not start
        self._lasting: dict[Any, tuple[str, str, Event]] = {}
        self._bpm = 0.0

    def arrive(self) -> None:
        """Give the devices the handles and the settings that they would have by now."""
        if not self._has_arrived:
            self._has_arrived = True
            if self._bpm:
                self._host.tempo(self._start, self._bpm)
            # A patch that was opened again keeps its place before the values that it was sent.
            for _, posted in sorted(self._lasting.items(), key=lambda each: each[0][2] != "open"):
                self._host.post(self._start, *posted)
            self._lasting.clear()

    def is_skipping(self, time: float) -> bool:
        if time > self._start - MICROSECOND:
            self.arrive()
        self._host.escapes = self.escapes
        return not self._has_arrived

    def _is_heard(self, time: float) -> bool:
        return not self.is_skipping(time) and (self.parts is None or self.speaker() in self.parts)

    def print(self, time: float, line: str) -> None:
        if self._is_heard(time):
            self._host.print(time, line)

    def trace(self, time: float, line: str) -> None:
        if self._is_heard(time):
            self._host.trace(time, line)

    def send(self, time: float, datagram: Datagram) -> None:
        if self._is_heard(time):
            self._host.send(time, datagram)

    def at_deadline(self, time: float, action: Callable[[], None]) -> None:
        if self._is_heard(time):
            self._host.at_deadline(time, action)

    def post(self, time: float, process: str, device: str, event: Event) -> None:
        is_shared = event[0] in ("open", "close", "panic", "restore") or process == "(constants)"
        if not (is_shared or self.parts is None or process in self.parts):
            return
        if not self.is_skipping(time):
            self._host.post(time, process, device, event)
        elif event[0] == "close":
            self._lasting = {key: each for key, each in self._lasting.items() if key[:2] != (device, event[1])}
        elif key := _lasting(device, event):
            self._lasting.pop(key, None)
            self._lasting[key] = process, device, event

    def tempo(self, time: float, bpm: float) -> None:
        if self.is_skipping(time):
            self._bpm = bpm
        else:
            self._host.tempo(time, bpm)

    def report(self, time: float, diagnostic: Diagnostic) -> None:
        if not self.is_skipping(time):
            self._host.report(time, diagnostic)

    def status(self, time: float, line: str) -> None:
        if not self.is_skipping(time):
            self._host.status(time, line)

    def code(self, time: float, text: str) -> None:
        if not self.is_skipping(time):
            self._host.code(time, text)

    def offer(self, time: float, code: str) -> None:
        if not self.is_skipping(time):
            self._host.offer(time, code)

    def interrupted(self, time: float, process: str) -> None:
        self._host.interrupted(time, process)

    def deferred(self, time: float, deferral: Deferral) -> None:
        self._host.deferred(time, deferral)

    def open_device(self, device: str, home: str) -> None:
        self._host.open_device(device, home)

    def published(self, device: str, name: str) -> Any:
        return self._host.published(device, name)

    def listen(self, address: Address) -> None:
        self._host.listen(address)

    def stop_listening(self, address: Address) -> None:
        self._host.stop_listening(address)
