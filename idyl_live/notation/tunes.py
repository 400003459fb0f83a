"""What all three notations are read into."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from idyl_live.runtime.clock import Clock
from idyl_live.runtime.values import REST, TRIGGER, Beats, Flow, Record, Row, Timing, Value

# A chord of no notes. Unlike `_`, which counts as 0, it is still silent when it has been transposed.
_SILENCE = Flow(())


class Step(NamedTuple):
    pitches: tuple[int, ...]  # none for a rest
    beats: float
    velocity: int = 0


class Tune:
    """Made off the playing path, all but the durations, which need the session's clock."""

    def __init__(self, steps: Sequence[Step], *, has_velocity: bool = False) -> None:
        notes = {pitches: _note(pitches) for pitches in {step.pitches for step in steps}}
        sizes = [len(step.pitches) or 1 for step in steps]
        is_nested = any(isinstance(note, Flow) for note in notes.values())
        self._notes = Flow(tuple(notes[step.pitches] for step in steps), sum(sizes), 1 + is_nested)
        self._beats = tuple(step.beats for step in steps)
        self._starts = (0.0, *accumulate(self._beats))
        self._others = {"gate": Flow(tuple(TRIGGER if step.pitches else REST for step in steps))}
        if has_velocity:
            self._others["velocity"] = Flow(tuple(float(step.velocity) for step in steps))
        self._latest: tuple[Clock, Record] | None = None

    def flow(self, clock: Clock) -> Record:
        latest = self._latest
        if latest is None or latest[0] is not clock:
            times = {beats: Beats(beats, clock) for beats in set(self._beats)}
            durations = Flow(tuple(map(times.__getitem__, self._beats)))
            members = {"note": self._notes, "duration": durations, **self._others}
            silent = dict.fromkeys(members, 0.0) | {"note": _SILENCE, "gate": REST}
            timing = Timing(self._starts, lambda beats: Row(silent | {"duration": Beats(beats, clock)}))
            latest = self._latest = clock, Record(members, {}, timing)
        return latest[1]


def _note(pitches: tuple[int, ...]) -> Value:
    if len(pitches) == 1:
        return float(pitches[0])
    return Flow(tuple(map(float, pitches))) if pitches else _SILENCE
