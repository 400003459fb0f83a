"""The control port, over real UDP."""

import struct
import subprocess
import time

import pytest

from tests.performing import assert_unbroken, command, counter_program, hear_version, need, packet, until
from tests.support import write

TWO = 'process a: { on metro(20ms): print("a") }\nprocess b: { on metro(20ms): print("b") }\n'


def bundle(*elements, at=None):
    tag = 1 if at is None else int((at + 2_208_988_800) * 2**32)
    return b"#bundle\0" + struct.pack(">Q", tag) + b"".join(struct.pack(">i", len(each)) + each for each in elements)


def test_oscsend_and_a_save_leave_the_counter_unbroken(listening, port, synth, tmp_path):
    def oscsend(*words):
        subprocess.run([need("oscsend"), "127.0.0.1", str(port), *words], check=True)

    performance = listening(counter_program(synth.port), "--watch")
    oscsend("/idyl/process/start", "s", "beat")
    hear_version(synth, 0)
    (tmp_path / "set.idyl").write_text(counter_program(synth.port, 1))
    hear_version(synth, 1)
    oscsend("/idyl/eval", "s", counter_program(synth.port, 2))
    hear_version(synth, 2)
    oscsend("/idyl/process/pause", "s", "beat")
    performance.says("beat: paused")
    oscsend("/idyl/process/resume/beat", "f", "1")
    performance.says("beat: running")
    synth.hear_more()
    oscsend("/idyl/tempo", "i", "90")
    performance.says("tempo 90 bpm")
    oscsend("/idyl/process/stop", "s", "beat")
    performance.says("beat: stopped")
    assert performance.end() == 0
    assert_unbroken(synth)
    assert performance.lines == []


def test_a_synth_that_sends_code_is_answered_like_any_other_sender(listening, port, synth):
    listening(counter_program(synth.port), "-p", "beat")
    synth.hear_more()
    synth.send(port, packet("/idyl/eval", counter_program(synth.port, 1)))
    synth.send(port, packet("/idyl/eval", "broken("))
    until(lambda: synth.messages("/idyl/error"))
    hear_version(synth, 1)
    assert {message[0] for message in synth.messages()} == {"/n", "/idyl/ok", "/idyl/error"}


def test_only_the_named_processes_start(listening, port, synth):
    listening(TWO, "-p", "b").prints("b")
    assert synth.ask(port, "/idyl/process/list") == ["/idyl/process/list", "a", "b"]
    assert synth.ask(port, "/idyl/eval", "process c: { print(1) }")[1].startswith("c: added")


def test_a_button_acts_when_pressed_and_not_when_let_go(listening, port, synth):
    performance = listening(TWO)
    synth.send(port, packet("/idyl/process/start/a", 0.0))
    assert synth.ask(port, "/idyl/process/start/b") == ["/idyl/ok", "b: started"]
    performance.prints("b")
    assert "a" not in performance.lines
    assert synth.ask(port, "/idyl/process/start/a", 1) == ["/idyl/ok", "a: started"]


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (("/idyl/eval", "process a: { print(countr()) }"), "<osc>:1:20: error: no function named 'countr'"),
        (("/idyl/eval", ":quit"), "unexpected ':'"),
        (("/idyl/eval", 3), "takes one string"),
        (("/idyl/process/start", "ab"), "no process named 'ab'"),
        (("/idyl/process/stop", ""), "takes the name of a process"),
        (("/idyl/tempo", -5.0), "a tempo is a number"),
        (("/idyl/other\x1b[2J",), "there is no OSC address /idyl/other\\x1b[2J"),
    ],
)
def test_a_bad_request_gets_an_error_and_stops_nothing(listening, port, synth, message, words):
    performance = listening(TWO, "-p", "a")
    address, text = synth.ask(port, *message)
    assert address == "/idyl/error"
    assert words in text
    performance.says(words)
    count = len(performance.lines)
    until(lambda: len(performance.lines) > count)


def test_an_expression_is_answered_with_its_value(listening, port, synth):
    listening("")
    assert synth.ask(port, "/idyl/eval", '"Idƴl " + mtof(69)') == ["/idyl/ok", "Idƴl 440"]
    assert synth.ask(port, "/idyl/tempo", 99.9) == ["/idyl/ok", "tempo 99.9 bpm"]


def test_a_full_datagram_arrives_whole(listening, port, synth):
    listening("")
    text = "é" * 32_700
    assert synth.ask(port, "/idyl/eval", f'len("{text}")') == ["/idyl/ok", "32700"]


def test_bundles_keep_their_order_and_a_future_one_holds_nothing_up(listening, port, synth):
    performance = listening("")
    synth.send(port, bundle(packet("/idyl/eval", '"later"'), at=time.time() + 1.5))
    synth.send(port, bundle(packet("/idyl/eval", "x = 1"), bundle(packet("/idyl/eval", "x + 1"))))
    performance.prints("later")
    assert performance.lines == ["2", "later"]


def test_damaged_packets_are_dropped_with_one_warning(listening, port, synth):
    performance = listening("")
    negative = b"#bundle\0" + bytes(8) + struct.pack(">i", -4)
    for data in (b"", b"junk", negative, packet("/idyl/tempo", 1.0)[:-4], b"/idyl/eval\0\0,s\0\0\xff\xfe\0\0"):
        synth.send(port, data)
    assert synth.ask(port, "/idyl/tempo") == ["/idyl/ok", "tempo 120 bpm"]
    performance.says("not OSC")
    assert performance.messages.count("not OSC") == 1


def test_a_port_in_use_gets_one_line(synth):
    done = command("-c", TWO, "--listen", str(synth.port))
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.lower().splitlines() == [f"error: cannot listen on port {synth.port}: address already in use"]


@pytest.mark.parametrize("as_button", [False, True])
def test_mute_unmute_and_solo(listening, port, synth, new_synth, as_button):
    def press(verb, name):
        message = (f"/idyl/process/{verb}/{name}", 1.0) if as_button else (f"/idyl/process/{verb}", name)
        assert synth.ask(port, *message)[0] == "/idyl/ok"

    def hear_only(*names):
        until(lambda: {message[0] for message in band.messages()[-12:]} == set(names))

    band = new_synth()
    voice = 'process {0}: {{ out = osc_out("127.0.0.1", {1})\n osc_send(out, "/{0}", counter(dt=10ms)) }}\n'
    listening(voice.format("a", band.port) + voice.format("b", band.port), "-p", "a", "-p", "b")
    hear_only("/a", "/b")
    press("mute", "a")
    hear_only("/b")
    press("unmute", "a")
    hear_only("/a", "/b")
    press("solo", "a")
    hear_only("/a")
    assert synth.ask(port, "/idyl/process/solo")[0] == "/idyl/ok"
    hear_only("/a", "/b")


def test_a_reply_that_is_cut_short_shows_it(listening, port, synth):
    listening("")
    assert synth.ask(port, "/idyl/eval", f'"{"x" * 9_000}"') == ["/idyl/ok", "x" * 7_997 + "..."]


def test_panic_does_not_wait_for_a_module_that_is_slow_to_load(listening, port, synth, tmp_path):
    slow = "import os, time\nopen('began', 'w')\nwhile not os.path.exists('go'): time.sleep(0.01)"
    write({"~/.idyl/modules/slow.py": slow})
    performance = listening(TWO, "-p", "a")
    synth.send(port, packet("/idyl/eval", 'module("slow")'))
    until((tmp_path / "began").exists)
    until(lambda: synth.send(port, packet("/idyl/panic")) or "all is silent" in performance.messages)
    assert "slow" not in performance.messages
    (tmp_path / "go").touch()
    performance.says("cannot load the module 'slow'")
