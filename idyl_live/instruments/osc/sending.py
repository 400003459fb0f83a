"""osc_send, osc_int and osc_stop."""

import struct
from collections.abc import Callable

from idyl_live.instruments.osc.encoding import LARGEST_MESSAGE, Unusual, encode, floats_packer
from idyl_live.instruments.osc.handles import Output, module
from idyl_live.runtime.events import Bare, written
from idyl_live.runtime.natives import Native, Temporal
from idyl_live.runtime.operators import spread
from idyl_live.runtime.quotas import BYTES_PER_MESSAGE
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string, show
from idyl_live.runtime.values import REST, Flow, Integer, Pulse, Value, type_name
from idyl_live.runtime.world import World

_PACKERS_KEPT = 4_096
_packers: dict[Value, Callable[..., bytes]] = {}  # by address, for as many floats as it last had


def osc_send(site: Site, h: Value, address: Value, *values: Value) -> None:
    """Sends an OSC message.

    With `dt=` it does so again every dt, with the values of that moment. A trigger as the last argument is a gate.

    Example: out = osc_out("127.0.0.1", 57120)
             osc_send(out, "/drum", 0.8, metro(1b))
    """
    if values and type(values[-1]) is Pulse:
        if values[-1] is REST:
            return
        values = values[:-1]
    data = None
    if type(h) is Output and not h.closed and type(address) is str:
        for value in values:
            if type(value) is not float or value > 3e38 or value < -3e38:
                break
        else:
            try:
                packer = floats_packer(address, len(values))
            except Unusual:
                pass
            else:
                data = packer(*values)
                if len(_packers) >= _PACKERS_KEPT:
                    _packers.clear()
                _packers[address] = packer
    if not data:
        address = _checked_address(site, h, address)
        if not address:
            return
        data = encode(site, address, values)
        if len(data) > LARGEST_MESSAGE:
            site.warn(f"this message of over {LARGEST_MESSAGE:,} bytes does not fit in a datagram, and is not sent")
            return
        site.world.timeline.quotas.messages.left -= len(data) // BYTES_PER_MESSAGE
    world = site.world
    world.timeline.quotas.messages.spend(site)
    world.turn.call = site
    world.host.send(world.time, (h.address, data, h.bundled))
    if world.host.tracing:
        shown = (each if isinstance(each, str) else Bare(show(each)) for each in values)
        world.trace(world.process_name, written("osc_send", Bare("{}:{}".format(*h.address)), address, *shown))


def _send_numbers(world: World, h: Value, address: Value, values: tuple[float, ...]) -> bool:
    """A message like an earlier one needs none of the checks again. Says whether it was sent."""
    host, messages = world.host, world.timeline.quotas.messages
    if type(h) is not Output or h.closed or messages.left < 1 or host.tracing or world.on_read:
        return False
    try:
        data = _packers[address](*values)
    except (KeyError, OverflowError, struct.error):
        return False
    messages.left -= 1
    host.send(world.time, (h.address, data, h.bundled))
    return True


def _checked_address(site: Site, h: Value, address: Value) -> str:
    """The address to send to, or nothing, with a warning where the call is at fault."""
    if type(h) is not Output:
        if h is not None:
            site.warn(f"{type_name(h)} is not an OSC output", "osc_out(host, port) opens one")
        return ""
    if h.closed:
        site.warn("this OSC output is closed, so nothing is sent")
        return ""
    if type(address) is str and address.startswith("/"):
        return address
    site.warn("an OSC address is a string that begins with '/'")
    return "/" + as_string(address)


class Repeating(Temporal):
    """`osc_send` with `dt=`."""

    def first(self, *arguments: Value, **named: Value) -> Value:
        if not self.world.turn.rehearsing:
            self.world.modules.shared.setdefault("osc repeating", {})[self] = None
        return self.step(*arguments, **named)

    def step(self, h: Value, address: Value, *values: Value, dt: Value) -> Value:
        if type(h) is Output and h.closed:
            self.instance.finish()
        elif not self.world.turn.silent:
            osc_send(self.instance.site, h, address, *values)
        return None

    def close(self) -> None:
        self.world.modules.shared.get("osc repeating", {}).pop(self, None)


_send = module.add(Native("osc_send", osc_send, effect=True))
_send.repeating, _send.with_numbers = Native("osc_send", Repeating), _send_numbers


@module.native("osc_stop", effect=True)
def osc_stop(site: Site) -> None:
    """Ends every `osc_send` that repeats, in all processes.

    Example: osc_stop()
    """
    for repeating in site.world.modules.shared.pop("osc repeating", ()):
        repeating.instance.finish()


@module.native("osc_int")
def osc_int(site: Site, x: Value) -> Value:
    """Marks a number, or each in a flow, to go as an integer.

    Example: out = osc_out("127.0.0.1", 57120)
             osc_send(out, "/note", osc_int(60))
    """
    if isinstance(x, Flow):
        return spread(osc_int, site, x)
    number = int(site.number(x))
    if not -(2**31) <= number < 2**31:
        site.warn(f"{number} does not fit in an OSC integer, and is clamped")
    return Integer(min(max(number, -(2**31)), 2**31 - 1))


module.mark_output(True, "osc_send")
module.mark_setting("osc_send")
