"""Makes patterns of other patterns and values, within the limits, and remembers what it has made."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from idyl_live.limits import MAX_PATTERN_DEPTH, MAX_PATTERN_PARTS
from idyl_live.runtime import memory
from idyl_live.runtime.functions import Closure
from idyl_live.runtime.patterns import structure, time
from idyl_live.runtime.patterns.core import ONE, Cycles, Query, exact, in_cycles, length_of
from idyl_live.runtime.patterns.notation import written_pattern
from idyl_live.runtime.sites import Site
from idyl_live.runtime.values import REST, TRIGGER, Flow, Pattern, Record, Row, Time, Value, Word
from idyl_live.syntax.patterns.reader import read_pattern
from idyl_live.syntax.patterns.syntax_hints import Mistake

_REMEMBERED = 4_096
# An edit or a new tempo leaves patterns behind, and thousands of those would make Python's collections audible.
_REMEMBERED_OVER_A_CHANGE = 128


class Maker:
    """For one call of a transform. It notes each pattern that goes into the result."""

    def __init__(self, site: Site, first: Value) -> None:
        self.site, self._parts = site, list[Pattern]()
        self.first = as_pattern(site, first)
        self._length = length_of(self.first, site.world)
        self.query = self.along(self.first)

    def along(self, value: Value) -> Query:
        """One that has no length of its own goes by the cycles of the first."""
        pattern = as_pattern(self.site, value)
        self._parts.append(pattern)
        return time.slow(pattern.query, self._ratio(pattern)) if pattern.length else pattern.query

    def beside(self, value: Value) -> tuple[Query, Cycles]:
        """One that keeps its own time, and the length of its cycle in cycles of the first."""
        pattern = as_pattern(self.site, value)
        self._parts.append(pattern)
        return pattern.query, self._ratio(pattern)

    def _ratio(self, pattern: Pattern) -> Cycles:
        length = length_of(pattern, self.site.world)
        if length.clock is not self._length.clock:
            self.site.warn("these patterns go by different clocks, so a change of tempo makes the later ones jump")
        return in_cycles(length, self._length)

    def by(self, amount: Value, make: Callable[[Cycles], Query]) -> Query:
        """With a number, which may be a pattern, or a time."""
        return structure.varying(self.along(amount), lambda value: make(self.cycles(value)))

    def cycles(self, value: Value) -> Cycles:
        return in_cycles(value, self._length) if isinstance(value, Time) else exact(self.site.number(value))

    def made(self, query: Query, length: Time | None = None) -> Pattern:
        depth, size = 1 + max(each.depth for each in self._parts), 1 + sum(each.size for each in self._parts)
        if depth > MAX_PATTERN_DEPTH:
            raise self.site.overrun(f"this pattern passes the limit of {MAX_PATTERN_DEPTH} transforms in a row")
        if size > MAX_PATTERN_PARTS:
            raise self.site.overrun(f"this pattern passes the limit of {MAX_PATTERN_PARTS:,} parts")
        pattern = Pattern(query, length or self.first.length, depth, size)
        self.site.built(pattern, memory.INSTANCE)
        return pattern


def as_pattern(site: Site, value: Value) -> Pattern:
    """A string is read as notation, a flow has a step for each slot, and anything else lasts the whole cycle."""
    if type(value) is Pattern:
        return value
    if type(value) is str:
        return remembered(site, _read, value)
    if isinstance(value, Flow) and value.slots:
        steps = [each.query if type(each) is Pattern else _constant(each) for each in value.values()]
        patterns = [each for each in value.slots if type(each) is Pattern]
        depth, size = max((each.depth for each in patterns), default=0), sum(each.size for each in patterns)
        return Pattern(structure.sequence(steps, [ONE] * len(steps)), None, depth + 1, size + len(steps) // 100 + 1)
    return Pattern(_constant(value))


def _constant(value: Value) -> Query:
    if value is None or value is REST or (isinstance(value, Flow) and not value.slots):
        return structure.silence
    return structure.Constant(1.0 if value is TRIGGER else Word(value) if type(value) is str else value)


def _read(site: Site, text: str) -> Pattern:
    try:
        pattern = written_pattern(read_pattern(text), text)
    except Mistake as mistake:
        site.warn(f"in this pattern, at character {mistake.start + 1}: {mistake.message}", mistake.hint)
        return Pattern(structure.silence)
    site.built(pattern, memory.SMALL_VALUE * len(text))
    return pattern


def spread(site: Site, function: Callable[..., Value], *operands: Value) -> Pattern:
    """Apply the function to each event of the first pattern among the operands."""
    return remembered(site, _spread, function, *operands)


def _spread(site: Site, function: Callable[..., Value], *operands: Value) -> Pattern:
    at = next(at for at, each in enumerate(operands) if type(each) is Pattern)
    maker = Maker(site, operands[at])
    query = structure.mapped(maker.query, lambda value: (*operands[:at], value))
    for each in operands[at + 1 :]:
        other = maker.along(each) if type(each) is Pattern else structure.Constant(each)
        query = structure.combined(query, other, lambda values, value: (*values, value))
    return maker.made(structure.mapped(query, lambda values: function(site, *values)))


class _Memory:
    """A statement runs again at each onset. If it makes the same pattern, the cycle need not be worked out again."""

    def __init__(self) -> None:
        self.code: object = None
        self.bpm = 0.0
        self.edits = 0  # a function may read what an edit or a slider has changed
        self.recent: dict[Hashable, Pattern] = {}
        self.older: dict[Hashable, Pattern] = {}


def remembered(site: Site, make: Callable[..., Pattern], *arguments: Value) -> Pattern:
    world = site.world
    known: _Memory = world.modules.shared.get("patterns") or world.modules.shared.setdefault("patterns", _Memory())
    if known.code is not world.code or known.bpm != world.clock.bpm:
        known.edits += known.code is not world.code
        known.code, known.bpm = world.code, world.clock.bpm
        if len(known.recent) >= _REMEMBERED_OVER_A_CHANGE:
            known.older, known.recent = known.recent, {}
    edits = 0 if _MAY_HOLD_CODE.isdisjoint(map(type, arguments)) else known.edits
    key = site, make, world.clock.bpm, edits, _keys(arguments)
    if found := known.recent.get(key):
        return found
    found = known.older.get(key) or make(site, *arguments)
    if len(known.recent) >= _REMEMBERED:
        known.older, known.recent = known.recent, {}
    if not world.turn.rehearsing:  # in which a warning would be lost
        known.recent[key] = found
    return found


_MAY_HOLD_CODE = frozenset((Closure, Flow, Record, Row))
_PLAIN = frozenset((float, Pattern, str))


def _key(value: Value) -> Any:
    """Equal just where the values are sure to give the same pattern."""
    if isinstance(value, Time):
        return value.amount, value.clock, value.ms
    if type(value) is Closure:
        return object() if value.captured else value.code
    if isinstance(value, Flow):
        return _keys(value.slots) if type(value) is Flow and value.size < 100 else object()
    return type(value), value


def _keys(values: Sequence[Value]) -> tuple[Any, ...]:
    return tuple([each if type(each) in _PLAIN else _key(each) for each in values])
