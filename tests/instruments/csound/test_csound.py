"""The csound module: its events in logical time, then the numbers and the audio of a real Csound."""

import os
import re
import shutil
import subprocess
import sys
import wave
from functools import cache

import numpy as np
import pytest

from idyl_live.session.inputs import Input
from tests.jack import jack_server
from tests.performing import command, free_port, lacking, need, until
from tests.support import ROOT, run

RATE = 48_000
OPEN = 'module("csound")\ncs = cs_open("band.csd")\n'
ORCHESTRA = """sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
instr 1
  out oscili:a(0.2, p4) * linsegr:a(1, 1, 1, 0.02, 0)
endin
instr Say
  prints "%s|%g|%g|%g\\n", strget(p4), p3, p5, p6
endin
instr Watch
  chnset chnget:k("in") * 2, "out"
  chnset active:k(1), "voices"
endin
instr Tape
  aOut monitor
  fout "tape.wav", 14, aOut
endin
instr Faulty
  out oscili:a(1, 440, 77)
endin
"""
VOICES = 'process meter: { n = cs_chnget(cs, "voices", dt=10ms) on n::changed: print(n) }\n'


def csd(orchestra=ORCHESTRA, score='i "Watch" 0 z\ni "Tape" 0 z', options=""):
    return (
        f"<CsoundSynthesizer>\n<CsOptions>\n{options}\n</CsOptions>\n<CsInstruments>\n{orchestra}</CsInstruments>\n"
        f"<CsScore>\n{score}\n</CsScore>\n</CsoundSynthesizer>\n"
    )


@cache
def has_csound():
    return subprocess.run([sys.executable, "-c", "import ctcsound"], capture_output=True).returncode == 0


@pytest.fixture
def band(tmp_path):
    if not has_csound():
        lacking("ctcsound or Csound's libraries are not installed")
    (tmp_path / "band.csd").write_text(csd())
    return tmp_path / "band.csd"


def samples(path):
    with wave.open(str(path)) as tape:
        return np.frombuffer(tape.readframes(tape.getnframes()), "<i2")[:: tape.getnchannels()] / 32_768


def sounds(audio):
    """Where each begins, how many seconds it lasts, and its frequency."""
    loud = np.flatnonzero(abs(audio) > 0.001)
    for part in np.split(loud, np.flatnonzero(np.diff(loud) > 200) + 1):
        yield part[0] / RATE, (part[-1] - part[0]) / RATE, abs(np.fft.rfft(audio[part[0] : part[-1]], RATE)).argmax()


def offline(program, ms=1000, **options):
    return run(OPEN + program, ms, files={"band.csd": ""}, **options)


def events(result, verb):
    return [(time, *event[1:]) for time, _, _, event in result.posted if event[0] == verb]


def test_the_events_of_notes_and_channels():
    result = offline('process: { cs_note(cs, 1, 1b, 2s, [1, "a"], !) cs_note(cs, "B", -1) cs_chnset(cs, "k", 3) }')
    assert not result.diagnostics, result.messages
    assert [note[:5] for note in events(result, "note")] == [(0, 1, 1, 500, (2000, 1, "a", 1)), (0, 1, "B", -1, ())]
    assert events(result, "set") == [(0, 1, "k", 3)]


def test_a_channel_changes_only_when_it_does():
    given = [(ms, Input("device", message=("csound", 1, name, 4))) for ms, name in [(20, "k"), (120, "k"), (160, "j")]]
    result = offline('process: { k = cs_chnget(cs, "k") print(k) on k::changed: print("new") }', 250, at=given)
    assert result.lines == ["0 0", "50 4", "50 new", "100 4", "150 4", "200 4"]


@pytest.mark.parametrize("instr", ["0", "1e12", '""', '"two words"'])
def test_what_cannot_be_an_instrument_warns(instr):
    result = offline(f"process: {{ cs_note(cs, {instr}, 1b) }}")
    assert "an instrument is a number" in result.messages
    assert not events(result, "note")


def test_notes_sound_from_the_opening_instant_to_the_end_of_the_last(perform, band):
    notes = "each n in 1..9, dt=200ms: cs_note(cs, 1, n == 9 ? 50ms; 700ms, n * 200)"
    show = perform("--latency", "200ms", program=OPEN + f"process: {{ {notes} }}")
    assert show.wait() == 0
    assert "warning" not in show.messages
    onsets, lengths, pitches = zip(*sounds(samples(band.with_name("tape.wav"))), strict=True)
    assert pitches == pytest.approx(range(200, 2000, 200), abs=3)
    assert lengths == pytest.approx([0.07] * 8 + [0.72], abs=0.003)
    assert np.median(np.diff(onsets)) == pytest.approx(0.2, abs=0.002)


def test_fields_arrive_and_text_stays_text(perform, band, tmp_path):
    texts = ["é ; [1] {{ 2", 'a" 1 2', 'i "Say" 0 0 "b', "c\\", 'd\\" 3', "C:\\new", ""]
    (tmp_path / "texts").write_text("\n".join(texts) + "\n")
    program = """process: {
        file = open("texts", "r")
        each n in 1..7: cs_note(cs, "Say", 250ms, read(file), n / 100000, 1b)
        cs_note(cs, "Say", 0, "two\nlines")
    }"""
    show = perform(program=OPEN + program)
    assert show.wait() == 0
    texts[3:5] = "c\\ ", 'd\\ " 3'
    expected = [f"csound: {text}|0.25|{n}e-05|500" for n, text in enumerate(texts, 1)] + ["csound: two lines|0|0|0"]
    assert [line for line in show.messages.splitlines() if line.startswith("csound:")] == expected
    assert show.messages.count("cannot take this text as it is") == 2


def test_channels_of_two_orchestras_go_both_ways_and_are_recorded(perform, band, tmp_path):
    (tmp_path / "à part").mkdir()
    (tmp_path / "à part" / "parts.inc").write_text(ORCHESTRA.replace("* 2", "* 3"))
    (tmp_path / "à part" / "other.orc").write_text('#include "parts.inc"\nschedule "Watch", 0, -1')
    program = """
    process: { cs_chnset(cs, "in", 21) v = cs_chnget(cs, "out", dt=10ms) on v::changed: print(v) }
    process: { h = cs_open("à part/other.orc") cs_chnset(h, "in", 5) v = cs_chnget(h, "out") on v::changed: print(v) }
    """
    show = perform("--record", "take.jsonl", program=OPEN + program)
    show.prints("42")
    show.prints("15")
    assert show.end() == 0
    assert (tmp_path / "take.jsonl").read_text().count('"device"') == 2
    band.unlink()
    assert command("render", "take.jsonl", cwd=tmp_path).stdout.splitlines() == show.lines


def test_stop_pause_and_panic_turn_off_the_right_notes(perform, band, synth):
    program = """
    process long: { cs_note(cs, 1, 100s, 200) cs_note(cs, 1, 100s, 300) }
    process held: { cs_note(cs, 1, -1, 400) }
    process brief: { cs_note(cs, 1.5, -1, 500) stop brief }
    process tied: { cs_note(cs, 1, 10ms, 600) }
    process encore: { @(600ms): start held }
    process ender: { cs_note(cs, -1, 0) }
    """
    port = free_port()
    show = perform("--listen", port, "-p", "meter", "-p", "long", program=OPEN + VOICES + program)
    until(lambda: show.lines[-1:] == ["2"], lambda: show.messages)
    steps = [
        ("start", "held", 3),
        ("start", "brief", 3),
        ("stop", "long", 1),
        ("start", "tied", 0),
        ("start", "long", 2),
        ("start", "held", 3),
        ("pause", "held", 2),
        ("start", "held", 3),
        ("start", "ender", 2),
    ]
    for verb, process, voices in steps:
        synth.ask(port, f"/idyl/process/{verb}", process)
        until(lambda: show.lines[-1] == str(voices), lambda: f"{verb} {process}: {show.lines}")  # noqa: B023
    synth.ask(port, "/idyl/eval", "cs_note(cs, 1, 100s, 700)")
    until(lambda: show.lines[-1] == "3")
    synth.ask(port, "/idyl/panic")
    synth.ask(port, "/idyl/process/unmute")
    assert synth.ask(port, "/idyl/process/start", "encore") == ["/idyl/ok", "encore: started"]
    until(lambda: show.lines[-1] == "1", lambda: f"{show.lines} {show.messages}")
    assert "warning" not in show.messages


@pytest.mark.parametrize("ending", ["cs_close(cs)", "stop"])
def test_closing_ends_the_notes_with_their_release(perform, band, ending):
    show = perform("--latency", "200ms", program=OPEN + f"process: {{ cs_note(cs, 1, 100s, 440) @(500ms): {ending} }}")
    assert show.wait() == 0
    audio = samples(band.with_name("tape.wav"))
    ((onset, length, pitch),) = sounds(audio)
    assert pitch == pytest.approx(440, abs=3)
    assert abs(audio[round((onset + length - 0.004) * RATE) :]).max() < 0.06


def test_mistakes_are_shown_with_their_place_and_the_rest_plays_on(perform, band, tmp_path):
    (tmp_path / "bad.csd").write_text(csd("instr 1\n a1 oscilé 1\nendin\n"))
    (tmp_path / "bad.orc").write_text('#include "bad.inc"\n')
    (tmp_path / "bad.inc").write_text("\ngix = = 1\n")
    (tmp_path / "types.orc").write_text('instr 1\n\n out "text"\nendin\n')
    program = """process: {
    on metro(50ms): cs_note(cs, 99, 1b)
    on metro(50ms): cs_note(cs, "Nobody", 1b)
    on metro(50ms): cs_note(cs, "Faulty", 1b)
    bad = cs_open("bad.csd")  cs_open("bad.orc")  cs_open("types.orc")
    cs_note(cs_open("absent.csd"), 1, 1b)
    on metro(50ms): cs_note(bad, "Say", 0, "mended")
    @(300ms): cs_note(cs, "Say", 0, "fine")
    }"""
    show = perform(program=OPEN + program)
    show.says("csound: fine")
    show.says("set.idyl:2:6: warning: band.csd has no instrument 99")
    show.says("set.idyl:2:6: warning: band.csd has no instrument 'Nobody'")
    show.says("band.csd:25: warning: Csound: INIT ERROR")
    show.says("bad.csd:7: warning: Csound cannot compile this: syntax error")
    show.says("bad.inc:2: warning: Csound cannot compile this: syntax error")
    show.says("set.idyl:8:13: warning: cannot open 'absent.csd': no such file")
    show.says("types.orc:3: warning: Csound cannot compile this: Unable to find opcode entry for 'out'")
    assert show.messages.count("warning") == 7
    (tmp_path / "mended").write_text(csd(score=""))
    (tmp_path / "mended").replace(tmp_path / "bad.csd")
    show.says("csound: mended")


@pytest.mark.parametrize("score", ["", "i 1 0 0.01 100\ns\ni 1 0 0.01 100\ne\n"])
def test_a_file_written_for_rendering_plays_on_past_its_score(perform, band, score):
    band.write_text(csd(score=score, options="-o out.wav"))
    show = perform(program=OPEN + 'process: { @(400ms): cs_note(cs, "Say", 0, "late") }')
    assert show.wait() == 0
    assert "csound: late" in show.messages
    assert "warning" not in show.messages
    assert not band.with_name("out.wav").exists()


def test_a_slow_opening_holds_up_no_other_orchestra(perform, band, tmp_path):
    os.mkfifo(tmp_path / "slow.inc")
    (tmp_path / "slow.orc").write_text('#include "slow.inc"\n' + ORCHESTRA)
    program = """process: {
        cs_note(cs_open("slow.orc"), "Say", 0, "slow")
        @(200ms): cs_note(cs, "Say", 0, "quick")
    }"""
    show = perform(program=OPEN + program)
    show.says("csound: quick")
    (tmp_path / "slow.inc").write_text("\n")
    show.says("csound: slow")


def test_sound_reaches_jack_and_with_no_server_channels_still_work(perform, band, monkeypatch):
    band.write_text(csd(options="-+rtaudio=jack -+jack_client=band -odac -b512 -B2048"))
    monkeypatch.delenv("IDYL_AUDIO")
    program = OPEN + VOICES + 'process: { cs_note(cs, 1, -1, 440) cs_open("./band.csd") }'
    with jack_server() as server:
        show = perform(program=program.replace('cs_open("./band.csd")', ""))
        show.prints("1")
        recorder = [need("jack_rec"), "-f", band.with_name("jack.wav"), "-d", "1", "-B", "1000000", "band:output1"]
        subprocess.run(recorder, capture_output=True, check=True, timeout=30)
        assert show.end() == 0
        assert "warning" not in show.messages
        assert abs(np.fft.rfft(samples(band.with_name("jack.wav")), RATE)).argmax() == pytest.approx(440, abs=10)
        server.stop()
        show = perform(program=program)
        show.prints("1")
        show.says("no sound card")
        assert show.end() == 0
    assert show.messages.count("warning") == 1


@pytest.mark.parametrize("fault", ["ImportError", "OSError"])
def test_without_csound_one_line_says_how_to_get_it(perform, tmp_path, monkeypatch, fault):
    (tmp_path / "band.csd").touch()
    (tmp_path / "ctcsound.py").write_text(f"raise {fault}")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    show = perform(program=OPEN + 'process: { cs_note(cs, 1, 1b) print("on") }')
    assert show.wait() == 0
    assert show.lines == ["on"]
    (line,) = [line for line in show.messages.splitlines() if "warning" in line]
    assert "pip install ctcsound" in line
    assert "apt install csound libcsnd-dev" in line


def test_the_example_of_the_manual(perform, band):
    page = (ROOT / "docs" / "guide" / "csound.md").read_text(encoding="utf-8")
    orchestra, program = re.findall(r"```(?:csound|text)\n(.*?)```", page, re.DOTALL)
    band.with_name("beep.orc").write_text(orchestra)
    show = perform(program=program)
    until(lambda: any(float(line) > 0 for line in show.lines), lambda: show.messages)
    assert "warning" not in show.messages


def test_the_piece_sounds_and_does_not_clip(perform, band, tmp_path):
    shutil.copy(ROOT / "sessions" / "08_csound.idyl", tmp_path)
    tape = 'instr Tape\naL, aR monitor\nfout "tape.wav", 14, aL\nendin\nschedule "Tape", 0, -1\n</CsInstruments>'
    text = (ROOT / "sessions" / "08_csound.csd").read_text()
    (tmp_path / "08_csound.csd").write_text(text.replace("</CsInstruments>", tape))
    show = perform("08_csound.idyl")
    until(lambda: any("room" in line for line in show.lines), lambda: show.messages)
    assert show.end() == 0
    assert "warning" not in show.messages
    assert 0.1 < abs(samples(tmp_path / "tape.wav")).max() < 0.9
