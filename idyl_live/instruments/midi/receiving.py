"""midi_recv."""

from collections.abc import Sequence
from typing import Any

from idyl_live.extension.inlets import Receiver
from idyl_live.instruments.midi import protocol
from idyl_live.instruments.midi.handles import Input, module
from idyl_live.runtime.values import Flow, Value

_SIGNALS = {
    protocol.NOTE_OFF: "note_off",
    protocol.NOTE_ON: "note_on",
    protocol.AFTERTOUCH: "aftertouch",
    protocol.CONTROL: "cc",
    protocol.PROGRAM: "program",
    protocol.PRESSURE: "pressure",
    protocol.PITCH_BEND: "pitch_bend",
}


@module.native("midi_recv")
class MidiReceiver(Receiver):
    """Each message that arrives, as `[type, channel, data1, data2]`.

    It emits `note_on`, `note_off`, `cc`, `program`, `pitch_bend`, `pressure` or `aftertouch`. A `dt=` is ignored.

    Example: key = midi_recv(midi_in(0))
             on key::note_on: print("note", key[2])
    """

    signals = tuple(_SIGNALS.values())
    accepts, wanted = Input, ("an open MIDI input", "midi_in(port) or midi_virtual(name) opens one")

    def __init__(self) -> None:
        super().__init__()
        self._down: dict[protocol.Message, None] = {}  # by the message that lets each go

    def cut_off(self) -> None:
        """The keys that were down come up, or what echoes them would hang."""
        down, self._down = self._down, {}
        for release in () if self.instance.timeline.paused else down:
            super().receive(release)

    def receive(self, message: Sequence[Any]) -> None:
        # A recording may hold anything.
        if message and all(type(each) is int and 0 <= each < 256 for each in message) and message[0] & 0xF0 in _SIGNALS:
            super().receive(message)
            whole = (*message, 0, 0)[:3]
            if key := protocol.release_of(whole):
                self._down.pop(key, None)
                if protocol.presses(whole):
                    self._down[key] = None

    def decode(self, message: Sequence[Any]) -> Value:
        status, first, second = (*message, 0, 0)[:3]
        kind = status & 0xF0
        if kind == protocol.NOTE_ON and not second:
            kind = protocol.NOTE_OFF
        elif kind == protocol.PITCH_BEND:
            first, second = second * 128 + first - protocol.BEND_CENTRE, 0
        self.emit(_SIGNALS[kind])
        return Flow(tuple(map(float, (kind >> 4, (status & 0x0F) + 1, first, second))))
