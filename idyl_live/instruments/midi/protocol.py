"""The numbers of MIDI 1.0. A channel message has its channel, from 0, in the low half of its status byte."""

Message = tuple[int, ...]

NOTE_OFF, NOTE_ON, AFTERTOUCH, CONTROL, PROGRAM, PRESSURE, PITCH_BEND, SYSTEM = range(0x80, 0x100, 0x10)
PULSE, START, STOP = 0xF8, 0xFA, 0xFC
PULSES_PER_BEAT = 24
CHANNELS = 16
BEND_CENTRE = 8192

# The controllers that keep notes sounding: sustain, sostenuto and hold 2.
PEDALS = (64, 66, 69)
PEDAL_DOWN = 64
ALL_SOUND_OFF, ALL_NOTES_OFF = 120, 123


def release_of(message: Message) -> Message | None:
    """For a message about a key or a pedal, the one that lets it go. That also serves as its name."""
    kind, channel = message[0] & 0xF0, message[0] & 0x0F
    if kind in (NOTE_ON, NOTE_OFF):
        return NOTE_OFF | channel, message[1], 0
    return (message[0], message[1], 0) if kind == CONTROL and message[1] in PEDALS else None


def presses(message: Message) -> bool:
    """Whether a message about a key or a pedal puts it down."""
    kind = message[0] & 0xF0
    return message[2] > 0 if kind == NOTE_ON else kind == CONTROL and message[2] >= PEDAL_DOWN


def is_note(message: Message) -> bool:
    return message[0] < AFTERTOUCH
