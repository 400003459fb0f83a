"""The far ends of the modules: sound, MIDI, Csound and serial, each in a process of its own."""
