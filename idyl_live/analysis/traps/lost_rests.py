"""`play([60, _][m] + 12)`: in arithmetic a rest is 0, so it becomes a note.

The warning waits until the result is played or sent, since a test on the way may yet skip the rests.
"""

from collections.abc import Iterator, Sequence

from idyl_live.analysis.traps.facts import Facts, Finding, LostRest, Place
from idyl_live.analysis.traps.note_floods import LEVELS
from idyl_live.runtime.natives import Native

_MESSAGE = "a rest counts as 0 here, so it becomes a note"


def lost_in(operands: Sequence[Facts], place: Place, *, shifts: bool) -> LostRest | None:
    for operand in operands:
        if operand.lost_rest:
            return operand.lost_rest._replace(is_shifted=operand.lost_rest.is_shifted or shifts)
        if operand.has_rests:
            return LostRest(place, shifts)
    return None


def check_sent(native: Native, named: dict[str, Facts], further: Sequence[Facts]) -> Iterator[Finding]:
    if any(named[level].tells_rests for level in LEVELS if level in named):
        return
    if "note" in named and (lost := named["note"].lost_rest):
        yield Finding("rest", lost.place, _MESSAGE, "write the rests as [], which stays silent in arithmetic")
    # What is printed or sent may be a level, for which 0 is as good as a rest.
    if native.effect and not any(each.tells_rests and not each.lost_rest for each in further):
        for lost in (each.lost_rest for each in further):
            if lost and lost.is_shifted:
                yield Finding("rest", lost.place, _MESSAGE, "skip the rests, as in: on trigger(tune[step]): ...")
