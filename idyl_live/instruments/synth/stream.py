"""The mixer in real time: events with deadlines go in on one thread, and frames come out on another."""

from collections import deque
from collections.abc import Callable
from math import gcd
from time import perf_counter
from typing import Any

from idyl_live.instruments.synth.mixer import Mixer
from idyl_live.instruments.synth.timing import CardClock

_FRAME_BYTES = 8
# Seconds of the latency that are left for the engine to compute an event, and for it to get here.
_MARGIN = 0.006
# Sounds that have waited this much too long were held up by a stall, and would all come at once.
_STALE = 0.25


class Stream:
    def __init__(
        self,
        rate: int,
        latency: float,
        card_latency: float,
        card_frames: int,
        on_fault: Callable[[Exception], None],
        clock: Callable[[], float] = perf_counter,
    ) -> None:
        self._rate, self._on_fault, self._time = rate, on_fault, clock
        self._mixer, self._clock = Mixer(rate), CardClock(rate)
        self._events: deque[tuple[float, float, tuple[Any, ...]]] = deque()
        self._ready = bytearray()
        self._asked = self._mixed = 0
        self._is_ending = False
        to_the_ear = card_latency + self._mixer.delay / rate
        # Unless the card asks for whole blocks, the mixer runs ahead of it by a part of one.
        overshoot = (self._mixer.block - gcd(self._mixer.block, card_frames)) / rate
        # By how much every sound follows its deadline.
        self.lateness = max(to_the_ear + overshoot + _MARGIN - latency, 0)
        self._shift = self.lateness - to_the_ear

    @property
    def is_sounding(self) -> bool:
        return bool(self._events) or self._mixer.is_sounding

    def post(self, deadline: float, event: tuple[Any, ...]) -> None:
        self._events.append((deadline, max(deadline, self._time()) + _STALE, event))

    def end(self) -> None:
        """Fade out, whatever is still to come."""
        self._is_ending = True

    def read(self, frames: int) -> bytes:
        now = self._time()
        self._asked += frames
        self._clock.observe(now, self._asked)
        while self._mixed < self._asked:
            try:
                self._take_events(now)
                self._ready += self._mixer.render().tobytes()
            except Exception as problem:
                self._on_fault(problem)
                self._mixer = Mixer(self._rate)
                self._ready += bytes(self._mixer.block * _FRAME_BYTES)
            self._mixed += self._mixer.block
        sound = bytes(self._ready[: frames * _FRAME_BYTES])
        del self._ready[: len(sound)]
        return sound

    def _take_events(self, now: float) -> None:
        mixer, events = self._mixer, self._events
        if self._is_ending:
            events.clear()
            mixer.take(0, "panic")
        while events and (ahead := self._clock.frame_at(events[0][0] + self._shift) - self._mixed) < mixer.block:
            _, stale_at, event = events[0]
            try:
                if now < stale_at or event[0] not in ("note", "hit", "sample"):
                    mixer.take(mixer.now + ahead, *event)
            except Exception as problem:
                self._on_fault(problem)
            events.popleft()  # only now, so that it is never found silent in between
