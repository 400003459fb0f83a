"""The clock tree."""

from __future__ import annotations

from idyl_live.limits import MAX_BPM, MIN_BPM

DEFAULT_BPM = 120.0
BEATS_IN_A_BAR = 4


class Handle:
    """Something that a program opened and can pass around."""

    __slots__ = ()
    closed = False

    def __str__(self) -> str:
        return f"<{type(self).__name__.lower()}>"

    def close(self) -> None:
        """Called when the place that opened it goes away, and perhaps before."""


class Clock(Handle):
    """Maps beats to logical time. A tempo change re-anchors it, so the beat never jumps."""

    __slots__ = (
        *("_anchor_beat", "_anchor_ms", "_children", "_parent", "_ratio", "_steady"),
        *("beat_ms", "born", "bpm", "is_steady", "moved", "written_bpm"),
    )

    TEMPO = ("_anchor_beat", "_anchor_ms", "beat_ms", "bpm")  # what a change of tempo changes

    def __init__(self, bpm: float, born: float = 0.0, *, first_beat: float = 0.0, is_steady: bool = False) -> None:
        self.is_steady = is_steady  # it counts milliseconds
        self.bpm = self.written_bpm = bpm  # the second is the last that the program itself set
        self.beat_ms = 60_000 / bpm
        self.born = born
        self.moved = 0.0  # beats, by an outside sequencer
        self._anchor_ms = born
        self._anchor_beat = first_beat
        self._children: list[Clock] = []
        self._parent: Clock | None = None
        self._ratio = 1.0
        self._steady: Clock | None = None

    def __str__(self) -> str:
        return f"<clock {self.bpm:g}bpm>"

    @property
    def steady(self) -> Clock:
        """A clock whose beat is one millisecond, counted from this one's birth."""
        self._steady = self._steady or Clock(60_000, self.born, is_steady=True)
        return self._steady

    def time_of(self, beat: float) -> float:
        return self._anchor_ms + (beat - self._anchor_beat) * self.beat_ms

    def beat_at(self, time: float) -> float:
        return self._anchor_beat + (time - self._anchor_ms) / self.beat_ms

    def set_tempo(self, bpm: float, time: float) -> None:
        if self._parent:
            self._ratio = bpm / self._parent.bpm
        self._anchor(bpm, time)

    def _anchor(self, bpm: float, time: float) -> None:
        self._anchor_beat, self._anchor_ms = self.beat_at(time), time
        self.bpm, self.beat_ms = bpm, 60_000 / bpm
        for child in self._children:
            child._anchor(min(max(bpm * child._ratio, MIN_BPM), MAX_BPM), time)

    def move(self, beats: float) -> None:
        """Make the count jump. Every timer of this clock and of its children must be on hold."""
        self._anchor_beat += beats
        self.moved += beats
        for child in self._children:
            child.move(beats * child._ratio)

    def follow(self, parent: Clock | None) -> None:
        """From now on keep the present ratio to `parent`, or run free."""
        if self._parent:
            self._parent._children.remove(self)
        ancestor = parent
        while ancestor and ancestor is not self:
            ancestor = ancestor._parent
        self._parent = None if ancestor else parent
        if self._parent:
            self._parent._children.append(self)
            self._ratio = self.bpm / self._parent.bpm

    def close(self) -> None:
        self.follow(None)


# Lets a time in milliseconds be treated as beats of a clock that never changes.
MILLISECONDS = Clock(60_000, is_steady=True)
