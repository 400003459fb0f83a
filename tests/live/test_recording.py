import json
import os
import shutil
import signal
import time

import pytest

from idyl_live.live.output import recorder
from idyl_live.live.state_folder import state_folder
from tests.performing import assert_unbroken, command, counter_program, free_port, packet, until
from tests.support import ROOT

STORED = ROOT / "tests" / "recordings"
PIECE = """import("lib")
process a: {{ print("a", counter(dt=1b / 16), rnd(), level) }}
process b: {{ m = osc_recv(osc_in({port}))  print(m, now()) }}
"""


def automatic_recordings():
    return sorted((state_folder() / "recordings").glob("*.jsonl"))


def test_a_replay_and_a_render_give_the_original_output(perform, synth, tmp_path):
    port, control = free_port(), free_port()
    (tmp_path / "lib.idyl").write_text("level = 1")
    performance = perform("--listen", control, "-p", "a", "-p", "b", "--watch", program=PIECE.format(port=port))
    performance.prints("nil 0ms")
    synth.send(port, packet("/knob", 0.1, "é"))
    synth.ask(control, "/idyl/tempo", 133.3)
    (tmp_path / "lib.idyl").write_text("level = 2")
    performance.says("level set")
    (tmp_path / "set.idyl").write_text(PIECE.format(port=port).replace('"a"', '"edited"'))
    performance.says("a: 0 kept, 1 changed")
    synth.ask(control, "/idyl/eval", "on metro(7ms): print(rndi())")
    synth.ask(control, "/idyl/eval", "broken(")
    synth.ask(control, "/idyl/process/start", "a")
    count = len(performance.lines)
    until(lambda: len(performance.lines) > count + 20)
    assert performance.end() == 0
    (tmp_path / "lib.idyl").unlink()
    (tmp_path / "set.idyl").unlink()
    (recording,) = automatic_recordings()
    assert any(line.startswith("[/knob, 0.1, é]") for line in performance.lines)
    assert command("render", recording).stdout.splitlines() == performance.lines
    assert command("replay", recording).stdout.splitlines() == performance.lines
    assert automatic_recordings() == [recording]


def test_a_replay_sends_the_same_datagrams(perform, synth, tmp_path):
    performance = perform(
        "--record", "take.jsonl", program=counter_program(synth.port).replace("beat:", "beat, dur=200ms:")
    )
    assert performance.wait() == 0
    assert command("replay", tmp_path / "take.jsonl").returncode == 0
    until(lambda: len(synth.packets) >= 40)
    assert synth.packets[:20] == synth.packets[20:]
    assert automatic_recordings() == []


@pytest.mark.parametrize("where", [[], ["--record", "take.jsonl"]])
def test_every_acknowledged_edit_outlasts_a_kill(perform, synth, tmp_path, where):
    control = free_port()
    performance = perform(
        "--listen", control, *where, program='// my set\nprocess a: { print("level", level) }\nlevel = 0\n'
    )
    performance.says("listening")
    for level in range(1, 31):
        assert synth.ask(control, "/idyl/eval", f"level = {level}")[0] == "/idyl/ok"
    performance.process.send_signal(signal.SIGKILL)
    performance.wait()
    assert command("--resume").stdout == "level 30\n"
    # That run is now the last, and is whole in itself.
    assert command("--resume", tmp_path / "set.idyl").stdout == "level 30\n"
    assert command("render", automatic_recordings()[-1]).stdout == "level 30\n"


def test_a_resumed_run_watches_its_file_and_keeps_overrides(perform, synth, tmp_path):
    control, program = free_port(), 'process a: {{ print("{}", level) }}\nlevel = 0\n'
    first = perform("--listen", control, program=program.format("old"))
    first.says("listening")
    synth.ask(control, "/idyl/eval", "level = 5")
    first.close()
    resumed = perform("--resume", "--watch")
    resumed.prints("old 5")
    (tmp_path / "set.idyl").write_text(program.format("new"))
    resumed.prints("new 5")


def test_with_nothing_to_resume_it_says_so():
    done = command("--resume")
    assert (done.returncode, done.stderr) == (1, "error: there is no recorded run to resume\n")


@pytest.mark.parametrize("stored", sorted(STORED.glob("*.jsonl")), ids=lambda path: path.stem)
def test_a_recording_of_every_released_format_still_plays(stored):
    done = command("render", stored, "--times")
    assert done.stdout == stored.with_suffix(".txt").read_text(encoding="utf-8")
    assert done.returncode == 0


@pytest.mark.parametrize("tail", [b"", bytes(300)])
def test_a_torn_last_line_is_left_out(tmp_path, tail):
    (tmp_path / "torn.jsonl").write_bytes((STORED / "version-1.jsonl").read_bytes()[:-9] + tail)
    done = command("render", "torn.jsonl", "--times", cwd=tmp_path)
    assert done.returncode == 0
    assert "the last line was cut short" in done.stderr
    assert done.stdout
    assert (STORED / "version-1.txt").read_text(encoding="utf-8").startswith(done.stdout)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 99', "has format version 99"),
        ('"kind": "save"', '"kind": "sav', "this line of the recording is damaged"),
        ("idyl-live recording", "something else", "is not a recording"),
    ],
)
def test_an_unusable_recording_gets_one_line(tmp_path, old, new, words):
    text = (STORED / "version-1.jsonl").read_text(encoding="utf-8")
    (tmp_path / "bad.jsonl").write_text(text.replace(old, new, 1), encoding="utf-8")
    done = command("replay", "bad.jsonl", cwd=tmp_path)
    assert done.returncode == 1
    assert words in done.stderr
    assert len(done.stderr.splitlines()) == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_warns_once_and_the_music_goes_on(perform, synth, new_synth):
    control, editor = free_port(), new_synth()
    performance = perform(
        "--listen", control, "-p", "beat", "--record", "/dev/full", program=counter_program(synth.port)
    )
    performance.says("No space left on device")
    for version in (1, 2):
        assert editor.ask(control, "/idyl/eval", counter_program(synth.port, version))[0] == "/idyl/ok"
    synth.hear_more()
    assert performance.end() == 0
    assert performance.messages.count("No space left") == 1
    assert_unbroken(synth)


def test_no_record_leaves_nothing_behind():
    assert command("-c", "process: { print(1) }", "--no-record").stdout == "1\n"
    assert not state_folder().exists()


def test_recording_over_a_file_loses_nothing(tmp_path):
    shutil.copy(STORED / "version-1.jsonl", tmp_path / "take.jsonl")
    assert command("-c", "process: { print(1) }", "--record", "take.jsonl", cwd=tmp_path).returncode == 0
    assert (tmp_path / "take.1.jsonl").read_bytes() == (STORED / "version-1.jsonl").read_bytes()
    assert json.loads((tmp_path / "take.jsonl").read_text().splitlines()[1])["text"] == "process: { print(1) }"
    (tmp_path / "set.idyl").write_text("x = 1")
    done = command("set.idyl", "--record", "set.idyl", cwd=tmp_path)
    assert (done.returncode, (tmp_path / "set.idyl").read_text()) == (1, "x = 1")


def test_old_recordings_are_pruned_but_never_the_newest_or_other_files():
    folder = state_folder() / "recordings"
    folder.mkdir(parents=True)
    ages = {f"run-{days:03}.jsonl": days + 0.5 for days in range(15, 60)} | {"my-gig.jsonl": 400}
    for name, days in ages.items():
        (folder / name).touch()
        os.utime(folder / name, (time.time() - days * 86_400,) * 2)
    recorder.prune()
    assert [path.name for path in automatic_recordings()] == [
        "my-gig.jsonl",
        *(f"run-{days:03}.jsonl" for days in range(15, 35)),
    ]
    for count in range(30):
        (folder / f"run-new-{count}.jsonl").touch()
    recorder.prune()
    assert len(automatic_recordings()) == 1 + 30 + len(range(15, 30))
