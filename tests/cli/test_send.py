"""`idyl-live send`, against a real session."""

import codecs
import os
import subprocess
import sys

import pytest

from tests.performing import command, free_port, until

TWO = 'process a: { on metro(20ms): print("a") }\nprocess b: { on metro(20ms): print("b") }\n'


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def session(perform, port):
    performance = perform("--listen", port, program=TWO)
    performance.says("listening")
    return performance


@pytest.fixture
def send(port, tmp_path):
    def send(*arguments, port=port, **options):
        done = command("send", "--port", str(port), "--timeout", "25", *arguments, cwd=tmp_path, **options)
        return done.returncode, done.stdout, done.stderr

    return send


def test_code_comes_from_a_file_a_pipe_or_the_line(session, send, tmp_path):
    (tmp_path / "part.idyl").write_text("x = 20")
    assert send("part.idyl")[1].startswith("x set")
    assert send(input="x + 1") == (0, "21\n", "")
    assert send("-", input="x + 2") == (0, "22\n", "")
    assert send("--host", "localhost", "-c", '"Idƴl " + x', env=os.environ | {"LC_ALL": "C"}) == (0, "Idƴl 20\n", "")
    assert send(input="// nothing") == (0, "", "")
    assert send("-c", 'process c: { print("new") }\nstart c')[0] == 0
    session.prints("new")


def test_every_encoding_of_a_program_is_read(session, send, tmp_path):
    text = '// é\r\n"café"\r\n'
    for data in (codecs.BOM_UTF8 + text.encode(), *map(text.encode, ("utf-16", "utf-16-be", "utf-32"))):
        (tmp_path / "part.idyl").write_bytes(data)
        assert send("part.idyl") == (0, "café\n", "")
    (tmp_path / "part.idyl").write_bytes(text.encode("cp1252"))
    with open(tmp_path / "part.idyl", "rb") as piped:
        warning = "warning: standard input is not UTF-8, so it was read as Windows-1252\n"
        assert send(stdin=piped) == (0, "café\n", warning)


def test_commands(session, send):
    assert send("--list") == (0, "a\nb\n", "")
    assert send("--start") == (0, "a: started; b: started\n", "")
    assert send("--pause", "a", "b")[1] == "a: paused; b: paused\n"
    assert send("--resume", "b")[1] == "b: running\n"
    assert send("--stop", "a")[1] == "a: stopped\n"
    assert send("--tempo", "99.9")[1] == send("--tempo")[1] == "tempo 99.9 bpm\n"
    assert send("--panic")[1].startswith("all is silent")
    assert send("--start", "ab") == (1, "", "error: no process named 'ab'; did you mean 'a'?\n")


def test_mixing_commands(session, send):
    send("--start")
    assert send("--mute", "a") == (0, "muted: a\n", "")
    assert send("--unmute") == (0, "nothing is muted\n", "")
    assert send("--solo", "a")[1].startswith("solo: a")
    assert send("--solo") == (0, "nothing is muted\n", "")
    assert send("--solo", "c")[0] == 1


def test_errors_name_the_file_and_its_lines(session, send, tmp_path):
    code = f'process c: {{\n\tprint(countr(), "e\u0301<osc>:1:1: ")\n  print("{"x" * 200}", nope)\n}}'
    (tmp_path / "my part.idyl").write_text(code, encoding="utf-8")
    status, output, errors = send("my part.idyl")
    assert (status, output) == (1, "")
    assert [line.split(": ")[0] for line in errors.splitlines()[::3]] == ["my part.idyl:2:8", "my part.idyl:3:213"]
    assert "é<osc>:1:1: " in errors
    lines = send("--name", r"C:\1\set.idyl", "--line", "120", input=code)[2].splitlines()
    assert lines[0] == r"C:\1\set.idyl:121:8: error: no function named 'countr'"
    assert lines[1].startswith("  121 | ")
    assert send(input="x = (\n")[2].startswith("<stdin>:")


def test_an_error_in_code_sent_earlier_is_not_blamed_on_this_file(session, send):
    assert send("-c", "process c: { print(f(1)) }\nf(x) = x")[0] == 0
    assert send("--name", "other.idyl", "-c", "f(x, y) = x + y")[2].startswith("<osc>:1:20: error: ")


def test_code_that_fails_as_it_runs_is_a_failure_with_its_reason(session, send):
    for code in ("deep(x) = deep(x + 1)  deep(1)", "deep(1)"):
        status, output, errors = send("-c", code)
        assert (status, output) == (1, "")
        assert ":1:11: error: 'deep' passed the limit of 2,000 nested calls" in errors


def test_the_largest_code_arrives_and_one_byte_more_is_refused(session, send):
    assert send(input=f'len("{"x" * 65_480}")') == (0, "65480\n", "")
    status, _, errors = send(input=f'len("{"x" * 65_481}")')
    assert status == 1
    assert errors.startswith("error: the code is too large for one datagram; ")


def test_no_session_is_said_without_waiting(send, port):
    hint = f"error: no session is listening on 127.0.0.1:{port}; start one with: idyl-live FILE --listen {port}\n"
    assert send("--timeout", "3600", "--stop") == (3, "", hint)


def test_silence_times_out_and_nothing_is_sent_twice(send, synth):
    status, _, errors = send("--timeout", "1", "--start", "a", port=synth.port)
    assert status == 4
    assert "may still take effect" in errors
    assert until(synth.messages) == [["/idyl/process/start", "a"]]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["missing.idyl"], 1, "cannot read 'missing.idyl': no such file"),
        (["."], 1, "cannot read '.': is a directory"),
        (["sound.wav"], 1, "it is a binary file"),
        (["-c", "1", "--stop"], 2, "not allowed with"),
        (["sound.wav", "--stop"], 2, "not allowed with"),
        (["--stop", "--line", "3"], 2, "belong to code"),
        (["-c", "1", "--line", "0"], 2, "--line is"),
        (["--stop", "--timeout", "nan"], 2, "--timeout is"),
        (["--stop", "--port", "65536"], 2, "a port is"),
    ],
)
def test_a_bad_call_gets_one_line_and_sends_nothing(send, synth, tmp_path, arguments, status, words):
    (tmp_path / "sound.wav").write_bytes(b"RIFF\0\0\1\2WAVE")
    got, output, errors = send(*arguments, port=synth.port)
    assert (got, output, errors.count("\n"), synth.packets) == (status, "", 1, [])
    assert words in errors


def test_it_loads_no_parser_or_compiler(session, port):
    call = [sys.executable, "-X", "importtime", "-m", "idyl_live", "send", "--port", str(port), "-c", "nope"]
    errors = subprocess.run(call, capture_output=True, text=True).stderr
    assert "<command line>:1:1: error" in errors
    assert "idyl_live.cli.send" in errors
    for heavy in ("parsimonious", "idyl_live.analysis", "idyl_live.compiler", "idyl_live.runtime", "numpy"):
        assert heavy not in errors


def test_a_program_named_send_still_plays(tmp_path):
    (tmp_path / "send").write_text('process: { print("played") }')
    assert command("./send", cwd=tmp_path).stdout == command("render", "send", cwd=tmp_path).stdout == "played\n"
