"""What the MIDI device is told."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from math import inf

from idyl_live.extension.remote import Close
from idyl_live.instruments.midi import protocol as midi
from idyl_live.runtime.events import Control, End, EndAll, Event, Meaning, MidiMessage, Note, written

_FUNCTIONS = {
    midi.NOTE_OFF: "midi_note_off",
    midi.NOTE_ON: "midi_note_on",
    midi.AFTERTOUCH: "midi_aftertouch",
    midi.CONTROL: "midi_cc",
    midi.PROGRAM: "midi_program",
    midi.PRESSURE: "midi_pressure",
    midi.PITCH_BEND: "midi_pitch_bend",
}
_CLOCK = {midi.PULSE: "sends a pulse", midi.START: "sends Start", midi.STOP: "sends Stop"}


@dataclass(slots=True)
class Send(Event):
    port: int
    data: midi.Message
    instrument, verb = "midi", "send"

    @property
    def _parts(self) -> tuple[int, int, midi.Message]:
        """The kind, the channel from 1, and the values as a program gives them."""
        kind, values = self.data[0] & 0xF0, self.data[1:]
        if kind == midi.PITCH_BEND:
            values = (values[1] * 128 + values[0] - midi.BEND_CENTRE,)
        return kind, self.data[0] % 16 + 1, values

    def call(self) -> str:
        kind, channel, values = self._parts
        return (
            f"midi_clock {_CLOCK[self.data[0]]}" if kind == midi.SYSTEM else written(_FUNCTIONS[kind], channel, *values)
        )

    def meanings(self) -> Iterator[Meaning]:
        yield MidiMessage(self.port, self.data)
        kind, channel, values = self._parts
        match kind, *values:
            case midi.NOTE_OFF | midi.NOTE_ON, key, velocity:
                yield End((self.port, channel, key))
                if kind == midi.NOTE_ON and velocity:
                    yield Note(f"ch {channel}", key, inf, (velocity / 127) ** 2, (self.port, channel, key), None)
            case midi.CONTROL, midi.ALL_SOUND_OFF | midi.ALL_NOTES_OFF, _:
                yield EndAll((self.port, channel))
            case midi.CONTROL, controller, value:
                yield Control(f"ch {channel} cc {controller}", value, self.port)
            case midi.PRESSURE, value:
                yield Control(f"ch {channel} pressure", value, self.port)
            case midi.PITCH_BEND, value:
                yield Control(f"ch {channel} bend", value, self.port)

    def setting(self) -> tuple[int, Hashable] | None:
        kind = self.data[0] & 0xF0
        if kind in (midi.CONTROL, midi.PROGRAM, midi.PRESSURE, midi.PITCH_BEND):
            return self.port, self.data[: 2 if kind == midi.CONTROL else 1]
        return None


@dataclass(slots=True)
class ClosePort(Close):
    def meanings(self) -> Iterable[Meaning]:
        return (EndAll((self.handle,)),)
