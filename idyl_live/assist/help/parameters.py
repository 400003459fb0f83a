"""What there is to say about one parameter of a function."""

import re

from idyl_live.assist.help.entries import Entry

_OF_THE_SYNTH = {
    "note": "A MIDI number, where 60 is middle C; a flow is a chord.",
    "name": "The drum; `:help drums` lists them.",
    "dur": "How long it is held.",
    "amp": "How loud, from 0 up to 4.",
    "voice": "The sound; `:help voices` lists them.",
    "pan": "From -1, left, to 1, right.",
    "attack": "The time that it takes to swell.",
    "release": "The time that it takes to die away.",
    "cutoff": "The low-pass filter, in Hz: lower is darker.",
    "reverb": "How much room, from 0 to 1.",
}


def about_parameter(function: Entry, name: str) -> str:
    """As a rule, the first sentence of the function's help that speaks of it."""
    if function.origin == "module synth" and name in _OF_THE_SYNTH:
        return _OF_THE_SYNTH[name]
    sentences = (function.summary, *re.split(r"(?<=\.)\s+", function.details))
    usual = "The time between its ticks." if name == "dt" else ""
    return next((each for each in sentences if f"`{name}`" in each), usual)
