"""Slow code in logical time: a session in which `slow(x)` is set aside, as the live loop would, and its replay."""

from dataclasses import dataclass, field
from pathlib import Path
from textwrap import dedent

from idyl_live.session.core import Core
from idyl_live.session.inputs import Input, rejoin
from idyl_live.session.recording import Encoder
from idyl_live.session.settings import Settings
from tests.support import Result, replayed, write

# It has no effect, so only the live loop's own timing could tell where it was left. In a replay it is quick.
MODULE = """
from idyl_live import Module

module = Module("slowness")


@module.native("slow")
def slow(site, x, pieces=1.0):
    lateness = site.world.supervisor.lateness
    for _ in range(int(pieces)):
        if lateness and not lateness.is_replaying and lateness.can_set_aside():
            lateness.set_aside()
    return x
"""


@dataclass
class Recorded(Result):
    recording: list = field(default_factory=list)

    def deferred(self, time, deferral):
        self.recording.append(Encoder.event(time, "late", **deferral._asdict()))


class SlowRig:
    """Code that is set aside gets one piece of its work done every `step` milliseconds."""

    def __init__(self, program, step=200, **settings):
        write({"main.idyl": 'module("slowness")\n' + dedent(program), "~/.idyl/modules/slowness.py": MODULE})
        self.host, self.step, self.replies = Recorded(), step, []
        self.core = Core(self.host, Settings(**settings))
        self.lateness, self._encoder, self._due = self.core.engine.allow_lateness(), Encoder(), {}
        self.host.recording.append(Encoder.header(self.core.settings, ""))
        self.take(Input("load", name="main.idyl"))

    def take(self, given):
        prepared = self.core.prepare(given)
        self.host.recording.append(self._encoder.input(self.core.world.time, prepared.input))
        self.core.apply(prepared, lambda reply: self.replies.append((self.core.world.time, reply.text)))

    def enter(self, time, text):
        self.advance(time)
        while self.core.engine.is_editing and not text.startswith((":stop", ":mute", ":tempo", ":restart")):
            self.advance(self.core.world.time + self.step)
        self.take(Input("entry", dedent(text)))
        return self

    def advance(self, time):
        engine = self.core.engine
        while True:
            waiting = self.lateness.waiting
            self._due = {number: self._due.get(number, engine.world.time + self.step) for number in waiting}
            number = min(self._due, key=self._due.get, default=None)
            if engine.next_time() < min(self._due.get(number, time), time) + 0.001:
                engine.play_instant(engine.next_time())
            elif number and self._due[number] <= time:
                engine.advance(self._due.pop(number))
                self.lateness.compute(waiting[number])
                if waiting[number].is_ready:
                    self.take(rejoin(number, interrupts=False))
            else:
                return engine.advance(time)

    def lines(self, ms, prefix=""):
        """What was printed up to then. It also checks that a replay prints and plays the same."""
        self.advance(ms)
        Path("take.jsonl").write_bytes(b"".join([*self.host.recording, Encoder.event(self.core.world.time, "end")]))
        again = replayed("take.jsonl")
        assert "fault in" not in self.host.messages + again.messages, self.host.messages + again.messages
        assert again.lines == self.host.lines
        assert notes_of(again) == notes_of(self.host)
        return [line for line in self.host.lines if line.partition(" ")[2].startswith(prefix)]


def notes_of(host):
    """Without the number of the place that plays each, which no one hears."""
    return [(time, process, event[0], *event[2:]) for time, process, _, event in host.posted]
