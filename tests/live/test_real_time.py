"""Stalls, hogs, slow readers and sudden ends. How precise the timing is, the benchmarks say."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.performing import COMMAND, PATIENCE, assert_unbroken, command, counter_program, free_port, packet, until

ENDLESS = "forever(n) = n < 1 ? forever(n - 1) + forever(n - 1); 1\n"
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="finds child processes through /proc")


@pytest.fixture(autouse=True)
def no_fork(monkeypatch):
    """These are about the process itself, so each starts its own interpreter."""
    monkeypatch.setenv("IDYL_NO_FORK", "1")


def children(pid):
    return [int(child) for path in Path(f"/proc/{pid}/task").glob("*/children") for child in path.read_text().split()]


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


def test_each_line_reaches_a_pipe_as_it_is_printed(perform):
    performance = perform(program='process: { print("first")  @(1000s): print("last") }')
    performance.prints("first")
    assert performance.end() == 0


@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 0), ("SIGHUP", 0), ("SIGINT", 130)])
def test_a_signal_ends_even_an_endless_computation_cleanly(perform, tmp_path, name, status):
    program = ENDLESS + 'process: { f = open("log")  write(f, "kept")  print("go")  @(100ms): print(forever(99)) }'
    performance = perform("--latency", "0ms", program=program)
    performance.prints("go")
    time.sleep(0.3)  # into the computation; the test holds either way
    performance.process.send_signal(signal.Signals[name])
    assert performance.wait() == status
    assert (tmp_path / "log").read_text() == "0 kept\n"


@needs_proc
@pytest.mark.parametrize("with_courier", [False, True])
def test_a_stall_gives_one_warning_and_skips_nothing(perform, synth, with_courier):
    performance = perform(program=counter_program(synth.port))
    synth.hear_more()
    pids = [performance.process.pid, *children(performance.process.pid) * with_courier]
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    time.sleep(1.5)  # the stall itself, longer than a hog is allowed
    for pid in pids:
        os.kill(pid, signal.SIGCONT)
    synth.hear_more(30)
    assert performance.end() == 0
    assert_unbroken(synth)
    assert performance.messages.count("warning") == 1
    assert "going on from here" in performance.messages


def test_a_hog_is_paused_and_named_while_the_rest_play_on(perform, synth, new_synth, tmp_path):
    control, editor = free_port(), new_synth()
    hog = 'process hog: {{ n = counter(dt=50ms)  print("hog", n, n == 2 ? 0; {}) }}\n'
    program = counter_program(synth.port, extra=ENDLESS + hog.format("forever(99)"))
    performance = perform("--listen", control, "-p", "beat", "-p", "hog", "--record", "take.jsonl", program=program)
    performance.says("process hog computed for too long and is paused")
    synth.hear_more()
    assert editor.ask(control, "/idyl/eval", "forever(99)")[0] == "/idyl/error"
    editor.ask(control, "/idyl/eval", hog.format("1"))
    editor.ask(control, "/idyl/process/resume", "hog")
    performance.prints("hog 4 0")
    assert performance.end() == 0
    assert_unbroken(synth)
    assert performance.lines[:3] == ["hog 0 0", "hog 1 0", "hog 3 0"]
    assert command("render", tmp_path / "take.jsonl").stdout.splitlines() == performance.lines


def test_an_output_that_no_one_reads_holds_up_neither_osc_nor_the_end(perform, synth):
    flood = f'process flood: {{ on metro(dt=1ms): print("{"x" * 2000}") }}'
    performance = perform(program=counter_program(synth.port, extra=flood), reads_output=False)
    synth.hear_more(100)
    assert performance.end() == 0
    assert_unbroken(synth)


def test_a_slow_reader_gets_every_line_of_a_piece_that_ends():
    done = command("-c", 'process: { each i in 50000: print("line", i) }')
    assert done.stdout.splitlines() == [f"line {count}" for count in range(50_000)]


@pytest.mark.parametrize("mode", [[], ["render"]])
def test_it_ends_quietly_when_its_reader_does(mode):
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [*COMMAND, *mode, "-c", "process: { print(counter(dt=1ms)) }"], stdout=pipe, stderr=pipe
    ) as process:
        assert process.stdout.readline() == b"0\n"
        process.stdout.close()
        assert process.wait(PATIENCE) == 0
        assert process.stderr.read() == b""


@needs_proc
def test_the_courier_dies_with_its_parent(perform, synth):
    performance = perform(program=counter_program(synth.port))
    synth.hear_more()
    (sender,) = children(performance.process.pid)
    performance.process.kill()
    until(lambda: is_gone(sender))


@needs_proc
def test_a_courier_that_dies_is_replaced(perform, synth):
    performance = perform(program=counter_program(synth.port))
    synth.hear_more()
    os.kill(children(performance.process.pid)[0], signal.SIGKILL)
    performance.says("is started again")
    synth.hear_more()


def test_a_stop_and_a_tempo_change_within_the_latency_double_nothing(perform, synth, new_synth):
    control, editor = free_port(), new_synth()
    program = counter_program(synth.port).replace("10ms", "1b / 32")
    performance = perform("--listen", control, "-p", "beat", "--latency", "300ms", program=program)
    synth.hear_more()
    for tempo in (240, 60, 200):
        editor.ask(control, "/idyl/tempo", tempo)
        synth.hear_more(3)
    editor.ask(control, "/idyl/process/stop", "beat")
    assert performance.end() == 0
    assert_unbroken(synth)


def test_a_lone_hog_gives_way_to_the_edit_that_mends_it(perform, synth):
    control, piece = free_port(), "process a: {{ n = counter(dt=50ms)  print(n, n == 2 ? 0; {}) }}"
    performance = perform("--listen", control, "-p", "a", program=ENDLESS + piece.format("forever(99)"))
    performance.prints("1 0")
    time.sleep(0.3)  # into the computation
    assert synth.ask(control, "/idyl/eval", piece.format(1))[0] == "/idyl/ok"
    synth.ask(control, "/idyl/process/resume", "a")
    performance.prints("3 0")


def test_a_backlog_of_messages_stops_neither_the_ticks_nor_a_command(perform, synth, new_synth):
    control, port, editor = free_port(), free_port(), new_synth()
    slow = f"process slow: {{ m = osc_recv(osc_in({port}))  on m::received: print(m[1], forever(15), now()) }}"
    program = counter_program(synth.port, extra=ENDLESS + slow)
    performance = perform("--listen", control, "-p", "beat", "-p", "slow", program=program)
    synth.hear_more()
    for count in range(2_000):
        editor.send(port, packet("/x", count))
    until(lambda: len(performance.lines) > 100)
    editor.ask(control, "/idyl/process/stop", "slow")
    assert performance.end() == 0
    assert len(performance.lines) < 2_000
    assert len({line.split()[-1] for line in performance.lines}) > 50  # logical time moved on between them
    assert_unbroken(synth)


@pytest.mark.parametrize(("entry", "is_killed"), [("k = forever(99)", False), ("forever(99)", True)])
def test_a_run_with_an_endless_input_can_be_replayed(perform, synth, tmp_path, entry, is_killed):
    control, take = free_port(), tmp_path / "take.jsonl"
    performance = perform("--listen", control, "-p", "a", "--record", take, program=ENDLESS + "process a: { print(1) }")
    performance.prints("1")
    synth.send(control, packet("/idyl/eval", entry))
    until(lambda: take.exists() and entry in take.read_text())
    performance.close() if is_killed else performance.end()
    assert command("render", take).stdout == "1\n"


def test_a_pipe_that_is_no_longer_read_pauses_only_its_writer(perform, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    writer = 'process w: { h = open("pipe")  on metro(10ms): write(h, [i in 2000 : i]) }'
    performance = perform(program=writer + "\nprocess q: { print(counter(dt=20ms)) }")
    performance.says("process w computed for too long")
    performance.prints("50")
    assert performance.end() == 0
    os.close(reader)
