"""The real command and a real Pd, playing to a private JACK server that the test records."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

from tests.instruments.pd.test_pd_live import pds
from tests.instruments.synth.listening import pitch
from tests.instruments.synth.test_speaker import RECORDER, Tape
from tests.jack import jack_server
from tests.performing import free_port, need, until
from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds its processes in /proc")

PATCH = 'include "std.xipd"\ntone = `osc~`\n`r hertz` * {} -> tone\ntone *~ 0.25 -> `dac~`\n`r hertz` -> `print got`'
PIECE = 'module("pd")\npd = pd_open("a.xipd")\nprocess p: { pd_send(pd, "hertz", 220) }'


@pytest.fixture(autouse=True)
def server(monkeypatch):
    need("pd")
    monkeypatch.setenv("IDYL_AUDIO", "jack")
    with jack_server() as server:
        yield server


def outputs(server):
    found = sorted(each for each in server.ports() if each.startswith("pure_data") and "output" in each)
    return found if len(found) == 2 else []


def plug_in(server):
    for side, port in enumerate(until(lambda: outputs(server), server.ports)):
        server.connect(port, f"ear:capture{side}")


@contextmanager
def recording(server, path):
    until(lambda: outputs(server), server.ports)  # the recorder opens and closes a trial client
    with subprocess.Popen([sys.executable, "-c", RECORDER, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as ear:
        assert ear.stdout.readline()
        plug_in(server)
        yield Tape(path)


def hears_only(tape, hertz):
    tape.hears(hertz)
    sound = tape.next()[:, 0]
    assert pitch(sound) == pytest.approx(hertz, abs=3)
    assert abs(sound).max() == pytest.approx(0.25, abs=0.01)  # a second copy would add to it


def test_the_sound_through_a_save_a_broken_save_a_panic_and_a_crash(server, perform, synth, tmp_path):
    file, port = tmp_path / "a.xipd", free_port()
    file.write_text(PATCH.format(1))
    performance = perform("--watch", "--listen", port, "-p", "p", program=PIECE)
    performance.says("got: 220")
    with recording(server, tmp_path / "tape") as tape:
        hears_only(tape, 220)
        file.write_text(PATCH.format(2))
        hears_only(tape, 440)
        file.write_text(PATCH.format("three"))
        performance.says("error")
        hears_only(tape, 440)

        synth.ask(port, "/idyl/panic")
        until(lambda: not tape.next().any())
        synth.ask(port, "/idyl/process/unmute")
        synth.ask(port, "/idyl/eval", 'pd_send(pd, "hertz", 300)')
        hears_only(tape, 600)
        assert "warning" not in performance.messages

        os.kill(*pds(performance), signal.SIGKILL)
        performance.says("got: 300", 2)
        plug_in(server)
        hears_only(tape, 600)
    assert performance.end() == 0


def test_the_piece_finds_jack_by_itself_and_sounds_with_no_complaint(server, perform, tmp_path, monkeypatch, own_home):
    monkeypatch.delenv("IDYL_AUDIO")
    (own_home / ".asoundrc").write_text("pcm.!default { type hw card 31 }")
    performance = perform(ROOT / "sessions/11_patch.idyl")
    until(lambda: performance.lines)
    with recording(server, tmp_path / "tape") as tape:
        sound = tape.next(2)
    assert performance.end() == 0
    assert "warning" not in performance.messages
    assert np.all(sound.std(axis=0) > 0.02) and abs(sound).max() < 0.9
    assert (sound[:, 0] - sound[:, 1]).std() > 0.01  # the bell and its echo
