"""What the text alone tells of a value, and the warnings that follow from it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from idyl_live.syntax.pieces import Piece

NUMBER, TIME, TRIGGER, REST, TEXT, OTHER = (1 << bit for bit in range(6))
ANY = NUMBER | TIME | TRIGGER | REST | TEXT | OTHER

# Arithmetic pairs every number with every other, so a longer list counts as unknown.
MAX_NUMBERS = 16


class Place(NamedTuple):
    """A node, named so that the name holds when its piece moves in the file."""

    owner: str | Piece  # the key of a declaration, or a statement of a process
    node: int


class Finding(NamedTuple):
    trap: Literal["flood", "handler", "unit", "rest"]
    place: Place
    message: str
    hint: str


class ControlRate(NamedTuple):
    """A temporal call that was left at a short default dt."""

    function: str
    ms: float


class LostRest(NamedTuple):
    """Arithmetic that made a number of a rest."""

    place: Place
    is_shifted: bool  # it is no longer even 0


class Facts(NamedTuple):
    """For a flow, these tell of its slots."""

    kinds: int  # all that it may be
    numbers: frozenset[float] | None = None  # if it is one of a few plain numbers
    members: tuple[tuple[str, Facts], ...] = ()
    ticks: bool = False  # it may be fresh after the start
    rate: ControlRate | None = None  # it is fresh at every tick of that
    is_live: bool = False  # that rate is a live slot's, which an index only samples
    is_brief: bool = False  # it may be a rest or 0 nearly all the time
    has_rests: bool = False  # among numbers, in a flow
    tells_rests: bool = False  # it depends on a flow with gaps, so a test of it may skip them
    lost_rest: LostRest | None = None

    @property
    def only_number(self) -> float | None:
        return next(iter(self.numbers)) if self.numbers and len(self.numbers) == 1 and self.kinds == NUMBER else None

    @property
    def may_be_gap(self) -> bool:
        return bool(self.kinds & REST) or 0 in (self.numbers or ())

    @property
    def gated_rate(self) -> ControlRate | None:
        """The rate at which it gets through a gate."""
        return None if self.is_brief else self.rate


NOTHING = Facts(OTHER)
# No check fires on this, and it counts as a guard wherever one is looked for.
UNKNOWN = Facts(ANY, ticks=True, is_brief=True, tells_rests=True)


def derived(kinds: int, parts: Sequence[Facts]) -> Facts:
    """A value that is computed from the parts, and so is fresh when one of them is."""
    ticks = is_live = tells_rests = False
    rate = None
    for part in parts:
        ticks |= part.ticks
        is_live |= part.is_live
        tells_rests |= part.tells_rests
        rate = rate or part.rate
    return Facts(kinds, ticks=ticks, rate=rate, is_live=is_live, tells_rests=tells_rests)


def one_of(options: Sequence[Facts]) -> Facts:
    kinds, is_brief, has_rests, lost_rest = 0, False, False, None
    numbers: set[float] | None = set()
    for option in options:
        kinds |= option.kinds
        is_brief |= option.is_brief
        has_rests |= option.has_rests
        lost_rest = lost_rest or option.lost_rest
        if numbers is not None and option.numbers is not None and len(numbers) <= MAX_NUMBERS:
            numbers |= option.numbers
        else:
            numbers = None
    return derived(kinds, options)._replace(
        numbers=frozenset(numbers) if numbers is not None and len(numbers) <= MAX_NUMBERS else None,
        is_brief=is_brief,
        has_rests=has_rests,
        lost_rest=lost_rest,
    )
