"""The state of the oscillators: one array, with a line for each of these names and a place in it for each."""

from typing import NamedTuple

from idyl_live.extension.audio import Signal

# What a drone may move. Each passes through two stages of smoothing, so that even its slope has no steps.
CONTROLS = 5
NOW, EASED, WANTED = (slice(stage * CONTROLS, (stage + 1) * CONTROLS) for stage in range(3))
GAINS = slice(-3, None)


class Columns(NamedTuple):
    """Views of that array. Times are in frames, and pitches and cutoffs in octaves above 1 Hz."""

    pitch: Signal
    amp: Signal
    pan: Signal
    cutoff: Signal
    reverb: Signal
    eased_pitch: Signal
    eased_amp: Signal
    eased_pan: Signal
    eased_cutoff: Signal
    eased_reverb: Signal
    wanted_pitch: Signal
    wanted_amp: Signal
    wanted_pan: Signal
    wanted_cutoff: Signal
    wanted_reverb: Signal

    voice: Signal  # shared by the oscillators of one note, which lie side by side
    owner: Signal

    start: Signal
    attack: Signal
    end: Signal
    release: Signal
    bite: Signal
    bite_decay: Signal
    decay: Signal
    sustain: Signal

    table: Signal  # the darkest of its waveform
    level: Signal
    detune: Signal
    spread: Signal
    phase: Signal  # in turns

    fade: Signal  # falls from 1 when it is cut short
    fade_step: Signal  # by so much in a block
    position: Signal  # of the cutoff among the tables
    speed: Signal  # in turns a frame
    left: Signal
    right: Signal
    send: Signal
