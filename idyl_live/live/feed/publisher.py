"""Tells the feed's listeners what the monitor sees. It runs on the engine's thread, and only while there are any."""

import os
from collections.abc import Callable
from functools import cache, partial
from itertools import islice
from math import inf
from time import perf_counter

from idyl_live.engine.highlights import Highlights
from idyl_live.engine.process import State
from idyl_live.live.feed import messages as m
from idyl_live.live.feed.server import Listener
from idyl_live.live.problems import StandingProblems
from idyl_live.live.roll import Item, in_words
from idyl_live.rendering.notes import Control, Note
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import brief
from idyl_live.runtime.values import Function, Origin
from idyl_live.session.core import Core
from idyl_live.session.versions import Listing
from idyl_live.syntax.diagnostics import Diagnostic

# Of each kind, in a tenth of a second: no eye follows more, and the music must not pay for them.
_MOST_NOTES, _MOST_OTHERS, _COUNTED_MS = 96, 32, 100.0
# A call that keeps sending values is told of this often.
_REPEAT_MS = 50.0
_VALUES_EVERY, _MOST_VALUES, _WIDEST = 0.25, 400, 32


class Publisher:
    def __init__(self, core: Core, problems: StandingProblems) -> None:
        self.listeners: tuple[Listener, ...] = ()
        self._core, self._world, self._problems = core, core.world, problems
        self._highlights = Highlights(core.world)
        self._listing: Listing | None = None
        self._told: dict[type, m.News | Callable[[], m.News]] = {}  # the latest of each kind, for a newcomer
        self._standing: list[tuple[Diagnostic, bool]] | None = None
        self._sounds: list[m.Sound] = []
        self._counted_from, self._room = -inf, {True: 0, False: 0}
        self._sent_at: dict[Site | None, float] = {}
        self._values_at = 0.0

    def follow(self, listeners: tuple[Listener, ...]) -> None:
        self._world.on_read = self._highlights.note_read if listeners else None
        self._follow_edits()
        self.listeners = listeners
        for listener in (each for each in listeners if each.is_new):
            listener.is_new = False
            listener.tell(self._told[m.Program])
            self._told, self._standing = {m.Program: self._told[m.Program]}, None  # the rest is told anew

    def wants(self, what: str) -> bool:
        return any(what in each.wants for each in self.listeners)

    def tell(self, news: m.News | Callable[[], m.News], wanted: str = "") -> None:
        for listener in self.listeners:
            if not wanted or wanted in listener.wants:
                listener.tell(news)

    def _tell_if_new(self, news: m.News, wanted: str = "") -> None:
        if self._told.get(type(news)) != news:
            self._told[type(news)] = news
            self.tell(news, wanted)

    def _follow_edits(self) -> None:
        if (listing := self._core.playing) is not self._listing:
            name = listing.path and self._core.builder.folders.shown(listing.path)
            self._listing, self._told[m.Program] = listing, cache(partial(_program, listing, name))
            self._highlights.forget()
            self.tell(self._told[m.Program])

    def show(self, snapshot: m.Snapshot) -> None:
        self._follow_edits()
        self._tell_if_new(snapshot)
        if (standing := self._problems.standing()) != self._standing:
            self._standing = standing
            self.tell(m.Problems(tuple(self._problem(*each) for each in standing)))
        if perf_counter() >= self._values_at and self.wants(m.VALUES):
            self._values_at = perf_counter() + _VALUES_EVERY
            self._tell_if_new(self._values(), m.VALUES)

    def _problem(self, diagnostic: Diagnostic, is_refusal: bool) -> m.Problem:
        severity, message, span, hint = diagnostic
        if span is None:
            return m.Problem(severity, message, hint, "", "", 0, 0, is_refusal)
        label = os.path.basename(span.source.name)
        source = label if label.endswith(">") or not label else self._core.builder.absolute(span.source.name)
        return m.Problem(severity, message, hint, source, span.source.text, span.start, span.end, is_refusal)

    def _values(self) -> m.Values:
        engine, room = self._core.engine, _MOST_VALUES
        constants = {
            name: each for name, each in engine.constants.own_values()[:room] if not isinstance(each, Function)
        }
        variables = {}
        for key, process in engine.processes.items():
            if process.state is not State.STOPPED and room:
                held = islice(process.variables.items(), room)
                variables[key] = {name: brief(each.value, _WIDEST) for name, each in held}
                room -= len(variables[key])
        return m.Values({name: brief(each, _WIDEST) for name, each in constants.items()}, variables)

    def note(self, item: Item, process: str) -> None:
        """While it is being sent out."""
        time, call, is_note = self._world.time, self._world.turn.call, type(item) is Note
        if abs(time - self._counted_from) >= _COUNTED_MS:
            self._counted_from, self._room = time, {True: _MOST_NOTES, False: _MOST_OTHERS}
            self._sent_at = {site: at for site, at in self._sent_at.items() if at > time - _REPEAT_MS}
        if not self._room[is_note] or (not is_note and self._sent_at.get(call, -inf) > time - _REPEAT_MS):
            return
        self._room[is_note] -= 1
        self._sent_at[call] = time
        marks = [m.Mark(*_found_by(origin), start, end) for origin, start, end in self._highlights.steps()]
        if own := call and call.users_call():
            marks.append(m.Mark(*_found_by(own)))
        self._sounds.append(m.Sound(process, *_about(item), tuple(dict.fromkeys(marks))))

    def release(self, deadline: float) -> None:
        """What was noted since the last time is heard then."""
        self._follow_edits()
        if self._sounds:
            self.tell(m.Sounding(deadline, self._world.clock.beat_at(self._world.time), tuple(self._sounds)))
            self._sounds.clear()


def _found_by(origin: Origin) -> tuple[str, int]:
    meaning, node = (origin.sites.placed.piece.meaning, origin.node_id) if isinstance(origin, Site) else origin
    return m.piece_key(meaning), node


def _about(item: Item) -> tuple[str, str, float, float | None, float]:
    if isinstance(item, Note):
        ms = 0.0 if item.end == inf else item.end - item.start
        return "hit" if item.pitch is None else "note", item.name, ms, item.pitch, item.level
    kind = "control" if isinstance(item, Control) else "text" if isinstance(item, str) else "message"
    return kind, in_words(item), 0.0, None, 1.0


def _program(listing: Listing, name: str) -> m.Program:
    libraries = {path: file.text for path, file in listing.version.libraries.items() if path not in listing.documents}
    return m.Program(listing.path, name, listing.text, libraries)
