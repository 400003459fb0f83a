"""An OSC message as an event. It is sent as a bare datagram, for speed, and made into one only to be looked at."""

from dataclasses import dataclass
from functools import lru_cache
from struct import Struct

from pythonosc.osc_message import OscMessage

from idyl_live.runtime.events import Control, Event, Hit, Meaning

# A longer message is a table of data, and no set of controls.
_MOST_ARGUMENTS = 16


@dataclass(slots=True)
class Sent(Event):
    data: bytes
    instrument = "osc"

    def meanings(self) -> list[Meaning]:
        """A number is named by the string before it, or else by its position. A message with none is a mark."""
        data = self.data
        tags_at = (data.index(0) // 4 + 1) * 4
        address, numbers = _layout(data[: (data.index(0, tags_at) // 4 + 1) * 4], tags_at)
        arguments = numbers.unpack_from(data) if numbers else OscMessage(data).params[:_MOST_ARGUMENTS]
        found: list[Meaning] = []
        before = None
        for position, value in enumerate(arguments, 1):
            if type(value) in (int, float):
                label = before if isinstance(before, str) else f"#{position}" if len(arguments) > 1 else ""
                found.append(Control(f"{address} {label}".rstrip(), value))
            before = value
        return found or [Hit(address)]


@lru_cache(maxsize=4096)
def _layout(head: bytes, tags_at: int) -> tuple[str, Struct | None]:
    """Most messages hold only numbers, which `struct` reads many times faster than python-osc."""
    address, tags = head[:tags_at].rstrip(b"\0").decode(), head[tags_at + 1 :].rstrip(b"\0").decode()
    return address, None if tags.strip("fi") else Struct(f">{len(head)}x{tags[:_MOST_ARGUMENTS]}")
