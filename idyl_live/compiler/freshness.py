"""When a value is fresh, as a set of conditions: any one of them makes it so."""

from operator import attrgetter

from idyl_live.compiler.ir import FALSE, INSTANCE, TRUE, Constant, Expression, Name, Operation, either
from idyl_live.compiler.names import FRESH_BITS

# The order of testing. Flags and stamps come first: the start of a statement is the rarest reason.
_FLAG, _INSTANCE, _VARIABLE, _BIT, _FORCED, _STARTED = range(6)


class Condition:
    """Conditions are compared by identity, so each is made once."""

    __slots__ = ("is_passing", "rank", "test")

    def __init__(self, test: Expression, rank: tuple[int, int]) -> None:
        self.test = test
        self.rank = rank
        self.is_passing = rank[0] <= _INSTANCE


Fresh = frozenset[Condition]

_CERTAIN = Condition(TRUE, (_STARTED, 0))
_RANK = attrgetter("rank")

STALE: Fresh = frozenset()
ALWAYS: Fresh = frozenset([_CERTAIN])


def when_flagged(flag: Name) -> Fresh:
    return frozenset([Condition(flag, (_FLAG, flag.serial))])


def when_stamped(name: Name, now: Expression) -> Fresh:
    rank = _INSTANCE if name.role == INSTANCE else _VARIABLE, name.serial
    return frozenset([Condition(Operation("==", name.dot("stamp"), now), rank)])


def when_told(bit: int) -> Fresh:
    """A function's caller says so, in this bit."""
    return frozenset([Condition(Operation("&", FRESH_BITS, Constant(bit)), (_BIT, bit))])


def when_forced(owner: Expression, now: Expression) -> Fresh:
    return frozenset([Condition(Operation("==", owner.dot("forced"), now), (_FORCED, 0))])


def when_started(owner: Expression, now: Expression) -> Fresh:
    return frozenset([Condition(Operation("==", owner.dot("started"), now), (_STARTED, 0))])


def when_ticking(test: Expression) -> Fresh:
    """The test asks the places in a frame, which is slow, so it comes late."""
    return frozenset([Condition(test, (_FORCED, -1))])


def passing_terms(fresh: Fresh) -> Fresh:
    """The conditions that read a flag or an instance, and so hold only in the branch that set it."""
    return frozenset([each for each in fresh if each.is_passing])


def simplified(fresh: Fresh) -> Fresh:
    return ALWAYS if _CERTAIN in fresh else fresh


def any_of(fresh: Fresh) -> Expression:
    if _CERTAIN in fresh:
        return TRUE
    return either(*[each.test for each in sorted(fresh, key=_RANK)]) if fresh else FALSE
