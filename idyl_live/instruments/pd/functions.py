"""pd_open, pd_send and pd_close."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Annotated, Any

from idyl_live.extension.documents import checked_content, content_of
from idyl_live.extension.faults import Skipped
from idyl_live.extension.handles import hold
from idyl_live.extension.module import Module
from idyl_live.extension.remote import Remote
from idyl_live.instruments.pd import events
from idyl_live.instruments.pd.loading import PATCH
from idyl_live.instruments.pd.messages import LARGEST_NUMBER, Atom, LastValues, Version, as_symbol, encode
from idyl_live.limits import MAX_PD_MESSAGE_BYTES, MAX_PD_SYMBOL_BYTES
from idyl_live.runtime.events import written
from idyl_live.runtime.places import Holder
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import REST, Flow, Pulse, Value

module = Module(
    "pd", device="idyl_live.instruments.pd.device:Patches", about="Pure Data patches, as .xipd text or .pd files."
)

AsGiven = Annotated[Value, lambda site, value: value]


class Patch(Remote):
    device, opener = "pd", "pd_open"

    def __init__(self, site: Site, path: str, compiled: Version) -> None:
        self.path, self.compiled = path, compiled
        self.values = LastValues()
        super().__init__(site, *compiled, as_written=written("pd_open", path))

    def __str__(self) -> str:
        return f"<pd {self.path}>"

    def plays(self, compiled: Version) -> bool:
        return (compiled.path, compiled.data) == (self.compiled.path, self.compiled.data)

    def swap(self, site: Site, compiled: Version) -> None:
        """It is a second opening, since the latest of those is what a restarted device gets."""
        if not self.plays(compiled):
            self.open(site, *compiled)
        self.compiled = compiled

    def receive(self, message: Sequence[Any]) -> None:
        """The device has been started again, and has lost its copy of the values."""
        self.world.post(events.Restore(self.number, list(self.values.items())), "")


@module.native("pd_open", holds=True)
def pd_open(site: Site, holder: Holder, path: Value) -> Value:
    """Runs a .xipd or .pd patch in Pure Data.

    Saving the file swaps the patch while it plays.

    Example: pd = pd_open("beep.xipd")
    """
    name = as_string(path)
    patch: Any = holder.handles.get(name)
    try:
        compiled = content_of(site, PATCH, name)
    except Skipped:
        return patch
    # Saving any patch or score runs this call again, which must not undo a pd_close.
    if site.world.turn.probing or (site.world.turn.swapping and patch and patch.closed and patch.plays(compiled)):
        return patch
    patch = hold(site, holder, name, lambda: Patch(site, name, compiled))
    if patch and not patch.closed:
        patch.swap(site, compiled)
    return patch


def _symbol(site: Site, text: str) -> str:
    if (symbol := as_symbol(text)) != text:
        site.warn("Pd cannot take this text as it is", f"a symbol has 1 to {MAX_PD_SYMBOL_BYTES} bytes, and no NUL")
    return symbol


def _atoms(site: Site, values: Sequence[Value]) -> Iterator[Atom]:
    for value in values:
        if isinstance(value, Flow):
            yield from _atoms(site, list(islice(value.values(), MAX_PD_MESSAGE_BYTES)))
        elif isinstance(value, str):
            yield _symbol(site, value)
        else:
            if abs(number := site.number(value)) > LARGEST_NUMBER:
                site.warn(f"{number:g} is too large for Pd, and is clamped")
            yield min(max(number, -LARGEST_NUMBER), LARGEST_NUMBER)


@module.function(effect=True)
def pd_send(site: Site, h: Patch, receiver: str, *values: AsGiven) -> None:
    """Sends values to a [receive] in the patch, or with none a bang.

    A trigger as the last argument is a gate.

    Example: pd = pd_open("beep.xipd")
             pd_send(pd, "note", 60, metro(1b))
    """
    if values and type(values[-1]) is Pulse:
        if values[-1] is REST:
            return
        values = values[:-1]
    receiver, atoms = _symbol(site, receiver), tuple(islice(_atoms(site, values), MAX_PD_MESSAGE_BYTES))
    if len(encode(receiver, atoms)) > MAX_PD_MESSAGE_BYTES:
        site.warn(f"this message passes the limit of {MAX_PD_MESSAGE_BYTES:,} bytes for Pd, and is not sent")
        return
    h.values.note(receiver, atoms)
    h.world.post(events.Send(h.number, receiver, atoms))


@module.function(effect=True)
def pd_close(h: Patch) -> None:
    """Closes the patch, and ends its Pd.

    Example: pd = pd_open("beep.xipd")
             pd_close(pd)
    """
    h.close()


module.mark_reading("pd_open", PATCH, lambda literals: checked_content(literals, PATCH))
module.mark_output(False, "pd_close")
module.mark_setting("pd_send")
