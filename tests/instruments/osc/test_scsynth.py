"""sessions/10_supercollider.idyl on a real scsynth."""

import runpy
import subprocess
import wave
from struct import pack

import numpy as np
import pytest
from pythonosc.osc_message import OscMessage

from tests.jack import jack_server
from tests.performing import PATIENCE, free_port, need, packet, until
from tests.support import ROOT, run

RATE = 48_000
SESSIONS = ROOT / "sessions"
PIECE = (SESSIONS / "10_supercollider.idyl").read_text(encoding="utf-8")
# One voice of short, even notes, so that each can be found in the audio.
DRY = PIECE.replace("as_ms(decay)", "60ms").replace("accents[step]", "0.3").replace("ping(note, 0.35, 4b, 0)", "")
STEP = 0.125


def pitches(program, ms):
    messages = [OscMessage(data) for _, _, data in run(program, ms).sent]
    return [each.params[5] for each in messages if each.address == "/s_new"]


def read(path):
    with wave.open(str(path)) as tape:
        return np.frombuffer(tape.readframes(tape.getnframes()), "<i2")[:: tape.getnchannels()] / 32_768


def notes(audio):
    """Their onsets in seconds, and their pitches."""
    loud = np.flatnonzero(abs(audio) > 0.002)
    onsets = loud[np.diff(loud, prepend=-RATE) > RATE // 100]
    return onsets / RATE, [abs(np.fft.rfft(audio[onset + 480 : onset + 2880], RATE)).argmax() for onset in onsets]


def rendered(program, ms, folder):
    """By scsynth out of real time, from the piece's messages and their logical times."""
    timed = [(time, data) for time, _, data in run(program, ms).sent] + [(ms, packet("/c_set", 0, 0.0))]
    bundles = [b"#bundle\0" + pack(">Qi", round(time / 1000 * 2**32), len(data)) + data for time, data in timed]
    (folder / "score").write_bytes(b"".join(pack(">i", len(each)) + each for each in bundles))
    options = ["-o", "2", "-D", "0", "-N", folder / "score", "_", folder / "out.wav", str(RATE), "WAV", "int16"]
    done = subprocess.run([need("scsynth"), *options], cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE)
    assert "FAILURE" not in done.stdout
    return read(folder / "out.wav")


def test_the_synthdef_is_what_its_script_makes():
    script = runpy.run_path(str(SESSIONS / "10_supercollider_synthdef.py"))
    assert script["synthdef"]() == (SESSIONS / "10_supercollider.scsyndef").read_bytes()


def test_every_note_has_its_time_and_pitch(tmp_path):
    onsets, heard = notes(rendered(DRY, 4000, tmp_path))
    assert onsets == pytest.approx(STEP * np.arange(1, 32), abs=0.0005)
    assert heard == pytest.approx(pitches(DRY, 4000), rel=0.02)


def test_the_whole_piece_does_not_clip(tmp_path):
    assert 0.2 < abs(rendered(PIECE, 20_000, tmp_path)).max() < 0.9


def recorded(path):
    record = [need("jack_rec"), "-f", path, "-d", "3", "-B", "1000000", "SuperCollider:out_1"]
    subprocess.run(record, capture_output=True, check=True, timeout=PATIENCE)
    return [found[1:-1] for found in notes(read(path))]


def is_a_stretch_of(played, heard):
    return any(heard == pytest.approx(played[n : n + len(heard)], rel=0.02) for n in range(len(played)))


def test_the_piece_plays_a_running_server(perform, synth, tmp_path):
    played = pitches(DRY, 90_000)
    (tmp_path / "sessions").symlink_to(SESSIONS)
    port = free_port()
    start = [need("scsynth"), "-u", str(port), "-B", "127.0.0.1", "-R", "0", "-D", "0", "-i", "0", "-o", "2"]
    with jack_server() as jack, subprocess.Popen(start, cwd=tmp_path, stdout=subprocess.DEVNULL) as server:
        try:
            until(lambda: synth.send(port, packet("/status")) or synth.packets)
            show = perform("--latency", "300ms", program=DRY.replace("57110", str(port)))
            show.prints("bass 45")
            # scsynth leaves out what falls in the time that JACK loses. Only that earns another take.
            for _ in range(10):
                xruns = jack.xruns()
                onsets, heard = recorded(tmp_path / "out.wav")
                if (len(heard) >= 15 and is_a_stretch_of(played, heard)) or jack.xruns() == xruns:
                    break
            assert show.end() == 0
        finally:
            synth.send(port, packet("/quit"))
            try:
                server.wait(10)
            finally:
                server.kill()
    assert len(heard) >= 15
    assert is_a_stretch_of(played, heard)
    # The median, since a busy machine makes JACK's dummy clock lose time now and then.
    assert np.median(np.diff(onsets)) == pytest.approx(STEP, rel=0.05)
