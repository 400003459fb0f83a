"""Reads the arguments of the synth's functions: ranges, sounds, and what goes on to a sound function."""

from collections.abc import Collection, Sequence
from typing import Annotated, Any, NamedTuple

from idyl_live.extension.arguments import clamped, one_of
from idyl_live.extension.faults import Skipped
from idyl_live.instruments.synth.loading import Loader
from idyl_live.runtime.functions import Closure
from idyl_live.runtime.sites import Site
from idyl_live.runtime.sounds import FILTERED_VOICE, Sound, SoundCode, Use, sound_key
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import REST, Pattern, Time, Value, Word
from idyl_live.syntax.diagnostics import did_you_mean

RANGES = {
    "note": (0, 135),
    "dur": (0, 3_600_000),
    "amp": (0, 4),
    "pan": (-1, 1),
    "attack": (0, 60_000),
    "release": (0, 60_000),
    "glide": (0, 60_000),
    "cutoff": (20, 20_000),
    "reverb": (0, 1),
    "rate": (-16, 16),
    "begin": (0, 1),
    "end": (0, 1),
    "fit": (0, 3_600_000),
}

AsGiven = Annotated[Any, lambda site, value: value]
Own = dict[str, float | str]


def in_range(site: Site, **settings: float | None) -> list[Any]:
    found = []
    for name, each in settings.items():
        low, high = RANGES[name]
        found.append(
            each if each is None else float(each if low <= each <= high else clamped(site, name, each, low, high))
        )
    return found


class Chosen(NamedTuple):
    name: str  # as the roll and the trace show it
    sound: str  # as the synth knows it, if that is not the name
    own: Own | None


def is_function(site: Site, value: Value) -> bool:
    return isinstance(value, Sound | Closure) and not site.world.is_legacy


def choose(
    site: Site,
    role: str,
    kind: tuple[str, Collection[str]],
    value: Value,
    further: Sequence[Value],
    *,
    has_cutoff: bool = False,
) -> Chosen:
    """Has its code sent, if need be. `kind` is what a bundled one is called, and their names."""
    world, code = site.world, None
    if type(value) is not str and is_function(site, value):
        use = Use(role, value.key if isinstance(value, Sound) else sound_key(value.code.key))
        code = _code(site, use, value.name)
        if has_cutoff and "cutoff" not in code.parameters and world.code.sounds.find(Use(FILTERED_VOICE, use.key)):
            use = Use(FILTERED_VOICE, use.key)
        name = code.name
    else:
        word = value if isinstance(value, str) else as_string(value.now(site) if type(value) is Pattern else value)
        use = Use(role, name := one_of(site, kind[0], str(word), kind[1]))
    own = _own(site, code or _code(site, use, name), further) if len(further) > 1 else None
    if world.host.makes_sound:
        Loader.of(world).load(use)
    return Chosen(name, "" if use == ("voice", name) else str(use), own)


def _code(site: Site, use: Use, name: str) -> SoundCode:
    if code := site.world.code.sounds.find(use):
        return code
    site.warn(f"'{name}' is not compiled as a sound", "the program must show that it comes here: name it in this call")
    raise Skipped


def _own(site: Site, code: SoundCode, further: Sequence[Value]) -> Own:
    *values, names = further
    unnamed = [each for each in code.parameters if each not in names]
    own: Own = {}
    for name, value in zip((*names, *unnamed), values, strict=False):
        value = value.now(site) if type(value) is Pattern else value
        if name not in code.parameters:
            site.warn(f"'{code.name}' has no parameter named '{name}'", did_you_mean(name, code.parameters))
        elif isinstance(value, Time):
            own[name], own[f"time {name}"] = value.ms, 1.0
        elif isinstance(value, str) and not (type(value) is Word and value.note is not None):
            own[name] = str(value)
        elif value is not None and value is not REST:
            own[name] = float(site.number(value))
    return own
