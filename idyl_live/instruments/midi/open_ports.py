"""An open port, and what is down on it."""

from typing import NamedTuple

from idyl_live.instruments.midi import protocol
from idyl_live.instruments.midi.backends import Port
from idyl_live.instruments.midi.port_names import Listed
from idyl_live.instruments.midi.protocol import Message, ends_all_notes, is_note, is_whole, presses, release_of


class Wanted(NamedTuple):
    """What a handle asks for."""

    place: str
    kind: str
    port: int | str


class OpenPort:
    """Several handles may come to one port, by its number and by its name. It outlasts being unplugged."""

    def __init__(self, kind: str, listed: Listed | None, virtual_name: str = "") -> None:
        self.kind, self.listed, self._virtual_name = kind, listed, virtual_name
        self.port: Port | None = None
        self.users: dict[int, Wanted] = {}  # by the number of the handle
        self.others: set[str] = set()  # the keys of the ports that were there when it was last plugged in
        self.twins = 0  # how many ports have its key
        self.may_be_gone = self._has_failed = False
        self.unused_since = 0.0
        self.refusals, self.retry_at = 0, 0.0
        self._down: dict[Message, set[int]] = {}  # and by which handles
        self._pulses: int | None = None  # since Start, while the clock runs
        self._owes_start = False

    @property
    def name(self) -> str:
        return self.listed.name if self.listed else self._virtual_name

    @property
    def asked(self) -> list[int | str]:
        return [each.port for each in self.users.values()]

    def serves(self, wanted: Wanted, found: Listed | None) -> bool:
        is_same = (
            found.is_same(self.listed) if found and self.listed else not found and self._virtual_name == wanted.port
        )
        return is_same and self.kind == wanted.kind

    def is_sound(self) -> bool:
        return self.port is not None and not self._has_failed and self.port.is_wired()

    def plug(self, port: Port, among: list[Listed]) -> None:
        self.port, self._has_failed, self.may_be_gone, self.refusals = port, False, False, 0
        self.others = {each.key for each in among}
        self.twins = sum(each.key == self.listed.key for each in among) if self.listed else 0
        self._owes_start = self._pulses is not None
        if self.kind == "out":
            self.silence(stop=False)  # a synth that was cut off still holds its notes

    def take_clock(self, other: "OpenPort") -> None:
        if self._pulses is None and other._pulses is not None:
            self._pulses, self._owes_start = other._pulses, True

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
                self.port.send(message)
            except Exception:  # each backend has its own
                self._has_failed = True

    def receive(self) -> list[Message]:
        """What has arrived. All Notes Off and its kin come after a note-off for each key that they end."""
        try:
            arrived = list(filter(is_whole, map(tuple, self.port.receive()))) if self.port else []
        except Exception:
            arrived, self._has_failed = [], True
        messages = []
        for message in arrived:
            if ends_all_notes(message):
                messages += self.let_go(protocol.NOTE_OFF | message[0] & 0x0F)
            elif key := release_of(message):
                self._down.pop(key, None)
                if presses(message):
                    self._down[key] = set()
            messages.append(message)
        return messages

    def let_go(self, status: int | None = None) -> list[Message]:
        """The keys and pedals of an input that are down come up, or what echoes them would hang."""
        keys = [key for key in self._down if status in (None, key[0])]
        for key in keys:
            del self._down[key]
        return keys
