"""Playing in time with others: Ableton Link, and MIDI clock."""
