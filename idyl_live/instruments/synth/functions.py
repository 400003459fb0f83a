"""play, hit, sample and drone."""

import os
from typing import Any

from idyl_live.extension.arguments import Chosen, Hertz, Length, Notes, clamped, one_of
from idyl_live.extension.module import Module
from idyl_live.instruments.synth import events
from idyl_live.instruments.synth.names import DRUM_WORDS, RELEASED_DRUMS, SHORT_NAMES, VOICES
from idyl_live.runtime.natives import Choices, Temporal
from idyl_live.runtime.players import Player
from idyl_live.runtime.sites import Site

module = Module(
    "synth",
    device="idyl_live.instruments.synth.device:Speaker",
    about="The built-in synthesiser. See also `:help voices` and `:help drums`.",
)

_RANGES = {
    "note": (0, 135),
    "dur": (0, 3_600_000),
    "amp": (0, 4),
    "pan": (-1, 1),
    "attack": (0, 60_000),
    "release": (0, 60_000),
    "cutoff": (20, 20_000),
    "reverb": (0, 1),
    "rate": (-16, 16),
}


def _in_range(site: Site, **settings: float | None) -> list[Any]:
    found = []
    for name, each in settings.items():
        low, high = _RANGES[name]
        found.append(
            each if each is None else float(each if low <= each <= high else clamped(site, name, each, low, high))
        )
    return found


class Sounds(Player):
    rings_on = True

    def post(self, event: events.SynthEvent) -> None:
        self.world.post(event, self.process)

    def hush(self) -> None:
        self.post(events.Release(self.number))


@module.function(effect=True)
def play(
    site: Site,
    sounds: Sounds,
    note: Notes,
    dur: Length = None,  # type: ignore[assignment]
    amp: float = 0.5,
    voice: str = "pluck",
    pan: float = 0,
    attack: float | None = None,
    release: float | None = None,
    cutoff: Hertz | None = None,
    reverb: float | None = None,
) -> None:
    """play(note, dur=1b, amp=0.5, voice="pluck", pan=0, attack, release, cutoff, reverb)

    Plays a note, a flow as a chord, or a pattern.

    60 is middle C, and a rest is silent. `pan` is from -1 to 1, `cutoff` in Hz, and `reverb` from 0 to 1. The voice
    chooses what you leave out; `:help voices` lists them.

    Example: play([60, 63, 67], 2b, voice="fm")
    """
    one_of(site, "voice", voice, VOICES)
    shape = {"attack": attack, "release": release, "cutoff": cutoff, "reverb": reverb}
    for each in note if amp and dur.ms else ():
        sounds.post(
            events.Play(sounds.number, voice, *_in_range(site, note=each, dur=dur.ms, amp=amp, pan=pan, **shape))
        )


def _drum(site: Site, name: str) -> str:
    """The kit has one of each, so the number in `bd:3` chooses nothing."""
    name = name if name in DRUM_WORDS else one_of(site, "drum", name.partition(":")[0], DRUM_WORDS)
    return SHORT_NAMES.get(name, name)


@module.function(effect=True)
def hit(
    site: Site, sounds: Sounds, name: Chosen, amp: float = 0.8, pan: float = 0, reverb: float | None = None
) -> None:
    """Strikes a drum, or plays a pattern of them.

    `:help drums` lists them. `pan` is from -1 to 1, and `reverb`, if given, from 0 to 1.

    Example: on metro(1b): hit("kick")
    """
    name = one_of(site, "drum", name, RELEASED_DRUMS) if site.world.is_legacy else _drum(site, name)
    if amp:
        sounds.post(events.Strike(sounds.number, name, *_in_range(site, amp=amp, pan=pan, reverb=reverb)))


@module.function(effect=True)
def sample(
    site: Site, sounds: Sounds, path: Chosen, rate: float = 1, amp: float = 0.8, pan: float = 0, reverb: float = 0
) -> None:
    """Plays a sound file: WAV, FLAC, MP3 or Ogg Vorbis.

    The path starts from the program's folder. A `rate` of 2 is an octave up, and -1 is backwards.

    Example: sample("loop.wav", rate=0.5)
    """
    found = site.locate(path)
    if not os.path.isfile(found):
        site.warn(f"cannot play '{path}': {'it is a folder' if os.path.isdir(found) else 'no such file'}")
    elif amp and rate:
        settings = _in_range(site, rate=rate, amp=amp, pan=pan, reverb=reverb)
        sounds.post(events.PlaySample(sounds.number, found, str(site.span), *settings))


@module.function("drone")
class Drone(Temporal):
    """Holds a note or a chord, and glides as its arguments change.

    It sounds until its process stops or its line goes, and comes back by itself after a pause. `cutoff` and `reverb`
    may be left out.

    Example: drone([36, 43], cutoff=900 + sine(8b, 700))
    """

    def __init__(self) -> None:
        self._sounds = Sounds(self.world)
        self._sounds.rings_on = False

    def step(
        self,
        note: Notes,
        amp: float = 0.3,
        voice: str = "saw",
        pan: float = 0,
        cutoff: Hertz | None = None,
        reverb: float | None = None,
        dt: float = 10,
    ) -> None:
        one_of(self.site, "voice", voice, VOICES)
        notes = tuple(float(clamped(self.site, "note", each, *_RANGES["note"])) for each in note)
        if not self.world.turn.silent:
            settings = _in_range(self.site, amp=amp, pan=pan, cutoff=cutoff, reverb=reverb)
            self._sounds.post(events.Hold(self._sounds.number, voice, notes, *settings))

    def close(self) -> None:
        self._sounds.close()
        if self.world.turn.lets_notes_ring:  # a drone has no end of its own to ring on to
            self._sounds.hush()


module.mark_note("play", "hit", "sample")
module.mark_playing("play", "note", "dur")
module.mark_playing("hit", "name")
module.mark_playing("sample", "path")
module.mark_choices(
    Choices("voice", VOICES, "What `play` and `drone` can sound like.", 'play(60, voice="{}")'),
    "voice",
    "play",
    "drone",
)
module.mark_choices(Choices("drum", DRUM_WORDS, "What `hit` can strike.", 'hit("{}")'), "name", "hit")
module.mark_path("sample", ".wav", ".flac", ".mp3", ".ogg")
