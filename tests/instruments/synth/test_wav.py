import tracemalloc

import numpy as np
import pytest
import soundfile

from idyl_live.instruments.midi.events import Send
from idyl_live.rendering.audio import write_sound
from idyl_live.rendering.take import Posted
from tests.instruments.synth.listening import (
    RATE,
    Near,
    click,
    drone,
    during,
    heard,
    level,
    note,
    onsets,
    pitch,
    read,
    refuse,
    sound,
    take,
)
from tests.performing import command
from tests.support import run


@pytest.fixture
def written(tmp_path):
    def write(piece, rate=None, progress=lambda done: None, warn=refuse):
        write_sound(str(tmp_path / "out.wav"), piece, rate, progress, warn)
        return read(tmp_path / "out.wav")

    return write


def test_a_cut_file_has_its_exact_length_and_fades(written):
    signal, rate = written(take((0, drone(45)), (502, ("release", 1)), end=502, is_cut=True))
    assert (signal.shape, rate) == ((502 * 48, 2), RATE)
    assert level(during(signal, 479, 497)) == pytest.approx(level(during(signal, 200, 400)), abs=0.3)
    assert click(signal) < 0.003


@pytest.mark.parametrize("end", [0, 1, 333])
def test_silence_has_its_length_too(written, end):
    piece = take(end=end, is_cut=True)
    piece.events.append(Posted(0, "", Send(1, (0x90, 60, 100))))
    signal, _ = written(piece)
    assert len(signal) == end * 48
    assert not signal.any()


def test_a_piece_that_ends_rings_out(written):
    signal, _ = written(take((0, note(dur=400, reverb=0.5)), (0, drone(50)), end=10))
    assert level(during(signal, 600, 800)) > -60
    assert not signal[-1000:].any()
    assert len(signal) < 3 * RATE


def test_the_same_take_gives_the_same_file(written):
    piece = take((0, note("pad", reverb=0.5)), (5, ("hit", 1, "snare", 1, 0, None)))
    assert np.array_equal(written(piece)[0], written(piece)[0])


def test_a_silly_rate_is_brought_into_range(written):
    warnings = []
    assert written(take((0, note())), 1, warn=lambda message, place: warnings.append(message))[1] == 8_000
    assert warnings == ["the sample rate goes from 8000 to 192000, so 8000 is used, not 1"]


def test_a_long_file_is_streamed_with_progress(tmp_path):
    sound((0, note()))  # builds the tables
    reports = []
    tracemalloc.start()
    write_sound(str(tmp_path / "out.wav"), take((0, note()), end=60_000, is_cut=True), None, reports.append, refuse)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "out.wav").stat().st_size / 2
    assert reports == sorted(reports)
    assert len(reports) > 10
    assert reports[-1] == 1


def test_a_program_is_heard_as_written():
    result = run(
        """
        module("synth")
        import("stdlib")
        process: { play(57 + 12 * counter(dt=250ms), 100ms, voice="sine", reverb=0) }
        """,
        700,
    )
    assert not result.diagnostics, result.messages
    signal = sound(*[(time, event) for time, _, _, event in result.posted])
    assert onsets(signal) == [0, 12_000, 24_000]
    assert [pitch(during(signal, ms, ms + 100)[:, 0]) for ms in (0, 250, 500)] == pytest.approx([220, 440, 880], abs=1)


def synth_events(body, ms=2000, head="process p", **options):
    result = run(f"{head}: {{ {body} }}", ms, **options)
    assert not result.diagnostics, result.messages
    return [(time, event[0]) for time, _, _, event in result.posted if time < ms]


def test_the_last_notes_ring_on_when_a_process_has_run_its_length():
    body, head = 'play(69, 1b, voice="bell")  hit("crash")', "process p, dur=1b"
    assert synth_events(body, head=head) == [(0, "note"), (0, "hit")]
    assert synth_events(body, head=head, at=[(900, ":stop")])[2:] == [(900, "release")] * 2
    assert synth_events(body, head=head, at=[(400, ":stop p")])[2:] == [(400, "release")] * 2
    assert synth_events("drone(45, dt=1s)", head=head) == [(0, "drone"), (500, "release")]


def test_a_rest_in_a_pattern_of_names_is_silent():
    assert synth_events('hit(["kick", _, "snare", []][metro(1b)])  sample(_)') == [(0, "hit"), (1000, "hit")]


def test_an_empty_chord_is_a_rest_that_can_be_transposed():
    assert synth_events("play([60, [], 64, []][metro(1b)] + 12)") == [(0, "note"), (1000, "note")]


@pytest.mark.parametrize("name", ["out.wav", "out.flac"])
@pytest.mark.parametrize("bits", [16, 24])
def test_sound_files_and_their_stems_hold_the_sound_to_their_last_bit(tmp_path, name, bits):
    program = "process a: { play(`c e`, voice=acid, glide=30ms)  fx(echo)  master(lowpass, 3000) }"
    done = command(
        "render",
        "-c",
        program,
        "--for",
        "1500ms",
        "--seed",
        "0",
        "-o",
        name,
        "--stems",
        "--bits",
        str(bits),
        cwd=tmp_path,
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (0, 2), done.stderr
    for path in tmp_path / name, tmp_path / name.replace(".", "-a."):
        facts, signal = soundfile.info(path), soundfile.read(path)[0]
        assert (facts.format, facts.subtype, facts.frames) == (name[4:].upper(), f"PCM_{bits}", 72_000)
        assert signal[:70_000] == Near(heard(program, 1500)[:70_000], abs=2.0 ** (1 - bits) * 1.5)
