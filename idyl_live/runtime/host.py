"""The engine's one door to the outside."""

from idyl_live.syntax.diagnostics import Diagnostic

Address = tuple[str, int]

# Where to, what, and whether it leaves at once in a bundle that carries its time. A plain tuple, for speed.
Datagram = tuple[Address, bytes, bool]


class Host:
    """Receives what a program does, stamped with logical milliseconds. This one lets it all drop."""

    tracing = False

    def print(self, time: float, line: str) -> None:
        """A line of the program's own output."""

    def report(self, time: float, diagnostic: Diagnostic) -> None:
        """A warning or an error."""

    def status(self, time: float, line: str) -> None:
        """A word from the session, such as what a swap did."""

    def interrupted(self, time: float, process: str) -> None:
        """A long computation was cut short, which a recording must know."""

    def trace(self, time: float, line: str) -> None:
        """Called only while `tracing`."""

    def send(self, time: float, datagram: Datagram) -> None:
        """A UDP datagram to put on the wire."""

    def listen(self, address: Address) -> None:
        """Begin to deliver the OSC messages that arrive there. Raises OSError if that cannot be."""

    def stop_listening(self, address: Address) -> None:
        """Undo `listen`."""
