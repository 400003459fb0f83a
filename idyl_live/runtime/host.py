"""The engine's one door to the outside."""

from collections.abc import Callable
from typing import Any, NamedTuple

from idyl_live.runtime.events import Event
from idyl_live.syntax.diagnostics import Diagnostic

Address = tuple[str, int]

# Where to, what, and whether it leaves at once in a bundle that carries its time. A plain tuple, for speed.
Datagram = tuple[Address, bytes, bool]


class Deferral(NamedTuple):
    """Where slow code was set aside, in terms that are the same in a replay."""

    number: int
    name: str  # of the process
    began: float  # the time of its turn
    turn: int  # how many it had had at that time
    effects: int  # how many the turn had had


class Host:
    """Receives what a program does, stamped with logical milliseconds. This one lets it all drop."""

    tracing = False
    is_live = False
    makes_sound = False  # so sound functions must be compiled to machine code, and sent
    escapes = False  # control characters have come from outside, so from now on none is printed as it is

    def print(self, time: float, line: str) -> None:
        """A line of the program's own output."""

    def report(self, time: float, diagnostic: Diagnostic) -> None:
        """A warning or an error."""

    def status(self, time: float, line: str) -> None:
        """A word from the session, such as what a swap did."""

    def code(self, time: float, text: str) -> None:
        """The same, where the word is Idƴl and may be highlighted."""
        self.status(time, text)

    def offer(self, time: float, code: str) -> None:
        """Code for the performer to change and enter."""
        self.code(time, code)

    def serve_page(self, time: float, request: str) -> None:
        """`:web`, with a port, off, or nothing."""
        self.status(time, "only a live run has a stage page")

    def interrupted(self, time: float, process: str) -> None:
        """A long computation was cut short, which a recording must know."""

    def deferred(self, time: float, deferral: Deferral) -> None:
        """A long computation was set aside, which a recording must know."""

    def is_skipping(self, time: float) -> bool:
        """Whether that time is only being passed through, so that nothing may be written."""
        return False

    def trace(self, time: float, line: str) -> None:
        """Called only while `tracing`."""

    def send(self, time: float, datagram: Datagram) -> None:
        """A UDP datagram to put on the wire."""

    def tempo(self, time: float, bpm: float) -> None:
        """The main clock has a new tempo."""

    def open_device(self, device: str, home: str, *, wait: bool = True) -> None:
        """Get it ready, which may take a while. `home` names its class, as `package.module:Class`."""

    def post(self, time: float, process: str, event: Event) -> None:
        """Something for an instrument to do."""

    def published(self, device: str, name: str) -> Any:
        """What the device last made known under that name, or None."""

    def at_deadline(self, time: float, action: Callable[[], None]) -> None:
        """A module's own output, to be run when the wall clock gets there."""

    def listen(self, address: Address) -> None:
        """Begin to deliver the OSC messages that arrive there. Raises OSError if that cannot be."""

    def stop_listening(self, address: Address) -> None:
        """Undo `listen`."""


class Restamped:
    """The host of code that is behind. What it does happens in the present."""

    _TIMED = frozenset(
        ("print", "report", "status", "deferred", "is_skipping", "trace", "send", "tempo", "post", "at_deadline")
    )

    def __init__(self, host: Host, present: Callable[[], float]) -> None:
        self._host, self._present = host, present

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._host, name)
        return (lambda time, *rest: found(self._present(), *rest)) if name in self._TIMED else found
