import os
import signal
import subprocess
import sys
import wave
from pathlib import Path

import mido
import numpy as np
import pexpect
import pyte
import pytest

from idyl_live.rendering import host
from tests.performing import COMMAND, PATIENCE, command, until
from tests.rendering.files import render, spans

ENDLESS = 'process p: { on metro(dt=1b): { play(69, 100ms, voice="sine", reverb=0)  print("beat") } }'


def sound_of(path):
    with wave.open(path) as file:
        return np.frombuffer(file.readframes(-1), np.int16)[::2].astype(float), file.getframerate()


def tones(path):
    """When each note that follows a silence begins, in milliseconds, and its MIDI pitch."""
    samples, rate = sound_of(path)
    loud = np.flatnonzero(np.abs(samples) > 3)
    found = []
    for onset in loud[np.diff(loud, prepend=-rate) > rate // 50]:
        tone = samples[onset : onset + rate // 10]
        spectrum = np.abs(np.fft.rfft(tone * np.hanning(len(tone)), rate))
        found.append((onset / rate * 1000, 69 + 12 * np.log2(max(spectrum.argmax(), 1) / 440)))
    return found


def assert_tones(path, expected):
    times, pitches = zip(*tones(path), strict=True)
    assert times == pytest.approx([time for time, _ in expected], abs=1)
    assert pitches == pytest.approx([pitch for _, pitch in expected], abs=0.05)


def test_all_formats_at_once(capfd):
    files = ["a.WAV", "a.midi", "a.png", "a.svg"]
    edit = 'process q: { play(57, 100ms, voice="sine", reverb=0) }'
    assert render(ENDLESS, "--for", "2s", "-asr", "22050", "--at", "1250ms", edit, *(f"-o{n}" for n in files)) == 0
    output, messages = capfd.readouterr()
    assert output == "beat\n" * 4
    assert messages.splitlines()[1:] == [
        "wrote a.WAV: 2 s at 22050 Hz",
        "wrote a.midi: 2 s, 5 notes in 2 tracks",
        "wrote a.png: 2 s, 5 notes",
        "wrote a.svg: 2 s, 5 notes",
    ]
    assert sorted(os.listdir()) == sorted([*files, "set.idyl"])
    assert_tones("a.WAV", [(0, 69), (500, 69), (1000, 69), (1250, 57), (1500, 69)])


def test_the_last_note_of_a_piece_rings_out():
    assert render('process: { play(69, 2s, voice="sine", reverb=0) }', "-o", "a.wav") == 0
    samples, rate = sound_of("a.wav")
    assert np.abs(samples[int(1.9 * rate) : 2 * rate]).max() > 0.5 * np.abs(samples).max() > 500


def test_a_recording(perform):
    program = 'process p: { print("on")  on metro(dt=400ms): { play(key, 100ms, voice="sine", reverb=0)  print(key) } }'
    live = perform("--watch", "--record", "run.jsonl", program="key = 69\n" + program)
    live.prints("69")
    Path("set.idyl").write_text("key = 81\n" + program)
    until(lambda: live.lines.count("81") >= 2)
    live.end()
    done = command("render", "run.jsonl", "--times", "-o", "a.wav", "-o", "a.mid")
    played = [tuple(map(int, line.split())) for line in done.stdout.splitlines()[1:]]
    assert {key for _, key in played} == {69, 81}
    assert [(start, key) for start, _, key in spans(mido.MidiFile("a.mid"))] == played
    # The last note may have been cut too short to have a pitch.
    assert np.array(tones("a.wav")[: len(played) - 1]) == pytest.approx(np.array(played[:-1]), abs=0.5)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("a.aiff", "its extension names no format; end it with .wav"),
        ("a.wave", "its extension names no format; did you mean '.wav'?"),
        ("no/a.wav", "there is no folder 'no'"),
        ("folder.mid", "it is a folder"),
        ("pipe.mid", "it is no plain file"),
        ("link.mid", "it is the file being rendered"),
    ],
)
@pytest.mark.posix
def test_refusals_come_before_the_run(name, reason, capfd):
    os.mkdir("folder.mid")
    os.mkfifo("pipe.mid")
    os.symlink("set.idyl", "link.mid")
    assert render(ENDLESS, "--for", "1s", "-o", "fine.mid", "-o", name) == 1
    output, messages = capfd.readouterr()
    assert messages.startswith(f"error: cannot write '{name}': {reason}")
    assert not output
    assert not os.path.exists("fine.mid")


def test_pictures_without_matplotlib(capfd, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert render(ENDLESS, "--for", "1s", "-o", "a.png") == 1
    output, messages = capfd.readouterr()
    assert messages.endswith("-m pip install matplotlib\n")
    assert not output


def test_a_sample_is_not_overwritten(capfd):
    render('process: { hit("kick") }', "-o", "kick.wav")
    before = Path("kick.wav").read_bytes()
    assert render('process: { sample("kick.wav", 2) }', "-o", "kick.wav", "-o", "other.wav") == 1
    assert "the piece plays it as a sample" in capfd.readouterr().err
    assert Path("kick.wav").read_bytes() == before
    assert np.abs(sound_of("other.wav")[0]).max() > 1000


@pytest.mark.parametrize(("most", "bound"), [(10**6, "60 minutes"), (100, "100 events")])
def test_a_piece_that_never_ends(most, bound, capfd, monkeypatch):
    monkeypatch.setattr(host, "MAX_OPEN_EVENTS", most)
    assert render(ENDLESS, "-o", "a.mid") == 1
    assert f"has not ended after {bound}" in capfd.readouterr().err
    assert os.listdir() == ["set.idyl"]
    assert render(ENDLESS, "-o", "a.mid", "--for", "100s") == 0


@pytest.mark.parametrize(
    ("statement", "name", "warning"),
    [
        ('osc_send(osc_out("127.0.0.1", 9), "/x", 1)', "a.wav", "sound in it; this piece sends to osc"),
        ('osc_send(osc_out("127.0.0.1", 9), "/x", 1)', "a.mid", "'a.mid' holds no notes"),
        ("print(1)", "a.png", "'a.png' is blank"),
    ],
)
def test_a_file_that_holds_nothing(statement, name, warning, capfd):
    assert render(f"process: {{ {statement} }}", "-o", name) == 0
    assert warning in capfd.readouterr().err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_the_old_file(number, perform, tmp_path):
    Path("a.wav").write_text("old")
    run = perform("render", "-c", ENDLESS, "--for", "3000s", "-o", "a.wav")
    until(lambda: any(each.stat().st_size for each in tmp_path.glob(".*/draft")))
    run.process.send_signal(number)
    assert run.wait() == 128 + number
    assert os.listdir() == ["a.wav"]
    assert Path("a.wav").read_text() == "old"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_inside_a_finaliser_is_not_lost(number, perform):
    script = f"""
import signal, sys
from idyl_live.cli import main
from idyl_live.instruments.synth.mixer import Mixer

class Unlucky:
    def __del__(self):
        signal.raise_signal({int(number)})

def first_render(*arguments):
    Mixer.render = render
    Unlucky()
    return render(*arguments)

render, Mixer.render = Mixer.render, first_render
sys.exit(main())
"""
    run = perform("render", "-c", ENDLESS, "--for", "600s", "-o", "a.wav", command=[sys.executable, "-c", script])
    assert run.wait() == 128 + number
    assert not os.listdir()


def test_a_full_disk_leaves_the_old_file():
    Path("a.wav").write_text("old")
    arguments = "render", "-c", ENDLESS, "--for", "9s", "-o", "a.wav", "-o", "a.mid"
    import resource

    done = command(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)))
    assert done.returncode == 1
    assert done.stderr.splitlines()[1:] == ["error: cannot write 'a.wav': file too large"]
    assert sorted(os.listdir()) == ["a.mid", "a.wav"]
    assert Path("a.wav").read_text() == "old"


@pytest.mark.parametrize("length", ["1s", "2000s"])
def test_files_are_written_though_no_one_reads_the_lines(length):
    reading, writing = os.pipe()
    os.close(reading)
    arguments = [*COMMAND, "render", "-c", ENDLESS, "--for", length, "-o", "a.mid"]
    assert subprocess.run(arguments, stdout=writing, stderr=writing, timeout=PATIENCE).returncode == 0
    os.close(writing)
    assert len(spans(mido.MidiFile("a.mid"))) == 2 * int(length[:-1])


def test_the_progress_bar_keeps_clear_of_printed_lines():
    program = "process: { x = sine(1s, dt=1ms)  print(counter(dt=20s)) }"
    arguments = [*COMMAND[1:], "render", "-c", program, "--for", "1e6s", "-o", "a.mid"]
    child = pexpect.spawn(COMMAND[0], arguments, encoding="utf-8", timeout=PATIENCE, dimensions=(2000, 80))
    screen = pyte.Screen(80, 2000)
    terminal = pyte.Stream(screen)
    for pattern in [r"playing: +\d+%", r"\d\r\n"] * 3:
        child.expect(pattern)
        terminal.feed(child.before + child.after)
    child.sendintr()
    child.expect(pexpect.EOF)
    child.close()
    lines = [line.rstrip() for line in screen.display if line.strip()]
    assert lines == [str(count) for count in range(int(lines[0]), int(lines[0]) + len(lines))]


def test_plain_render_loads_none_of_this():
    code = "import sys, idyl_live.cli as c; c.main(['render', '-c', 'process: { play(60) }']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "idyl_live.cli.offline" in loaded
    assert not {"idyl_live.rendering", "numpy", "mido", "tqdm", "matplotlib"} & set(loaded)
