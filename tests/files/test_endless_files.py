"""Pipes, devices and huge files neither hold the engine up nor fill the memory."""

import os

import pytest

from idyl_live import limits
from idyl_live.repl.history import history_in
from idyl_live.session.recording import read_recording
from idyl_live.syntax.diagnostics import IdylError
from tests.performing import command
from tests.support import ROOT, output, run

pytestmark = pytest.mark.posix

TICKS = "process: { print(counter(600ms)) }\n"


@pytest.fixture(params=["pipe", "device"])
def endless(request, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    return (str(tmp_path / "pipe") if request.param == "pipe" else "/dev/zero"), f"it is a {request.param}"


@pytest.mark.parametrize("entry", ['import("{}")', ":load {}", ":reload {}", 'read(open("{}", "r"))'])
def test_the_music_goes_on(endless, entry):
    path, cause = endless
    result = run(TICKS, at=[(10, entry.format(path))])
    assert cause in result.messages
    assert result.lines == ["0 0", "600 1"]


def test_a_pipe_is_read_as_data_only_if_its_writer_has_finished():
    reading, writing = os.pipe()
    program = f'process: {{ print(read(open("/dev/fd/{reading}", "r"))) }}'
    os.write(writing, b"early\n")
    assert "it is a pipe" in run(program).messages
    os.write(writing, b"whole\n")
    os.close(writing)
    assert output(program) == ["0 whole"]
    os.close(reading)


def test_a_pipe_with_no_reader_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    result = run(TICKS, at=[(10, f'open("{tmp_path}/pipe", "w")')])
    assert "cannot open" in result.messages
    assert result.lines == ["0 0", "600 1"]


def test_an_endless_program():
    assert "limit of 4,000,000 bytes" in command("render", "/dev/zero").stderr


def test_the_size_of_data(tmp_path):
    program = f'process: {{ print(read(open("{tmp_path}/data", "r"))) }}'
    (tmp_path / "data").write_bytes(b"a\n" * (limits.MAX_DATA_BYTES // 2))
    assert output(program) == ["0 a"]
    os.truncate(tmp_path / "data", limits.MAX_DATA_BYTES + 1)
    assert "main.idyl:1:23: warning" in (messages := run(program).messages)
    assert "limit of 50,000,000 bytes" in messages
    (tmp_path / "data").unlink()


def test_an_endless_recording(endless):
    with pytest.raises(IdylError, match="is not a recording"):
        read_recording(endless[0])


def test_the_lines_of_a_recording(tmp_path):
    path = tmp_path / "take.jsonl"
    path.write_bytes((ROOT / "tests" / "recordings" / "version-2.jsonl").read_bytes())
    os.truncate(path, 20 * limits.MAX_RECORDING_LINE)  # a hole, which takes no room on the disk
    with pytest.raises(IdylError, match=r"take.jsonl:7: .* limit of 100,000,000 characters"):
        read_recording(str(path))
    path.unlink()


def test_an_endless_history(endless, tmp_path):
    (tmp_path / "history").symlink_to(endless[0])
    assert list(history_in(tmp_path).load_history_strings()) == []
