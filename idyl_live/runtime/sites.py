"""How running code points back at its source."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress

from idyl_live.runtime.overrun import Overrun
from idyl_live.runtime.values import Flow, Integer, Pattern, Pulse, Time, Value, Word, type_name
from idyl_live.runtime.world import World
from idyl_live.syntax.diagnostics import error, warning
from idyl_live.syntax.files import on_disk
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.source import Span


def locate(folder: str, source: str, path: str) -> str:
    with suppress(ValueError):  # no user has such a name, and no file either
        path = os.path.expanduser(path)
    beside = on_disk(os.path.join(folder, os.path.dirname(source), path))
    return os.path.abspath(beside if os.path.exists(beside) else on_disk(os.path.join(folder, path)))


class Sites(dict[int, "Site"]):
    """The places of one statement or function, by node id. `placed` follows the text as it moves."""

    __slots__ = ("placed", "world")

    def __init__(self, world: World, placed: Placed) -> None:
        self.world = world
        self.placed = placed

    def __missing__(self, node_id: int) -> Site:
        site = self[node_id] = Site(self, node_id)
        return site


class Site:
    """One place in the source, as running code sees it."""

    __slots__ = ("_warned", "node_id", "sites", "world")

    def __init__(self, sites: Sites, node_id: int) -> None:
        self.world = sites.world
        self.sites = sites
        self.node_id = node_id
        self._warned = False

    @property
    def span(self) -> Span:
        placed = self.sites.placed
        return placed.span(placed.piece.nodes[self.node_id])

    @property
    def time(self) -> float:
        """Logical milliseconds since the start."""
        return self.world.time

    @property
    def bpm(self) -> float:
        """The main tempo."""
        return self.world.clock.bpm

    @property
    def is_live(self) -> bool:
        """False in `render` and in a Session, where nothing should reach a port or a device."""
        return self.world.host.is_live

    def at_deadline(self, action: Callable[[], object]) -> None:
        """Run it, on another thread, when the present instant is heard. Only a live run does."""

        def run() -> None:
            try:
                action()
            except (Exception, SystemExit) as problem:
                self.warn(f"a module's output failed: {type(problem).__name__}: {problem}")

        if not self.world.turn.silent:
            self.world.usage.posted += 1
            self.world.host.at_deadline(self.world.time, run)

    def locate(self, path: str) -> str:
        """The absolute path of a file that the program names: beside this source or, failing that, from the start."""
        return locate(self.world.folder, self.span.source.name, path)

    def warn(self, message: str, hint: str = "") -> float:
        """Warn, the first time only. Gives the 0 that stands in for a failed result."""
        if not self._warned and not self.world.turn.rehearsing:
            self._warned = True
            self.world.host.report(self.world.time, warning(message, self.span, hint))
        return 0.0

    def users_call(self) -> Site | None:
        """While it runs: the call in the user's own text that led here."""
        return self

    def overrun(self, message: str) -> Overrun:
        return Overrun(error(message, self.span))

    def built(self, value: Value, size: int) -> Value:
        """Count that many bytes towards the limit on memory, for as long as the value lives."""
        self.world.usage.memory.note(self, value, size)
        return value

    def number(self, value: Value) -> float:
        """The value used as a number."""
        if type(value) is float:
            return value
        if isinstance(value, Time):
            return value.ms
        if type(value) is Pulse:
            return value.number
        if type(value) is Integer:
            return float(value)
        if type(value) is Word:
            return self.warn(f"'{value}' is not a note, and counts as 0") if value.note is None else value.note
        if type(value) is Pattern:
            held = value.now(self)
            return self.number(held.at(0) if isinstance(held, Flow) else held)
        return 0.0 if value is None else self.warn(f"{type_name(value)} is used as a number, and counts as 0")
