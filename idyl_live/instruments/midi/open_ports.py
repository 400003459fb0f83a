"""An open port, and what is down on it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from idyl_live.instruments.midi import protocol
from idyl_live.instruments.midi.protocol import Message, is_note, presses, release_of
from idyl_live.instruments.midi.system import read, write


class OpenPort:
    """Several handles may come to one port, by its number and by its name. It outlasts being unplugged."""

    def __init__(self, kind: str, name: str, *, is_virtual: bool) -> None:
        self.kind, self.name, self.is_virtual = kind, name, is_virtual
        self.port: Any = None
        self.users: dict[int, str] = {}  # the number of each handle, and its place
        self.unused_since = 0.0
        self.has_failed = False
        self.refusals, self.retry_at = 0, 0.0
        self._down: dict[Message, set[int]] = {}  # and by which handles
        self._pulses: int | None = None  # since Start, while the clock runs
        self._owes_start = False

    def plug(self, port: Any) -> None:
        self.port, self.has_failed, self.refusals = port, False, 0
        self._owes_start = self._pulses is not None
        if self.kind == "out":
            self.silence(stop=False)  # a synth that was cut off still holds its notes

    def take_clock(self, other: "OpenPort") -> None:
        if self._pulses is None and other._pulses is not None:
            self._pulses, self._owes_start = other._pulses, True

    def unplug(self) -> None:
        port, self.port = self.port, None
        if port is not None:
            with suppress(Exception):
                port.close()

    def send(self, number: int, message: Message) -> None:
        if message[0] >= protocol.SYSTEM:
            self._follow_clock(message[0])
        elif self.port is not None and (key := release_of(message)):
            holders = self._down.pop(key, set())
            if presses(message):
                self._down[key] = holders | {number}
                if holders and is_note(key):
                    self._write(key)
            elif is_note(key) and (others := holders - {number}):
                self._down[key] = others
                return
        self._write(message)

    def _follow_clock(self, status: int) -> None:
        if status != protocol.PULSE:
            self._pulses, self._owes_start = 0 if status == protocol.START else None, False
        elif self._pulses is not None:
            if self._owes_start and self._pulses % protocol.PULSES_PER_BEAT == 0:
                self._owes_start = False
                self._write((protocol.START,))
            self._pulses += 1

    def silence(self, *, stop: bool = True) -> None:
        if self.kind == "out" and self.port is not None:
            while self._down:
                self._write(self._down.popitem()[0])
            if stop and self._pulses is not None:
                self.send(0, (protocol.STOP,))

    def panic(self) -> None:
        """Also for what it does not know of, such as the notes of a run that crashed."""
        self.silence()
        for channel in range(protocol.CHANNELS) if self.kind == "out" else ():
            for controller in (protocol.PEDALS[0], protocol.ALL_NOTES_OFF, protocol.ALL_SOUND_OFF):
                self._write((protocol.CONTROL | channel, controller, 0))

    def _write(self, message: Message) -> None:
        if self.port is not None:
            try:
                write(self.port, message)
            except Exception:  # each backend has its own
                self.has_failed = True

    def receive(self, deliver: Callable[..., None]) -> None:
        """Once it is unplugged, the keys that were down come up, or what echoes them would hang."""
        try:
            messages = list(self._down if self.port is None else read(self.port))
        except Exception:
            messages, self.has_failed = [], True
        for message in messages:
            if key := release_of(message):
                self._down.pop(key, None)
                if presses(message):
                    self._down[key] = set()
            for number in self.users:
                deliver(number, *message)
