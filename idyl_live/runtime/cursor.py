"""`flow[trigger]`."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

from idyl_live.runtime import memory
from idyl_live.runtime.flows import not_a_flow
from idyl_live.runtime.places import Frame, Place
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.timers import Metronome, multiples_until
from idyl_live.runtime.values import TRIGGER, Flow, Record, Row, Step, Timing, Value, expired
from idyl_live.runtime.world import World

# Sums of the same lengths differ by less than this, and any two rows by more.
_SAME_BEAT = 1e-6
# A row this near to now has had its instant, at any usual tempo.
_PAST = 1e-4


class Cursor(Place):
    """While `flow` is the plain flow that it last stepped through, generated code takes the next steps by itself."""

    __slots__ = ("_beat", "_held", "_member_positions", "_rows", "epoch", "flow", "last", "position", "started")
    flow: Any
    last: int  # position in that flow

    def __init__(self) -> None:
        self.position = 0
        self.started = False
        self.held = None
        self.epoch: int | None = None  # of the `metro` or `sync` that last moved it
        self._rows = 0
        self._beat: float | None = None  # where the last row ended, if it was of written music
        self._member_positions: dict[str, int] = {}

    @property
    def held(self) -> Value:
        return self._held if self.flow is Place.flow else expired(self.flow.slots[self.position - 1])

    @held.setter
    def held(self, value: Value) -> None:
        self._held, self.flow = value, Place.flow

    @property
    def next_place(self) -> str:
        return f"step {self._rows}" if self._rows else f"slot {self.position}"

    def fall_in(self, world: World) -> None:
        """Written music that an edit adds is where it would be, had it begun with its process."""
        self._beat = world.timeline.beats_played(world.clock)

    def place(self, flow: Flow | Record, steps: int) -> None:
        """Go to where so many steps through the flow would have led."""
        self.started, self._beat = steps > 0, None
        if isinstance(flow, Flow):
            self.position, self.held = steps % (len(flow.slots) or 1), _last_taken(flow, steps)
            return
        taken = {name: _slots_taken(flow, name, steps) for name in flow.members}
        self._rows = steps
        self._member_positions = {name: taken[name] % (len(each.slots) or 1) for name, each in flow.members.items()}
        self.held = Row({name: _last_taken(each, taken[name]) for name, each in flow.members.items()})

    def last_taken(self, flow: Value) -> Iterator[Step]:
        if isinstance(flow, Flow) and flow.slots:
            yield flow.origin, (self.position - 1) % len(flow.slots), 0
        for name, member in flow.members.items() if type(flow) is Record else ():
            if member.slots and name in self._member_positions:
                yield member.origin, (self._member_positions[name] - 1) % len(member.slots), 0

    def next_row(self, record: Record) -> Row:
        if record.timing:
            return self._next_in_time(record, record.timing)
        self._beat = None
        before = self.held.members if type(self.held) is Row else {}
        row: dict[str, Value] = {}
        for name in record.members:
            self._fill(record, name, row, before)
        self._rows += 1
        return Row({name: row[name] for name in record.members} if record.gates else row)

    def _next_in_time(self, record: Record, timing: Timing) -> Row:
        """If an edit has left no row at this beat, a rest leads to the next."""
        starts = timing.starts
        beat = starts[self._member_positions.get("duration", 0) % record.length] if self._beat is None else self._beat
        beat = (beat + _SAME_BEAT) % starts[-1] - _SAME_BEAT
        position = bisect_left(starts, beat - _SAME_BEAT)
        if position == record.length or starts[position] - beat > _SAME_BEAT:
            row = timing.rest(starts[position] - beat)
        else:
            row = Row({name: flow.slots[position] for name, flow in record.members.items()})
            position += 1
        self._beat = starts[position]
        self._member_positions = dict.fromkeys(record.members, position % record.length)
        self._rows += 1
        return row

    def _fill(self, record: Record, name: str, row: dict[str, Value], before: dict[str, Value]) -> Value:
        if name not in row:
            flow, gate = record.members[name], record.gates.get(name)
            row[name] = before[name] if name in before else _first(flow)
            if flow.slots and (gate is None or self._fill(record, gate, row, before) is TRIGGER):
                # A member that an edit added falls in with the rows already played.
                position = self._member_positions.get(name, 0 if gate else self._rows) % len(flow.slots)
                row[name] = flow.at(position)
                self._member_positions[name] = (position + 1) % len(flow.slots)
        return row[name]


def _slots_taken(record: Record, name: str, rows: int) -> int:
    gate = record.gates.get(name)
    if gate is None:
        return rows
    opens = [slot is TRIGGER for slot in record.members[gate].slots]
    laps, rest = divmod(_slots_taken(record, gate, rows), len(opens) or 1)
    return laps * sum(opens) + sum(opens[:rest])


def _last_taken(flow: Flow, taken: int) -> Value:
    return expired(flow.at(max(taken - 1, 0) % len(flow.slots))) if flow.slots else 0.0


def _ticks_on_the_grid(world: World, pulse: Metronome | None, flow: Value) -> int | None:
    """How often the pulse would have ticked since the origin, now included; None unless an edit calls for that."""
    if pulse is None or not (pulse.is_aligned or world.joins_the_grid) or not isinstance(flow, Flow | Record):
        return None
    clock, period, time = pulse.timer.clock, pulse.timer.period, world.time
    if clock.is_steady or not world.aligns:
        return None
    origin = pulse.timeline.origin(clock)
    if pulse.timer.on_grid:
        missed = multiples_until(clock, 0.0, period, clock.time_of(origin), inclusive=False)
        return multiples_until(clock, 0.0, period, time, inclusive=False) - missed
    return multiples_until(clock, origin, period, time, inclusive=False)


def step_cursor(frame: Frame, node_id: int, sites: Sites, flow: Value, live: bool, pulse: Metronome | None) -> Value:
    """`pulse` is the `metro` or `sync` that gives the trigger, if it comes straight from one."""
    cursor: Cursor | None = frame.get(node_id)
    if not live or sites.world.turn.quiet:
        if cursor is None or not cursor.started:
            if ticks := _ticks_on_the_grid(sites.world, pulse, flow):
                cursor = Cursor()
                cursor.place(flow, ticks)
                return cursor.held
            if sites.world.turn.is_joining and type(flow) is Record and flow.timing:
                return _rest_until_entry(sites.world, flow.timing)
            return _first(flow) if isinstance(flow, Flow | Record) else not_a_flow(sites[node_id], flow)
        if sites.world.on_read:
            sites.world.on_read(cursor.last_taken(flow))
        return cursor.held
    if cursor is None:
        cursor = frame[node_id] = Cursor()
        sites[node_id].built(cursor, memory.PLACE)
        if sites.world.turn.is_joining:
            cursor.fall_in(sites.world)
    if cursor.epoch != (pulse and pulse.epoch):
        cursor.epoch = pulse.epoch if pulse else None
        if ticks := _ticks_on_the_grid(sites.world, pulse, flow):
            cursor.place(flow, ticks - 1)
    if isinstance(flow, Flow):
        length = len(flow.slots)
        if not length:
            return 0.0
        position = cursor.position % length
        value = flow.slots[position] if type(flow) is Flow else flow.at(position)
        cursor.position = (position + 1) % length
    elif type(flow) is Record:
        value = cursor.next_row(flow)
    else:
        return not_a_flow(sites[node_id], flow)
    if sites.world.on_read:
        sites.world.on_read(cursor.last_taken(flow))
    cursor.started = True
    if type(flow) is Flow:
        cursor.flow, cursor.last = flow, length - 1
    else:
        cursor.held = expired(value)
    return value


def _rest_until_entry(world: World, timing: Timing) -> Row:
    """From the start of the process to the next row, since a new call first ticks a whole dt after that start."""
    starts, played = timing.starts, world.timeline.beats_played(world.clock)
    laps, beat = divmod(played + (-_SAME_BEAT if world.agenda.ticks_are_due else _PAST), starts[-1])
    return timing.rest(laps * starts[-1] + starts[bisect_left(starts, beat)] or starts[-1])


def _first(flow: Flow | Record) -> Value:
    if isinstance(flow, Record):
        return Row({name: _first(member) for name, member in flow.members.items()})
    return expired(flow.at(0)) if flow.slots else 0.0
