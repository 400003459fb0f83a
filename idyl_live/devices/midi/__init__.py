"""MIDI ports, on mido and python-rtmidi."""
