"""The mixer in real time: events with deadlines go in on one thread, and frames come out on another."""

from collections import deque
from collections.abc import Callable
from math import gcd, inf
from time import perf_counter
from typing import Any

from idyl_live.instruments.synth.mixer import Mixer
from idyl_live.instruments.synth.timing import CardClock

_FRAME_BYTES = 8
# Seconds of the latency that are left for the engine to compute an event, and for it to get here.
_MARGIN = 0.006
# Sounds that have waited this much too long were held up by a stall, and would all come at once.
_STALE = 0.25
# Shares of a block's length that computing it may take: at most, after voices were dropped, and to have more again.
_OVERLOAD, _RELIEF, _EASE = 0.9, 0.6, 0.5
# So many blocks in a row show an overload, and not a machine that was held up.
_BLOCKS_TO_OVERLOAD = 4


def in_order(lasting: dict[int, tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Code comes before the effects that use it."""
    return sorted(lasting.values(), key=lambda each: each[2] == "effects")


class Stream:
    def __init__(
        self,
        rate: int,
        latency: float,
        card_latency: float,
        card_frames: int,
        on_fault: Callable[[Exception], None],
        warn: Callable[[str, str], None],
        clock: Callable[[], float] = perf_counter,
    ) -> None:
        self.rate = rate
        self.heard: deque[tuple[float, bytes]] | None = None  # what it gives, each with its time, for the scope
        self._on_fault, self._warn, self._time = on_fault, warn, clock
        self._mixer, self._clock = Mixer(rate, warn), CardClock(rate)
        self._lasting: dict[int, tuple[Any, ...]] = {}  # for a new mixer
        self._loads: deque[float] = deque(maxlen=_BLOCKS_TO_OVERLOAD)
        self._has_shed = False
        self._events: deque[tuple[float, float, tuple[Any, ...]]] = deque()
        self._ready = bytearray()
        self._asked = self._mixed = 0
        self._is_ending = False
        to_the_ear = card_latency + self._mixer.delay / rate
        # Unless the card asks for whole blocks, the mixer runs ahead of it by a part of one.
        overshoot = (self._mixer.block - gcd(self._mixer.block, card_frames)) / rate
        # By how much every sound follows its deadline.
        self.lateness = max(to_the_ear + overshoot + _MARGIN - latency, 0)
        self._to_the_ear = to_the_ear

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
                began = self._time()
                self._ready += self._mixer.render().tobytes()
                self._watch_load((self._time() - began) * self.rate / self._mixer.block)
            except Exception as problem:
                self._on_fault(problem)
                self._mixer = Mixer(self.rate, self._warn)
                self._events.extendleft((0.0, inf, each) for each in reversed(in_order(self._lasting)))
                self._ready += bytes(self._mixer.block * _FRAME_BYTES)
            self._mixed += self._mixer.block
        sound = bytes(self._ready[: frames * _FRAME_BYTES])
        del self._ready[: len(sound)]
        if (heard := self.heard) is not None:
            heard.append((now + self._to_the_ear, sound))
        return sound

    def _watch_load(self, load: float) -> None:
        loads = self._loads
        loads.append(load)
        if load < _EASE:
            self._mixer.allow_more()
        elif len(loads) == _BLOCKS_TO_OVERLOAD and min(loads) > _OVERLOAD:
            costliest = self._mixer.shed(_RELIEF / min(loads))
            loads.clear()
            if costliest and not self._has_shed:
                self._has_shed = True
                message = f"the synth cannot keep up, so the quietest voices are dropped; '{costliest.name}' costs most"
                self._warn(message, costliest.place)

    def _take_events(self, now: float) -> None:
        mixer, events = self._mixer, self._events
        if self._is_ending:
            events.clear()
            mixer.end()
        shift = self.lateness - self._to_the_ear
        while events and (ahead := self._clock.frame_at(events[0][0] + shift) - self._mixed) < mixer.block:
            _, stale_at, event = events[0]
            try:
                if event[0] == "open":
                    self._lasting[event[1]] = event
                if now < stale_at or event[0] not in ("note", "hit", "sample"):
                    mixer.take(mixer.now + ahead, *event)
            except Exception as problem:
                self._on_fault(problem)
            events.popleft()  # only now, so that it is never found silent in between
