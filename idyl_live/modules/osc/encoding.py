"""Values to the bytes of an OSC message.

python-osc builds a message fifty times slower than `struct` does with a remembered head, and this
runs for every note.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from struct import Struct, pack

from idyl_live.runtime.values import REST, TRIGGER, Flow, Integer, Record, Row, Time, Value, type_name
from idyl_live.runtime.world import Site

_LARGEST_FLOAT32 = 3.4028234e38


def osc_string(text: str) -> bytes:
    data = text.replace("\0", "").encode(errors="replace")
    return data + b"\0" * (4 - len(data) % 4)


@lru_cache(maxsize=4096)
def _head(address: str, tags: str) -> bytes:
    return osc_string(address) + osc_string("," + tags)


@lru_cache(maxsize=4096)
def floats_packer(address: str, count: int) -> Callable[..., bytes]:
    """Packs the commonest message, floats alone, in one call. Gives no bytes if the message needs checks."""
    if not address.startswith("/") or len(address) + count > 1_000:
        return lambda *values: b""
    head = _head(address, "f" * count)
    return partial(Struct(f">{len(head)}s{count}f").pack, head)


def encode(site: Site, address: str, values: Iterable[Value]) -> bytes:
    tags: list[str] = []
    payload: list[bytes] = []
    _append(site, values, tags, payload)
    return _head(address, "".join(tags)) + b"".join(payload)


def _append(site: Site, values: Iterable[Value], tags: list[str], payload: list[bytes]) -> None:
    for value in values:
        if type(value) is str:
            tags.append("s")
            payload.append(osc_string(value))
        elif type(value) is Integer:
            tags.append("i")
            payload.append(pack(">i", int(value)))
        elif isinstance(value, float | Time):
            number = site.number(value)
            if abs(number) > _LARGEST_FLOAT32:
                number = site.warn(f"{number:g} is too large for OSC, and is sent as 0")
            tags.append("f")
            payload.append(pack(">f", number))
        elif value is TRIGGER or value is REST:
            tags.append("T" if value is TRIGGER else "F")
        elif isinstance(value, Flow):
            _append(site, value.values(), tags, payload)
        elif isinstance(value, Record | Row):
            _append(site, value.members.values(), tags, payload)
        else:
            if value is not None:
                site.warn(f"{type_name(value)} cannot be sent, and goes as nil")
            tags.append("N")
