"""The synth's voices and drums, as the prompt knows them."""

from collections.abc import Collection

from idyl_live.devices.synth.names import DRUMS, VOICES

SOUNDS = {"voice": VOICES, "drum": DRUMS}
# By a function's key and one of its parameters.
TAKING_SOUNDS = {("synth::play", "voice"): "voice", ("synth::drone", "voice"): "voice", ("synth::hit", "name"): "drum"}


def kind_of(names: Collection[str]) -> str:
    """The kind that they are all of, if there is one."""
    return next((kind for kind, known in SOUNDS.items() if names and known.keys() >= set(names)), "")
