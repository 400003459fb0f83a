"""cs_open, cs_note, cs_chnset, cs_chnget and cs_close."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Annotated, Any

from idyl_live.extension.arguments import Length
from idyl_live.extension.faults import Skipped
from idyl_live.extension.module import Module
from idyl_live.extension.remote import Remote
from idyl_live.instruments.csound import events
from idyl_live.instruments.csound.notes import as_field
from idyl_live.limits import MAX_CSOUND_FIELDS
from idyl_live.runtime.events import written
from idyl_live.runtime.natives import Temporal
from idyl_live.runtime.players import Player
from idyl_live.runtime.sites import Site
from idyl_live.runtime.values import Flow, Value

module = Module("csound", device="idyl_live.instruments.csound.device:Orchestras", about="Csound orchestras.")


def _number_or_text(site: Site, value: Value) -> float | str:
    return value if isinstance(value, str) else site.number(value)


def _fields(site: Site, value: Value) -> Iterator[float | str]:
    if isinstance(value, Flow):
        for slot in value.values():
            yield from _fields(site, slot)
    elif isinstance(value, str):
        if (text := as_field(value)) != value:
            site.warn("Csound cannot take this text as it is", "a p-field is one short line, and ends in no backslash")
        yield text
    else:
        yield site.number(value)


NumberOrText = Annotated[float | str, _number_or_text]
Fields = Annotated[Iterator[float | str], _fields]


@module.function("cs_open")
class Orchestra(Remote):
    """Starts Csound on a .csd or .orc file.

    Example: cs = cs_open("beep.orc")
    """

    device = "csound"

    def __init__(self, site: Site, path: str) -> None:
        self.path = path
        self.channels: dict[str, float] = {}
        found = site.locate(path)
        # It is a handle all the same, so that a replay without the file still gets the recorded channels.
        if not os.path.isfile(found):
            site.warn(f"cannot open '{path}': no such file")
        super().__init__(site, found, as_written=written("cs_open", path))

    def __str__(self) -> str:
        return f"<csound {self.path}>"

    def receive(self, message: Sequence[Any]) -> None:
        match message:
            case [str(name), int() | float() as value]:
                self.channels[name] = float(value)


class Notes(Player):
    def hush(self) -> None:
        self.world.post(events.Release(self.number), self.process)


@module.function(effect=True)
def cs_note(site: Site, notes: Notes, h: Orchestra, instr: NumberOrText, dur: Length, *fields: Fields) -> None:
    """Plays an instrument, by number or name.

    The rest are p4 and on. A negative length holds the note.

    Example: cs = cs_open("beep.orc")
             on metro(1b): cs_note(cs, "Beep", 0.5b, 440)
    """
    if not (instr.isidentifier() and instr.isascii() if isinstance(instr, str) else 1 <= abs(instr) < 2**31):
        site.warn("an instrument is a number from 1 up, or a name of letters, digits and _")
        raise Skipped
    flat = tuple(islice((field for each in fields for field in each), MAX_CSOUND_FIELDS + 1))
    if len(flat) > MAX_CSOUND_FIELDS:
        site.warn(f"this note passes the limit of {MAX_CSOUND_FIELDS:,} p-fields, so the rest are left out")
    h.world.post(events.PlayNote(h.number, instr, dur.ms, flat[:MAX_CSOUND_FIELDS], notes.number))


@module.function(effect=True)
def cs_chnset(h: Orchestra, name: str, v: NumberOrText) -> None:
    """Sets a channel, which the orchestra reads with chnget.

    Example: cs = cs_open("beep.orc")
             cs_chnset(cs, "gain", 0.2)
    """
    h.world.post(events.SetChannel(h.number, name, v))


@module.function("cs_chnget")
class Channel(Temporal):
    """The value of a control channel, 0 at first.

    It emits `changed`.

    Example: cs = cs_open("beep.orc")
             print(cs_chnget(cs, "level", dt=1b))
    """

    signals = ("changed",)

    def __init__(self) -> None:
        self._value = 0.0

    def step(self, h: Orchestra, name: str, dt: float = 50) -> float:
        # Asking at every tick leaves the device nothing to forget if it has to start again.
        if not self.world.turn.quiet:
            h.world.post(events.GetChannel(h.number, name))
        before, self._value = self._value, h.channels.get(name, 0.0)
        self.emit("changed", self._value != before)
        return self._value


@module.function(effect=True)
def cs_close(h: Orchestra) -> None:
    """Turns the orchestra's notes off, and closes it.

    Example: cs = cs_open("beep.orc")
             cs_close(cs)
    """
    h.world.post(events.EndNotes(h.number))
    h.close()


module.mark_output(False, "cs_close")
module.mark_setting("cs_chnset")
module.mark_note("cs_note")
module.mark_path("cs_open", ".csd", ".orc")
