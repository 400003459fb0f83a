"""dirt and dirt_target."""

from idyl_live.extension.handles import hold
from idyl_live.extension.module import Module
from idyl_live.instruments.osc.encoding import LARGEST_MESSAGE, encode
from idyl_live.instruments.osc.handles import LOOPBACK, address_of
from idyl_live.runtime.clock import BEATS_IN_A_BAR, Handle
from idyl_live.runtime.events import written
from idyl_live.runtime.host import Address
from idyl_live.runtime.places import Holder
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import REST, Beats, Flow, Integer, Pattern, Time, Value, Word
from idyl_live.runtime.world import World

module = Module("dirt", about="SuperDirt, the sampler of Tidal, over OSC.")

_USUAL_TARGET = LOOPBACK, 57120
_WHOLE_NUMBERS = ("orbit", "cut", "channel")
_NOTES = ("n", "note", "midinote")
# In Idƴl `800hz` is a period. Any other time goes as seconds.
_FREQUENCIES = ("freq", "cutoff", "hcutoff", "bandf")


class Target(Handle):
    """It holds for as long as its line does."""

    def __init__(self, world: World, address: Address) -> None:
        self.address, self.process = address, world.process_name
        self.is_at_the_top = self.process in ("", "(constants)")
        self._all: dict[Target, None] = world.modules.shared.setdefault("dirt", {})
        self._all[self] = None

    def renew(self) -> None:
        self._all[self] = self._all.pop(self)

    def close(self) -> None:
        self.closed = True
        self._all.pop(self, None)


def _target(world: World) -> Address:
    """The process's own, or else that of the top level, or else the one that was set last."""
    targets = reversed(world.modules.shared.get("dirt", {}))
    found = max(targets, key=lambda each: (each.process == world.process_name, each.is_at_the_top), default=None)
    return found.address if found else _USUAL_TARGET


@module.native("dirt_target", holds=True)
def dirt_target(site: Site, holder: Holder, host: Value, port: Value) -> None:
    """Says where SuperDirt listens, if that is not port 57120 of this computer.

    It can stand at the top level of a file, or in a process.

    Example: dirt_target("127.0.0.1", 57121)
    """
    address = address_of(site, host, port)
    if isinstance(target := hold(site, holder, address, lambda: address and Target(site.world, address)), Target):
        target.renew()


@module.native("dirt", effect=True)
def dirt(site: Site, p: Value, *given: Value, delta: Value = None) -> None:
    """dirt(p, name=value, ...)

    Sends each event of a pattern to SuperDirt, with any named values.

    `bd:3` is the sound `bd` with `n` set to 3. A pattern of numbers sets `n`, and needs `s=`.

    Example: dirt(`bd*2 [~ sd:1]`, room=0.3, speed=`1 2`)
    """
    world, (*values, names) = site.world, given
    onset, named = world.turn.onset, dict(zip(names, values, strict=True))
    cycle = onset[1] if onset else Beats(BEATS_IN_A_BAR, world.clock)
    position = float(onset[0][0]) if onset else cycle.clock.beat_at(world.time) / cycle.amount
    for each in p.values() if isinstance(p, Flow) else () if p is None or p is REST else (p,):
        fields = _sound(site, each) | {"cps": 1000 / cycle.ms, "cycle": position}
        fields |= {"delta": Beats(1.0, world.clock) if delta is None else delta, "orbit": 0.0}
        fields |= {name: value for name, value in named.items() if value is not None and value is not REST}
        if fields["s"]:
            _send(site, {name: _for_the_wire(site, name, value) for name, value in fields.items()})
        else:
            site.warn("a number needs a sound to play", 'as in dirt(`0 3 7`, s="arpy")')


def _sound(site: Site, value: Value) -> dict[str, Value]:
    if not isinstance(value, str):
        return {"s": "", "n": value}
    name, _, index = value.partition(":")
    try:
        return {"s": name, "n": float(index or 0) % 2**24}
    except ValueError:
        return {"s": name, "n": site.warn(f"in '{value}', a number must follow the colon")}


def _for_the_wire(site: Site, name: str, value: Value) -> Value:
    if type(value) is Pattern:
        value = value.now(site)
    if isinstance(value, Time):
        return 1000 / max(value.ms, 1e-6) if name in _FREQUENCIES else value.ms / 1000
    if name in _WHOLE_NUMBERS:
        return Integer(min(max(round(site.number(value)), -(2**31)), 2**31 - 1))
    if name in _NOTES and type(value) is Word:
        return site.number(value) - (60 if name != "midinote" else 0)  # SuperDirt counts from middle C
    return as_string(value) if isinstance(value, str) or name == "s" else site.number(value)


def _send(site: Site, fields: dict[str, Value]) -> None:
    world, data = site.world, encode(site, "/dirt/play", [each for pair in fields.items() for each in pair])
    if len(data) > LARGEST_MESSAGE:
        site.warn(f"this message of over {LARGEST_MESSAGE:,} bytes does not fit in a datagram, and is not sent")
        return
    world.timeline.quotas.messages.spend(site, 1)
    world.host.send(world.time, (_target(world), data, True))
    if world.host.tracing:
        shown = {name: value for name, value in fields.items() if name not in ("s", "cps", "cycle")}
        world.trace(world.process_name, written("dirt", fields["s"], **shown))


module.mark_output(True, "dirt")
module.mark_note("dirt")
module.mark_playing("dirt", "p", "delta")
module.mark_any_names("dirt")
