"""Whether a connection still stands. RtMidi does not say, and a port that is made again at once looks the same."""

import ctypes
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

ALSA_CLIENTS = Path("/proc/asound/seq/clients")
_JACK_NO_START_SERVER = 1
_LIBRARY = {"darwin": "libjack.0.dylib", "win32": "libjack64.dll"}.get(sys.platform, "libjack.so.0")
_ON_SHUTDOWN = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


def is_wired_in_alsa(client: str) -> bool:
    """It counts as wired if the kernel does not tell."""
    with suppress(OSError):
        for entry in re.split(r"^(?=Client +\d)", ALSA_CLIENTS.read_text(errors="replace"), flags=re.MULTILINE):
            if f'"{client}"' in entry.partition("\n")[0]:
                return "Connecting To:" in entry or "Connected From:" in entry
    return True


@cache
def load_jack() -> ctypes.CDLL | None:
    try:
        library = ctypes.CDLL(_LIBRARY, ctypes.RTLD_GLOBAL)
    except OSError:
        return None
    library.jack_client_open.restype = library.jack_port_by_name.restype = ctypes.c_void_p
    return library


class Jack:
    """A client that only looks."""

    def __init__(self, library: ctypes.CDLL, client: int) -> None:
        self.is_running = True
        self._library, self._client = library, ctypes.c_void_p(client)
        self._on_shutdown = _ON_SHUTDOWN(lambda _: setattr(self, "is_running", False))
        library.jack_on_shutdown(self._client, self._on_shutdown, None)

    @classmethod
    def join(cls) -> "Jack | None":
        library = load_jack()
        client = library and library.jack_client_open(b"idyl-watch", _JACK_NO_START_SERVER, None)
        return cls(library, client) if library and client else None

    def is_wired(self, name: str) -> bool:
        port = self._library.jack_port_by_name(self._client, name.encode())
        return not port or self._library.jack_port_connected(ctypes.c_void_p(port)) > 0

    def close(self) -> None:
        self._library.jack_client_close(self._client)
