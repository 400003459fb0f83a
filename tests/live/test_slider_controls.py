"""Sliders moved over real UDP, and in recordings."""

import pytest

from tests.performing import command, packet, until

PIECE = """cutoff = slider(800, 100, 4100)
process a: { print("cutoff", cutoff) }
process b: {
    pan = slider(0, -1, 1)
    print("pan", pan)
}
"""


def test_osc_moves_them_and_subscribers_are_told(listening, port, synth, new_synth):
    tablet, show = new_synth(), listening(PIECE, "-p", "a", "-p", "b")
    show.prints("pan 0")
    synth.send(port, packet("/idyl/subscribe", tablet.port))
    until(lambda: len(tablet.packets) == 4)
    assert tablet.messages()[0] == ["/idyl/set/cutoff", 800]
    for message, line in [
        (("/idyl/set/cutoff", 1200.1), "cutoff 1200.1"),
        (("/idyl/knob/cutoff", 0.5), "cutoff 2100"),
        (("/idyl/knob/b.*", 0), "pan -1"),
    ]:
        synth.send(port, packet(*message))
        show.prints(line)
    until(lambda: tablet.messages("/idyl/knob/b.pan") == [[0.5], [0.0]])
    assert [each[0] for each in tablet.messages("/idyl/set/cutoff")] == pytest.approx([800, 1200.1, 2100])
    assert new_synth().ask(port, "/idyl/eval", "cutoff = slider(300, 100, 4100)")[0] == "/idyl/ok"
    until(lambda: tablet.messages("/idyl/set/cutoff")[-1] == [300])
    assert new_synth().ask(port, "/idyl/unsubscribe", tablet.port) == ["/idyl/ok", "unsubscribed"]
    synth.send(port, packet("/idyl/set/cutoff", 500))
    show.prints("cutoff 500")
    assert tablet.messages("/idyl/set/cutoff")[-1] == [300]


def test_bad_moves_are_refused(listening, port, synth):
    show = listening(PIECE, "-p", "a")
    show.prints("cutoff 800")
    assert synth.ask(port, "/idyl/set/cutof", 1) == ["/idyl/error", "no slider named 'cutof'; did you mean 'cutoff'?"]
    for arguments in [], ["loud"], [1, 2]:
        assert synth.ask(port, "/idyl/set/cutoff", *arguments) == ["/idyl/error", "/idyl/set/cutoff takes one number"]
    for number in float("nan"), float("inf"):
        synth.send(port, packet("/idyl/knob/cutoff", number))
    synth.send(port, packet("/idyl/knob/cutoff", 1e30))
    show.prints("cutoff 4100")


def test_moves_are_replayed_and_resumed(listening, port, synth, tmp_path):
    show = listening(PIECE, "-p", "a", "-p", "b", "--record", "take.jsonl")
    show.prints("pan 0")
    for step in range(200):
        synth.send(port, packet("/idyl/set/cutoff", 1000.0 + step))
    show.prints("cutoff 1199")
    assert show.end() == 0
    assert command("render", tmp_path / "take.jsonl").stdout.splitlines() == show.lines
    assert command("--resume-state", tmp_path / "take.jsonl").stdout == "cutoff 1199\npan 0\n"
