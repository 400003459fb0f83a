"""Shares the main clock's tempo and bar through Ableton Link. All of it runs on the engine's thread.

The engine knows nothing of it. A peer's tempo is an input like any other, and is recorded as `:tempo`.
Only a change made here is ever written to Link, so nothing echoes.
"""

from collections import deque
from collections.abc import Callable
from math import inf
from time import perf_counter, sleep

from idyl_live.live.link.following import stretch_of, tempo_input
from idyl_live.live.link.peer import BAR, FASTEST, SLOWEST, Peer, Reading, as_written, is_same_tempo
from idyl_live.live.link.phase import Steering, Stretch
from idyl_live.live.timing.pace import Pace
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.session.core import Core, Prepared
from idyl_live.syntax.diagnostics import warning

# All in seconds. Even over a perfect cable, Link often takes just over half of one to join a session.
_LOOK_AROUND = 1.0
_LOOK_EVERY = 0.01
# While a peer drags a slider, its tempo is taken this often, and shown when it has come to rest.
_FOLLOW_EVERY = 0.05
_AT_REST_AFTER = 0.3
# In beats. Alone, Link's bar is moved to ours when they are further apart.
_CLOSE_ENOUGH = 0.0005


class Link:
    def __init__(self, core: Core, pace: Pace, peer: Peer, clock: Callable[[], float] = perf_counter) -> None:
        """For a program that has played its first moment, and a peer made with the tempo that this left."""
        self.peers = 0
        self._engine, self._world, self._pace, self._peer, self._clock = core.engine, core.world, pace, peer, clock
        self._steering = Steering(pace)
        self._heard = stretch_of(core.world)  # what the audience hears
        self._coming: deque[Stretch] = deque()  # changes made here, computed and not yet due
        self._playing = self._heard.bpm  # the engine's tempo when last seen
        self._asked = self._heard.bpm  # the last one chosen here
        self._shared = max(SLOWEST, min(self._heard.bpm, FASTEST))  # the session's when last followed or set
        self._changed_at = -inf
        self._is_shown = True
        self._said: set[str] = set()

    def join(
        self, lead: float, is_ending: Callable[[], bool], wait: Callable[[float], None] = sleep
    ) -> Prepared | None:
        """Start the pace: on the next bar line of a session if one is found, and then give its tempo to apply."""
        give_up = self._clock() + _LOOK_AROUND
        while not is_ending():
            shared = self._read()
            if shared.peers and self._is_news("joining"):
                self._say("Link: starting on the next bar")
            rest = -shared.beat % BAR * 60 / shared.bpm
            if shared.peers and lead < rest < lead + self._pace.latency + 5 * _LOOK_EVERY:
                self._pace.begin(shared.at + rest - self._clock())
                self._shared = shared.bpm
                return None if is_same_tempo(shared.bpm, self._playing) else self._follow(shared)
            if not shared.peers and shared.at > give_up:
                self._say("Link: no peers yet")
                break
            wait(_LOOK_EVERY)
        self._pace.begin(lead)
        self._is_shareable(self._playing)
        return None

    def patience(self) -> float:
        """Seconds until `tend` should be called again."""
        due = self._pace.wall_time(self._coming[0].time) if self._coming else inf
        return max(0.0, min(due - self._clock(), _LOOK_EVERY))

    def tend(self) -> Prepared | None:
        """Tell the session what is due, and stay on its bar. Gives a peer's new tempo, to take as an input."""
        while self._coming and self._pace.wall_time(self._coming[0].time) <= self._clock():
            self._heard = self._coming.popleft()
            if self._is_shareable(self._heard.bpm):
                # For a moment Link may still answer with an earlier tempo of ours, which is no peer's.
                self._shared, self._changed_at = self._heard.bpm, self._clock()
                self._peer.set_tempo(self._shared)
        shared = self._read()
        if SLOWEST <= self._heard.bpm <= FASTEST:
            self._keep_in_step(shared)
        if not is_same_tempo(shared.bpm, self._shared):
            if not self._coming and shared.at > self._changed_at + _FOLLOW_EVERY:
                return self._follow(shared)
        elif not self._is_shown and shared.at > self._changed_at + _AT_REST_AFTER:
            self._is_shown = True
            self._say(f"Link: tempo {as_written(shared.bpm):g} bpm")
        return None

    def after_input(self) -> None:
        """A tempo that a performer sets is for everyone."""
        if self._world.clock.bpm != self._playing:
            self._playing = self._asked = self._world.clock.bpm
            self._is_shown = True
            self._coming.append(stretch_of(self._world))

    def after_instant(self) -> Prepared | None:
        """So is a program's, unless it only repeats itself over a peer's. Then this gives what puts that back."""
        bpm = self._world.clock.bpm
        # A replay applies an input only when all of its moment has been played.
        if bpm == self._playing or self._engine.next_time() < self._world.time + MICROSECOND:
            return None
        if bpm != self._asked:
            self.after_input()
            return None
        if self._is_news("repeated"):
            self._say(f"Link: the program asks for {bpm:g} bpm again and is overruled; :tempo {bpm:g} sets it for all")
        return self._as_input(self._playing)

    def close(self) -> None:
        self._peer.close()

    def _read(self) -> Reading:
        shared = self._peer.read()
        if shared.peers != self.peers:
            self.peers = shared.peers
            self._say(f"Link: {self.peers or 'no'} peer{'s' * (self.peers != 1)}")
        return shared

    def _keep_in_step(self, shared: Reading) -> None:
        if not shared.peers:
            if abs(self._steering.lead(self._heard, shared)) > _CLOSE_ENOUGH:
                self._peer.propose_beat(self._steering.beat_at(self._clock(), self._heard))
        elif beats := self._steering.steer(self._heard, shared):
            self._say(f"Link: waiting {beats:.1f} beats to fall in with the bar")

    def _follow(self, shared: Reading) -> Prepared:
        self._shared, self._changed_at, self._is_shown = shared.bpm, shared.at, False
        return self._as_input(as_written(shared.bpm))

    def _as_input(self, bpm: float) -> Prepared:
        def note() -> None:
            self._playing, self._heard = bpm, stretch_of(self._world)
            self._coming.clear()  # overruled before it was heard

        return tempo_input(self._world, bpm, note)

    def _is_shareable(self, bpm: float) -> bool:
        is_in_range = SLOWEST <= bpm <= FASTEST
        if not is_in_range and self._is_news("range"):
            text = f"Link shares tempos from {SLOWEST:g} to {FASTEST:g} BPM, so at {bpm:g} you play on your own"
            self._world.host.report(self._world.time, warning(text))
        return is_in_range

    def _is_news(self, subject: str) -> bool:
        is_news = subject not in self._said
        self._said.add(subject)
        return is_news

    def _say(self, line: str) -> None:
        self._world.host.status(self._world.time, line)
