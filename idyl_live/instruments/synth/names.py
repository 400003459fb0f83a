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
}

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
}
