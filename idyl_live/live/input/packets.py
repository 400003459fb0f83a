"""OSC packets from the network, which may be anything at all."""

import struct
from collections.abc import Callable, Iterator
from math import isfinite
from typing import Any, NamedTuple

from pythonosc.osc_message import OscMessage, ParseError
from pythonosc.osc_message_builder import OscMessageBuilder

from idyl_live.limits import MAX_BUNDLE_DEPTH

_BUNDLE = b"#bundle\0"
_SECONDS_FROM_1900_TO_1970 = 2_208_988_800
_KNOWN_TAGS = frozenset(b"ifsbhdtScrmTFNI[]")
# python-osc lacks three types, and makes a date of a time tag. It is given others of the same size.
_STAND_INS = bytes.maketrans(b"ISct", b"Tsih")
_LONGEST_REPLY = 8_000


class Malformed(Exception):
    """The bytes are no OSC packet."""


class UnknownType(Malformed):
    """OSC asks that only this message be dropped."""


class Message(NamedTuple):
    address: str
    arguments: list[Any]  # what JSON can hold
    due: float  # seconds since 1970, or 0 for at once


def unpack(
    data: bytes, due: float = 0.0, depth: int = 0, on_unknown: Callable[[], None] = lambda: None
) -> list[Message]:
    """Bundles are taken apart here, since python-osc loops forever on some that are damaged."""
    if not data.startswith(_BUNDLE):
        return [_message(data, due)]
    if len(data) < 16 or depth >= MAX_BUNDLE_DEPTH:
        raise Malformed
    due = max(due, struct.unpack_from(">Q", data, 8)[0] / 2**32 - _SECONDS_FROM_1900_TO_1970)
    messages, position = [], 16
    while position < len(data):
        start = position + 4
        position = start + int.from_bytes(data[position:start], "big")
        if not start < position <= len(data):
            raise Malformed
        try:
            messages += unpack(data[start:position], due, depth + 1, on_unknown)
        except UnknownType:
            on_unknown()
    return messages


def _message(data: bytes, due: float) -> Message:
    tags_at = (data.find(b"\0") // 4 + 1) * 4
    tags = data[tags_at + 1 :].partition(b"\0")[0]
    if not data.startswith(b"/") or len(data) % 4 or tags.count(b"[") > MAX_BUNDLE_DEPTH:
        raise Malformed
    if not _KNOWN_TAGS.issuperset(tags):
        raise UnknownType
    if data.startswith(b",s\0", tags_at) and data[:tags_at].isascii() and (text := _only_string(data[tags_at + 4 :])):
        return Message(data[:tags_at].partition(b"\0")[0].decode(), [text], due)
    # python-osc would read a missing float as 0.
    if tags and len(data) - tags_at - (len(tags) + 1) // 4 * 4 - 4 < 4 * sum(tag not in b"TFNI[]" for tag in tags):
        raise Malformed
    try:
        message = OscMessage(data[: tags_at + 1] + tags.translate(_STAND_INS) + data[tags_at + 1 + len(tags) :])
    except (ParseError, ValueError, OverflowError, IndexError) as problem:
        raise Malformed from problem
    return Message(message.address, _typed(message.params, iter(tags.translate(None, b"[]").decode())), due)


def _only_string(data: bytes) -> str:
    """As code comes. python-osc looks for its end byte by byte, which takes milliseconds for a long process."""
    text, end, _ = data.partition(b"\0")
    try:
        return text.decode() if end else ""
    except UnicodeDecodeError:
        raise Malformed from None


def _typed(arguments: list[Any], tags: Iterator[str]) -> list[Any]:
    return [_typed(each, tags) if type(each) is list else _as_tagged(each, next(tags, "")) for each in arguments]


def _as_tagged(argument: Any, tag: str) -> Any:
    if tag == "c":
        # Senders differ on which end of the word holds it.
        code = argument >> 24 & 0xFF if not argument & 0xFFFFFF else argument
        return chr(code) if 0 < code < 0xD800 or 0xE000 <= code < 0x110000 else ""
    if tag == "t":
        return max(0.0, argument % 2**64 / 2**32 - _SECONDS_FROM_1900_TO_1970)
    return _plain(argument)


def _plain(argument: Any) -> Any:
    if isinstance(argument, list | tuple | bytes):
        return [_plain(each) for each in argument]
    if isinstance(argument, float):
        return argument if isfinite(argument) else 0.0
    return argument if isinstance(argument, str | int) else None


def pack(address: str, texts: list[str]) -> bytes:
    builder = OscMessageBuilder(address)
    for text in texts:
        builder.add_arg(text.replace("\0", "").encode(errors="replace").decode(), "s")
    return builder.build().dgram


def pack_reply(address: str, texts: list[str]) -> bytes:
    """A text that is cut short ends in three dots."""
    return pack(
        address, [text if len(text) <= _LONGEST_REPLY else text[: _LONGEST_REPLY - 3] + "..." for text in texts]
    )
