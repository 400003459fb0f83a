"""What the synth can play. Programs are checked against this without loading NumPy."""

VOICES = {
    "pluck": "a plucked string",
    "sine": "a pure tone",
    "tri": "a triangle wave, soft and hollow",
    "saw": "a sawtooth, bright",
    "square": "a square wave, reedy",
    "fm": "an electric piano",
    "bell": "a struck bell",
    "bass": "a round bass with a bite",
    "pad": "slow, wide strings",
    "acid": "a squelching bass line",
    "supersaw": "seven detuned saws, wide",
    "organ": "a drawbar organ",
    "sub": "a deep, plain bass",
    "reese": "a dark, churning bass",
    "marimba": "a struck wooden bar",
}
RELEASED_VOICES = tuple(VOICES)[:9]  # all that recordings of versions 1 and 2 could play
# The names of their functions, where stdlib has the plain one.
FUNCTIONS = {name: f"{name}_voice" for name in ("sine", "tri", "saw", "square")}

EFFECTS = dict.fromkeys(
    ("echo", "hall", "room", "chorus", "phaser", "drive", "crush", "compressor", "duck", "gain"), "an effect"
) | dict.fromkeys(("lowpass", "highpass", "bandpass", "ladder"), "a filter")

DRUMS = {
    "kick": "bass drum",
    "snare": "snare drum",
    "clap": "hand clap",
    "hat": "closed hi-hat",
    "open_hat": "open hi-hat",
    "rim": "rim click",
    "tom": "middle tom",
    "low_tom": "low tom",
    "cowbell": "cowbell",
    "crash": "crash cymbal",
    "ride": "ride cymbal",
    "shaker": "shaker",
    "high_tom": "high tom",
}
RELEASED_DRUMS = tuple(DRUMS)[:10]  # all that recordings of versions 1 and 2 could play

# As Tidal and Strudel call them.
SHORT_NAMES = {
    "bd": "kick",
    "sd": "snare",
    "cp": "clap",
    "hh": "hat",
    "oh": "open_hat",
    "rd": "ride",
    "cr": "crash",
    "cb": "cowbell",
    "sh": "shaker",
    "lt": "low_tom",
    "mt": "tom",
    "ht": "high_tom",
}
DRUM_WORDS = DRUMS | {short: DRUMS[name] for short, name in SHORT_NAMES.items()}

# How much of a function of that name goes to the hall, unless the call says. Of any other, none does.
REVERBS = {
    **dict.fromkeys((*FUNCTIONS.values(), "organ", "snare", "rim", "tom", "low_tom", "high_tom"), 0.15),
    **dict.fromkeys(("pluck", "fm", "supersaw", "marimba", "crash"), 0.2),
    "bell": 0.3,
    "pad": 0.45,
    "clap": 0.22,
    "hat": 0.06,
    "open_hat": 0.1,
    "cowbell": 0.12,
    "ride": 0.12,
    "shaker": 0.08,
}

# General MIDI's numbers, with programs counted from 0.
PROGRAMS = {"pluck": 24, "sine": 79, "tri": 73, "saw": 81, "square": 80, "fm": 5, "bell": 14, "bass": 38, "pad": 89}
PROGRAMS |= {"acid": 38, "supersaw": 90, "organ": 16, "sub": 39, "reese": 87, "marimba": 12}
DRUM_KEYS = {
    "kick": 36,
    "rim": 37,
    "snare": 38,
    "clap": 39,
    "hat": 42,
    "low_tom": 45,
    "open_hat": 46,
    "tom": 47,
    "crash": 49,
    "high_tom": 50,
    "ride": 51,
    "cowbell": 56,
    "shaker": 70,
}

# In the roll, where the others have their initials.
DRUM_SIGNS = {"hat": "·", "open_hat": "°", "shaker": "'"}
