"""`staff`, `score` and `midi_file`, and the checks of what is written out in their calls."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Annotated
from weakref import WeakValueDictionary

from idyl_live.extension.documents import Format, Literal, checked_content, content_of, warn_of
from idyl_live.extension.module import Module
from idyl_live.notation.midi_files.tracks import load_tracks
from idyl_live.notation.staff.mus import load_score
from idyl_live.notation.staff.reader import read_alone
from idyl_live.notation.tunes import Tune
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import Record, Value
from idyl_live.syntax.diagnostics import Diagnostic, IdylError
from idyl_live.syntax.files import MIDI_SUFFIXES
from idyl_live.syntax.source import Source, Span

module = Module("score", about="Written music: staffs, .mus files and MIDI files.")

MUS = Format((".mus",), load_score)
MIDI = Format(MIDI_SUFFIXES, load_tracks, lambda tracks: tracks.damage)

_NumberOrName = Annotated[object, lambda site, value: value]

# Each lives as long as one of the two caches below keeps it. They are two so that a stream of computed staffs
# cannot push out those that were checked, which the engine would then have to parse.
_staffs: WeakValueDictionary[str, Tune] = WeakValueDictionary()


def _read(text: str) -> Tune | tuple[Diagnostic, ...]:
    try:
        tune = _staffs[text] = _staffs.get(text) or read_alone(Source("staff", text))
    except IdylError as refusal:
        return refusal.diagnostics
    return tune


_checked, _computed = lru_cache(maxsize=1024)(_read), lru_cache(maxsize=16)(_read)


def _flow(site: Site, find: Callable[[], Tune]) -> Record | None:
    try:
        return find().flow(site.world.clock)
    except IdylError as refusal:
        warn_of(site, refusal)
        return None


@module.function
def staff(site: Site, text: str) -> Value:
    """A staff as a flow for `seq`, with members note, duration and gate.

    `@f#5:8d` is a dotted eighth note, `4` a quarter rest, and `+ 8` ties an eighth to a note. `|` ends a measure.
    Names are German: h is B natural, and b is B flat.

    Example: row = seq(staff("$ 3/4 @g @a:8 @h:8 @c5 | @d5:2 4 ||"))
             on row.gate: play(row.note, row.duration)
    """
    found = _staffs.get(text) or _computed(text)
    if isinstance(found, Tune):
        return found.flow(site.world.clock)
    warn_of(site, IdylError(*found))
    return None


@module.function
def score(site: Site, path: str, name: str) -> Value:
    """The voice of that name in a .mus file, as `staff` gives it.

    It may be built of staffs, lists, names, `+`, `^` and `transpose`. The file is watched, and its other code is not
    run.

    Example: row = seq(score("song.mus", "S"))
             on row.gate: play(row.note, row.duration)
    """
    return _flow(site, lambda: content_of(site, MUS, path).tune(name))


@module.function
def midi_file(site: Site, path: str, track: _NumberOrName = None) -> Value:
    """midi_file(path, track)

    A track of a MIDI file as a flow for `seq`, with velocity and chords.

    The members are note, duration, gate and velocity. `track` is a name, or a number from 0; left out, it is the
    first track that has notes. The file is watched.

    Example: row = seq(midi_file("song.mid"))
             level = row.velocity / 127
             on row.gate: play(row.note, row.duration, level)
    """
    return _flow(site, lambda: content_of(site, MIDI, path).tune(track))


def _check_staff(literals: Mapping[str, Literal]) -> None:
    if text := literals.get("text"):
        found = _checked(as_string(text.value))
        if not isinstance(found, Tune):
            raise IdylError(*(each._replace(span=_within(text, each.span)) for each in found))


def _within(literal: Literal, span: Span | None) -> Span:
    if span is None or not isinstance(literal.value, str):
        return literal.span
    start = literal.span.start + 1
    return Span(literal.span.source, start + span.start, start + span.end)


def _check_score(literals: Mapping[str, Literal]) -> None:
    content, name = checked_content(literals, MUS), literals.get("name")
    if content and name:
        content.tune(as_string(name.value), name.span)


def _check_midi_file(literals: Mapping[str, Literal]) -> None:
    content, track = checked_content(literals, MIDI), literals.get("track")
    if content and track:
        content.tune(track.value, track.span)


module.mark_reading("staff", None, _check_staff)
module.mark_reading("score", MUS, _check_score)
module.mark_reading("midi_file", MIDI, _check_midi_file)
