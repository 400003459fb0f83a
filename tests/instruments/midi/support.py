"""MIDI in logical time."""

from textwrap import dedent

from tests.support import run

HEAD = 'module("midi")\nout = midi_out("synth")\n'


def play(program, ms=1000, *, saves=(), warns=False, **options):
    saves = [(time, HEAD + dedent(text)) for time, text in saves]
    result = run(HEAD + dedent(program), ms, saves=saves, **options)
    assert bool(result.diagnostics) == warns, result.messages
    return result


def sent(result):
    return [(round(time, 3), event[2]) for time, _, _, event in result.posted if event[0] == "send"]


def notes(result):
    """As in "0+60 500-60": the time, on or off, and the pitch."""
    found = [(time, message) for time, message in sent(result) if message[0] < 0xA0]
    return " ".join(f"{time:g}{'+' if message[0] >= 0x90 else '-'}{message[1]}" for time, message in found)


def sounding(messages):
    """The keys and pedals that these leave down. It fails if a key is struck twice with no note-off between."""
    down = set()
    for status, *data in messages:
        if status >> 4 == 9 and data[1]:
            assert (status & 15, data[0]) not in down
            down.add((status & 15, data[0]))
        elif status >> 4 in (8, 9):
            down.discard((status & 15, data[0]))
        elif status >> 4 == 11 and data[0] == 64:
            (down.add if data[1] >= 64 else down.discard)((status & 15, "pedal"))
    return down


def sounding_at(result, time):
    return sounding(message for when, message in sent(result) if when <= time)
