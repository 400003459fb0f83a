"""A session that a test steers step by step, in the working folder."""

from dataclasses import dataclass, field
from textwrap import dedent

from idyl_live.assist import manual
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from tests.support import Result, write


@dataclass
class Listening(Result):
    ports: list = field(default_factory=list)  # those that are open now
    opened: int = 0

    def listen(self, address):
        self.ports.append(address[1])
        self.opened += 1

    def stop_listening(self, address):
        self.ports.remove(address[1])


class Rig:
    """`way` is how an edit arrives: as a `save`, a REPL `entry` or an `eval`."""

    def __init__(self, program, way="save", files=None, **settings):
        self.text, self.way = dedent(program), way
        self.host = Listening()
        self.core = Core(self.host, Settings(**settings), manual)
        self.taken = []  # (time, input), as a recording holds them
        write({"main.idyl": self.text, **(files or {})})
        self.take(None, Input("load", name="main.idyl"))

    def take(self, time, given):
        if time is not None:
            self.core.engine.advance(time)
        prepared = self.core.prepare(given)
        self.taken.append((self.core.world.time, prepared.input))
        return prepared.apply()

    def enter(self, time, text):
        return self.take(time, Input("entry", dedent(text)))

    def swap(self, time, text):
        self.text = dedent(text)
        if self.way == "save":
            return self.save(time, {"main.idyl": self.text})
        return self.take(time, Input(self.way, self.text))

    def edit(self, time, *changes):
        """Replace each old text with the new one after it, and swap the result in."""
        text = self.text
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        reply = self.swap(time, text)
        assert reply.ok, reply.text
        return reply

    def save(self, time, files):
        write(files)
        return self.take(time, Input("save"))

    def lines(self, ms):
        self.core.engine.advance(ms, inclusive=False)
        assert "fault in" not in self.host.messages, self.host.messages
        return self.host.lines

    def heard(self, ms, *, errors=False):
        """All that was printed before `ms`, on one line."""
        lines = self.lines(ms)
        assert errors or not self.host.diagnostics, self.host.messages
        return " | ".join(lines)
