"""What `render -o` writes: sound, MIDI files and pictures."""
