"""MIDI, on mido and python-rtmidi. What sounds when is decided in logical time; the device only carries the bytes."""
