"""One folder for each instrument, with its functions, its events and its device."""

# Each is a folder here, whose functions.py makes the Module that `module("name")` loads.
INSTRUMENTS = ("osc", "synth", "midi", "csound", "serial", "pd", "dirt")
# Names that are otherwise undefined are looked up in these. They are listed so that a module loads only if it is used.
IMPLICIT = {
    "osc": ("osc_out", "osc_in", "osc_close", "osc_recv", "osc_send", "osc_stop", "osc_int"),
    "synth": ("play", "hit", "sample", "slice", "samples", "drone", "fx", "master", "level", "onset"),
}
