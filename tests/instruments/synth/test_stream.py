"""The live mixer against a card that is played by hand, so that its clock can drift, jitter and stall."""

import random
from collections import deque

import numpy as np
import pytest

from idyl_live.instruments.synth.mixer import Mixer
from idyl_live.instruments.synth.stream import Stream
from tests.instruments.synth.listening import (
    RATE,
    Near,
    Sounding,
    click,
    drone,
    heard,
    level,
    loads,
    note,
    onsets,
    spectrum,
)
from tests.support import ROOT, run

BLIP = note(dur=5, release=8)


class Rig:
    def __init__(self, latency=0.015, frames=480, drift=0.0, jitter=0.0):
        self.time = self.due = 100.0
        self.latency, self.frames, self.drift, self.jitter = latency, frames, drift, jitter
        self.faults, self.blocks, self.chance = [], [], random.Random(1)
        self.warnings = []

        def warn(message, place):
            self.warnings.append(message)

        self.stream = Stream(RATE, latency, 3 * frames / RATE, frames, self.faults.append, warn, lambda: self.time)
        for each in loads("sine"):
            self.stream.post(0.0, each.message())

    def play(self, seconds, events=(), stall=0.0):
        """Each event is (deadline, event). It takes the engine 4 ms of the latency to get one here."""
        events, end = deque(events), self.due + seconds
        self.due += stall
        while self.due < end:
            called = self.due + self.chance.random() * self.jitter
            while events and (arrival := events[0][0] - self.latency + 0.004) <= called:
                self.time = arrival
                self.stream.post(*events.popleft())
            self.time = called
            self.blocks.append(np.frombuffer(self.stream.read(self.frames), np.float32))
            self.due += self.frames / RATE / (1 + self.drift)
        return np.concatenate(self.blocks).reshape(-1, 2)


def blips(start, count, every=0.0625):
    return [(start + i * every, BLIP) for i in range(count)]


@pytest.mark.parametrize("frames", [96, 480, 528, 2064])
def test_spacing_is_exact_whatever_the_jitter(frames):
    rig = Rig(frames=frames, jitter=0.0015)
    rig.play(10)
    assert np.diff(onsets(rig.play(3, blips(110.2, 40)))).tolist() == pytest.approx([3000] * 39, abs=1)
    assert np.diff(onsets(Rig(frames=frames).play(3, blips(100.2, 40)))).tolist() == [3000] * 39


@pytest.mark.parametrize(("latency", "lateness"), [(0.015, 0.02225), (0.04, 0), (0.2, 0)])
def test_sound_is_heard_at_the_deadline_if_the_latency_allows(latency, lateness):
    (frame,) = onsets(Rig(latency).play(1, [(100.5, BLIP)]))
    # The first frame is asked for at 100, and waits for two periods that the card has already.
    assert 100.02 + frame / RATE == pytest.approx(100.5 + lateness, abs=1e-4)


@pytest.mark.parametrize("drift", [-300e-6, 300e-6])
@pytest.mark.long
def test_drift_is_followed_smoothly(drift):
    frames = onsets(Rig(drift=drift, jitter=0.003).play(101, blips(101, 100, 1)))
    assert np.diff(frames) == pytest.approx(RATE, abs=25)
    assert frames[-1] - frames[0] == pytest.approx(99 * RATE * (1 + drift), abs=0.004 * RATE)


@pytest.mark.parametrize("stall", [0.03, 2])
def test_after_a_stall_it_is_on_time_again_with_no_burst(stall):
    rig = Rig()
    rig.play(1)
    signal = rig.play(4, blips(101.1, 60), stall=stall)
    (undisturbed,) = onsets(Rig().play(5, blips(101.1, 60)[-1:]))
    assert onsets(signal)[-1] == pytest.approx(undisturbed - stall * RATE, abs=50)
    assert np.abs(signal).max() < 0.7


def test_a_note_that_comes_late_is_played_at_once():
    assert onsets(Rig().play(0.1, [(99.99, BLIP)]))


def test_a_fault_does_not_end_the_sound(monkeypatch):
    rig = Rig()
    rig.play(0.2, [(100.1, note("no such voice"))])
    with monkeypatch.context() as patch:
        patch.setattr(Mixer, "render", lambda mixer: 1 / 0)
        rig.play(0.02)
    assert np.diff(onsets(rig.play(1, blips(100.5, 3)))).tolist() == [3000, 3000]
    assert {type(fault) for fault in rig.faults} == {KeyError, ZeroDivisionError}


def test_an_overload_drops_the_quietest_voices_and_names_the_costliest_sound(monkeypatch):
    rig, render = Rig(), Mixer.render

    def slowly(mixer):  # each group of four takes a tenth of the time that there is
        rig.time += 0.001 * len(mixer._scene.voices.groups)
        return render(mixer)

    monkeypatch.setattr(Mixer, "render", slowly)
    pitches = {48 + at: 0.05 if at % 4 == 0 else 0.005 for at in range(48)}
    signal = rig.play(1.5, [(100.1, note(pitch=pitch, dur=5000, amp=amp)) for pitch, amp in pitches.items()])
    levels = np.interp([440 * 2 ** ((each - 69) / 12) for each in pitches], *spectrum(signal[-RATE:, 0]))
    assert (levels[::4] > 0.01).all()
    assert (levels > 1e-4).sum() == 24
    assert rig.warnings == ["the synth cannot keep up, so the quietest voices are dropped; 'sine_voice' costs most"]
    assert len(rig.stream._mixer._scene.voices.groups) == 6


def test_the_end_is_a_quick_fade():
    rig = Rig()
    assert level(rig.play(0.5, [(100.1, drone(45, reverb=0.5))])[-999:]) > -30
    assert rig.stream.is_sounding
    rig.stream.post(101, BLIP)
    rig.stream.end()
    assert click(rig.play(0.04)) < 0.003
    assert not rig.stream.is_sounding


def test_a_live_run_sounds_as_a_render_does():
    program = (ROOT / "sessions" / "13_acid.idyl").read_text(encoding="utf-8")
    events = [(100.5 + time / 1000, event.message()) for time, _, event in run(program, 1000, result=Sounding()).events]
    live = Rig(latency=0.1).play(1.5, events)
    first = onsets(live)[0]
    assert live[first : first + 40_000] == Near(heard(program)[:40_000], abs=0.02)
