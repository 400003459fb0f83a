"""Calls whose callee is known only when they run."""

from functools import lru_cache
from typing import Any

from idyl_live.runtime.activations import enter, keep
from idyl_live.runtime.alignment import SEQ
from idyl_live.runtime.behaviour import OUTPUT, Behaviour
from idyl_live.runtime.clock import Clock
from idyl_live.runtime.flows import member
from idyl_live.runtime.functions import Closure
from idyl_live.runtime.natives import Native
from idyl_live.runtime.operators import beats
from idyl_live.runtime.places import Frame, Holder, is_ticking, vacate
from idyl_live.runtime.reaching import reach
from idyl_live.runtime.signature import Mismatch, Signature
from idyl_live.runtime.sites import Site, Sites
from idyl_live.runtime.timers import Owner
from idyl_live.runtime.values import REST, TRIGGER, Beats, Pattern, Time, Value, type_name

# A watched call tells its callee what is fresh in one integer: these two bits, then one per argument.
STARTING = 1  # literals are live
NEEDED = 2  # the result is wanted even if nothing here is fresh
FIRST_ARGUMENT = 2
EVERYTHING = -1


def beats_of(site: Site, clock: Clock, amount: Value) -> Value:
    if isinstance(amount, Time):
        return Beats(amount.amount, clock) if type(amount) is Beats else amount
    return beats(site, site.number(amount), clock)


def can_be_called(value: Value) -> bool:
    return isinstance(value, Clock | Native | Closure)


_bound = lru_cache(maxsize=1024)(Signature.bind)


def _flags(bound: list[int | None], fresh: int) -> list[int]:
    return [fresh & STARTING if given is None else fresh >> FIRST_ARGUMENT + given & 1 for given in bound]


def reach_seq(
    frame: Frame,
    node_id: int,
    sites: Sites,
    behaviour: Behaviour,
    arguments: tuple[Value, ...],
    live: bool,
    depth: int,
    owner: Owner | None,
    sure: bool,
) -> Any:
    """`seq` is written in Idƴl for a flow. A pattern keeps its own time."""
    if type(arguments[0]) is Pattern:
        return Pattern.operations.step(frame, node_id, sites[node_id], arguments[0], owner)
    return reach(frame, node_id, sites, behaviour, arguments, live, depth, owner, sure)


def play_pattern(frame: Frame, site: Site, native: Native, arguments: tuple[Value, ...], owner: Owner | None) -> None:
    Pattern.operations.play(frame, site.node_id, site, native, arguments, owner)


def leave_pattern(frame: Frame, node_id: int) -> None:
    """The call has a plain value now, so it keeps time no longer. What it has sounding rings on."""
    if holder := frame[node_id].bequest():
        vacate(frame, node_id)
        frame[node_id] = holder


def call_method(
    frame: Frame,
    node_id: int,
    sites: Sites,
    function: Value,
    name: str,
    values: tuple[Value, ...],
    labels: tuple[str | None, ...],
    fresh: int,
    depth: int,
    owner: Owner | None,
) -> tuple[Value, bool | None]:
    """`x.name(...)`, with x as the first of the values. For a pattern it is the function of that name, if any."""
    site = sites[node_id]
    if type(values[0]) is not Pattern and (type(values[0]) is not str or function is None or sites.world.is_legacy):
        others = fresh & (STARTING | NEEDED) | fresh >> FIRST_ARGUMENT + 1 << FIRST_ARGUMENT
        callee, is_new = member(site, values[0], name), bool(fresh >> FIRST_ARGUMENT & 1)
        value, flag = call_value(
            frame, node_id, sites, callee, values[1:], labels[1:], others | NEEDED * is_new, depth, owner
        )
        return value, flag if flag is None else flag or is_new
    if function is None:
        site.warn(f"there is no function named '{name}', so the pattern stays as it is")
        return values[0], bool(fresh & ~NEEDED)
    return call_value(frame, node_id, sites, function, values, labels, fresh, depth, owner)


def call_value(
    frame: Frame,
    node_id: int,
    sites: Sites,
    callee: Value,
    values: tuple[Value, ...],
    labels: tuple[str | None, ...],
    fresh: int,
    depth: int,
    owner: Owner | None,
) -> tuple[Value, bool | None]:
    """The result and whether it is fresh, or None for that if the call was not made.

    With no owner, the call stands in a body and nothing is watched.
    """
    site, world = sites[node_id], sites.world
    any_fresh = bool(fresh & ~NEEDED)
    if isinstance(callee, Clock):
        return beats_of(site, callee, values[0] if values else 1.0), any_fresh
    if isinstance(callee, Native):
        target = callee.repeating if callee.repeating and "dt" in labels else callee
        signature, defaults, behaviour, captured = target.signature, target.defaults, target.behaviour, ()
    elif isinstance(callee, Closure):
        code = callee.code
        latest = None if callee.captured else code.successor()
        if latest and not latest.captures and (latest.entries or latest.behaviour):
            code = latest
        signature, defaults, behaviour, captured = code.signature, code.defaults, code.behaviour, callee.captured
    else:
        return site.warn(f"{type_name(callee)} cannot be called, so the result is 0"), any_fresh
    try:
        bound = _bound(signature, callee.name, labels)
    except Mismatch as mismatch:
        return site.warn(f"{mismatch.message}, so the result is 0", mismatch.hint), any_fresh
    arguments = [*captured, *[defaults[at] if given is None else values[given] for at, given in enumerate(bound)]]

    if signature.takes_any_name:
        arguments.append(signature.further_names(labels))
    if behaviour:
        flags = _flags(bound, fresh)
        for position in behaviour.triggers:
            if arguments[position] is TRIGGER and not flags[position - len(captured)]:
                arguments[position] = REST
        live = any(arguments[position] is TRIGGER for position in behaviour.triggers)
        reaching = reach_seq if behaviour.key == SEQ else reach
        instance = reaching(frame, node_id, sites, behaviour, tuple(arguments), live, depth, owner, False)
        return instance.vars[OUTPUT], instance.stamp == world.now
    if isinstance(callee, Native):
        if target.pattern_position is not None and type(arguments[target.pattern_position]) is Pattern:
            play_pattern(frame, site, target, tuple(arguments), owner)
            return None, any_fresh
        if not fresh:
            return None, None
        if target.reaches_out:
            world.turn.before_effect()
        turn = world.turn
        is_left_out = (target.is_note and turn.is_stale) or (target.begins_sound and turn.moving)
        if target.effect and (is_left_out or (turn.silent if target.is_output else turn.quiet)):
            return None, any_fresh
        holder = [Holder.at(frame, node_id, target)] if target.holds else []
        return target.call(site, *holder, *arguments), any_fresh

    if not fresh and not is_ticking(frame, world.now, (node_id,)):
        return None, None
    inner, world.turn.pulses = enter(frame, node_id, code), {}
    try:
        if owner is None:
            return code.entries[False](inner, depth, *arguments), True
        mask = fresh & (STARTING | NEEDED)
        for position, flag in enumerate(_flags(bound, fresh), FIRST_ARGUMENT + len(captured)):
            mask |= flag << position
        value, is_fresh = code.entries[True](inner, depth, mask, owner, *arguments)
        return value, is_fresh
    finally:
        if inner:
            keep(frame, node_id, code, inner)
