"""The machine's MIDI system: choosing one, and listing and opening its ports."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from time import sleep
from typing import Any

import mido

from idyl_live.extension.device import Unavailable, missing
from idyl_live.instruments.midi.protocol import SYSTEM, Message

_RTMIDI = "mido.backends.rtmidi"
_CLIENT = "idyl-live"
# RtMidi makes one of these for each port that it connects to, and they are of no use to anyone else.
_PLUG = re.compile(r":RtMidi (input|output)\b")
# ALSA and Windows end a name in numbers that change when the cable is plugged in again.
_ADDRESS = re.compile(r" \d+$" if sys.platform == "win32" else r" \d+:\d+$")

# Each try fails only if a port comes or goes within it.
_TRIES = 5
# JACK's cycle under way has the old connections, and would take a first note nowhere. In several
# sleeps, so that a stall of the whole machine, which holds up that cycle too, uses up only one.
_SETTLING = (0.005,) * 4


def lasting_name(name: str) -> str:
    return _ADDRESS.sub("", name)


def connect() -> "System":
    """MIDO_BACKEND if that is set; or else the usual system and, failing that, a JACK server that is running."""
    os.environ["JACK_NO_START_SERVER"] = "1"
    chosen = os.environ.get("MIDO_BACKEND")
    reason = ""
    for name in [chosen] if chosen else [_RTMIDI, f"{_RTMIDI}/UNIX_JACK"]:
        try:
            return System(mido.Backend(name, load=True))
        except Exception as problem:
            if isinstance(problem, ModuleNotFoundError) and problem.name == "rtmidi":
                raise missing("MIDI", "python-rtmidi") from None
            if chosen:
                reason = f"MIDO_BACKEND={chosen} does not work ({problem})"
            elif isinstance(problem, ImportError) or sys.platform != "linux":
                reason = reason or str(problem)
    raise Unavailable(f"there is no MIDI: {reason or 'found neither an ALSA sequencer nor a running JACK server'}")


class System:
    def __init__(self, backend: Any) -> None:
        self._backend = backend
        self._listers: list[Any] = []
        self._is_jack = False
        self._own: set[tuple[str, str]] = set()
        self._known: dict[str, list[str]] = {}
        self._list = {"in": backend.get_input_names, "out": backend.get_output_names}
        if backend.name == _RTMIDI:
            self._keep_listers()
        self.names("out")

    def _keep_listers(self) -> None:
        """mido makes two clients for every listing, which would hold up the notes several times a second."""
        import rtmidi

        api = getattr(rtmidi, f"API_{self._backend.api or 'UNSPECIFIED'}")
        inputs, outputs = self._listers = [rtmidi.MidiIn(api, "idyl-list"), rtmidi.MidiOut(api, "idyl-list")]
        self._is_jack = outputs.get_current_api() == rtmidi.API_UNIX_JACK
        if self._is_jack:
            # With no server, nothing else fails.
            outputs.open_virtual_port("RtMidi output")
            outputs.close_port()
        self._list = {"in": inputs.get_ports, "out": outputs.get_ports}

    def close(self) -> None:
        """A JACK client that leaves without a word stalls the server, and all that plays through it."""
        self._list = {}
        while self._listers:
            self._listers.pop().delete()

    def names(self, kind: str) -> list[str]:
        """Our own virtual ports are left out, so that no program hears itself by accident."""
        found = self._settled(kind)
        self._own -= {own for own in self._own if own[0] == kind and own[1] not in found}
        return [name for name in found if name and not _PLUG.search(name) and (kind, name) not in self._own]

    def _settled(self, kind: str) -> list[str]:
        """Ports are counted and then named one by one, so a change between makes that fail, skip or repeat one."""
        last = self._known.get(kind)
        for tries_left in reversed(range(_TRIES)):
            try:
                found: list[str] = self._list[kind]()
            except Exception:  # each backend has its own
                if tries_left:
                    continue
                raise
            if found == last:
                break
            last = found
        self._known[kind] = found
        return found

    def _open_listed(self, kind: str, name: str, opener: Callable[[str], Any]) -> Any:
        """A port is opened by its place in the list, which is another's if one above it comes or goes meanwhile."""
        for _ in range(_TRIES):
            before = self._settled(kind)
            try:
                port = opener(name)
            except Exception:
                if self._settled(kind) == before:
                    raise
            else:
                if name in before and self._settled(kind)[before.index(name) :][:1] == [name]:
                    return port
                port.close()
        raise OSError("the list of ports keeps changing")

    def open(self, kind: str, name: str, *, is_virtual: bool = False) -> Any:
        opener = self._backend.open_input if kind == "in" else self._backend.open_output
        if is_virtual:
            seen_as = "out" if kind == "in" else "in"
            before = self.names(seen_as)
            port = opener(name, virtual=True, client_name=_CLIENT)
            self._own |= {(seen_as, each) for each in self.names(seen_as) if each not in before and _CLIENT in each}
        else:
            port = self._open_listed(kind, name, opener)
            for pause in _SETTLING if kind == "out" and self._is_jack else ():
                sleep(pause)
        if kind == "in" and hasattr(port, "_rt"):
            # A callback would have JACK's own thread wait for Python's lock, which is held while a port opens.
            port._rt.cancel_callback()
            port._rt.ignore_types(sysex=True, timing=True, active_sense=True)
        return port


def write(port: Any, message: Message) -> None:
    port.send(mido.Message.from_bytes(message))


def read(port: Any) -> Iterator[Message]:
    """The channel messages that are waiting. Clock and the like would only flood the recording."""
    waiting = [each.bytes() for each in port.iter_pending()]
    if hasattr(port, "_rt"):
        waiting += [data for data, _ in iter(port._rt.get_message, None)]
    for data in waiting:
        try:
            mido.Message.from_bytes(data)
        except (ValueError, IndexError):
            continue
        if data[0] < SYSTEM:
            yield tuple(data)
