"""One folder for each instrument, with its functions, its events and its device."""

# Each is a folder here, whose functions.py makes the Module that `module("name")` loads.
INSTRUMENTS = ("osc", "synth", "midi", "csound", "serial", "pd", "dirt")
# Names that are otherwise undefined are looked up in these.
IMPLICIT = ("osc", "synth")
