"""Runs `render -o` in this process, and reads its files back."""

import gc
import signal
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch
from xml.etree import ElementTree

import mido

from idyl_live.cli import main


def render(program, *arguments):
    """In the working folder. Gives the exit status."""
    Path("set.idyl").write_text(program, encoding="utf-8")
    handler, thresholds = signal.getsignal(signal.SIGTERM), gc.get_threshold()
    try:
        with patch("gc.freeze"):  # which would keep the garbage of earlier tests for good
            return main(["render", "set.idyl", *arguments])
    finally:
        signal.signal(signal.SIGTERM, handler)
        gc.set_threshold(*thresholds)
        gc.enable()


class Heard(NamedTuple):
    start: float
    end: float
    key: int
    channel: int  # from 1
    velocity: int


def midi_of(program, *arguments):
    assert render(program, "-o", "out.mid", *arguments) == 0
    return mido.MidiFile("out.mid", charset="utf-8")


def heard(file):
    """The notes in milliseconds, as a player would time them. Every key must go down and up in turn."""
    now, down, notes = 0.0, {}, []
    for message in file:
        now += message.time * 1000
        if message.type == "note_on" and message.velocity:
            assert (message.channel, message.note) not in down
            down[message.channel, message.note] = now, message.velocity
        elif message.type in ("note_on", "note_off"):
            start, velocity = down.pop((message.channel, message.note))
            notes.append(Heard(start, now, message.note, message.channel + 1, velocity))
    assert not down
    return sorted(notes)


def spans(file):
    return [(round(note.start), round(note.end), note.key) for note in heard(file)]


def svg_of(program, *arguments):
    assert render(program, "-o", "out.svg", *arguments) == 0
    return ElementTree.parse("out.svg").getroot()


def labels(svg):
    return [each.text.strip() for each in svg.findall(".//{*}text") if each.text]
