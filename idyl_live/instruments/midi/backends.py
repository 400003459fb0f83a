"""The libraries through which MIDI leaves and arrives: RtMidi in either of its bindings, or a backend of mido."""

import os
import sys
from collections.abc import Callable, Iterable
from importlib import import_module
from itertools import count
from math import inf
from time import monotonic, sleep
from typing import Any, Protocol

from idyl_live.extension.device import missing
from idyl_live.instruments.midi.protocol import Message
from idyl_live.instruments.midi.wiring import Jack, is_wired_in_alsa, load_jack

# python-rtmidi has no wheels from Python 3.13 on.
PACKAGE = "python-rtmidi" if sys.version_info < (3, 13) else "supriya-midi"
CLIENT = "idyl-live"
PLUGS = {"in": "RtMidi input", "out": "RtMidi output"}  # our end of a connection
_APIS = ("LINUX_ALSA", "UNIX_JACK", "MACOSX_CORE", "WINDOWS_MM")
# JACK's cycle under way has the old connections, and would take a first note nowhere. In several
# sleeps, so that a stall of the whole machine, which holds up that cycle too, uses up only one.
_SETTLING = (0.005,) * 4


class Port(Protocol):
    def send(self, message: Message) -> None: ...

    def receive(self) -> Iterable[list[int]]: ...

    def is_wired(self) -> bool:
        """False once its far end has gone, even if another of that name has come."""

    def close(self) -> None: ...


class Backend(Protocol):
    api: str  # one of RtMidi's, if that is known

    def names(self, kind: str) -> list[str]: ...

    def open(self, kind: str, place: int) -> Port: ...

    def open_virtual(self, kind: str, name: str) -> Port: ...

    def is_running(self) -> bool: ...

    def close(self) -> None: ...


class RtMidi:
    def __init__(self, api: str) -> None:
        self._binding, self._decodes = _binding()
        number = getattr(self._binding, "RtMidiAPI", None)
        self._numbers = {
            each: getattr(number, each) if number else getattr(self._binding, f"API_{each}") for each in (*_APIS, api)
        }
        self.api, self._jack, self._serials, self._last_left = api, None, count(1), -inf
        self._spare: dict[str, list[tuple[str, Any]]] = {kind: [] for kind in PLUGS}  # each with its name
        # They are kept, since making a client for every listing would hold up the notes several times a second.
        self._listers = {kind: self._client(kind, "idyl-list") for kind in PLUGS}
        self.api = next((each for each in _APIS if self._numbers[each] == self._listers["out"].get_current_api()), api)
        if self.api == "UNIX_JACK":
            # With no server, nothing else fails.
            self._listers["out"].open_virtual_port(PLUGS["out"])
            self._listers["out"].close_port()
            self._jack = Jack.join()

    def _client(self, kind: str, name: str) -> Any:
        client = (self._binding.MidiIn if kind == "in" else self._binding.MidiOut)(self._numbers[self.api], name)
        if kind == "in":
            client.ignore_types(sysex=True, timing=False, active_sense=True)
        return client

    def names(self, kind: str) -> list[str]:
        lister = self._listers[kind]
        if self._decodes:
            return list(lister.get_ports())
        # RtMidi gives UTF-8 everywhere, which python-rtmidi would read as Latin-1 or Mac Roman.
        return [(name or b"").decode(errors="replace") for name in lister.get_ports(encoding=None)]

    def open(self, kind: str, place: int) -> Port:
        name, client = self._spare[kind].pop() if self._spare[kind] else self._new_client(kind)
        port = _RtPort(
            client, lambda: self._is_wired(name, PLUGS[kind]), lambda: self._keep_or_delete(kind, name, client)
        )
        port.begin(lambda client: client.open_port(place, PLUGS[kind]))
        if kind == "out":
            self._settle()
        return port

    def _settle(self) -> None:
        for pause in _SETTLING if self.api == "UNIX_JACK" else ():
            sleep(pause)

    def _leave(self, close_client: Callable[[], None]) -> None:
        """libjack hangs for good if it closes a client that is still taking in the news that another has left."""
        if monotonic() - self._last_left < sum(_SETTLING):
            self._settle()
        close_client()
        self._last_left = monotonic()

    def _new_client(self, kind: str) -> tuple[str, Any]:
        name = f"idyl-{os.getpid()}-{next(self._serials)}"
        return name, self._client(kind, name)

    def _keep_or_delete(self, kind: str, name: str, client: Any) -> None:
        """JACK, and all its sound, can stall for seconds if one client leaves as another comes. So ours stay."""
        if not (self._jack and self._jack.is_running):
            self._leave(client.delete)
            return
        while kind == "in" and client.get_message():
            pass
        self._spare[kind].append((name, client))

    def open_virtual(self, kind: str, name: str) -> Port:
        client = self._client(kind, CLIENT)
        port = _RtPort(client, lambda: True, lambda: self._leave(client.delete))
        port.begin(lambda client: client.open_virtual_port(name))
        return port

    def _is_wired(self, client: str, port: str) -> bool:
        """On the other systems, sending to what has gone fails."""
        if self._jack:
            return self._jack.is_wired(f"{client}:{port}")
        return self.api != "LINUX_ALSA" or is_wired_in_alsa(client)

    def is_running(self) -> bool:
        return not self._jack or self._jack.is_running

    def close(self) -> None:
        """A JACK client that leaves without a word stalls the server, and all that plays through it."""
        while self._listers:
            self._leave(self._listers.popitem()[1].delete)
        for spare in self._spare.values():
            while spare:
                self._leave(spare.pop()[1].delete)
        if self._jack:
            self._leave(self._jack.close)


def _binding() -> tuple[Any, bool]:
    """The module, and whether it decodes names rightly."""
    try:
        return import_module("rtmidi"), False
    except ModuleNotFoundError:
        load_jack()  # first, since the copy in supriya-midi's wheel cannot talk to the system's server
    try:
        return import_module("supriya_midi"), True
    except ModuleNotFoundError:
        raise missing("MIDI", PACKAGE) from None


class _RtPort:
    """It is read by polling. A callback would have JACK's thread wait for Python's lock, held while a port opens."""

    def __init__(self, client: Any, is_wired: Any, let_go: Callable[[], None]) -> None:
        self._client, self.is_wired, self._let_go = client, is_wired, let_go

    def begin(self, open_it: Any) -> None:
        try:
            open_it(self._client)
        except Exception:
            self.close()
            raise

    def send(self, message: Message) -> None:
        self._client.send_message(message)

    def receive(self) -> Iterable[list[int]]:
        return [data for data, _ in iter(self._client.get_message, None)]

    def close(self) -> None:
        try:
            self._client.close_port()
        finally:
            self._let_go()


class Mido:
    api = ""

    def __init__(self, name: str) -> None:
        import mido

        self._backend = mido.Backend(name, load=True)

    def names(self, kind: str) -> list[str]:
        return list(self._backend.get_input_names() if kind == "in" else self._backend.get_output_names())

    def open(self, kind: str, place: int) -> Port:
        return self._open(kind, self.names(kind)[place])

    def open_virtual(self, kind: str, name: str) -> Port:
        return self._open(kind, name, virtual=True, client_name=CLIENT)

    def _open(self, kind: str, name: str, **options: object) -> Port:
        return _MidoPort((self._backend.open_input if kind == "in" else self._backend.open_output)(name, **options))

    def is_running(self) -> bool:
        return True

    def close(self) -> None:
        pass


class _MidoPort:
    def __init__(self, port: Any) -> None:
        self._port, self.close = port, port.close

    def send(self, message: Message) -> None:
        import mido

        self._port.send(mido.Message.from_bytes(message))

    def receive(self) -> Iterable[list[int]]:
        return [each.bytes() for each in self._port.iter_pending()]

    def is_wired(self) -> bool:
        return True
