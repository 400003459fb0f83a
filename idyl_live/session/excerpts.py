"""`--from` and `-p` on a recording. Everything is played as ever, and only part of it is let out."""

from collections.abc import Callable, Collection, Hashable
from typing import Any

from idyl_live.extension.remote import Close, Open
from idyl_live.runtime.events import Event
from idyl_live.runtime.host import Address, Datagram, Deferral, Host
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.syntax.diagnostics import Diagnostic


class Excerpt(Host):
    def __init__(self, host: Host, start: float = 0.0, parts: Collection[str] | None = None) -> None:
        self.parts = parts  # the processes that are heard, if not all
        self.speaker: Callable[[], str] = lambda: ""  # names the process that is running
        self.has_prompt = False  # whose expressions must be answered, whichever parts are heard
        self.tracing, self.is_live, self.makes_sound = host.tracing, host.is_live, host.makes_sound
        self._host, self._start = host, start
        self._has_arrived = not start
        self._settings: dict[tuple[str, int, Hashable], tuple[str, Event]] = {}
        self._bpm = 0.0

    def arrive(self) -> None:
        """Give the devices the handles and the settings that they would have by now."""
        if not self._has_arrived:
            self._has_arrived = True
            if self._bpm:
                self._host.tempo(self._start, self._bpm)
            # A patch that was opened again keeps its place before the values that it was sent.
            for posted in sorted(self._settings.values(), key=lambda each: not isinstance(each[1], Open)):
                self._host.post(self._start, *posted)
            self._settings.clear()

    def is_skipping(self, time: float) -> bool:
        if time > self._start - MICROSECOND:
            self.arrive()
        self._host.escapes = self.escapes
        return not self._has_arrived

    def _is_heard(self, time: float) -> bool:
        return not self.is_skipping(time) and (self.parts is None or self.speaker() in self.parts)

    def print(self, time: float, line: str) -> None:
        is_answer = self.has_prompt and not self.speaker()
        if self._is_heard(time) or (is_answer and not self.is_skipping(time)):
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

    def post(self, time: float, process: str, event: Event) -> None:
        if not (self.parts is None or event.is_shared or process in (*self.parts, "(constants)")):
            return
        if not self.is_skipping(time):
            self._host.post(time, process, event)
        elif isinstance(event, Close):
            closed = event.instrument, event.handle
            self._settings = {key: each for key, each in self._settings.items() if key[:2] != closed}
        elif setting := event.setting():
            self._settings.pop((event.instrument, *setting), None)
            self._settings[event.instrument, *setting] = process, event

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

    def serve_page(self, time: float, request: str) -> None:
        self._host.serve_page(time, request)

    def interrupted(self, time: float, process: str) -> None:
        self._host.interrupted(time, process)

    def deferred(self, time: float, deferral: Deferral) -> None:
        self._host.deferred(time, deferral)

    def open_device(self, device: str, home: str, *, wait: bool = True) -> None:
        self._host.open_device(device, home, wait=wait)

    def published(self, device: str, name: str) -> Any:
        return self._host.published(device, name)

    def listen(self, address: Address) -> None:
        self._host.listen(address)

    def stop_listening(self, address: Address) -> None:
        self._host.stop_listening(address)
