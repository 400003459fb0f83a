"""The numbers of MIDI 1.0. A channel message has its channel, from 0, in the low half of its status byte."""

Message = tuple[int, ...]

NOTE_OFF, NOTE_ON, AFTERTOUCH, CONTROL, PROGRAM, PRESSURE, PITCH_BEND, SYSTEM = range(0x80, 0x100, 0x10)
SONG_POSITION, PULSE, START, CONTINUE, STOP = 0xF2, 0xF8, 0xFA, 0xFB, 0xFC
PULSES_PER_BEAT = 24
CHANNELS = 16
BEND_CENTRE = 8192

# The controllers that keep notes sounding: sustain, sostenuto and hold 2.
PEDALS = (64, 66, 69)
PEDAL_DOWN = 64
ALL_SOUND_OFF, ALL_NOTES_OFF = 120, 123

# The handle through which the session follows an outside clock. Those of programs count from 1.
CLOCK_HANDLE = 0
# The one through which sliders hear the controllers of every input.
KNOBS_HANDLE = -1

_SIZES = {PROGRAM: 2, PRESSURE: 2, SONG_POSITION: 3, PULSE: 1, START: 1, CONTINUE: 1, STOP: 1}


def is_whole(message: Message) -> bool:
    """Whether it is a sound message of a kind that we take."""
    status = message[0] if message else 0
    size = _SIZES.get(status) if status >= SYSTEM else _SIZES.get(status & 0xF0, 3)
    return status >= NOTE_OFF and len(message) == size and all(each < 0x80 for each in message[1:])


def ends_all_notes(message: Message) -> bool:
    """The four controllers after All Notes Off change the mode, and mean the same as well."""
    return message[0] & 0xF0 == CONTROL and (message[1] == ALL_SOUND_OFF or message[1] >= ALL_NOTES_OFF)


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
