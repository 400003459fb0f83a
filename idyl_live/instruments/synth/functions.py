"""play, hit, sample, drone, and the effects."""

import os
from functools import partial
from typing import Any

from idyl_live.extension.arguments import Chosen, Hertz, Length, Notes, clamped
from idyl_live.extension.faults import Skipped
from idyl_live.extension.handles import hold
from idyl_live.extension.module import Module
from idyl_live.instruments.synth import events
from idyl_live.instruments.synth.arguments import RANGES, AsGiven, choose, in_range, is_function
from idyl_live.instruments.synth.banks import ENDINGS, Bank, bank_names, find_sample
from idyl_live.instruments.synth.chains import EffectLine
from idyl_live.instruments.synth.loading import Loader
from idyl_live.instruments.synth.names import (
    DRUM_WORDS,
    DRUMS,
    EFFECTS,
    RELEASED_DRUMS,
    RELEASED_VOICES,
    SHORT_NAMES,
    VOICES,
)
from idyl_live.runtime.natives import Choices, Temporal
from idyl_live.runtime.places import Holder
from idyl_live.runtime.players import Player
from idyl_live.runtime.sites import Site
from idyl_live.runtime.sounds import EFFECT, VOICE
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import REST, Flow, Value
from idyl_live.syntax.diagnostics import did_you_mean

module = Module(
    "synth",
    device="idyl_live.instruments.synth.device:Speaker",
    about="The built-in synthesiser. See also `:help voices`, `:help drums` and `:help effects`.",
)


_FOR_SAMPLES = "amp", "pan", "reverb", "begin", "end", "cut", "note", "fit", "tune"


class Sounds(Player):
    rings_on = True

    def post(self, event: events.SynthEvent) -> None:
        if chains := self.world.modules.shared.get("effects"):
            chains.make_way()
        self.world.post(event, self.process)

    def hush(self) -> None:
        self.world.post(events.Release(self.number), self.process)


def _voices(site: Site) -> tuple[str, Any]:
    return "voice", RELEASED_VOICES if site.world.is_legacy else VOICES


@module.function(effect=True)
def play(
    site: Site,
    sounds: Sounds,
    note: Notes,
    dur: Length = None,  # type: ignore[assignment]
    amp: float = 0.5,
    voice: AsGiven = "pluck",
    pan: float = 0,
    attack: float | None = None,
    release: float | None = None,
    cutoff: Hertz | None = None,
    reverb: float | None = None,
    glide: float | None = None,
    *further: AsGiven,
) -> None:
    """play(note, dur=1b, amp=0.5, voice="pluck", pan=0, attack, release, cutoff, reverb, glide, name=value, ...)

    Plays a note, a flow as a chord, or a pattern.

    60 is middle C, and a rest is silent. `pan` is from -1 to 1, `cutoff` in Hz, and `reverb` from 0 to 1. The voice
    chooses what you leave out; `:help voices` lists them. A function of yours can be a voice, and gets any other named
    arguments. With `glide`, a time, the call plays one note at once and slides to the next.

    Example: play([60, 63, 67], 2b, voice="fm")
    """
    name, sound, own = choose(site, VOICE, _voices(site), voice, further, has_cutoff=cutoff is not None)
    ms = dur.ms
    if not (amp and ms and note):
        return
    pitches = [each if 0 <= each <= RANGES["note"][1] else in_range(site, note=each)[0] for each in note]
    levels = in_range(site, dur=ms, amp=amp, pan=pan)
    *shape, glide = (
        (None,) * 5
        if attack is release is cutoff is reverb is glide is None
        else in_range(site, attack=attack, release=release, cutoff=cutoff, reverb=reverb, glide=glide)
    )
    for pitch in pitches:
        sounds.post(events.Play(sounds.number, name, pitch, *levels, *shape, sounds.process, sound, own, glide))  # type: ignore[call-arg]


def _word(value: Value) -> str:
    """Among names, a rest plays nothing."""
    if value is None or value is REST or (isinstance(value, Flow) and not value.slots):
        raise Skipped
    return str(value) if isinstance(value, str) else as_string(value)


def _drum(site: Site, word: str) -> str:
    """The kit has one of each, so the number in `bd:3` chooses nothing."""
    if site.world.is_legacy:
        return word
    name = word.partition(":")[0]
    if name not in DRUM_WORDS:
        hint = did_you_mean(name, [*DRUM_WORDS, *bank_names(site.world)]) or f"try: {', '.join(DRUM_WORDS)}"
        site.warn(f"there is no drum named '{name}'", hint)
        raise Skipped
    return SHORT_NAMES.get(name, name)


@module.function(effect=True)
def hit(
    site: Site,
    sounds: Sounds,
    name: AsGiven,
    amp: float = 0.8,
    pan: float = 0,
    reverb: float | None = None,
    begin: float = 0,
    end: float = 1,
    cut: float = 0,
    note: float = 60,
    fit: float = 0,
    *further: AsGiven,
) -> None:
    """hit(name, amp=0.8, pan=0, reverb, begin=0, end=1, cut=0, note=60, fit=0, name=value, ...)

    Strikes a drum or a sample, or plays a pattern of them.

    `:help drums` lists them, and `samples` adds more. `pan` is from -1 to 1, and `reverb`, if given, from 0 to 1. A hit
    ends those before it with the same `cut`, unless that is 0. The drums take `tune`, in semitones, and `decay`. For
    the rest, see `sample`.

    Example: on metro(1b): hit("kick")
    """
    if not is_function(site, name):
        if path := find_sample(site.world, word := _word(name)):
            named = dict(zip(further[-1], further, strict=False)) if further else {}
            tune = named.pop("tune", None)
            for unknown in named:
                site.warn(f"a sample has no parameter named '{unknown}'", did_you_mean(unknown, _FOR_SAMPLES))
            note += 0 if tune is None else site.number(tune)
            _play_file(site, sounds, path, 1, amp, pan, reverb or 0, begin, end, cut, note, fit)
            return
        name = _drum(site, word)
    name, sound, own = choose(site, VOICE, ("drum", RELEASED_DRUMS if site.world.is_legacy else DRUMS), name, further)
    if begin or end != 1 or fit:
        site.warn(f"'{name}' is no sample, so begin, end and fit do nothing", "decay= changes the length of a drum")
    if note != 60:
        own = {**(own or {}), "note": in_range(site, note=note)[0]}
    if amp:
        levels = in_range(site, amp=amp, pan=pan, reverb=reverb)
        sounds.post(events.Strike(sounds.number, name, *levels, sounds.process, sound, own, cut))  # type: ignore[call-arg]


def _play_file(site: Site, sounds: Sounds, path: str, rate: float, *settings: float) -> None:
    amp, pan, reverb, begin, end, cut, note, fit = settings
    if amp and rate:
        rate, note = in_range(site, rate=rate, note=note)
        levels, part = in_range(site, amp=amp, pan=pan, reverb=reverb), in_range(site, begin=begin, end=end, fit=fit)
        if site.world.host.makes_sound:
            Loader.of(site.world)
        rate *= 2 ** ((note - 60) / 12)
        sounds.post(events.PlaySample(sounds.number, path, str(site.span), rate, *levels, sounds.process, *part, cut))  # type: ignore[call-arg]


def _file(site: Site, path: str) -> str:
    found = site.locate(path)
    if os.path.isfile(found):
        return found
    if named := find_sample(site.world, path):
        return named
    site.warn(f"cannot play '{path}': {'it is a folder' if os.path.isdir(found) else 'no such file'}")
    raise Skipped


@module.function(effect=True)
def sample(
    site: Site,
    sounds: Sounds,
    path: Chosen,
    rate: float = 1,
    amp: float = 0.8,
    pan: float = 0,
    reverb: float = 0,
    begin: float = 0,
    end: float = 1,
    cut: float = 0,
    note: float = 60,
    fit: float = 0,
) -> None:
    """Plays a sound file: WAV, FLAC, MP3 or Ogg Vorbis.

    The path starts from the program's folder. A `rate` of 2 is an octave up, as a `note` of 72 is, and -1 is backwards.
    `begin` and `end` choose a part, from 0 to 1. `fit` is a time, which the part fills by changing its rate.

    Example: sample("loop.wav", rate=0.5)
    """
    _play_file(site, sounds, _file(site, path), rate, amp, pan, reverb, begin, end, cut, note, fit)


@module.function("slice", effect=True)
def play_slice(
    site: Site,
    sounds: Sounds,
    path: Chosen,
    n: int,
    index: Notes,
    rate: float = 1,
    amp: float = 0.8,
    pan: float = 0,
    reverb: float = 0,
    cut: float = 0,
    note: float = 60,
    fit: float = 0,
) -> None:
    """Plays one of n equal parts of a sample, or a pattern of them.

    The first part is 0. `fit` is the time that one part fills, and the rest is as for `sample`.

    Example: slice("loop.wav", 8, `0 1 4 [2 2]`, fit=0.5b)
    """
    found, n = _file(site, path), int(clamped(site, "n", n, 1, 1_000_000))
    for part in (each // 1 % n for each in index):
        _play_file(site, sounds, found, rate, amp, pan, reverb, part / n, (part + 1) / n, cut, note, fit)


@module.native("samples", holds=True)
def samples(site: Site, holder: Holder, path: Value) -> None:
    """Gives `hit` the samples in a folder.

    Each subfolder is a name, and `bd:3` is the fourth file in `bd`. A loose file is a name too. This call can stand at
    the top level of a file.

    Example: samples(".")
    """
    folder = site.locate(as_string(path))
    if not os.path.isdir(folder):
        site.warn(f"there is no folder '{as_string(path)}' to take samples from")
    hold(site, holder, folder, lambda: Bank(site.world, folder))


@module.function("drone")
class Drone(Temporal):
    """drone(note, amp=0.3, voice="saw", pan=0, cutoff, reverb, dt=10, glide, name=value, ...)

    Holds a note or a chord, and glides as its arguments change.

    It sounds until its process stops or its line goes, and comes back by itself after a pause. `cutoff`, `reverb` and
    `glide` may be left out.

    Example: drone([36, 43], cutoff=900 + sine(8b, 700))
    """

    def __init__(self) -> None:
        self._sounds = Sounds(self.world)
        self._sounds.rings_on = False

    def step(
        self,
        note: Notes,
        amp: float = 0.3,
        voice: AsGiven = "saw",
        pan: float = 0,
        cutoff: Hertz | None = None,
        reverb: float | None = None,
        dt: float = 10,
        glide: float | None = None,
        *further: AsGiven,
    ) -> None:
        site, sounds = self.site, self._sounds
        name, sound, own = choose(site, VOICE, _voices(site), voice, further, has_cutoff=cutoff is not None)
        notes = tuple(float(clamped(site, "note", each, *RANGES["note"])) for each in note)
        if not self.world.turn.silent:
            *settings, glide = in_range(site, amp=amp, pan=pan, cutoff=cutoff, reverb=reverb, glide=glide)
            sounds.post(events.Hold(sounds.number, name, notes, *settings, sounds.process, sound, own, glide))  # type: ignore[call-arg]

    def close(self) -> None:
        self._sounds.close()
        if self.world.turn.lets_notes_ring:  # a drone has no end of its own to ring on to
            self._sounds.hush()


@module.function("fx")
class Effect(Temporal):
    """fx(f, ...)

    Sends all the sound of its process through an effect.

    It holds for as long as its line does, and the effects of a process work in the order of their lines. The other
    arguments go to `f`, and may change as it plays. `:help effects` lists those that are bundled.

    Example: fx(echo, 0.75b, feedback=0.5)
    """

    name = "fx"

    def __init__(self) -> None:
        self._line = EffectLine(self.world, self.instance, is_master=self.name == "master")

    def step(self, f: AsGiven, *further: AsGiven, dt: float = 10) -> None:
        name, sound, own = choose(self.site, EFFECT, ("effect", EFFECTS), f, further)
        turn = self.world.turn
        if not (turn.quiet if self.name == "master" else turn.silent):
            self._line.set(self.site, sound, own or {}, partial(events.as_written, self.name, name, own))

    def close(self) -> None:
        self._line.close()
        if self.world.turn.lets_notes_ring:
            self._line.hush()


@module.function("master")
class Master(Effect):
    """master(f, ...)

    Sends the whole mix through an effect, ahead of the limiter.

    It holds as `fx` does, but also while its process is muted.

    Example: master(compressor)
    """

    name = "master"


@module.native("level")
def level(site: Site, process: Value) -> float:
    """In a sound function, how loud another process is at this moment.

    Example: pump(x) = x * (1 - level("drums"))
    """
    return site.warn("'level' works only in a sound function", "one that is given to fx, or as a voice")


@module.native("onset")
def onset(site: Site) -> Value:
    """In a sound function, a trigger as each note begins, even one that glides.

    Example: tick(freq) = decay(onset(), 5ms) * noise()
    """
    return REST


module.mark_note("play", "hit", "sample", "slice")
module.mark_any_names("play", "hit", "drone")
module.mark_any_names("fx", "master", unnamed_too=True)
module.mark_untraced("fx", "master")
module.mark_playing("play", "note", "dur")
module.mark_playing("hit", "name")
module.mark_playing("sample", "path")
module.mark_playing("slice", "index")
module.mark_choices(
    Choices("voice", VOICES, "What `play` and `drone` can sound like.", 'play(60, voice="{}")'),
    "voice",
    "play",
    "drone",
)
module.mark_choices(
    Choices("drum", DRUM_WORDS, "What `hit` can strike.", 'hit("{}")', takes_samples=True), "name", "hit"
)
for _name in "sample", "slice":
    module.mark_path(_name, *ENDINGS)
