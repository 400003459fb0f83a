"""Slow code and long compiles in the real command. How short the gap is, the benchmarks say."""

import json
import signal

import pytest

from tests.performing import assert_unbroken, command, counter_program, free_port, packet, until

# It takes no longer on a busy machine, and so is never near the limit.
NAP = """
import time
from idyl_live import Module

module = Module("naps")


@module.function
def nap(ms: float) -> float:
    time.sleep(ms / 1000)
    return ms
"""
DECLARATIONS = 'module("naps")\nfib(n) = n < 2 ? fib(n - 1) + fib(n - 2); n\nk = 0\n'
BAND = 'process band: { print("band", counter(20ms), k) }\n'


@pytest.fixture
def band(perform, new_synth, own_home, tmp_path):
    (own_home / ".idyl" / "modules").mkdir(parents=True)
    (own_home / ".idyl" / "modules" / "naps.py").write_text(NAP)
    port, editor = free_port(), new_synth()
    performance = perform("--listen", port, "-p", "band", "--record", "take.jsonl", program=DECLARATIONS + BAND)
    performance.prints("band 1 0")
    performance.ask = lambda *message: editor.ask(port, *message)
    performance.send = lambda *message: editor.send(port, packet(*message))
    performance.builder, performance.take = editor, tmp_path / "take.jsonl"
    return performance


def records(band, kind):
    return [each for each in map(json.loads, band.take.read_text().splitlines()[1:]) if each["kind"] == kind]


def finish(band):
    """The band missed no tick, the timeline never shifted for it, and both kinds of replay give the same."""
    count = len(band.lines)
    until(lambda: len(band.lines) > count + 3)
    assert band.end() == 0
    counts = [int(line.split()[1]) for line in band.lines if line.startswith("band")]
    assert counts == list(range(len(counts)))
    assert command("render", band.take).stdout.splitlines() == band.lines
    assert command("replay", band.take).stdout.splitlines() == band.lines


def played_meanwhile(band):
    """Logical milliseconds from the first setting aside to the last taking back."""
    return records(band, "rejoin")[-1]["time"] - records(band, "late")[0]["time"]


@pytest.mark.parametrize(
    ("entry", "heard"),
    [
        ("nap(400) + 1", "401"),
        ("k = nap(400)", " 400"),
        ('on oneshot(1s): print("solo", nap(400))', "solo 400"),
    ],
)
def test_slow_code_has_its_effect_while_the_band_plays_on(band, entry, heard):
    assert band.ask("/idyl/eval", entry)[0] == "/idyl/ok"
    until(lambda: any(line.endswith(heard) for line in band.lines))
    finish(band)
    assert played_meanwhile(band) > 100


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("fib(60)", "the evaluation was interrupted"),
        ("k = fib(60)", "a constant took too long"),
        ("on metro(1s): print(fib(60))", "process repl computed for too long"),
        ("len([i in 1000000 : [j in 1000000 : j][0]])", "the evaluation was interrupted"),
    ],
)
def test_endless_code_is_ended_while_the_band_plays_on(band, entry, words):
    band.send("/idyl/eval", entry)
    band.says(words)
    finish(band)
    assert played_meanwhile(band) > 500


def test_a_command_passes_a_slow_constant(band):
    band.send("/idyl/eval", "k = fib(60)")
    until(lambda: records(band, "late"))
    band.send("/idyl/tempo", 99)
    until(lambda: len(band.builder.packets) == 2)
    assert band.builder.messages()[0] == ["/idyl/ok", "tempo 99 bpm"]
    finish(band)


LONG_EDIT = "".join(f"c{i}(x) = x * {i} + {'(x + 1) * ' * (i % 9)}2\n" for i in range(900))


@pytest.mark.parametrize(
    ("message", "reply"),
    [
        (["/idyl/tempo", 99], "tempo 99 bpm"),
        (["/idyl/process/unmute", "band"], "nothing is muted"),
        (["/idyl/process/resume", "band"], "band: running"),
    ],
)
def test_a_command_passes_a_long_compile(band, message, reply):
    band.send("/idyl/eval", LONG_EDIT)
    assert band.ask(*message) == ["/idyl/ok", reply]
    until(lambda: len(band.builder.packets) == 2)
    finish(band)


def test_a_start_of_what_is_being_compiled_waits_for_it(band):
    band.send("/idyl/eval", LONG_EDIT + 'process new: { print("new") }')
    band.send("/idyl/process/start", "new")
    band.prints("new")
    finish(band)


def test_a_stop_of_everything_also_stops_what_is_being_compiled(perform, synth, new_synth, tmp_path):
    port, editor = free_port(), new_synth()
    performance = perform("--listen", port, "-p", "beat", program=counter_program(synth.port))
    synth.hear_more()
    editor.send(port, packet("/idyl/eval", LONG_EDIT + 'on metro(10ms): print("repl")'))
    assert editor.ask(port, "/idyl/process/stop") == ["/idyl/ok", "beat: stopped"]
    performance.says("beat: stopped; repl: stopped")
    assert len(editor.packets) <= 2
    assert_unbroken(synth)


@pytest.mark.parametrize("entry", ["long", "print(long)", 'printf("%s", long)'])
def test_a_long_flow_is_written_out_in_the_background(band, entry):
    assert band.ask("/idyl/eval", "row = [i in 300 : i]  long = [i in 300 : row]")[0] == "/idyl/ok"
    before = len(records(band, "late"))
    band.send("/idyl/eval", entry)
    until(lambda: any(line.startswith("[[0, 1, 2") for line in band.lines))
    finish(band)
    assert len(records(band, "late")) > before


def test_an_endless_constant_at_the_start_is_announced_and_ctrl_c_ends_it(perform):
    performance = perform(program="fib(n) = n < 2 ? fib(n - 1) + fib(n - 2); n\nk = fib(60)\na: print(counter(50ms))")
    performance.says("a constant is still being computed")
    performance.process.send_signal(signal.SIGINT)
    assert performance.wait() == 130
