"""Follows an outside MIDI clock: its tempo, its beat, and its Start, Stop, Continue and Song Position."""

from collections.abc import Callable
from math import inf
from time import perf_counter
from typing import Any

from idyl_live.instruments.midi.clock_reader import SILENCE, ClockReading, Song
from idyl_live.instruments.midi.protocol import PULSES_PER_BEAT
from idyl_live.limits import MAX_BPM
from idyl_live.live.link.following import stretch_of, tempo_input
from idyl_live.live.link.peer import Reading
from idyl_live.live.link.phase import Steering
from idyl_live.live.timing.pace import Pace
from idyl_live.runtime.clock import BEATS_IN_A_BAR
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.session.core import Core, Prepared
from idyl_live.session.inputs import Input, Reply

_AT_REST_AFTER = 1.0  # seconds, after which a new tempo is shown
# In beats. A sequencer goes on from a whole sixteenth, and we had computed some way past its Stop.
_SAME_PLACE = 0.25


class MidiClock:
    peers = None

    def __init__(
        self, core: Core, pace: Pace, published: Callable[[], Any], clock: Callable[[], float] = perf_counter
    ) -> None:
        """`published` gives the latest reading, as JSON has it. Each new one must be followed by `tend`."""
        self._core, self._world, self._pace, self._published, self._clock = core, core.world, pace, published, clock
        self._steering = Steering(pace)
        self._reading: ClockReading | None = None  # the last that was steered by
        self._song = self._run = 0  # the serials that have been followed
        self._offset = 0.0  # our beat at pulse 0
        self._bpm = 0.0  # the leader's, or 0 while there is none
        self._show_at = inf
        self._was_overruled = False
        self._say("MIDI clock: waiting for Start; :start plays without it")

    def patience(self) -> float:
        return SILENCE / 2

    def tend(self) -> Prepared | None:
        if not (published := self._published()):
            return None
        reading = ClockReading(*published[:-1], Song(*published[-1]))  # type: ignore[call-arg]
        if reading.song.serial != self._song:
            return self._transport(reading)
        if self._clock() > reading.at + SILENCE:
            if self._bpm and reading.song.is_playing:
                self._say(f"MIDI clock: the pulses have stopped; playing on at {self._world.clock.bpm:g} bpm")
            self._bpm = 0.0
            return None
        if min(reading.bpm, MAX_BPM) != self._bpm:
            self._bpm, self._show_at = min(reading.bpm, MAX_BPM), self._clock() + _AT_REST_AFTER
        elif self._clock() > self._show_at:
            self._show_at = inf
            self._say(f"MIDI clock: tempo {self._bpm:g} bpm")
        if self._bpm and self._bpm != self._world.clock.bpm:
            return tempo_input(self._world, self._bpm)
        if reading != self._reading and self._bpm:
            self._steer(reading)
        return None

    def _steer(self, reading: ClockReading) -> None:
        self._reading, ours, pulses = reading, stretch_of(self._world), reading.pulse / PULSES_PER_BEAT
        if reading.run != self._run:  # the count was lost, so the beat stays where it is
            self._run, self._offset = reading.run, self._steering.beat_at(reading.at, ours) - pulses
        if beats := self._steering.steer(ours, Reading(1, self._bpm, pulses + self._offset, reading.at)):
            self._say(f"MIDI clock: waiting {beats:.1f} beats to fall in with the bar")

    def _transport(self, reading: ClockReading) -> Prepared:
        song, stopped_at = reading.song, self._core.song.stopped_at
        self._song = song.serial
        if not song.is_playing:
            self._say("MIDI clock: stop")
            return self._core.prepare(Input("transport", message=("stop", 0.0)))
        ahead = self._pace.latency * self._world.clock.bpm / 60
        is_near = stopped_at is not None and -_SAME_PLACE <= stopped_at - song.beat <= _SAME_PLACE + 2 * ahead
        verb = "continue" if is_near and not song.is_from_the_top else "start"
        bar, beat = divmod(song.beat, BEATS_IN_A_BAR)
        self._say(f"MIDI clock: {verb}" + f" at {bar + 1:.0f}.{beat // 1 + 1:.0f}" * bool(song.beat))
        prepared = self._core.prepare(Input("transport", message=(verb, song.beat)))

        def apply() -> Reply:
            reply = prepared.apply()
            self._run, self._offset = reading.run, song.beat - song.pulse / PULSES_PER_BEAT
            ours = stretch_of(self._world)
            lead = self._steering.beat_at(reading.at, ours) - reading.pulse / PULSES_PER_BEAT - self._offset
            self._pace.postpone(lead * 60 / ours.bpm)
            return reply

        return prepared._replace(apply=apply)

    def after_input(self) -> None:
        self._overrules()

    def after_instant(self) -> Prepared | None:
        # A replay applies an input only when all of its moment has been played.
        is_over = self._core.engine.next_time() >= self._world.time + MICROSECOND
        return tempo_input(self._world, self._bpm) if is_over and self._overrules() else None

    def _overrules(self) -> bool:
        overrules = bool(self._bpm) and self._world.clock.bpm != self._bpm
        if overrules and not self._was_overruled and self._reading and self._reading.bpm == self._bpm:
            self._was_overruled = True
            self._say(f"MIDI clock: the tempo comes from outside, so {self._world.clock.bpm:g} bpm is overruled")
        return overrules

    def close(self) -> None:
        pass

    def _say(self, line: str) -> None:
        self._world.host.status(self._world.time, line)
