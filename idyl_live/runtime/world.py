"""What all of one session's code shares. Generated code knows this as `W`."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from idyl_live.runtime.background_timers import BackgroundTimers
from idyl_live.runtime.clock import DEFAULT_BPM, Clock
from idyl_live.runtime.events import Event
from idyl_live.runtime.host import Host
from idyl_live.runtime.memory import Memory
from idyl_live.runtime.quotas import BYTES_PER_MESSAGE, OpenHandles
from idyl_live.runtime.sliders import Sliders
from idyl_live.runtime.sounds import SoundCodes
from idyl_live.runtime.timers import Agenda, Sounding, Timeline
from idyl_live.runtime.turn import Turn
from idyl_live.runtime.values import REST, TRIGGER, Step, Value, expired
from idyl_live.runtime.variables import Variable

_UNOWNED_KEPT = 256


class PlayingCode(NamedTuple):
    """What code looks up by name, in the playing version. A swap replaces it whole."""

    functions: dict[str, Any]  # a FunctionCode for each key
    new_functions: set[Any]  # those that the last swap brought
    documents: dict[tuple[str | None, str], Any]  # patches and scores
    sounds: SoundCodes


@dataclass(slots=True)
class Usage:
    """What the session as a whole has taken, against its limits."""

    memory: Memory
    files_and_ports: OpenHandles = field(default_factory=OpenHandles)
    posted: int = 0  # counts events


@dataclass(slots=True)
class ModuleState:
    """What modules keep outside any process."""

    background_timers: BackgroundTimers
    shared: dict[str, Any] = field(default_factory=dict)  # by the module's name
    after_swap: list[Callable[[], None]] = field(default_factory=list)
    after_tempo: list[Callable[[], None]] = field(default_factory=list)  # of the main clock
    unowned_players: deque[Sounding] = field(default_factory=lambda: deque(maxlen=_UNOWNED_KEPT))


@dataclass(slots=True)
class Supervisor:
    """How code and its process reach the engine, which sets these."""

    control: Callable[[str, str | None, Any], None] = lambda verb, process, site: None
    start_again: Callable[[Any], None] = lambda process: None  # one whose first pass was cut short
    lateness: Any = None  # sets slow code aside, in a live run or a replay of one
    cuts: set[tuple[float, str | None]] = field(default_factory=set)  # in a replay: when which process was cut short


class World:
    """The present instant, the clocks and the timers. Each other concern is a part of its own."""

    __slots__ = (
        *("agenda", "aligns", "clock", "clocks", "code", "expiring", "expiring_slots", "folder", "host", "modules"),
        *("is_legacy", "now", "on_read", "seed", "serials", "sliders", "supervisor", "time", "timeline", "turn"),
        "usage",
    )

    def __init__(self, host: Host, seed: int, folder: str = "") -> None:
        self.host = host
        self.folder = folder  # where the run began
        self.seed = seed
        self.aligns = False  # edits keep to the grid
        self.is_legacy = False  # it replays a recording of version 1 or 2, in which some newer names meant nothing

        self.time = 0.0
        self.now = 1  # counts instants
        self.expiring: list[Variable] = []  # those that hold a trigger of this one
        self.expiring_slots: list[tuple[list[Value], int]] = []
        self.clock = Clock(DEFAULT_BPM)
        self.clocks = {self.clock}
        self.agenda = Agenda()
        self.serials = count()
        self.timeline = Timeline(self, "")  # of the process that is running

        self.turn = Turn()
        self.code = PlayingCode({}, set(), {}, SoundCodes())
        self.usage = Usage(Memory(lambda: self.process_name))
        self.modules = ModuleState(BackgroundTimers(self))
        self.supervisor = Supervisor()
        self.sliders = Sliders()
        # Told of the steps and slots that code reads, while an editor or a page lights them up.
        self.on_read: Callable[[Iterable[Step]], None] | None = None

    @property
    def present(self) -> float:
        """The same as `time`, except for code that is late."""
        return self.time if self.turn.late_present is None else self.turn.late_present

    @property
    def is_rehearsing(self) -> bool:
        return self.turn.rehearsing

    @property
    def joins_the_grid(self) -> bool:
        """Whether what is created now comes from an aligned edit."""
        turn = self.turn
        return self.aligns and (turn.swapping or turn.is_joining or bool(turn.statement and turn.statement.is_edited))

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
        if self.turn.quiet_random:
            return self.turn.quiet_random.random()
        return 0.5 if self.turn.quiet else self.timeline.random.random()

    @property
    def process_name(self) -> str:
        """Of the process that is running; empty for an expression at the prompt."""
        return getattr(self.timeline.process, "label", "")

    def post(self, event: Event, process: str | None = None) -> None:
        """From that process, or else from the one that is running."""
        process = self.process_name if process is None else process
        self.usage.posted += 1 + sum([len(each) for each in event.message() if type(each) is str]) // BYTES_PER_MESSAGE
        self.host.post(self.time, process, event)
        if self.host.tracing:
            self.trace(process, event.call())

    def trace(self, process: str, text: str) -> None:
        self.host.trace(self.time, f"{process or 'prompt'}: {text}")

    def set_tempo(self, clock: Clock, bpm: float) -> None:
        if bpm != clock.bpm:
            beat = self.clock.beat_at(self.time)
            clock.set_tempo(bpm, self.present)
            if self.turn.late_present is not None:
                self.time = self.clock.time_of(beat)
            self.agenda.reorder()
            if clock is self.clock:
                self.host.tempo(self.time, bpm)
                for hook in self.modules.after_tempo:
                    hook()
            if self.host.tracing:
                self.host.trace(self.time, f"tempo {bpm:g}" + ("" if clock is self.clock else " on a child clock"))
