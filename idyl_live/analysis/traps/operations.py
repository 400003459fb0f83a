"""The facts of what operators, flows, selections and built-ins give."""

import operator
from collections.abc import Sequence

from idyl_live.analysis.traps.facts import (
    MAX_NUMBERS,
    NUMBER,
    REST,
    TEXT,
    TIME,
    TRIGGER,
    UNKNOWN,
    Facts,
    Place,
    derived,
    one_of,
)
from idyl_live.analysis.traps.lost_rests import lost_in
from idyl_live.runtime.natives import Native
from idyl_live.runtime.operators import COMPARISONS

_FOLDED = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}

# Besides these, all of `maths` gives numbers.
_RESULTS = {
    "maths::trigger": TRIGGER | REST,
    **dict.fromkeys(("maths::string", "printing::sprintf"), TEXT),
    **dict.fromkeys(("timing::as_ms", "timing::as_s", "timing::beat", "timing::now"), TIME),
    **dict.fromkeys(("timing::tempo", "timing::bpm", "timing::scheduler_time", "timing::phasor"), NUMBER),
    **dict.fromkeys(("timing::grid", "chance::rnd", "chance::rndi", "csound::cs_chnget"), NUMBER),
}


def binary(symbol: str, left: Facts, right: Facts, place: Place, *, in_step: bool) -> Facts:
    """`in_step` is true in a temporal body, where any value may change from one tick to the next."""
    both = left, right
    if symbol in COMPARISONS:
        result = derived(NUMBER, both)
        return result._replace(is_brief=in_step or bool(result.rate) or left.is_brief or right.is_brief)
    if symbol == "+" and TEXT in (left.kinds, right.kinds):
        return derived(TEXT, both)
    is_time = TIME in (left.kinds, right.kinds) if symbol in "+-*" else (left.kinds, right.kinds) == (TIME, NUMBER)
    adds = symbol in "+-|^"
    return derived(TIME if is_time else NUMBER, both)._replace(
        numbers=_folded(symbol, left.numbers, right.numbers),
        is_brief=left.is_brief and right.is_brief if adds else left.is_brief or right.is_brief,
        lost_rest=lost_in(both, place, shifts=symbol in "+-"),
    )


def _folded(symbol: str, left: frozenset[float] | None, right: frozenset[float] | None) -> frozenset[float] | None:
    if not (left and right and symbol in _FOLDED) or len(left) * len(right) > MAX_NUMBERS:
        return None
    return None if symbol == "/" and 0 in right else frozenset(_FOLDED[symbol](a, b) for a in left for b in right)


def flow(slots: Sequence[Facts], *, is_live: bool) -> Facts:
    result = one_of(slots)
    has_rests = bool(result.kinds & NUMBER) and any(slot.kinds == REST for slot in slots)
    return result._replace(
        is_live=result.is_live or is_live,
        has_rests=result.has_rests or has_rests,
        tells_rests=result.tells_rests or any(slot.may_be_gap for slot in slots),
    )


def indexed(source: Facts, index: Facts) -> Facts:
    may_be_cursor = bool(index.kinds & (TRIGGER | REST))
    rate = index.gated_rate if may_be_cursor else index.rate or (None if source.is_live else source.rate)
    result = source._replace(
        members=tuple((name, indexed(each, index)) for name, each in source.members),
        ticks=source.ticks or index.ticks,
        rate=rate,
        is_live=False,
        is_brief=source.is_brief or (index.is_brief and source.may_be_gap and not may_be_cursor),
        tells_rests=source.tells_rests or index.tells_rests,
    )
    if may_be_cursor and source.kinds & TRIGGER:
        return result._replace(is_brief=True)
    # A fixed index may well pick no rest.
    return result if index.only_number is None else result._replace(has_rests=False, lost_rest=None)


def member(owner: Facts, name: str) -> Facts:
    return dict(owner.members).get(name, UNKNOWN)._replace(rate=owner.rate, is_live=owner.is_live)


def selected(condition: Facts, options: Sequence[Facts]) -> Facts:
    result = one_of(options)
    result = result._replace(
        ticks=result.ticks or condition.ticks,
        rate=result.rate or condition.rate,
        is_brief=result.is_brief or (condition.is_brief and any(option.may_be_gap for option in options)),
    )
    if not condition.tells_rests:
        return result
    keeps_rests = condition.kinds != UNKNOWN.kinds and bool(result.kinds & NUMBER)
    has_rests = keeps_rests and any(option.kinds == REST for option in options)
    return result._replace(has_rests=has_rests, tells_rests=True, lost_rest=None)


def result_kinds(native: Native) -> int:
    return _RESULTS.get(native.key, NUMBER if native.key.startswith("maths::") else UNKNOWN.kinds)


def built_in(native: Native, arguments: Sequence[Facts], place: Place) -> Facts:
    result = derived(result_kinds(native), arguments)
    if result.kinds == UNKNOWN.kinds:
        return UNKNOWN._replace(rate=result.rate)
    if native.key == "maths::len":
        return result._replace(tells_rests=False)
    is_brief = any(each.is_brief for each in arguments)
    if result.kinds & TRIGGER:
        return result._replace(is_brief=is_brief or bool(result.rate))
    if result.kinds != NUMBER:
        return result
    bounds = one_of(arguments).numbers if native.key.startswith("chance::") and len(arguments) == 2 else None
    return result._replace(
        numbers=bounds, is_brief=is_brief, lost_rest=lost_in(arguments, place, shifts=native.key == "maths::mtof")
    )
