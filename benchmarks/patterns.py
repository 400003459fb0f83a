"""What patterns cost: an event, a band of them, and a query late in a long run."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.common import compared, in_turn, loaded
from benchmarks.ticks import TICKS, VOICES, oscillators_by_hand, seconds
from idyl_live.session.inputs import Input

_TYPICAL = "`bd*4, [~ hh]*4, ~ <sd [sd cp]>`", "`c2(3,8) <eb2 g1>, [c4 eb4 g4]*2`.every(4, fast, 2)"
_BARS, _BAND, _BAND_BARS, _BAR_MS = 400, 200, 4, 2000
_LATE_BAR = 100_000


def _querying(pattern: str, first: int) -> tuple[partial[float], int]:
    core = loaded(f"p = {pattern}")
    entry = Input("eval", f"len(events(p, {first}, {first + _BARS}))")
    count = int(core.take(entry).text)
    return partial(seconds, lambda: core.apply(core.prepare(entry), lambda reply: None)), count


def _playing(program: str, bars: int) -> tuple[float, int]:
    core = loaded(program)
    core.engine.advance(_BAR_MS, inclusive=False)
    before = core.world.usage.posted
    took = seconds(lambda: core.engine.advance((bars + 1) * _BAR_MS, inclusive=False))
    return took, core.world.usage.posted - before


def costs(rounds: int) -> Iterator[str]:
    floor = partial(seconds, oscillators_by_hand)
    for function, pattern in zip(("hit", "play"), _TYPICAL, strict=True):
        query, count = _querying(pattern, 0)
        playing = partial(_playing, f"a: {function}({pattern})", _BARS)
        asked, played, floors = in_turn(rounds, query, playing, floor)
        tick = median(floors) / VOICES / TICKS
        each = median(asked) / count, median(took / events for took, events in played)
        yield f"{pattern}: an event, by `events`, {each[0] * 1e6:.1f} µs or {each[0] / tick:.0f} floor ticks"
        yield f"    with `{function}` playing it, {each[1] * 1e6:.1f} µs or {each[1] / tick:.0f} floor ticks"
    lines = (f"p{at}: hit(`[bd hh sd <hh oh>]*4`.late({at % 16} / 64), 0.{at + 1})" for at in range(_BAND))
    (runs,) = in_turn(rounds, partial(_playing, "\n".join(lines), _BAND_BARS))
    share = median(took for took, _ in runs) / (_BAND_BARS * _BAR_MS / 1000)
    yield f"{_BAND} patterns of {runs[0][1] // _BAND // _BAND_BARS} events a bar: {share:.1%} of a core"
    ratio = compared(rounds, _querying(_TYPICAL[1], _LATE_BAR)[0], _querying(_TYPICAL[1], 0)[0])[2]
    yield f"a query at bar {_LATE_BAR:,}: {ratio:.2f} x one at bar 1"
