"""`--from`, one part of a recording, and resuming with the scenes and the state."""

import json
import wave

import mido
import pytest

from idyl_live.analysis.imports import File, Folders
from idyl_live.session.core import Core
from idyl_live.session.excerpts import Excerpt
from idyl_live.session.inputs import Input
from idyl_live.session.recording import Encoder
from idyl_live.session.settings import Settings
from tests.performing import command, free_port, until
from tests.support import Result

PIECE = """
lead: print("lead", counter(1b), rndi())
process drums: { tempo(240)  on metro(2b): { print("drums")  hit("kick") } }
"""


def recording(folder, program, *entries, end=2000, version=3):
    header = json.loads(Encoder.header(Settings(5, folders=Folders(str(folder), "")), "")) | {"version": version}
    lines = [header, {"time": 0, "kind": "load", "name": "<stdin>", "text": program}]
    lines += [{"time": time, "kind": "entry", "text": text} for time, text in entries]
    path = folder / "take.jsonl"
    path.write_text("".join(json.dumps(line) + "\n" for line in [*lines, {"time": end, "kind": "end"}]))
    return path


def timed(*arguments, **options):
    done = command("render", *arguments, "--times", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.fixture
def take(tmp_path):
    return recording(tmp_path, PIECE, (300, 'bass: print("bass", counter(1b))'), (900, "1 + 1"), (1600, ":remove bass"))


@pytest.mark.parametrize("start", [250, 900, 1000, 2000])
def test_from_gives_the_rest_of_the_whole(take, start):
    rest = [line for line in timed(take) if float(line.split()[0]) >= start]
    assert timed(take, "--from", f"{start}ms") == rest
    assert command("replay", take, "--from", f"{start}ms").stdout.splitlines() == [
        each.split(" ", 1)[1] for each in rest
    ]


def test_from_works_on_a_program_and_for_still_says_where_it_ends():
    assert timed("-c", "a: print(counter(1b))", "--from", "1s", "--for", "2s") == ["1000 2", "1500 3"]


def test_nothing_is_sent_or_written_on_the_way(tmp_path, synth):
    program = f"""process a: {{
        n = counter(100ms)
        osc_send(osc_out("127.0.0.1", {synth.port}), "/n", n)
        log = open("log")
        write(log, n)
    }}
    process early, dur=1b: {{ write(open("old"), "new") }}"""
    (tmp_path / "old").write_text("old")
    take = recording(tmp_path, program, end=600_100)
    assert command("replay", take, "--from", "600s", cwd=tmp_path).returncode == 0
    until(lambda: len(synth.packets) >= 2)
    assert synth.messages("/n") == [[6000], [6001]]
    assert (tmp_path / "log").read_text() == "600000 6000\n600100 6001\n"
    assert (tmp_path / "old").read_text() == "old"


def test_devices_get_their_handles_and_their_latest_settings_on_arrival():
    program = """module("midi")
    process a: { out = midi_out(0)  midi_program(out, 1, 7)  midi_cc(out, 1, 74, counter(1b))  midi_note(out, 1, 60) }
    process gone, dur=1b: { midi_cc(midi_out(1), 1, 1, 1) }"""
    heard = Result()
    core = Core(Excerpt(heard, start=1200), Settings())
    core.take(Input("load", program, "<test>"))
    core.engine.advance(1500)
    assert [(time, event[0], event[2]) for time, _, _, event in heard.posted][1:] == [
        (1200, "send", (0xC0, 7)),
        (1200, "send", (0xB0, 74, 2)),
        (1500, "send", (0xB0, 74, 3)),
    ]
    assert heard.posted[0][3][:2] == ("open", 1)


def test_files_begin_at_from(take, tmp_path):
    timed(take, "--from", "900ms", "--for", "1900ms", "-o", "a.wav", "-o", "a.mid", "--stems", cwd=tmp_path)
    for name in ("a.wav", "a-drums.wav"):
        with wave.open(str(tmp_path / name)) as sound:
            assert sound.getnframes() == 48_000
            assert not any(sound.readframes(4_700))
            assert any(sound.readframes(200))
    now, onsets = 0.0, []
    for message in mido.MidiFile(tmp_path / "a.mid"):
        now += message.time
        onsets += [round(now, 3)] * (message.type == "note_on" and message.velocity > 0)
    assert onsets == [0.1, 0.6]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["render", "take.jsonl", "--from", "3s"], "--from 3s is past the end of the recording, which lasts 2s"),
        (["replay", "take.jsonl", "--from", "3s"], "--from 3s is past the end of the recording, which lasts 2s"),
        (["render", "-c", "a: @(1s): print(1)", "--from", "3s"], "past the end of the piece, which lasts 1s"),
        (["render", "take.jsonl", "--from", "1s", "--for", "1s"], "for that length write --for 2s"),
        (["render", "take.jsonl", "--from", "soon"], "--from needs a time"),
        (["render", "take.jsonl", "-p", "drum"], "the recording has no process named 'drum'; did you mean 'drums'?"),
    ],
)
def test_what_is_not_there_gets_one_line_and_no_file(take, tmp_path, arguments, words):
    done = command(*arguments, *["-o", "a.wav"] * (arguments[0] == "render"), cwd=tmp_path)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1)
    assert words in done.stderr
    assert not (tmp_path / "a.wav").exists()


@pytest.mark.parametrize("part", ["lead", "bass"])
def test_one_part_is_as_it_was_among_the_others(take, part):
    alone = [line for line in timed(take) if line.split()[1] == part]
    assert timed(take, "-p", part) == alone != []
    assert command("replay", take, "-p", part).stdout.splitlines() == [line.split(" ", 1)[1] for line in alone]


def test_a_part_that_makes_no_sound_gives_a_silent_file(take, tmp_path):
    assert "is silent" in command("render", take, "-p", "lead", "-o", tmp_path / "a.wav").stderr


@pytest.mark.parametrize("entry", ['b: print("new")', 'process b: { print("new", grid(1b)) }', ":remove a"])
@pytest.mark.parametrize("version", [1, 2])
def test_what_an_old_release_refused_is_still_refused(tmp_path, entry, version):
    program = "process a: { print(counter(1b)) }"
    assert timed(recording(tmp_path, program, (100, entry), end=500, version=version)) == ["0 0", "500 1"]
    assert timed(recording(tmp_path, program, (100, entry), end=500)) != ["0 0", "500 1"]


def test_a_refusal_is_recorded_so_that_no_later_release_takes_it(perform, synth, tmp_path):
    port, take = free_port(), tmp_path / "take.jsonl"
    performance = perform("--listen", port, "--record", take, program="x = 1")
    performance.says("listening")
    assert synth.ask(port, "/idyl/eval", "print(future)")[0] == "/idyl/error"
    performance.end()
    take.write_text(take.read_text().replace("print(future)", "print(12345)"))
    done = command("render", take)
    assert done.stdout == ""
    assert "'future' is not defined" in done.stderr


@pytest.mark.parametrize(
    ("flags", "aligns"),
    [
        ([], False),
        (["--watch"], True),
        (["--watch-poll"], True),
        (["--watch", "--no-align"], False),
        (["--align"], True),
    ],
)
def test_a_run_that_watches_aligns_and_the_recording_says_so(perform, synth, tmp_path, flags, aligns):
    port, take = free_port(), tmp_path / "take.jsonl"
    performance = perform("--listen", port, "--record", take, *flags, program="x = 1")
    performance.says("listening")
    synth.ask(port, "/idyl/eval", "on metro(0.25b): print(now() % 125ms == 0)")
    performance.prints(str(int(aligns)))
    performance.end()
    assert json.loads(take.read_text().splitlines()[0])["align"] is aligns
    assert command("render", take).stdout.splitlines() == performance.lines


def test_an_osc_start_is_a_cue_in_the_run_and_in_its_replay(perform, synth, tmp_path):
    port, take = free_port(), tmp_path / "take.jsonl"
    performance = perform("--listen", port, "--align", "--record", take, program="a: print(counter(1b), now())")
    performance.says("listening")
    assert synth.ask(port, "/idyl/process/start", "a") == ["/idyl/ok", "a: started"]
    until(lambda: performance.lines)
    performance.end()
    assert '"cue": true' in take.read_text()
    assert command("render", take).stdout.splitlines() == performance.lines


SET = 'import("lib")\nword = "one"\nprocess a: { tempo(100)  print(word, level, bpm(), metro(1b)) }\n'
OTHERS = 'b: print("b", metro(1b))\nc: print("c", metro(1b))\n'


def test_resume_brings_back_the_scenes_again_and_again(perform, synth, tmp_path):
    (tmp_path / "lib.idyl").write_text("level = 1")
    port = free_port()
    first = perform("--listen", port, "--watch", program=SET)
    first.says("listening")
    assert synth.ask(port, "/idyl/mark/intro", 1)[0] == "/idyl/ok"
    synth.ask(port, "/idyl/eval", 'word = "two"')
    (tmp_path / "lib.idyl").write_text("level = 2")
    first.says("level set")
    first.close()
    second = perform("--resume", "--listen", port)
    second.says("listening")
    assert synth.ask(port, "/idyl/mark") == ["/idyl/ok", "intro"]
    second.close()
    third = perform("--resume", "--listen", port, "-p", "a")
    third.prints("two 2 100 !")
    assert synth.ask(port, "/idyl/back", "outro")[0] == "/idyl/error"
    assert synth.ask(port, "/idyl/back", "intro")[0] == "/idyl/ok"
    third.prints("one 1 100 !")


def test_resume_state_adds_the_tempo_the_quantum_the_mutes_and_what_was_stopped(perform, synth, tmp_path):
    (tmp_path / "lib.idyl").write_text("level = 1")
    port = free_port()
    first = perform("--listen", port, "-p", "a", "-p", "b", "--quant", "0.25b", program=SET + OTHERS)
    first.prints("b !")
    synth.ask(port, "/idyl/process/mute", "b")
    first.says("muted: b")
    synth.ask(port, "/idyl/tempo", 150)
    first.close()
    resumed = perform("--resume-state", "--listen", port, "--record", "again.jsonl")
    resumed.prints("one 1 150 !")
    synth.ask(port, "/idyl/process/list")
    resumed.says("a  running\nb  running, muted\nc  stopped")
    assert synth.ask(port, "/idyl/process/unmute")[1] == "waiting for the next multiple of 0.25b"
    assert resumed.end() == 0
    assert command("render", tmp_path / "again.jsonl").stdout.splitlines() == resumed.lines
    plain = perform("--resume")
    plain.prints("c !")
    assert plain.lines[:3] == ["one 1 100 !", "b !", "c !"]


def test_resume_state_works_the_state_of_an_old_recording_out(perform, tmp_path):
    program = 'process a: { write(open("log"), 1)  on metro(1b): print("a", bpm()) }\nprocess b: { print("b") }'
    take = recording(tmp_path, program, (100, ":tempo 200"), (200, ":stop b"), version=2)
    resumed = perform("--resume-state", take)
    resumed.prints("a 200")
    assert "b" not in resumed.lines


@pytest.mark.parametrize(("has_prompt", "lines"), [(False, ["0 a"]), (True, ["0 a", "0 42"])])
def test_the_prompt_is_answered_whichever_part_is_heard(has_prompt, lines):
    core = Core(Excerpt(heard := Result(), parts=("a",)), Settings())
    core.host.speaker, core.host.has_prompt = lambda: core.world.process_name, has_prompt
    core.take(Input("load", 'a: print("a")\nb: print("b")', "<stdin>"))
    core.engine.advance(0)
    core.take(Input("entry", "40 + 2"))
    assert heard.lines == lines


def test_a_replayed_save_is_recorded_again_as_one_that_went_through(tmp_path):
    path = str(tmp_path / "kept.idyl")
    core, files = Core(Result(), Settings()), {path: File(path, "x = 1\n")}
    core.take(Input("load", "x = 1", "<stdin>"))
    assert core.prepare(Input("entry", f":save {path}", files=files)).input.files == files
    assert not (tmp_path / "kept.idyl").exists()
