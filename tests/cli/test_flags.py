import os
import subprocess

import pytest

from tests.performing import COMMAND, command

HELLO = 'process: { print("héllo") }'
TWO = 'process a: { print("a") }  process b: { print("b") }  process c: { print("c") }'
DICE = "process: { print(rnd(), rnd()) }"


@pytest.mark.parametrize("mode", [[], ["render"]])
def test_the_program_comes_from_a_file_a_pipe_or_a_flag(tmp_path, mode):
    (tmp_path / "mon thème.idyl").write_text(HELLO, encoding="utf-8")
    runs = [
        command(*mode, "mon thème.idyl", cwd=tmp_path),
        command(*mode, "-", input=HELLO),
        command(*mode, input=HELLO),
        command(*mode, "-c", HELLO),
        command(
            *mode,
            "mon thème.idyl",
            cwd=tmp_path,
            env=os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"},
        ),
    ]
    assert [(each.returncode, each.stdout, each.stderr) for each in runs] == [(0, "héllo\n", "")] * 5


@pytest.mark.parametrize("mode", [[], ["render"]])
def test_process_chooses_what_starts(mode):
    assert command(*mode, "-c", TWO, "-p", "c", "--process", "a").stdout == "a\nc\n"


def test_code_on_the_command_line_keeps_its_accents_in_a_c_locale():
    plain = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert command("render", "-c", "été = 1", "--at", "0", "été + 1", env=plain).stdout == "2\n"


def test_it_exits_when_nothing_is_left_to_happen():
    program = (
        'wave = [sine(1hz)]  process a, dur=50ms: { on metro(20ms): print("a") }  process b: { m = metro(1b)  pause }'
    )
    done = command("-c", program)
    assert (done.returncode, done.stdout) == (0, "a\na\na\n")


def test_a_seed_fixes_the_random_numbers():
    def dice(*arguments):
        return command(*arguments, "-c", DICE).stdout

    assert dice("--seed", "5") == dice("render", "--seed", "5") != dice("--seed", "6")
    assert dice("render") == dice("render", "--seed", "0")
    assert dice() != dice()


def test_render_takes_times_in_any_unit_and_inputs_in_any_order():
    program = "gain = 1  process: { print(gain * counter(dt=0.5b), 1 / 3 * 1ms) }"
    done = command("render", "-c", program, "--for", "2b", "--times", "--at", "0.6s", "gain = 3", "--at", "3hz", "gain")
    assert done.stdout.splitlines() == [
        "0 0 0.333333ms",
        "250 1 0.333333ms",
        "333.333 1",
        "500 2 0.333333ms",
        "750 9 0.333333ms",
    ]


def test_quant_makes_inputs_wait():
    done = command(
        "render", "-c", "", "--for", "2s", "--times", "--quant", "2b", "--at", "10ms", "process: { print(1) }"
    )
    assert done.stdout == "1000 1\n"


@pytest.mark.parametrize("mode", [[], ["render"]])
def test_trace_shows_ticks_values_messages_and_tempo_on_standard_error(synth, mode):
    sending = f'osc_send(osc_out("127.0.0.1", {synth.port}), "/n", n)'
    program = f"process a, dur=150ms: {{ n = counter(dt=100ms)  {sending}  tempo(90) }}"
    done = command(*mode, "-c", program, "--trace")
    assert done.stdout == ""
    assert [" ".join(line.split()) for line in done.stderr.splitlines()] == [
        f'[ 0 ms] a: osc_send(127.0.0.1:{synth.port}, "/n", 0)',
        "[ 0 ms] tempo 90",
        "[ 0 ms] a: starts n = 0",
        f'[ 100 ms] a: osc_send(127.0.0.1:{synth.port}, "/n", 1)',
        "[ 100 ms] a: tick n = 1",
    ]


def traced(program, length):
    done = command("render", "-c", program, "--for", length, "--trace")
    return [" ".join(line.split()) for line in done.stderr.splitlines()]


def test_trace_reads_like_the_call():
    lines = traced('module("midi") bass: { play(60, 1b) hit("kick", pan=1) midi_cc(midi_out(0), 2, 7, 90) }', "1ms")
    assert '[ 0 ms] bass: play(60, 500ms, voice="pluck")' in lines
    assert '[ 0 ms] bass: hit("kick", pan=1)' in lines
    assert "[ 0 ms] bass: midi_cc(2, 7, 90)" in lines


def test_trace_shows_what_a_temporal_call_gives_though_it_has_no_name():
    lines = traced("a: print(60 + counter(dt=100ms))", "150ms")
    assert [line.partition(" a: ")[2] for line in lines] == [
        "starts counter(dt=100ms) = 0",
        "tick counter(dt=100ms) = 1",
    ]


def test_tokens_and_the_tree_come_with_their_places():
    program = "process: {\n  print(1b) // c\n}"
    tokens = [line.split() for line in command("--tokens", "-c", program).stdout.splitlines()]
    assert tokens[3:6] == [["2:3", "name", "print"], ["2:8", "punctuation", "("], ["2:9", "time", "1b"]]
    tree = [line.split()[:2] for line in command("--ast", "-c", program).stdout.splitlines()]
    assert tree == [["1:1", "Process"], ["2:3", "Call"], ["2:3", "Name"], ["2:9", "Argument"], ["2:9", "Duration"]]


def test_a_dry_run_checks_and_runs_nothing(tmp_path):
    done = command("--dry-run", "-c", 'f = open("made")  process: { print(1)  stop nobody }', cwd=tmp_path)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (0, "", [])
    assert "warning: no process named 'nobody'" in done.stderr
    assert command("--dry-run", "-c", "x = y").returncode == 1


def test_the_flags_of_the_reference_interpreter_are_accepted():
    short = command("-c", HELLO, "-ac", "-sc", "-abs", "64", "-asr", "48000")
    long = command(
        "-c", HELLO, "--audio-clock", "--system-clock", "--audio-buffer-size", "64", "--audio-sample-rate", "1"
    )
    assert short.stdout == long.stdout == "héllo\n"


def test_listen_needs_no_port_before_the_file():
    from idyl_live.cli.options import parse

    options = parse(["--listen", "set.idyl"])
    assert (options.file, options.listen) == ("set.idyl", "9000")
    assert parse(["set.idyl", "-l"]).listen == "9000"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.idyl"], "cannot read 'absent.idyl': no such file"),
        (["render", "absent.idyl", "--for", "1s"], "cannot read 'absent.idyl': no such file"),
        (["replay", "absent.jsonl"], "cannot read 'absent.jsonl'"),
        (["--ast", "absent.idyl"], "no such file"),
        (["folder"], "it is a folder"),
        (["sound.wav"], "it is a binary file"),
        (["-c", TWO, "-p", "aa"], "no process named 'aa'; did you mean 'a'?"),
        (["-c", TWO, "--latency", "soon"], "--latency needs a time"),
        (["-c", TWO, "--quant", "x"], "--quant needs a time"),
        (["-c", TWO, "--record", "no/such/take.jsonl"], "no such folder"),
        (["render", "-c", TWO, "--for", "long"], "--for needs a time"),
        (["-c", TWO, "--for", "1s"], "belong to render"),
        (["x.idyl", "--listen", "70000"], "a port is a number"),
        (["x.idyl", "-c", TWO], "not both"),
        (["--loud"], "unrecognized arguments"),
    ],
)
def test_a_mistake_gets_one_line_and_a_failing_status(tmp_path, arguments, words):
    (tmp_path / "folder").mkdir()
    (tmp_path / "sound.wav").write_bytes(b"RIFF\x24\x08\0\0WAVEfmt \x10\0\0\0\x01\0")
    done = command(*arguments, cwd=tmp_path)
    assert done.returncode != 0
    assert done.stdout == ""
    assert words in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_a_file_may_be_a_pipe():
    assert command("/dev/stdin", input=HELLO).stdout == command("render", "/dev/stdin", input=HELLO).stdout == "héllo\n"
    assert command("--dry-run", "--tokens", "/dev/stdin", input="oops((").returncode == 1


@pytest.mark.parametrize(("closed", "printed"), [("<&-", "héllo\n"), (">&-", ""), ("2>&-", "héllo\n")])
def test_a_closed_standard_stream_is_no_fault(closed, printed):
    done = subprocess.run(["sh", "-c", f'"$@" {closed}', "sh", *COMMAND, "-c", HELLO], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, printed, "")
