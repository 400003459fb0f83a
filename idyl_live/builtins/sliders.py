"""`slider`."""

from collections.abc import Mapping

from idyl_live.extension.module import Module
from idyl_live.runtime.sites import Site
from idyl_live.runtime.sliders import Controller, Slider
from idyl_live.runtime.values import Beats, Milliseconds, Time, Value, is_in_beats

module = Module("sliders")

_LAST_CONTROLLER, _LAST_CHANNEL = 119, 16


@module.native("slider")
def slider(
    site: Site,
    value: Value,
    low: Value = 0.0,
    high: Value = 1.0,
    step: Value = None,
    *,
    cc: Value = None,
    channel: Value = None,
) -> Value:
    """A number that you can move while it plays, between low and high.

    It has the name of its constant, or `process.variable`. Move it with `:set`, a fader on the stage page, OSC, or the
    MIDI controller number `cc`, which `:learn` finds for you. It can also be a time.

    Example: cutoff = slider(800, 100, 4000)
    """
    world = site.world
    if not (found := world.sliders.at(world.process_name, site.sites.placed, site.node_id)):
        return value
    if not world.turn.probing:
        take_arguments(found, site, {"value": value, "low": low, "high": high, "step": step})
        found.written_controller = _controller(site, cc, channel)
    if isinstance(value, Time):
        return Beats(found.value, value.clock) if is_in_beats(value) else Milliseconds(found.value)
    return found.value


def take_arguments(found: Slider, site: Site, arguments: Mapping[str, Value]) -> None:
    """The others count in the unit of the first."""
    first = arguments["value"]

    def amount(value: Value) -> float:
        if is_in_beats(first) and isinstance(value, Time):
            return float(value.amount if value.clock is first.clock else value.ms / first.clock.beat_ms)
        return site.number(value)

    found.unit = "b" if is_in_beats(first) else "ms" if isinstance(first, Time) else ""
    low, high, step = arguments.get("low", 0.0), arguments.get("high", 1.0), arguments.get("step")
    found.set_range(amount(first), amount(low), amount(high), amount(step))


def _controller(site: Site, cc: Value, channel: Value) -> Controller | None:
    if cc is None:
        return None
    number, on = site.number(cc), None if channel is None else site.number(channel)
    if number not in range(_LAST_CONTROLLER + 1) or not (on is None or on in range(1, _LAST_CHANNEL + 1)):
        site.warn(f"cc is from 0 to {_LAST_CONTROLLER} and channel from 1 to {_LAST_CHANNEL}, so no knob moves this")
        return None
    return Controller(int(number), None if on is None else int(on))
