"""Opening, closing and listing ports."""

from typing import Annotated, ClassVar

from idyl_live.extension.faults import Skipped
from idyl_live.extension.inlets import Inlet
from idyl_live.extension.module import Module
from idyl_live.instruments.midi.connection import Connection
from idyl_live.instruments.midi.held_notes import HeldNote, NoteHolder, end
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import show
from idyl_live.runtime.values import Integer, Value

module = Module(
    "midi", device="idyl_live.instruments.midi.device:MidiDevice", about="MIDI ports: notes, controllers and clock."
)


def _port(site: Site, value: Value) -> int | str:
    if isinstance(value, str) and value.strip():
        return str(value)
    if isinstance(value, float | Integer) and (number := site.number(value)) >= 0 and number.is_integer():
        return int(number)
    given = "an empty name" if isinstance(value, str) else show(value)
    site.warn(f"{given} is not a MIDI port", "give a number from 0 or part of a name; idyl-live -md lists them")
    raise Skipped


Choice = Annotated[int | str, _port]


class Port(Inlet):
    kind: ClassVar[str]

    def __init__(self, site: Site, port: Choice) -> None:
        self._port = port
        self._name = self.kind, port.casefold() if isinstance(port, str) else port
        self._connections: dict[object, Connection[HeldNote]] = site.world.modules.shared.setdefault("midi", {})
        if self._name not in self._connections:
            self._connections[self._name] = Connection(site, self.kind, port)
        self.connection = self._connections[self._name]
        self.connection.users += 1
        super().__init__(site.world, self.connection.key)
        # Holds the notes that are typed. It belongs to whatever opened the port, and so a panic reaches it.
        self.prompt = NoteHolder(site.world)
        self.prompt.process = ""

    def __str__(self) -> str:
        return f"<midi {self.kind} {self._port}>"

    def close(self) -> None:
        if self.closed:
            return
        connection = self.connection
        end(hold for held in connection.holds.values() for hold in held if hold.port is self)
        self.prompt.close()
        if connection.transport and connection.transport.port is self:
            connection.transport.hush()
        super().close()
        connection.users -= 1
        if not connection.users:
            del self._connections[self._name]
            connection.close()


@module.function("midi_out")
class Output(Port):
    """Opens a MIDI port to send to, by its number or by part of its name.

    Example: out = midi_out(0)
    """

    kind = "out"


@module.function("midi_in")
class Input(Port):
    """Opens a MIDI port to receive from, by its number or by part of its name.

    Example: keys = midi_in(0)
    """

    kind = "in"


@module.function("midi_virtual")
class Virtual(Output, Input):
    """Makes a MIDI port that other programs connect to.

    It sends and receives.

    Example: out = midi_virtual("Idyl")
    """

    kind = "virtual"

    def __init__(self, site: Site, name: str) -> None:
        if not name.strip() or not name.isprintable():
            site.warn("a virtual port needs a name of printable characters", 'as in midi_virtual("Idyl")')
            raise Skipped
        super().__init__(site, name)


@module.function(effect=True)
def midi_close(h: Port) -> None:
    """Ends the notes that were played through the handle, and closes it.

    Example: out = midi_out(0)
             midi_close(out)
    """
    h.close()


@module.function
def midi_ports_in(site: Site) -> list[str]:
    """The names of the ports that `midi_in` can open, in the order of their numbers.

    Example: midi_ports_in()
    """
    return site.world.host.published("midi", "in") or []


@module.function
def midi_ports_out(site: Site) -> list[str]:
    """The names of the ports that `midi_out` can open, in the order of their numbers.

    Example: midi_ports_out()
    """
    return site.world.host.published("midi", "out") or []


module.mark_output(False, "midi_close")
