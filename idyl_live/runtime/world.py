"""The state that all of one session's code shares, and how code points back at its source."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple

from idyl_live.runtime.background_timers import Chores
from idyl_live.runtime.clock import DEFAULT_BPM, Clock
from idyl_live.runtime.host import Event, Host
from idyl_live.runtime.memory import Memory
from idyl_live.runtime.quotas import BYTES_PER_MESSAGE, OpenHandles
from idyl_live.runtime.text import show_event
from idyl_live.runtime.timers import Agenda, Owner, Timeline
from idyl_live.runtime.values import REST, TRIGGER, Integer, Pulse, Time, Value, expired, type_name
from idyl_live.syntax.diagnostics import Diagnostic, error, warning
from idyl_live.syntax.files import on_disk
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.source import Span

if TYPE_CHECKING:
    from idyl_live.runtime.functions import FunctionCode
    from idyl_live.runtime.instance import Instance
    from idyl_live.runtime.players import Player

_STRAYS_KEPT = 256


class Mode(NamedTuple):
    """Why code is running. A swap runs it in several ways to bring old state up to date."""

    swapping: bool = False  # instances take their new arguments, and do not tick
    quiet: bool = False  # no output, no trigger heard, no random number used up
    rehearsing: bool = False  # nothing is created either, and handlers run without their trigger
    probing: bool = False  # nothing changes at all: instances only note the dt they would be given


PLAYING = Mode()
RERUNNING = Mode(swapping=True)
SETTLING = Mode(swapping=True, quiet=True)
REHEARSING = Mode(swapping=True, quiet=True, rehearsing=True)
PROBING = Mode(swapping=True, quiet=True, rehearsing=True, probing=True)


class Variable:
    """A process's variable or a constant. It is fresh while `stamp` is the present instant."""

    __slots__ = ("__weakref__", "frame", "pulse", "stamp", "value")

    def __init__(self) -> None:
        self.value: Value = 0.0
        self.stamp = 0
        self.frame: dict[int, Any] = {}  # where `name::signal` looks for instances
        self.pulse: Instance | None = None  # the `metro` or `sync` that it is bound to


class World:
    __slots__ = (
        *("agenda", "aligns", "chores", "clock", "clocks", "code_tempo", "control", "cuts", "documents", "effects"),
        *("expiring", "expiring_slots", "files_and_ports", "folder", "functions", "host", "is_joining"),
        *("is_sparing", "is_stale", "late_present", "lateness", "memory", "mode", "muted", "new_functions", "now"),
        *("on_stop", "posted", "probing", "pulses", "quiet", "quiet_random", "rehearsed", "rehearsing", "seed"),
        *("serials", "shared", "silent", "start_again", "statement", "stop_at", "stray_players", "swapping", "time"),
        *("timeline",),
    )

    def __init__(self, host: Host, seed: int, folder: str = "") -> None:
        self.host = host
        self.folder = folder  # where the run began
        self.seed = seed
        self.now = 1  # counts instants
        self.time = 0.0
        self.clock = Clock(DEFAULT_BPM)
        self.clocks = {self.clock}
        self.agenda = Agenda()
        self.serials = count()
        self.timeline = Timeline(self, "")  # of the process that is running
        self.chores = Chores(self)
        self.memory = Memory()
        self.files_and_ports = OpenHandles()
        self.posted = 0  # counts events
        self.stray_players: deque[Player] = deque(maxlen=_STRAYS_KEPT)  # of the latest expressions at the prompt
        self.documents: dict[tuple[str | None, str], Any] = {}  # the playing version's patches and scores
        self.aligns = False  # edits keep to the grid
        self.statement: Owner | None = None  # the last to run, of those that may create state at any time
        self.pulses: dict[int, Instance | None] = {}  # of the arguments of the call being made; see Variable.pulse
        self.rehearsed: list[Instance] | None = None  # gathers the clocked instances that a rehearsal makes
        self.code_tempo = DEFAULT_BPM  # the last that the program set on the main clock
        self.is_joining = False  # a call that an edit added is making its first value
        self.is_sparing = False  # the places being released ended by themselves, so their notes ring on
        self.functions: dict[str, FunctionCode] = {}  # the playing version of each
        self.new_functions: set[FunctionCode] = set()  # those that the last swap brought
        self.shared: dict[str, Any] = {}  # what modules keep, by module name
        self.control: Callable[[str, str | None, Site], None] = lambda verb, process, site: None
        self.start_again: Callable[[Any], None] = lambda process: None  # one whose first pass was cut short
        self.cuts: set[tuple[float, str | None]] = set()  # in a replay: when which process, or any, was cut short
        self.lateness: Any = None  # sets slow code aside, in a live run or a replay of one
        self.effects = 0  # of the turn that is running
        self.stop_at = 0  # the effect before which `on_stop` is called
        self.on_stop: Callable[[], None] = lambda: None
        self.late_present: float | None = None  # the time for everyone else, while late code runs
        self.is_stale = False  # late code is catching up on a tick that is long past
        self.quiet_random: Random | None = None
        self.expiring: list[Variable] = []
        self.expiring_slots: list[tuple[list[Value], int]] = []
        self.muted = False  # the process that is running is not heard
        self._enter(PLAYING)

    def _enter(self, mode: Mode) -> None:
        self.mode = mode
        self.swapping, self.quiet, self.rehearsing, self.probing = mode
        self.silent = self.quiet or self.muted

    @property
    def joins_the_grid(self) -> bool:
        """Whether what is created now comes from an aligned edit."""
        return self.aligns and (self.swapping or self.is_joining or bool(self.statement and self.statement.is_edited))

    @property
    def present(self) -> float:
        return self.time if self.late_present is None else self.late_present

    def before_effect(self) -> None:
        """Comes before all that code does to others or to the outside. Code that was set aside waits here."""
        self.effects += 1
        if self.effects == self.stop_at:
            self.on_stop()

    def mute(self, muted: bool) -> None:
        self.muted, self.silent = muted, muted or self.quiet

    @contextmanager
    def running(self, mode: Mode) -> Iterator[None]:
        before = self.mode
        self._enter(mode)
        try:
            yield
        finally:
            self._enter(before)

    def end_instant(self) -> None:
        self.now += 1
        if self.expiring:
            for variable in self.expiring:
                variable.value = REST if variable.value is TRIGGER else expired(variable.value)
            self.expiring.clear()
        if self.expiring_slots:
            for values, position in self.expiring_slots:
                values[position] = expired(values[position])
            self.expiring_slots.clear()

    def random(self) -> float:
        """From 0 up to 1. A quiet run leaves the process's own stream where it was."""
        if self.quiet_random:
            return self.quiet_random.random()
        return 0.5 if self.quiet else self.timeline.random.random()

    @property
    def process_name(self) -> str:
        """Of the process that is running; empty for an expression at the prompt."""
        return getattr(self.timeline.process, "label", "")

    def post(self, process: str, device: str, event: Event) -> None:
        self.posted += 1 + sum([len(each) for each in event if type(each) is str]) // BYTES_PER_MESSAGE
        self.host.post(self.time, process, device, event)
        if self.host.tracing:
            self.host.trace(self.time, show_event(device, event))

    def set_tempo(self, clock: Clock, bpm: float) -> None:
        if bpm != clock.bpm:
            beat = self.clock.beat_at(self.time)
            clock.set_tempo(bpm, self.present)
            if self.late_present is not None:
                self.time = self.clock.time_of(beat)
            self.agenda.reorder()
            if clock is self.clock:
                self.host.tempo(self.time, bpm)
            if self.host.tracing:
                self.host.trace(self.time, f"tempo {bpm:g}" + ("" if clock is self.clock else " on a child clock"))


class Overrun(Exception):
    """A limit was passed. The process that did it stops."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        self.diagnostic = diagnostic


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

    __slots__ = ("_node_id", "_sites", "_warned", "world")

    def __init__(self, sites: Sites, node_id: int) -> None:
        self.world = sites.world
        self._sites = sites
        self._node_id = node_id
        self._warned = False

    @property
    def span(self) -> Span:
        placed = self._sites.placed
        return placed.span(placed.piece.nodes[self._node_id])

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

        if not self.world.silent:
            self.world.posted += 1
            self.world.host.at_deadline(self.world.time, run)

    def locate(self, path: str) -> str:
        """The absolute path of a file that the program names: beside this source or, failing that, from the start."""
        with suppress(ValueError):  # no user has such a name, and no file either
            path = os.path.expanduser(path)
        beside = on_disk(os.path.join(self.world.folder, os.path.dirname(self.span.source.name), path))
        return os.path.abspath(beside if os.path.exists(beside) else on_disk(os.path.join(self.world.folder, path)))

    def warn(self, message: str, hint: str = "") -> float:
        """Warn, the first time only. Gives the 0 that stands in for a failed result."""
        if not self._warned and not self.world.rehearsing:
            self._warned = True
            self.world.host.report(self.world.time, warning(message, self.span, hint))
        return 0.0

    def overrun(self, message: str) -> Overrun:
        return Overrun(error(message, self.span))

    def built(self, value: Value, size: int) -> Value:
        """Count that many bytes towards the limit on memory, for as long as the value lives."""
        self.world.memory.note(self, value, size)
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
        return 0.0 if value is None else self.warn(f"{type_name(value)} is used as a number, and counts as 0")
