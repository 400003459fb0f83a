"""The addresses of the control port."""

import re
from collections.abc import Callable
from functools import partial

from idyl_live.live.listener import Listener
from idyl_live.live.packets import Message, pack_reply
from idyl_live.live.stage import Stage
from idyl_live.runtime.host import Address
from idyl_live.session.inputs import Input, Reply
from idyl_live.syntax.diagnostics import printable

Submit = Callable[[Input, Callable[[Reply], None]], None]

_LIST = "/idyl/process/list"
_PROCESS = re.compile(r"/idyl/process/(start|stop|pause|resume|mute|unmute|solo)(?:/(.+))?")


class Refused(Exception):
    """The message makes no sense; the text says why."""


def to_input(message: Message) -> Input | None:
    """What the message asks for, or None if that is nothing."""
    address, arguments = message.address, message.arguments
    is_release = bool(arguments) and not isinstance(arguments[0], str) and not arguments[0]
    if found := _PROCESS.fullmatch(address):
        names = [found[2]] if found[2] else arguments
        if is_release and found[2]:  # a button, let go
            return None
        if not all(isinstance(name, str) and name.strip(", \t\r\n") for name in names):
            raise Refused(f"{address} takes the name of a process")
        return Input("entry", f":{found[1]} {' '.join(names)}")
    if address == _LIST:
        # With names it is our own answer, sent back by a receiver that echoes.
        return None if is_release or any(isinstance(each, str) for each in arguments) else Input("entry", ":list")
    if address == "/idyl/panic":
        return None if is_release else Input("entry", ":panic")
    if address == "/idyl/eval":
        if len(arguments) != 1 or not isinstance(arguments[0], str):
            raise Refused("/idyl/eval takes one string of source text")
        return Input("eval", arguments[0])
    if address == "/idyl/tempo":
        if len(arguments) > 1 or not all(type(each) in (int, float, str) for each in arguments):
            raise Refused("/idyl/tempo takes one number")
        return Input("entry", f":tempo {''.join(map(_tempo_text, arguments))}")
    if address in ("/idyl/ok", "/idyl/error"):
        return None
    raise Refused(f"there is no OSC address {printable(address[:100])}")


def _tempo_text(tempo: float | str) -> str:
    # A float32 of 99.9 arrives as 99.90000152587891.
    return tempo if isinstance(tempo, str) else f"{tempo:.7g}"


class ControlPort:
    def __init__(self, port: int, submit: Submit, stage: Stage) -> None:
        self._submit, self._stage = submit, stage
        self.listener = Listener(("127.0.0.1", port), self._take, stage.warn_rarely, stage.lead)

    def _take(self, message: Message, sender: Address) -> None:
        try:
            given = to_input(message)
        except Refused as refusal:
            self._stage.warn_rarely(str(refusal))
            self._answer(message, sender, Reply(False, str(refusal)))
            return
        if given:
            self._submit(given, partial(self._answer, message, sender))

    def _answer(self, message: Message, sender: Address, reply: Reply) -> None:
        if message.address == _LIST:
            self.listener.reply(pack_reply(_LIST, list(reply.names)), sender)
        elif not reply.ok:
            self.listener.reply(pack_reply("/idyl/error", [reply.text]), sender)
        # A synth that sends code hears that it took, and its stream should hold nothing but the music.
        elif message.address != "/idyl/eval" or self._stage.destinations.isdisjoint((sender, ("localhost", sender[1]))):
            self.listener.reply(pack_reply("/idyl/ok", [reply.text]), sender)
