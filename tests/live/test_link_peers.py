"""Real Link peers. Link multicasts on every interface, so each one runs on a host of a private network."""

import os
import signal
import sys
from importlib.util import find_spec
from math import remainder
from statistics import median
from time import monotonic

import pytest

from tests.namespaces import private_network
from tests.performing import command, lacking, until

CONTROL = 9000
# In seconds: under half a beat at any tempo here. The benchmark measures how close they really are.
TOGETHER = 0.1

# Prints the time of each bar line, reckoned back from the phase. On its second bar at 150 BPM, it sets 222.
PLAIN_PEER = """
import asyncio, time, aalink

async def main():
    link = aalink.Link(200)
    link.quantum, link.enabled, bars = 4, True, 0
    while True:
        await link.sync(4)
        print(time.monotonic() - link.phase * 60 / link.tempo, round(link.tempo), flush=True)
        bars += round(link.tempo) == 150
        if bars == 2:
            link.tempo = 222

asyncio.run(main())
"""


@pytest.fixture
def network():
    if not find_spec("aalink"):
        lacking("aalink is not installed")
    with private_network() as made:
        yield made


class Stamped(list):
    def __init__(self):
        self.times = []

    def append(self, packet):
        self.times.append(monotonic())
        super().append(packet)


class Player:
    """Sends /bar with its tempo on each bar line, /wrap as its phasor goes round, and /n with a count on each beat."""

    def __init__(self, host, bpm, *options):
        self.synth, self._desk = host.synth(), host.synth()
        self.synth.packets = Stamped()
        self._program = (
            f'version = 0\nprocess p: {{\n  tempo({bpm}bpm)\n  out = osc_out("127.0.0.1", {self.synth.port})\n'
            '  on sync(4b): osc_send(out, "/bar", bpm())\n  n = counter(dt=1b)\n'
            '  phase = phasor(4b)\n  on trigger(phase < \'(phase)): osc_send(out, "/wrap")\n'
            '  on sync(1b): osc_send(out, "/version", version)\n  osc_send(out, "/n", n)\n  print(n, bpm())\n}\n'
        )
        self.run = host.perform("--link", "-c", self._program, "--listen", CONTROL, "-p", "p", *options)

    def ask(self, address, *arguments):
        assert self._desk.ask(CONTROL, address, *arguments)[0] == "/idyl/ok"

    def times(self, *message):
        heard = zip(self.synth.messages(), self.synth.packets.times, strict=False)
        return [time for each, time in heard if each[: len(message)] == list(message)]

    def bars(self, bpm, count=2):
        """The times of the next few, once the tempo is that."""
        known = len(self.times("/bar", bpm))
        until(lambda: len(self.times("/bar", bpm)) >= known + count, lambda: self.run.messages)
        return self.times("/bar", bpm)[known:]

    def assert_unbroken(self):
        counts = [count for (count,) in self.synth.messages("/n")]
        assert counts == list(range(len(counts)))


def apart(times, others):
    return median(min(abs(time - other) for other in others) for time in times)


def assert_together(one, other, bpm):
    until(lambda: apart(one.bars(bpm), other.times("/bar")) < TOGETHER)


def founder(host, bpm, *options):
    player = Player(host, bpm, *options)
    until(lambda: player.times("/n"))  # Link takes sessions under half a second apart to be of one age
    return player


def test_a_late_joiner_lands_on_the_bar_and_tempo_goes_both_ways(network, tmp_path):
    first = founder(network.host(), 240)
    second = Player(network.host(), 96, "--record", tmp_path / "take")
    assert_together(second, first, 240)
    assert apart(second.times("/n")[:1], first.times("/bar")) < TOGETHER
    assert apart(second.times("/wrap"), first.times("/bar")) < TOGETHER
    assert "Link: tempo" not in first.run.messages
    first.run.says("Link: 1 peer")

    second.ask("/idyl/tempo", 277)
    first.run.says("Link: tempo 277 bpm")
    first.ask("/idyl/eval", "tempo(250bpm)")
    assert_together(second, first, 250)
    assert "Link: tempo 277" not in second.run.messages

    assert second.run.end() == 0
    first.run.says("Link: no peers", times=2)
    first.assert_unbroken()
    second.assert_unbroken()
    played = second.run.lines
    assert {line.split()[1] for line in played} >= {"240", "277", "250"}
    assert command("render", tmp_path / "take").stdout.splitlines()[: len(played)] == played


def test_quantised_edits_fall_together(network):
    one, other = founder(network.host(), 160, "--quant", "4b"), Player(network.host(), 160, "--quant", "4b")
    other.bars(160, 1)
    for player in (one, other):
        player.ask("/idyl/eval", "version = 1")
    until(lambda: one.times("/version", 1) and other.times("/version", 1))
    first, second = one.times("/version", 1)[0], other.times("/version", 1)[0]
    # On a busy machine, one of the edits may have missed that bar.
    assert abs(remainder(second - first, 1.5)) < 2 * TOGETHER
    assert apart([first], one.times("/bar")) < TOGETHER


def test_sessions_that_meet_later_fall_in_and_so_does_a_peer_that_stalled(network):
    first = founder(network.host(), 240)
    away = network.host(plugged=False)
    second = Player(away, 170)
    second.bars(170, 1)
    network.plug(away)
    assert_together(second, first, 240)

    second.run.process.send_signal(signal.SIGSTOP)
    first.bars(240, 1)
    beats = len(first.times("/n"))
    until(lambda: len(first.times("/n")) >= beats + 2)
    second.run.process.send_signal(signal.SIGCONT)
    second.run.says("behind")
    assert_together(second, first, 240)
    second.assert_unbroken()


def test_with_a_peer_that_is_not_ours(network):
    plain = network.host().start(sys.executable, "-c", PLAIN_PEER)
    until(lambda: len(plain.lines) >= 2, lambda: plain.messages)  # the first may come at once
    ours = Player(network.host(), 96)

    def is_together(bpm):
        return apart(ours.bars(bpm), [float(line.split()[0]) for line in plain.lines]) < TOGETHER

    until(lambda: is_together(200))
    ours.ask("/idyl/tempo", 150)
    until(lambda: is_together(222))
    ours.assert_unbroken()


def test_a_signal_ends_the_wait_for_a_slow_bar(network):
    slow = Player(network.host(), 20)
    host = network.host()
    until(lambda: slow.times("/n"))
    waiting = Player(host, 20)
    waiting.run.says("Link: starting on the next bar")
    assert waiting.run.end() == 0
    assert len(slow.times("/n")) <= 4


def test_without_aalink_it_says_how_to_install_it_and_plays(network):
    hidden = "import sys; sys.modules['aalink'] = None; from idyl_live.cli import main; sys.exit(main())"
    result = network.host().run(sys.executable, "-c", hidden, "--link", "-c", "process: { print(7) }")
    assert (result.returncode, result.stdout) == (0, "7\n")
    (line,) = result.stderr.splitlines()
    assert line.endswith("-m pip install aalink")


def test_without_the_flag_nothing_of_link_is_loaded():
    result = command("-c", "process: { print(7) }", env={"PYTHONPROFILEIMPORTTIME": "1", **os.environ})
    assert "idyl_live.live.driver" in result.stderr
    assert not any(name in result.stderr for name in ("aalink", "live.link", "asyncio"))
