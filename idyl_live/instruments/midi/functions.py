"""MIDI. What sounds when is decided here, in logical time; devices/midi only carries the bytes."""

from idyl_live.instruments.midi import beat_clock, receiving, sending
from idyl_live.instruments.midi.handles import module

__all__ = ["beat_clock", "module", "receiving", "sending"]
