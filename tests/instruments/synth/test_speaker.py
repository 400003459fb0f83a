"""The real command, playing to a private JACK server that the test records."""

import subprocess
import sys
import time
from contextlib import contextmanager

import miniaudio
import numpy as np
import pytest

from idyl_live.instruments.synth.card import Card, chosen_backends
from tests.instruments.synth.listening import RATE, level, onsets, pitch, spectrum, tone, write
from tests.jack import jack_server
from tests.performing import command, until
from tests.support import write as write_files

HELD = 'module("synth")\nprocess: { drone(69, voice="sine", reverb=0) }'


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("IDYL_AUDIO", "jack")
    with jack_server() as server:
        yield server


# In a process of its own, so that no JACK client is left in the one that runs the tests.
RECORDER = """
import sys, miniaudio
def keep():
    while True:
        file.write((yield))
file, keeper = open(sys.argv[1], "wb"), keep()
next(keeper)
with miniaudio.CaptureDevice(
    miniaudio.SampleFormat.FLOAT32, 2, 48000, 10, backends=[miniaudio.Backend.JACK], app_name="ear"
) as device:
    device.start(keeper)
    print(flush=True)
    sys.stdin.read()
"""


class Tape:
    def __init__(self, path):
        self._path = path

    def all(self):
        frames = np.fromfile(self._path, np.float32)
        return frames[: len(frames) // 2 * 2].reshape(-1, 2)

    def next(self, seconds=0.25):
        start, length = len(self.all()), int(seconds * RATE)
        until(lambda: self._path.stat().st_size >= 8 * (start + length))
        return self.all()[start : start + length]

    def hears(self, hertz):
        until(lambda: abs(pitch(self.next()[:, 0]) - hertz) < 2)


@pytest.fixture
def record(server, tmp_path):
    @contextmanager
    def recording():
        path, pipe = tmp_path / "tape", subprocess.PIPE
        # Each of the two opens and closes a trial client first, which must not meet the other's.
        until(lambda: "idyl-live:playback1" in server.ports(), server.ports)
        with subprocess.Popen([sys.executable, "-c", RECORDER, path], stdin=pipe, stdout=pipe) as recorder:
            assert recorder.stdout.readline()
            for side in "01":
                server.connect(f"idyl-live:playback{side}", f"ear:capture{side}")
            yield Tape(path)

    return recording


def test_notes_are_spaced_to_the_sample(record, perform):
    blips = 'on metro(dt=50ms): play(69, 9, voice="sine", release=9, reverb=0)'
    perform("--latency", "100ms", program=f'module("synth")\nimport("stdlib")\nprocess: {{ {blips} }}')
    with record() as tape:
        # A server with no card loses time on a busy machine, so wait for a calm spell.
        until(lambda: np.diff(onsets(tape.next(0.36))[1:7]).tolist() == pytest.approx([2400] * 5, abs=1))
        heard = tape.all()
    assert pitch(heard[onsets(heard)[1] :][:800, 0]) == pytest.approx(440, abs=5)


def test_64_voices_play_through_swaps(record, perform, tmp_path):
    def program(lead):
        crowd = "".join(f'  drone({30 + i / 4}, 0.004, "pad", cutoff=300)\n' for i in range(63))
        return f'module("synth")\nprocess: {{\n{crowd}  drone({lead}, 0.5, "sine", reverb=0)\n}}'

    performance = perform("--watch", program=program(69))
    with record() as tape:
        tape.hears(440)
        start = len(tape.all())
        for lead, hertz in (81, 880), (69, 440), (81, 880):
            (tmp_path / "set.idyl").write_text(program(lead))
            tape.hears(hertz)
        heard = tape.all()[start:, 0]
    assert min(level(part) for part in np.array_split(heard, len(heard) // 480)) > -25
    assert np.abs(np.diff(heard)).max() < 0.03  # 880 Hz at this level moves by 0.016
    assert performance.end() == 0


def test_an_instrument_and_its_effects_are_edited_while_they_sound(record, perform, tmp_path):
    program = "mine(freq) = 0.5 * sin_osc({} * freq)\nprocess a: {{ play(69, 60s, voice=mine)  {} }}"
    performance = perform("--watch", program=program.format(1, "fx(gain, 0.5)"))
    with record() as tape:
        tape.hears(440)
        start = len(tape.all())
        for factor, effects in (2, "fx(gain, 0.5)"), (1.5, "fx(lowpass, 5000)"), (1, ""):
            (tmp_path / "set.idyl").write_text(program.format(factor, effects))
            tape.hears(440 * factor)
        heard = tape.all()[start:, 0]
    assert min(level(part) for part in np.array_split(heard, len(heard) // 480)) > -30
    assert np.abs(heard).max() == pytest.approx(0.25 * 0.5**0.5, rel=0.02), "no note was struck again"
    assert performance.end() == 0


@pytest.mark.parametrize("how", ["terminate", "kill"])
def test_the_sound_fades_however_the_session_ends(record, perform, how):
    performance = perform(program=HELD)
    with record() as tape:
        tape.hears(440)
        start = len(tape.all())
        getattr(performance.process, how)()
        until(lambda: not tape.next(0.1).any())
        assert np.abs(np.diff(tape.all()[start - 1 :, 0])).max() < 0.006  # the tone itself moves by 0.005


def test_a_piece_waits_for_its_last_sound(record, perform, tmp_path):
    write(tmp_path / "é.wav", np.concatenate([tone(300, 3.5), tone(700, 0.3)]))
    performance = perform(program='module("synth")\nprocess: { sample("é.wav") }')
    with record() as tape:
        assert performance.wait() == 0
        until(lambda: np.interp(700, *spectrum(np.trim_zeros(tape.all()[:, 0])[-14_000:])) > 0.25)


def test_a_card_that_vanishes_is_picked_up_again(server, record, perform):
    performance = perform(program=HELD)
    with record() as tape:
        tape.hears(440)
    server.stop()
    performance.says("the sound card has gone")
    server.start()
    performance.says("the sound card is back")
    with record() as tape:
        tape.hears(440)
    assert performance.messages.count("has gone") == 1


def test_a_sound_system_that_starts_later_is_picked_up(server, record, perform):
    server.stop()
    performance = perform(program=HELD)
    performance.says("no sound card")
    server.start()
    performance.says("the sound card is there")
    with record() as tape:
        tape.hears(440)


def test_the_cards_are_listed_and_one_is_chosen(server, record, perform):
    assert command("--audio-devices").stdout == "Sound cards:\n  0  Default Playback Device  (jack)\n"
    missing = command("--audio-device", "Scarlett", "-c", PIECE)
    assert (missing.returncode, missing.stdout) == (0, "on\n")
    assert "until the sound card 'Scarlett' is there; found 0 'Default Playback Device'" in missing.stderr
    perform("--audio-device", "default play", program=HELD)
    with record() as tape:
        tape.hears(440)


PIECE = 'module("synth")\nprocess: { play(60, 20ms, reverb=0)\n print("on") }'


def test_with_no_card_one_line_says_so(server):
    server.stop()
    result = command("-c", PIECE)
    assert (result.returncode, result.stdout) == (0, "on\n")
    (line,) = result.stderr.splitlines()
    assert "no sound card" in line
    assert "render -o x.wav" in line


def test_the_null_backend_is_never_a_fallback(monkeypatch):
    monkeypatch.delenv("IDYL_AUDIO")
    assert miniaudio.Backend.ALSA in chosen_backends()
    assert miniaudio.Backend.NULL not in chosen_backends()


def test_sound_can_be_turned_off(monkeypatch):
    monkeypatch.setenv("IDYL_AUDIO", "off")
    result = command("-c", PIECE)
    assert (result.returncode, result.stdout, result.stderr) == (0, "on\n", "")


def test_an_unknown_backend_is_named(monkeypatch):
    monkeypatch.setenv("IDYL_AUDIO", "jak")
    assert "IDYL_AUDIO is 'jak'; try one of: off," in command("-c", PIECE).stderr


def test_silly_settings_are_brought_into_range(monkeypatch):
    monkeypatch.setenv("IDYL_AUDIO", "null")
    result = command("-c", PIECE, "-asr", "1", "-abs", "1")
    assert (result.returncode, result.stdout) == (0, "on\n")
    assert "so 8000 is used, not 1" in result.stderr
    assert "so 64 is used, not 1" in result.stderr


def test_an_underrun_is_counted():
    card = Card([miniaudio.Backend.NULL], RATE, 480)
    card.source = lambda frames: time.sleep(2 * card.latency) or b"\1" * 8 * frames
    until(lambda: card.underruns >= 2)
    card.close()


@pytest.mark.parametrize(("flags", "is_lengthened"), [((), True), (("--latency", "15ms"), False)])
def test_the_latency_grows_to_what_the_card_needs_unless_it_was_chosen(monkeypatch, perform, flags, is_lengthened):
    monkeypatch.setenv("IDYL_AUDIO", "null")
    lead = "module.function('lead')(lambda site: site.world.host.lead)"
    write_files({"~/.idyl/modules/m.py": f"import idyl_live\nmodule = idyl_live.Module('m')\n{lead}"})
    performance = perform(*flags, program='module("m") module("synth") process: { print(lead()) }')
    assert performance.wait() == 0
    assert 0.03 < float(performance.lines[0]) <= 0.04 if is_lengthened else performance.lines == ["0.015"]
