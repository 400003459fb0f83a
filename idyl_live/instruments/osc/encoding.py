"""Values to the bytes of an OSC message.

python-osc builds a message fifty times slower than `struct` does with a remembered head, and this
runs for every note.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from struct import Struct, pack

from idyl_live.runtime.sites import Site
from idyl_live.runtime.values import REST, TRIGGER, Flow, Integer, Pattern, Record, Row, Time, Value, type_name

_LARGEST_FLOAT32 = 3.4028234e38
# Longer heads are not remembered, since thousands of them would fill the memory.
_LONGEST_REMEMBERED = 1_000
# The most that UDP carries over IPv4, less the head of a bundle.
LARGEST_MESSAGE = 65_507 - 20


class Unusual(Exception):
    """The message needs the general way."""


def osc_string(text: str) -> bytes:
    data = text.replace("\0", "").encode(errors="replace")
    return data + b"\0" * (4 - len(data) % 4)


@lru_cache(maxsize=4096)
def _head(address: str, tags: str) -> bytes:
    return osc_string(address) + osc_string("," + tags)


@lru_cache(maxsize=4096)
def floats_packer(address: str, count: int) -> Callable[..., bytes]:
    """Packs the commonest message, floats alone, in one call."""
    if not address.startswith("/") or len(address) + count > _LONGEST_REMEMBERED:
        raise Unusual
    head = _head(address, "f" * count)
    return partial(Struct(f">{len(head)}s{count}f").pack, head)


def encode(site: Site, address: str, values: Iterable[Value]) -> bytes:
    """It leaves off once the message is surely too large."""
    tags: list[str] = []
    payload = bytearray()
    _append(site, values, tags, payload)
    head = _head if len(address) + len(tags) <= _LONGEST_REMEMBERED else _head.__wrapped__
    return head(address, "".join(tags)) + payload


def _append(site: Site, values: Iterable[Value], tags: list[str], payload: bytearray) -> None:
    for value in values:
        if len(payload) > LARGEST_MESSAGE:
            return
        if isinstance(value, str):
            tags.append("s")
            payload += osc_string(value)
        elif type(value) is Integer:
            tags.append("i")
            payload += pack(">i", int(value))
        elif isinstance(value, float | Time):
            number = site.number(value)
            if abs(number) > _LARGEST_FLOAT32:
                number = site.warn(f"{number:g} is too large for OSC, and is sent as 0")
            tags.append("f")
            payload += pack(">f", number)
        elif value is TRIGGER or value is REST:
            tags.append("T" if value is TRIGGER else "F")
        elif type(value) is Pattern:
            _append(site, (value.now(site),), tags, payload)
        elif isinstance(value, Flow):
            _append(site, value.values(), tags, payload)
        elif isinstance(value, Record | Row):
            _append(site, value.members.values(), tags, payload)
        else:
            if value is not None:
                site.warn(f"{type_name(value)} cannot be sent, and goes as nil")
            tags.append("N")
