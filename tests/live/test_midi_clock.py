"""Following an outside clock, with a simulated wall clock. tests/instruments/midi/test_ports.py has the real thing."""

import json
from itertools import pairwise
from math import ceil
from random import Random

import pytest

from idyl_live.instruments.midi.clock_reader import ClockReader
from idyl_live.instruments.midi.protocol import CONTINUE, PULSE, SONG_POSITION, START, STOP
from idyl_live.live.link.midi_clock import MidiClock
from idyl_live.live.timing.pace import Pace
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.offline import render
from idyl_live.session.settings import Settings
from tests.support import Result

JITTERS = {
    "none": lambda time, random: time,
    "usb": lambda time, random: time + random.uniform(0, 0.002),
    "jack": lambda time, random: ceil(time * 93.75) / 93.75,
    "stalls": lambda time, random: time + (0.015 if random.random() < 0.01 else 0),
}


def tempos(bpms, jitter):
    reader, random, time, found = ClockReader(), Random(1), 5.0, []
    for bpm in bpms:
        time += 2.5 / bpm
        found.append(reader.take((PULSE,), JITTERS[jitter](time, random)).bpm)
    return found


@pytest.mark.parametrize("jitter", JITTERS)
@pytest.mark.parametrize("bpm", [60, 120, 127.5, 174])
def test_a_steady_clock_gives_a_steady_tempo(bpm, jitter):
    found = tempos([bpm] * 600, jitter)
    assert len(set(found)) <= 7
    assert set(found[400:]) == {found[-1]}
    assert found[-1] == pytest.approx(bpm, rel=0.002)


@pytest.mark.parametrize("jitter", ["usb", "jack"])
def test_a_new_tempo_is_taken_up_within_two_beats(jitter):
    found = tempos([120] * 100 + [140] * 500, jitter)
    assert found[148:] == pytest.approx([140] * 452, rel=0.015)
    assert sum(one != other for one, other in pairwise(found[148:])) <= 3


class Stage:
    """The driver's loop, with a sequencer at the other end."""

    def __init__(self, program, bpm=150):
        self.now, self.bpm, self.result, self.taken, self.heard = 0.0, bpm, Result(), [], []
        self.settings = Settings(align=True, waits=True)
        self.core, self.reader, self.reading = Core(self.result, self.settings), ClockReader(), None
        self.pace = Pace(0.015, lambda: self.now, self.result.statuses.append)
        self.take(self.core.prepare(Input("load", program, "<stdin>")))
        self.follower = MidiClock(self.core, self.pace, lambda: self.reading, lambda: self.now)
        self.pace.begin(0)

    def take(self, prepared):
        self.taken.append((self.core.world.time, prepared.input))
        self.core.apply(prepared, lambda reply: None)

    def send(self, *message):
        if reading := self.reader.take(message, self.now):
            self.reading = json.loads(json.dumps(reading))
        while prepared := self.follower.tend():
            self.take(prepared)

    def run(self, beats, *, pulses=True):
        """Gives each line that is heard, with the beat of this run on which that is."""
        began, found = self.now, []
        for _ in range(round(beats * 24)):
            self.send(PULSE if pulses else 0xFE)
            self.now += 2.5 / self.bpm
            while (due := self.core.engine.next_time()) < self.pace.horizon():
                known = len(self.result.lines)
                self.core.engine.play_instant(due)
                beat = round((self.pace.wall_time(due) - began) * self.bpm / 60, 2)
                found += [(beat, line.partition(" ")[2]) for line in self.result.lines[known:]]
                if prepared := self.follower.after_instant():
                    self.take(prepared)
            self.core.engine.advance(self.pace.horizon())
        return found

    def replayed(self):
        again = Core(Result(), self.settings)
        again.take(self.taken[0][1])
        render(again, self.taken[1:], self.core.world.time, inclusive=True)
        return again.host.lines


TUNE = "notes = [0, 1, 2, 3, 4, 5, 6]\nprocess: { print(notes[metro(1b)], grid(1b)) }"


def test_nothing_plays_before_start_and_then_all_is_on_the_beat():
    stage = Stage(TUNE)
    assert stage.run(4.5) == []
    stage.send(START)
    assert stage.run(2.5) == [(0, "0 0"), (1, "1 1"), (2, "2 2")]
    assert stage.core.world.clock.bpm == 150
    stage.send(STOP)
    stage.run(1.25)
    stage.send(START)
    assert stage.run(1.5) == [(0, "0 0"), (1, "1 1")]
    assert stage.replayed() == stage.result.lines


@pytest.mark.parametrize("pulses", [True, False])
def test_continue_goes_on_with_all_state(pulses):
    stage = Stage("process: { n = 0  on metro(1b): { n = n + 1  print(n, grid(1b)) } }")
    stage.run(2)
    stage.send(START)
    stage.run(2.5)
    stage.send(STOP)
    assert stage.run(5.75, pulses=pulses) == []
    stage.send(SONG_POSITION, 10, 0)
    stage.send(CONTINUE)
    assert stage.run(2) == [(0.5, "4 3"), (1.5, "5 4")]
    assert stage.replayed() == stage.result.lines


@pytest.mark.parametrize("stops", [True, False])
def test_a_song_position_puts_each_part_where_it_would_be(stops):
    stage = Stage(TUNE)
    stage.run(2)
    stage.send(START)
    stage.run(20.5)
    if stops:
        stage.send(STOP)
    stage.send(SONG_POSITION, 34, 0)
    stage.send(CONTINUE)
    assert stage.run(2) == [(0.5, "2 9"), (1.5, "3 10")]
    assert stage.replayed() == stage.result.lines


def test_a_clock_that_begins_only_with_start_is_caught_up_with():
    stage = Stage(TUNE, bpm=174)
    stage.send(START)
    assert [beat for beat, _ in stage.run(8.5)][4:] == [4, 5, 6, 7, 8]


def test_what_the_performer_stopped_stays_so_and_what_had_ended_comes_back():
    stage = Stage('process a: { on metro(1b): print("a") }\nprocess b, dur=1b: { print("b") }')
    stage.run(1)
    stage.send(START)
    stage.run(1.5)
    stage.take(stage.core.prepare(Input("entry", ":stop a")))
    stage.send(START)
    assert stage.run(2) == [(0, "b")]


def test_the_program_cannot_change_the_tempo_and_plays_on_when_the_cable_is_pulled():
    stage = Stage("process: { on metro(1b): { tempo(90)  print(1) } }")
    stage.run(2)
    stage.send(START)
    beats = [beat for beat, _ in stage.run(3.5)]
    assert [later - earlier for earlier, later in pairwise(beats)] == [1, 1, 1]
    assert sum("90 bpm is overruled" in line for line in stage.result.statuses) == 1
    assert len(stage.run(4, pulses=False)) >= 3
    assert "the pulses have stopped" in stage.result.statuses[-1]
    assert stage.replayed() == stage.result.lines
