"""Input that is for the program to receive: OSC, and what devices hear."""

from idyl_live.extension.inlets import inlets_at
from idyl_live.runtime.events import written
from idyl_live.runtime.text import show
from idyl_live.runtime.world import World
from idyl_live.session.inputs import Input, Reply
from idyl_live.syntax.diagnostics import printable


def deliver(world: World, given: Input) -> Reply:
    first, second, *message = given.message
    is_osc = given.kind == "osc"
    if world.host.tracing and is_osc:
        from idyl_live.instruments.osc.receiving import as_value

        world.host.trace(world.time, f"osc from port {second} {show(as_value(message))}")
    elif world.host.tracing:
        world.host.trace(world.time, written(f"{first} input", *message))
    for inlet in inlets_at(world, ("osc", (first, second)) if is_osc else (first, second)):
        inlet.receive(message)
    return Reply(True)


def holds_controls(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(map(holds_controls, value))
    return isinstance(value, str) and printable(value) != value
