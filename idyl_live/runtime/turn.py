"""How the code that is running now is being run. Generated code knows this as `T`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from random import Random
from typing import Any, NamedTuple, Protocol

from idyl_live.runtime.timers import Metronome, Owner


class Mode(NamedTuple):
    """Why code is running. A swap runs it in several ways to bring old state up to date."""

    swapping: bool = False  # instances take their new arguments, and do not tick
    quiet: bool = False  # no output, no trigger heard, no random number used up
    rehearsing: bool = False  # nothing is created either, and handlers run without their trigger
    probing: bool = False  # nothing changes at all: instances only note the dt they would be given
    moving: bool = False  # a slider has moved, and no note is struck for that


PLAYING = Mode()
PURE = Mode(quiet=True)  # a function that a transform of patterns calls
RERUNNING = Mode(swapping=True)
MOVING = Mode(swapping=True, moving=True)
SETTLING = Mode(swapping=True, quiet=True)
REHEARSING = Mode(swapping=True, quiet=True, rehearsing=True)
PROBING = Mode(swapping=True, quiet=True, rehearsing=True, probing=True)


class Rehearsed(Protocol):
    """A clocked instance that a rehearsal made, and will throw away."""

    @property
    def wakes(self) -> Owner | None: ...

    def would_tick_now(self) -> bool: ...


class Turn:
    """A new one is as the engine finds it between two turns."""

    __slots__ = (
        *("effects", "is_joining", "is_stale", "late_present", "lets_notes_ring", "mode", "muted", "on_stop"),
        *("probing", "pulses", "quiet", "quiet_random", "rehearsed", "rehearsing", "silent", "statement", "stop_at"),
        *("call", "may_wait", "moving", "onset", "swapping", "transforms"),
    )

    def __init__(self, on_stop: Callable[[], None] = lambda: None) -> None:
        self.muted = False  # its process is not heard
        self.quiet_random: Random | None = None
        self.lets_notes_ring = False  # the places being released ended by themselves
        self._enter(PLAYING)

        self.call: Any = None  # the site of the last that may have sent something out

        # For alignment.
        self.is_joining = False  # a call that an edit added is making its first value
        self.statement: Owner | None = None  # the last to run, of those that create state, read flows or act
        self.pulses: dict[int, Metronome | None] = {}  # behind the arguments of the call being made
        self.rehearsed: list[Rehearsed] | None = None

        # For patterns.
        self.may_wait = False  # the statement is starting, and can be left for the first onset of a `seq`
        self.onset: Any = None  # the event that is being played, and the length of its cycle
        self.transforms = 0  # that are calling a function

        # For slow code.
        self.effects = 0
        self.stop_at = 0  # the effect before which `on_stop` is called
        self.on_stop = on_stop
        self.late_present: float | None = None  # the time for everyone else, if it is late
        self.is_stale = False  # it is catching up on a tick that is long past

    def _enter(self, mode: Mode) -> None:
        self.mode = mode
        self.swapping, self.quiet, self.rehearsing, self.probing, self.moving = mode
        self.silent = self.quiet or self.muted

    @contextmanager
    def running(self, mode: Mode) -> Iterator[None]:
        before = self.mode
        self._enter(mode)
        try:
            yield
        finally:
            self._enter(before)

    def mute(self, muted: bool) -> None:
        self.muted, self.silent = muted, muted or self.quiet

    def before_effect(self) -> None:
        """Comes before all that code does to others or to the outside. Code that was set aside waits here."""
        self.effects += 1
        if self.effects == self.stop_at:
            self.on_stop()
