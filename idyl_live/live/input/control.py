"""The addresses of the control port."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from hashlib import sha256
from hmac import compare_digest
from math import isfinite
from typing import Protocol

from idyl_live.limits import MAX_ADDRESS_PATTERN, MAX_COMMAND_LENGTH, MAX_CONTROL_RATE
from idyl_live.live.host import LiveHost
from idyl_live.live.input.address_patterns import is_pattern, matches
from idyl_live.live.input.backlog import size_of
from idyl_live.live.input.listener import Listener
from idyl_live.live.input.packets import Message, pack_reply
from idyl_live.live.input.rate_limits import is_local
from idyl_live.live.input.subscribers import Subscribers
from idyl_live.runtime.host import Address
from idyl_live.session.inputs import Input, Reply
from idyl_live.session.sliders import no_such_slider
from idyl_live.syntax.diagnostics import printable
from idyl_live.syntax.source import composed

Submit = Callable[[Input, Callable[[Reply], None] | None], None]

_LIST = "/idyl/process/list"
_VERBS = ("start", "stop", "pause", "resume", "mute", "unmute", "solo")
_PROCESS = re.compile(rf"/idyl/process/({'|'.join(_VERBS)})(?:/(.+))?")
_OTHERS = (_LIST, "/idyl/panic", "/idyl/eval", "/idyl/tempo", "/idyl/mark", "/idyl/back")
_SLIDER = re.compile(r"/idyl/(set|knob)/(.+)")
_SUBSCRIBING = "/idyl/subscribe", "/idyl/unsubscribe"
_SCENE = re.compile(r"/idyl/(mark|back)(?:/(.+))?")


class Refused(Exception):
    """The message makes no sense; the text says why."""


class Names(Protocol):
    @property
    def process_names(self) -> list[str]: ...

    @property
    def scenes(self) -> Iterable[str]: ...

    @property
    def slider_names(self) -> list[str]: ...


def addresses_for(address: str, names: Names) -> list[str]:
    """All that it matches, if it is a pattern. The processes for one verb come together, as one command."""
    if not is_pattern(address):
        return [address]
    if len(address) > MAX_ADDRESS_PATTERN:
        raise Refused(f"an address pattern passed the limit of {MAX_ADDRESS_PATTERN} characters")
    verbs, processes = [f"/idyl/process/{verb}" for verb in _VERBS], names.process_names
    scenes = (f"/idyl/back/{each}" for each in list(names.scenes))
    sliders = (f"/idyl/{verb}/{each}" for verb in ("set", "knob") for each in names.slider_names)
    found = [each for each in (*verbs, *_OTHERS, *scenes, *sliders) if matches(address, each)]
    for verb in verbs:
        if chosen := [each for each in processes if matches(address, f"{verb}/{each}")]:
            found.append(f"{verb}/{' '.join(chosen)}")
    if not found:
        raise Refused(f"there is no OSC address {printable(address)}, and none that matches it")
    return found


def to_input(message: Message) -> Input | None:
    """What the message asks for, or None if that is nothing."""
    address, arguments = message.address, message.arguments
    is_release = bool(arguments) and not isinstance(arguments[0], str) and not arguments[0]
    if found := _PROCESS.fullmatch(address):
        is_button = len(arguments) == 1 and isinstance(arguments[0], int | float)
        names = [found[2]] if found[2] else [] if is_button else arguments
        if is_release and (found[2] or is_button):  # it is let go
            return None
        if not all(isinstance(name, str) and name.strip(", \t\r\n") for name in names):
            raise Refused(f"{address} takes the name of a process")
        return Input("entry", f":{found[1]} {' '.join(names)}", cue=True)
    if found := _SCENE.fullmatch(address):
        names = [found[2]] if found[2] else [each for each in arguments if isinstance(each, str)]
        if is_release:
            return None
        if len(names) > 1 or (found[1] == "back" and not names):
            raise Refused(f"{address} takes the name of a scene")
        return Input("entry", f":{found[1]} {''.join(names)}")
    if found := _SLIDER.fullmatch(address):
        if len(arguments) != 1 or not isinstance(arguments[0], int | float) or not isfinite(arguments[0]):
            raise Refused(f"{printable(address[:100])} takes one number")
        return Input("slider", message=(composed(found[2]), float(arguments[0]), found[1] == "knob"))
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


class TokenCheck:
    """Code needs the token, unless it comes from this computer."""

    def __init__(self, token: str | None) -> None:
        self._digest = _digest(token) if token else None

    def admit(self, message: Message, sender: Address) -> Message:
        """Without the token, which may be the first or the last argument of anything, and so goes no further."""
        arguments, has_token = list(message.arguments), False
        for end in (-1, 0):
            if self._digest and arguments and isinstance(arguments[end], str):  # noqa: SIM102
                if compare_digest(_digest(arguments[end]), self._digest):
                    has_token = True
                    del arguments[end]
        if message.address == "/idyl/eval" and not has_token:
            if not is_local(sender):
                lack = "it needs the token after the code" if self._digest else "this session has no token"
                raise Refused(f"code from {sender[0]} was refused: {lack}")
            if len(arguments) == 2 and self._digest:
                raise Refused("code was refused: that is not the token")
        return message._replace(arguments=arguments)


def _digest(text: str) -> bytes:
    """Of one length, so that comparing tells nothing of the token's."""
    return sha256(text.encode(errors="replace")).digest()


class ControlPort:
    def __init__(self, address: Address, token_check: TokenCheck, submit: Submit, host: LiveHost, names: Names) -> None:
        self._token_check, self._submit, self._host, self._names = token_check, submit, host, names
        self.listener = Listener(address, self._take, host.warn_rarely, host.lead, MAX_CONTROL_RATE)
        self.subscribers = Subscribers(self.listener.reply)

    def _take(self, message: Message, sender: Address) -> None:
        with self._refusing(message, sender):
            for address in addresses_for(message.address, self._names):
                with self._refusing(message, sender):
                    admitted = self._token_check.admit(message._replace(address=address), sender)
                    size = size_of(admitted._replace(address=message.address))
                    if address != "/idyl/eval" and size > MAX_COMMAND_LENGTH:
                        raise Refused(f"a control message passed the limit of {MAX_COMMAND_LENGTH:,} characters")
                    self._act(admitted, sender)

    def _act(self, message: Message, sender: Address) -> None:
        if message.address in _SUBSCRIBING:
            self._subscribe(message, sender)
        elif given := to_input(message):
            if given.kind == "slider" and given.message[0] not in (names := self._names.slider_names):
                raise Refused(str(no_such_slider(given.message[0][:100], names)).removeprefix("error: "))
            self._submit(given, partial(self._answer, message, sender))

    def _subscribe(self, message: Message, sender: Address) -> None:
        """Some tablets listen on another port than they send from. A button's 0 or 1 is no port."""
        if len(message.arguments) > 1 or not all(type(each) in (int, float, bool) for each in message.arguments):
            raise Refused(f"{message.address} takes nothing, or the port to send to")
        port = next((int(each) for each in message.arguments if 1 < each < 65_536), sender[1])
        is_joining = message.address == _SUBSCRIBING[0]
        (self.subscribers.add if is_joining else self.subscribers.remove)((sender[0], port))
        self._answer(message, sender, Reply(True, "subscribed" if is_joining else "unsubscribed"))

    @contextmanager
    def _refusing(self, message: Message, sender: Address) -> Iterator[None]:
        try:
            yield
        except Refused as refusal:
            self._host.warn_rarely(str(refusal))
            self._answer(message, sender, Reply(False, str(refusal)))

    def _answer(self, message: Message, sender: Address, reply: Reply) -> None:
        if message.address == _LIST:
            self.listener.reply(pack_reply(_LIST, list(reply.names)), sender)
        elif not reply.ok:
            self.listener.reply(pack_reply("/idyl/error", [reply.text]), sender)
        else:
            self.listener.reply(pack_reply("/idyl/ok", [reply.text]), sender)
