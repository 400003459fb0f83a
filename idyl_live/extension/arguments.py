"""Arguments that several modules read alike: notes, frequencies, lengths and ranges."""

from collections.abc import Collection
from math import log2
from typing import Annotated

from idyl_live.extension.faults import Skipped
from idyl_live.limits import MAX_CHORD
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string, show_number
from idyl_live.runtime.values import REST, TRIGGER, Beats, Flow, Milliseconds, Pattern, Time, Value, Word, type_name
from idyl_live.syntax.diagnostics import did_you_mean

# A length below this was surely meant as beats or seconds.
_SHORTEST_MEANT_MS = 5.0


def clamped(site: Site, what: str, number: float, low: float, high: float) -> float:
    if low <= number <= high:
        return number
    limits = f"from {show_number(float(low))} to {show_number(float(high))}"
    site.warn(f"{what} goes {limits}, so {show_number(float(number))} is clamped")
    return min(max(number, low), high)


def one_of(site: Site, what: str, name: str, names: Collection[str]) -> str:
    if name not in names:
        site.warn(f"there is no {what} named '{name}'", did_you_mean(name, names) or f"try: {', '.join(names)}")
        raise Skipped
    return name


def _hertz(site: Site, value: Value) -> float:
    """`800hz` is a period in Idƴl, and `800` a number. Both mean the same here."""
    return 1000 / max(value.ms, 1e-6) if isinstance(value, Time) else site.number(value)


def _notes(site: Site, value: Value) -> list[float]:
    """A flow is a chord, and a rest or nil is no note."""
    if isinstance(value, float):
        return [float(value)]
    if isinstance(value, Flow):
        notes = [note for slot in value.values() for note in _notes(site, slot)]
        if len(notes) > MAX_CHORD:
            site.warn(f"this chord passes the limit of {MAX_CHORD} notes, so the rest are left out")
        return notes[:MAX_CHORD]
    if value is None or value is REST:
        return []
    if isinstance(value, Time):
        return [69 + 12 * log2(_hertz(site, value) / 440)]
    if type(value) is Pattern:
        return _notes(site, value.now(site))
    if type(value) is Word:
        if value.note is None:
            site.warn(f"'{value}' is not a note", "as in c, eb4 or f#2; hit(...) plays drums")
        return [] if value.note is None else [value.note]
    site.warn(f"{type_name(value)} is not a note", "on it: play(60)" if value is TRIGGER else "60 is middle C")
    return []


def _chosen(site: Site, value: Value) -> str:
    """Among names, a rest plays nothing."""
    if isinstance(value, str):
        return str(value)
    if value is None or value is REST or (isinstance(value, Flow) and not value.slots):
        raise Skipped
    return as_string(value)


def _length(site: Site, value: Value) -> Time:
    if value is None:
        return Beats(1.0, site.world.clock)
    if isinstance(value, Time):
        return value
    ms = site.number(value)
    if 0 < ms < _SHORTEST_MEANT_MS:
        site.warn(f"this note lasts {ms:g} milliseconds", f"a length needs its unit: {ms:g}b or {ms:g}s")
    return Milliseconds(ms)


Chosen = Annotated[str, _chosen]
Hertz = Annotated[float, _hertz]
Notes = Annotated[list[float], _notes]
Length = Annotated[Time, _length]  # a beat, if it is left out
