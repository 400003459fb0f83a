"""Following and leading a Link session, with the session and the wall clock simulated."""

from itertools import pairwise

import pytest

from idyl_live.live.link.peer import Reading, as_written
from idyl_live.live.link.phase import BEND
from idyl_live.live.link.tempo_sharing import Link
from idyl_live.live.timing.pace import Pace
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from tests.support import Result, run

LATENCY = 0.015
SIXTEENTHS = "process: {\n  print(counter(dt=0.25b))\n}\n"


class Rig:
    """A session, which stands in for the Peer, and the driver's loop around a real engine."""

    def __init__(self, program=SIXTEENTHS, *, bpm=None, beat=1.3, drift=0.0):
        """With a `bpm`, a session at that tempo is there first."""
        self.now, self.cost, self.program = 100.0, 0.0, program
        self.host, self.notes, self.inputs, self.written = Result(), [], [], []
        self.core = Core(self.host, Settings())
        self.core.take(Input("load", program, "<test>"))
        self.core.engine.advance(0.0)
        self.peers, self._drift = int(bool(bpm)), drift
        self._anchor = self.now, beat
        self.bpm = bpm or max(20, min(self.core.world.clock.bpm, 999))
        self.pace = Pace(LATENCY, lambda: self.now, self.host.statuses.append)
        self.link = Link(self.core, self.pace, self, lambda: self.now)
        self._apply(self.link.join(0.002, lambda: False, self.sleep))
        self._release()

    def beat_at(self, wall_time):
        return self._anchor[1] + (wall_time - self._anchor[0]) * self.bpm / 60 * (1 + self._drift)

    def read(self):
        return Reading(self.peers, 60e6 / round(60e6 / self.bpm), self.beat_at(self.now), self.now)

    def set_tempo(self, bpm):
        self.written.append((self.now, bpm))
        self.peer_sets(bpm)

    def propose_beat(self, beat):
        assert not self.peers
        self._anchor = self.now, beat

    def peer_sets(self, bpm, *, jump=0.0):
        self._anchor, self.bpm = (self.now, self.beat_at(self.now) + jump), bpm

    def sleep(self, seconds):
        self.now += seconds

    def play(self, seconds):
        end = self.now + seconds
        while self.now < end:
            if tempo := self.link.tend():
                self.take(tempo)
            due, patience = self.core.engine.next_time(), self.link.patience()
            rest = self.pace.wait_before(due)
            self.sleep(max(min(rest, patience), 1e-5))
            if rest < patience:
                self._play(due)

    def take(self, prepared):
        while (due := self.core.engine.next_time()) < (until := self.pace.horizon()):
            self._play(due)
        self.core.world.time = max(until, self.core.world.time)
        self._apply(prepared)
        self.link.after_input()

    def enter(self, text):
        self.take(self.core.prepare(Input("entry", text)))

    def _play(self, due):
        self.core.engine.play_instant(due)
        self.sleep(self.cost)
        self._apply(self.link.after_instant())
        self._release()

    def _apply(self, prepared):
        if prepared:
            self.inputs.append((self.core.world.time, prepared.input))
            prepared.apply()

    def _release(self):
        deadline = self.pace.deadline(self.core.world.time)
        for line in self.host.lines[len(self.notes) :]:
            step = int(line.split()[1])
            error = ((self.beat_at(deadline) - step / 4 + 2) % 4 - 2) * 60_000 / self.bpm
            self.notes.append((step, deadline, error))

    def worst_ms(self, last=0):
        """How far notes were from their places in the shared bar. None was skipped or doubled."""
        assert [step for step, _, _ in self.notes] == list(range(len(self.notes)))
        return max(abs(error) for _, _, error in self.notes[-last:])

    def gaps(self):
        return [later[1] - earlier[1] for earlier, later in pairwise(self.notes)]

    def said(self, text):
        return sum(text in line for line in self.host.statuses)

    def assert_replays(self):
        replay = run(self.program, self.core.world.time + 0.01, at=self.inputs)
        assert replay.lines == self.host.lines


def beginning_with(line):
    return SIXTEENTHS.replace("{\n", f"{{\n  {line}\n")


def test_alone_it_starts_after_a_short_look_and_the_session_takes_its_tempo_and_bar():
    rig = Rig(beginning_with("tempo(96bpm)"))
    rig.play(10)
    assert rig.notes[0][1] < 101.1
    assert rig.gaps() == pytest.approx([60 / 96 / 4] * len(rig.gaps()))
    assert rig.worst_ms(len(rig.notes) - 1) < 0.5
    assert (rig.inputs, rig.host.statuses) == ([], ["Link: no peers yet"])


@pytest.mark.parametrize("bpm", [20, 97, 133.33, 999])
@pytest.mark.parametrize("beat", [-0.8, 0.0, 3.999, 41.5])
def test_it_joins_on_the_next_bar_at_the_tempo_of_the_session(bpm, beat):
    rig = Rig(beginning_with("tempo(96bpm)"), bpm=bpm, beat=beat)
    rig.play(3)
    assert rig.notes[0][1] <= 100.01 + 240 / bpm
    assert rig.worst_ms() < 0.01
    assert (rig.core.world.clock.bpm, rig.written, rig.link.peers) == (bpm, [], 1)
    rig.assert_replays()


def test_a_session_that_is_slow_to_answer_is_still_joined_on_its_bar():
    class SlowRig(Rig):
        def read(self):
            return super().read()._replace(peers=int(self.now > 100.6))

    rig = SlowRig(bpm=120)
    rig.play(3)
    assert rig.worst_ms() < 0.01


def test_a_program_that_repeats_its_tempo_is_overruled_but_a_performer_is_not():
    rig = Rig(beginning_with("tempo(96bpm)\n  on metro(1b): tempo(96bpm)"), bpm=140)
    rig.play(10)
    assert rig.worst_ms() < 0.01
    assert (rig.written, rig.said("overruled")) == ([], 1)
    rig.enter(":tempo 96")
    rig.play(3)
    assert [bpm for _, bpm in rig.written] == [96]
    rig.assert_replays()


def test_a_change_in_the_program_reaches_the_session_when_it_is_heard():
    rig = Rig(beginning_with("@(4b): tempo(60bpm)"), bpm=120)
    rig.play(6)
    assert rig.written == [(pytest.approx(rig.notes[16][1], abs=1e-4), 60)]
    assert rig.worst_ms() < 0.1
    assert rig.inputs == []


def test_a_dragged_slider_is_followed_with_few_inputs_one_line_and_no_echo():
    rig = Rig(bpm=120)
    for step in range(1, 201):
        rig.peer_sets(120 + step / 5)
        rig.play(0.01)
    seconds = rig.now - rig.notes[0][1]
    rig.play(1)
    assert rig.core.world.clock.bpm == 160
    assert 10 < len(rig.inputs) <= seconds * 20 + 2
    assert (rig.written, rig.said("tempo"), rig.said("Link: tempo 160 bpm")) == ([], 1, 1)
    assert rig.worst_ms() < 2
    assert rig.worst_ms(4) < 0.01
    rig.assert_replays()


@pytest.mark.parametrize("line", ["", "tempo(120 + 10 * sine(3s))"])
@pytest.mark.parametrize("drift", [-5e-4, 5e-4])
def test_clocks_that_drift_stay_together_even_while_the_tempo_never_rests(drift, line):
    rig = Rig(beginning_with(line), bpm=120, drift=drift)
    rig.play(30)
    assert rig.worst_ms(100) < 0.5


@pytest.mark.parametrize("jump", [-0.49, -0.02, 0.02, 0.49])
def test_a_small_error_is_bent_away(jump):
    rig = Rig(bpm=120)
    rig.play(1)
    rig.peer_sets(120, jump=jump)
    rig.play(6)
    assert rig.gaps() == pytest.approx([0.125] * len(rig.gaps()), rel=BEND * 1.15)
    assert rig.worst_ms(4) < 0.01


@pytest.mark.parametrize("jump", [0.6, 2, 3.4, -101])
def test_a_session_met_later_costs_one_wait_of_under_a_bar(jump):
    rig = Rig()
    rig.play(1.06)
    rig.peers, before = 2, len(rig.notes)
    rig.peer_sets(100, jump=jump)
    rig.play(6)
    *usual, longest = sorted(rig.gaps())
    assert min(usual) > 0.124
    assert max(usual) < 0.151 < longest < 2.4
    assert rig.worst_ms(len(rig.notes) - before) < 0.01
    assert (rig.said("Link: 2 peers"), rig.said("waiting")) == (1, 1)


def test_tempo_changes_during_a_wait_do_not_prolong_it_without_end():
    rig = Rig(bpm=120)
    rig.peer_sets(120, jump=1)
    for step in range(12):
        rig.play(0.1)
        rig.peer_sets(60 if step % 2 else 180)
    rig.play(20)
    assert rig.said("waiting") <= 2
    assert rig.worst_ms(4) < 0.01


@pytest.mark.parametrize("stall", [0.1, 0.3, 1.1, 61.7])
def test_after_a_stall_it_finds_the_bar_again(stall):
    rig = Rig(bpm=120)
    rig.play(1)
    rig.sleep(stall)
    rig.play(8)
    assert rig.worst_ms(8) < 0.01
    assert min(rig.gaps()) >= 0.0625 - 1e-9


def test_alone_a_stall_moves_the_session_and_adds_no_wait():
    rig = Rig()
    rig.play(1)
    rig.sleep(1.1)
    rig.play(3)
    assert sorted(rig.gaps())[-2] == pytest.approx(0.125)
    assert rig.worst_ms(8) < 0.01


def test_an_overload_plays_on_out_of_step_and_falls_in_when_it_ends():
    rig = Rig(bpm=120)
    rig.cost = 0.2
    rig.play(30)
    assert rig.said("waiting") <= 1
    assert rig.said("behind") == 1
    rig.cost = 0.0
    rig.play(10)
    assert rig.worst_ms(8) < 0.01


def test_a_tempo_that_link_cannot_carry_is_played_alone_with_one_warning():
    rig = Rig(bpm=120)
    for bpm in (10, 1200):
        rig.enter(f":tempo {bpm}")
        rig.play(1.1)
        assert (rig.core.world.clock.bpm, rig.written) == (bpm, [])
    assert rig.host.messages.count("from 20 to 999 BPM") == 1
    rig.enter(":tempo 120")
    rig.play(8)
    assert rig.worst_ms(4) < 0.01


def test_a_program_may_begin_outside_the_range():
    rig = Rig(beginning_with("tempo(10bpm)"))
    rig.play(2)
    assert rig.core.world.clock.bpm == 10
    assert "from 20 to 999 BPM" in rig.host.messages


def test_a_tempo_off_the_wire_is_the_number_that_was_meant():
    meant = [20, 97, 120.5, 133.33, 999]
    assert [as_written(60e6 / round(60e6 / bpm)) for bpm in meant] == meant


def test_midi_clock_keeps_the_shared_beat_through_a_peers_tempo_change():
    class ClockRig(Rig):
        def _release(self):
            super()._release()
            beat = self.beat_at(self.pace.deadline(self.core.world.time))
            messages = [event[2] for *_, event in self.host.posted if event[0] == "send"]
            sent.extend((message, beat) for message in messages[len(sent) :])

    sent = []
    rig = ClockRig('module("midi")\n' + beginning_with("midi_clock(midi_out(0))"), bpm=97)
    rig.play(2)
    rig.peer_sets(140)
    rig.play(4)
    (start, first_beat), *pulses = sent
    assert (start, first_beat) == ((0xFA,), pytest.approx(4))
    assert {message for message, _ in pulses} == {(0xF8,)}
    off = [abs((beat - 4) * 24 - count) for count, (_, beat) in enumerate(pulses)]
    assert len(off) > 250
    assert max(off) < 1  # in pulses: none is lost or doubled
    assert max(off[-24:]) < 0.01
