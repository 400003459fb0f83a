"""The places at which a pattern keeps time: a call such as `play`, and `seq`.

Neither holds a cursor. Each keeps the onsets that are left of one cycle, and finds them again from the clock alone
whenever its pattern, or the count of that clock, has changed.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby
from math import floor, inf
from operator import itemgetter
from typing import ClassVar, NamedTuple, TypeVar

from quicktions import Fraction

from idyl_live.limits import MIN_INTERVAL_MS
from idyl_live.runtime import memory
from idyl_live.runtime.natives import Native
from idyl_live.runtime.patterns.core import BEGIN, END, VALUE, Event, held_now, length_of, note_read, onsets
from idyl_live.runtime.places import Frame, Holder, NoOnsetYet, Place, vacate
from idyl_live.runtime.sites import Site
from idyl_live.runtime.timers import MICROSECOND, NEVER, Owner, Ticker, Timer
from idyl_live.runtime.values import REST, TRIGGER, Beats, Flow, Milliseconds, Pattern, Row, Time, Value

# So many empty cycles are looked through at once. After them it wakes, to look on.
_LOOK_AHEAD = 16
_BEGINNING = itemgetter(BEGIN)

Kind = TypeVar("Kind", bound="_Onsets")


class _Onsets(Place, Ticker):
    __slots__ = (
        "_cycle",
        "_last_time",
        "_left",
        "_pattern",
        "length",
        "serial",
        "site",
        "stamp",
        "sure",
        "timer",
        "wakes",
    )

    def __init__(self, site: Site) -> None:
        self.site, self.serial = site, next(site.world.serials)
        self.wakes: Owner | None = None
        self.sure = True  # if code does not reach it at an onset, it sleeps until code does
        self.stamp, self.timer = 0, NEVER
        self._pattern: Pattern | None = None
        self._left: list[tuple[float, list[Event]]] = []  # each with its beat, and the next one last
        self._cycle = 0  # the first that has not been looked at
        self._last_time = -inf

    @classmethod
    def at(cls: type[Kind], frame: Frame, node_id: int, site: Site, owner: Owner) -> Kind:
        place = frame.get(node_id)
        if type(place) is not cls:
            made = cls(site)
            made.take_over(place)
            vacate(frame, node_id)
            site.world.timeline.quotas.check_instances(site)
            place = frame[node_id] = site.built(made, memory.INSTANCE)
            site.world.timeline.quotas.instances += 1
        assert isinstance(place, cls)
        place.site = site
        if place.wakes is not owner:
            place.wakes = owner
            if place.timer is not NEVER:
                place.timer.add(place)
        return place

    def take_over(self, before: Place | None) -> None:
        """From what was at this place."""

    def due(self, pattern: Pattern) -> list[Event]:
        """The events that begin now, if they can be heard. It sets its timer for the next."""
        world, timer, left = self.site.world, self.timer, self._left
        is_edit = world.turn.swapping or world.turn.quiet
        if pattern is self._pattern and not is_edit:
            if timer.stamp != world.now or self.stamp == world.now:
                if timer in timer.timeline.timers:
                    return []
            elif left and left[-1][0] == timer.origin:
                return self._take()
        # An edit that waited for its beat comes just before the onsets of that time. Any other comes after them.
        is_due = world.agenda.ticks_are_due or (timer.due_at is not None and timer.due_at < world.time + MICROSECOND)
        begins_now = (is_due or not is_edit) and self._last_time != world.time
        self._find_place(pattern, world.time + (-MICROSECOND if begins_now else MICROSECOND))
        if not is_edit and self._left and self.length.clock.time_of(self._left[-1][0]) < world.time + MICROSECOND:
            return self._take()
        self._arm()
        return []

    def _find_place(self, pattern: Pattern, time: float) -> None:
        self._pattern, self.length = pattern, length_of(pattern, self.site.world)
        beat = self.length.clock.beat_at(time)
        self._cycle, self._left = floor(beat / self.length.amount), []
        self._look(beat)

    def _look(self, beat: float) -> None:
        """Leave only the onsets from that beat on, and at least one if it is near."""
        left, length = self._left, self.length.amount
        while left and left[-1][0] < beat:
            left.pop()
        for _ in range(0 if left else _LOOK_AHEAD):
            assert self._pattern
            events = onsets(self.site, self._pattern, Fraction(self._cycle), Fraction(self._cycle + 1))
            groups = [(float(begin) * length, list(group)) for begin, group in groupby(events, _BEGINNING)]
            self._cycle += 1
            left += [each for each in reversed(groups) if each[0] >= beat]
            if left:
                return

    def _take(self) -> list[Event]:
        world, (beat, events) = self.site.world, self._left.pop()
        self.stamp, self._last_time = world.now, world.time
        self._look(beat + MIN_INTERVAL_MS / self.length.clock.beat_ms)
        self._arm()
        return events

    def _arm(self) -> None:
        timer, clock = self.timer, self.length.clock
        if timer.clock is not clock or timer is NEVER:
            self._leave()
            timer = self.timer = Timer(self.site.world.timeline, clock, 0.0)
            timer.on_grid = True
            timer.add(self)
        timer.origin = self._left[-1][0] if self._left else self._cycle * self.length.amount
        timer.timeline.arm(timer)

    def keeps_time_for(self, owner: Owner) -> bool:
        return self.wakes is owner

    def is_ticking(self, now: int) -> bool:
        return self.timer.stamp == now

    def _leave(self) -> None:
        if self.timer is not NEVER:
            self.timer.remove(self)
        self.timer = NEVER

    def release(self) -> None:
        self.site.world.timeline.quotas.instances -= 1
        self._leave()


def _lasting(event: Event, cycle: Time) -> Time:
    amount = float(event[END] - event[BEGIN]) * cycle.amount
    return Beats(amount, cycle.clock) if type(cycle) is Beats else Milliseconds(amount)


class _Rehearsed(NamedTuple):
    site: Site
    pattern: Pattern
    wakes: Owner | None

    def would_tick_now(self) -> bool:
        return bool(held_now(self.site, self.pattern, onsets_only=True))


def _rehearse(site: Site, pattern: Pattern, owner: Owner | None) -> None:
    turn = site.world.turn
    if turn.rehearsed is not None and owner:
        turn.rehearsed.append(_Rehearsed(site, pattern, owner))


class PatternCall(_Onsets):
    __slots__ = ("holder",)
    holder: Holder

    def take_over(self, before: Place | None) -> None:
        self.holder = Holder(None) if type(before) is not Holder else before.emptied()

    def bequest(self) -> Holder:
        return self.holder.emptied()

    def renew(self) -> bool:
        return self.holder.renew()

    def release(self) -> None:
        super().release()
        self.holder.release()


def play(
    frame: Frame, node_id: int, site: Site, native: Native, arguments: tuple[Value, ...], owner: Owner | None
) -> None:
    """With no owner the call stands in a body, and plays what the pattern holds at this moment."""
    at, world = native.pattern_position or 0, site.world
    pattern, turn = arguments[at], world.turn
    if turn.rehearsing:
        _rehearse(site, pattern, owner)
        return
    if owner:
        place = PatternCall.at(frame, node_id, site, owner)
        events, holder, cycle = place.due(pattern), place.holder, place.length
        if holder.opener is not native:
            holder.release()
            holder.opener = native
    else:
        events, holder = held_now(site, pattern), Holder.at(frame, node_id, native)
        cycle = length_of(pattern, world)
    if not events:
        return
    given, lasts = list(arguments), native.length_position
    for position, value in enumerate(arguments):
        if type(value) is Pattern and position != at:
            held = held_now(site, value)
            note_read(world, held[:1])
            given[position] = held[0][VALUE] if held else native.default_at(position)
    is_timed = lasts is not None and given[lasts] is None
    turn.before_effect()
    if turn.silent or turn.is_stale or turn.moving:
        return
    leading = (site, holder) if native.holds else (site,)
    try:
        for event in events:
            given[at], turn.onset = event[VALUE], (event, cycle)
            if is_timed:
                given[lasts or 0] = _lasting(event, cycle)
            native.call(*leading, *given)
    finally:
        turn.onset = None


class PatternSteps(_Onsets):
    """`seq`. Generated code reads it as it does an instance."""

    __slots__ = ("given", "vars")
    signals: ClassVar[Mapping[str, int]] = {"tick": 1, "dur": 2}

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.vars: list[Value] = [None, REST, None]
        self.given = 0  # the instant in which it was last reached

    def emits(self, name: str) -> bool:
        return name in self.signals

    def signal(self, name: str) -> Value:
        return self.vars[self.signals[name]]

    def show(self, events: list[Event], length: Time) -> None:
        note_read(self.site.world, events)
        values = [each[VALUE] for each in events]
        value = values[0] if len(values) == 1 else Flow(tuple(values))
        self.vars[:] = value, TRIGGER, length
        self.site.world.expiring_slots += [(self.vars, 1), *[(self.vars, 0)] * (type(value) is Row)]


def step(frame: Frame, node_id: int, site: Site, pattern: Pattern, owner: Owner | None) -> PatternSteps:
    world = site.world
    if world.turn.rehearsing:
        _rehearse(site, pattern, owner)
        known = frame.get(node_id)
        return known if type(known) is PatternSteps else PatternSteps(site)
    if not owner:
        place = PatternSteps(site)
        if events := held_now(site, pattern):
            place.show(events, _lasting(events[0], length_of(pattern, world)))
        return place
    place = PatternSteps.at(frame, node_id, site, owner)
    place.given = world.now
    if events := place.due(pattern):
        place.show(events, _lasting(events[0], place.length))
    elif world.turn.may_wait:
        raise NoOnsetYet
    return place
