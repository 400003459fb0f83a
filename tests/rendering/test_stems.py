"""`render --stems`."""

import os
import shutil
import wave
from pathlib import Path

import numpy as np
import pytest

from idyl_live.rendering import audio
from tests.performing import command
from tests.rendering.files import render
from tests.support import ROOT

BAND = """
drums: on metro(0.5b): hit(["kick", "hat", "snare"][metro(0.5b)], 0.3, reverb=0.4)
process lead, dur=3b: @(130ms): play([60, 67], 1b, 0.15, voice="fm", pan=0.5, reverb=0.6)
pad: drone(48 + sine(2b), 0.1, reverb=0.3)
words: on metro(1b): print("beat")
"""
ENDING = 'a: play(60, 100ms, 0.2, reverb=0)\nb: @(710ms): play(64, 1s, 0.2, reverb=0.5)\nc: @(20ms): hit("clap", 0.2)'


def sound(path):
    with wave.open(str(path)) as file:
        return np.frombuffer(file.readframes(-1), np.int16).astype(int).reshape(-1, 2)


def written(folder="."):
    return sorted(path.as_posix() for path in Path(folder).rglob("*") if path.suffix != ".idyl" and path.is_file())


@pytest.mark.parametrize(
    ("program", "flags", "names"),
    [
        (BAND, ["--for", "2001ms"], "drums lead pad"),
        (BAND, ["--for", "2s", "--at", "700ms", ":panic", "--at", "1200ms", ":unmute"], "drums lead pad"),
        (BAND, ["--for", "2s", "--at", "300ms", ":stop lead", "--at", "900ms", ":mute pad"], "drums lead pad"),
        (BAND, ["--at", "100ms", "play(72, 4b, 0.1)", "--at", "600ms", ":quit"], "drums lead pad prompt"),
        (BAND, ["--for", "130ms"], "drums pad"),
        (ENDING, [], "a b c"),
        (ENDING, ["-asr", "22050"], "a b c"),
    ],
)
@pytest.mark.long
def test_the_stems_sum_to_the_mix(program, flags, names):
    assert render(program, *flags, "-o", "alone.wav") == render(program, *flags, "--stems", "s", "-o", "mix.wav") == 0
    assert written("s") == [f"s/{name}.wav" for name in names.split()]
    mix, stems = sound("mix.wav"), [sound(path) for path in written("s")]
    assert np.array_equal(mix, sound("alone.wav"))
    assert all(stem.shape == mix.shape and np.abs(stem).max() > 100 for stem in stems)
    assert np.abs(sum(stems) - mix).max() <= 3


def test_they_are_the_same_with_no_mix():
    assert render(ENDING, "--stems", "one") == render(ENDING, "--stems", "two", "-o", "mix.wav") == 0
    assert [Path(each).read_bytes() for each in written("one")] == [Path(each).read_bytes() for each in written("two")]


@pytest.mark.parametrize(
    ("flags", "files"),
    [
        (["--stems"], ["set-a.wav"]),
        (["--stems", "-o", "x.mid"], ["set-a.wav", "x.mid"]),
        (["--stems", "-o", "old/x.WAV"], ["old/x-a.wav", "old/x.WAV"]),
        (["--stems", "new/er/"], ["new/er/a.wav"]),
        (["--stems", "new", "-o", "new/A.wav"], ["new/A.wav", "new/a-2.wav"]),
    ],
)
def test_where_they_go(flags, files):
    os.mkdir("old")
    assert render("a: play(60)", "--for", "50ms", *flags) == 0
    assert written() == files


def test_names_are_safe_and_distinct():
    program = "".join(
        f"process {name}: play(60)\n" for name in ("", "Bass", "bass", "prompt", "aux", "é" * 200, "é" * 201)
    )
    assert render(program, "--for", "50ms", "--at", "10ms", 'hit("hat")', "--stems", "s") == 0
    names = {"unnamed-1", "Bass", "bass-2", "prompt", "prompt-2", "aux_", "é" * 60, "é" * 60 + "-2"}
    assert {Path(each).stem for each in written()} == names
    assert not sound("s/prompt.wav")[:400].any()


def test_a_file_after_the_flag_is_the_one_to_render(perform):
    live = perform("--watch", "--record", "take.jsonl", program='a: on metro(100ms): { play(60)  print("on") }')
    live.prints("on")
    live.end()
    assert command("render", "--stems", "take.jsonl").returncode == 0
    assert sound("take-a.wav").any()
    assert "no such file" in command("render", "--stems", "tkae.jsonl").stderr
    assert command("render", "--stems", "-c", "a: play(60)").returncode == 0
    assert os.path.exists("stems-a.wav")
    assert "--stems belongs to render" in command("set.idyl", "--stems").stderr


@pytest.mark.parametrize(
    ("flags", "line"),
    [
        (["--stems", "set.idyl"], "cannot write stems in 'set.idyl': it is no folder"),
        (["--stems", "set.idyl/s"], "cannot write stems in 'set.idyl/s': 'set.idyl' is no folder"),
        (["--stems", "s" * 300], f"cannot write stems in '{'s' * 300}': its name is too long"),
        (["--stems", "-o", "no/x.wav"], "cannot write 'no/x.wav': there is no folder 'no'"),
    ],
)
def test_a_bad_folder_is_refused_before_the_run(capfd, flags, line):
    assert render('a: print("ran")', *flags) == 1
    assert capfd.readouterr() == ("", f"error: {line}\n")


def test_a_faulty_program_makes_no_folder():
    assert render("a: nope()", "--stems", "s") == 1
    assert os.listdir() == ["set.idyl"]


def test_a_piece_without_the_synth_says_so(capfd):
    assert render("a: print(1)", "--stems") == 0
    assert "there are no stems" in capfd.readouterr().err
    assert not written()


@pytest.mark.posix
def test_no_sample_and_no_source_is_replaced(capfd):
    shutil.copy(ROOT / "tests" / "instruments" / "synth" / "tones.flac", "a.wav")
    os.symlink("set.idyl", "b.wav")
    before, program = Path("a.wav").read_bytes(), 'a: sample("a.wav")\nb: play(60)\nc: play(62)'
    assert render(program, "--for", "50ms", "--stems", ".") == 1
    assert capfd.readouterr().err.splitlines() == [
        "wrote ./c.wav: 0.05 s at 48000 Hz",
        "error: cannot write './a.wav': the piece plays it as a sample",
        "error: cannot write './b.wav': it is the file being rendered",
    ]
    assert (Path("a.wav").read_bytes(), Path("set.idyl").read_text()) == (before, program)


def test_a_warning_is_given_once(capfd):
    assert render(ENDING, "-asr", "5", "--stems", "-o", "x.wav") == 0
    assert capfd.readouterr().err.count("warning") == 1


def test_an_interruption_leaves_the_old_stem(monkeypatch):
    def interrupted(*_):
        yield np.zeros((480, 2))
        raise KeyboardInterrupt

    Path("set-a.wav").write_text("old")
    monkeypatch.setattr(audio, "blocks", interrupted)
    assert render("a: play(60)", "--for", "1s", "--stems") == 130
    assert (written(), Path("set-a.wav").read_text()) == (["set-a.wav"], "old")
