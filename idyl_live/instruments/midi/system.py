"""The machine's MIDI system: choosing one, and listing and opening its ports."""

import os
import sys
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from idyl_live.extension.device import Unavailable
from idyl_live.instruments.midi.backends import CLIENT, PLUGS, Backend, Mido, Port, RtMidi
from idyl_live.instruments.midi.port_names import Listed, listed

_RTMIDI = "mido.backends.rtmidi"
# Each try fails only if a port comes or goes within it.
_TRIES = 5


class NotRunning(Unavailable):
    """The MIDI system may yet start."""


def connect() -> "System":
    """MIDO_BACKEND if that is set; or else the usual system and, failing that, a JACK server that is running."""
    os.environ["JACK_NO_START_SERVER"] = "1"
    chosen = os.environ.get("MIDO_BACKEND")
    reason = ""
    for name in [chosen] if chosen else [_RTMIDI, f"{_RTMIDI}/UNIX_JACK"]:
        module, _, api = name.partition("/")
        try:
            return System(RtMidi(api or "UNSPECIFIED") if module == _RTMIDI else Mido(name))
        except Unavailable:
            raise
        except Exception as problem:
            if chosen:
                reason = f"MIDO_BACKEND={chosen} does not work ({problem})"
            elif isinstance(problem, ImportError) or sys.platform != "linux":
                reason = reason or str(problem)
            if isinstance(problem, ImportError | AttributeError):
                raise Unavailable(f"there is no MIDI: {reason}") from None
    raise NotRunning(f"there is no MIDI: {reason or 'found neither an ALSA sequencer nor a running JACK server'}")


class _Own(NamedTuple):
    """One of our virtual ports, as it is listed."""

    kind: str
    name: str
    twins_before: int


class System:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.is_running, self.close = backend.is_running, backend.close
        self._own: dict[Port, list[_Own]] = {}
        self._known: dict[str, list[str]] = {}
        self.ports("out")

    def ports(self, kind: str) -> list[Listed]:
        return self._shown(kind, self._settled(kind))

    def _shown(self, kind: str, names: list[str]) -> list[Listed]:
        """Our own virtual ports are left out, so that no program hears itself by accident."""
        places = [
            at for at, name in enumerate(names) if name and not any(f":{each}" in name for each in PLUGS.values())
        ]
        for own in (each for owned in self._own.values() for each in owned if each.kind == kind):
            if twins := [at for at in places if names[at] == own.name]:
                places.remove(twins[min(own.twins_before, len(twins) - 1)])
        return listed({at: names[at] for at in places}, self._backend.api)

    def _settled(self, kind: str) -> list[str]:
        """Ports are counted and then named one by one, so a change between makes that fail, skip or repeat one."""
        last = self._known.get(kind)
        for tries_left in reversed(range(_TRIES)):
            try:
                found = self._backend.names(kind)
            except Exception:  # each backend has its own
                if tries_left:
                    continue
                raise
            if found == last:
                break
            last = found
        self._known[kind] = found
        return found

    def open(self, kind: str, wanted: Listed) -> Port:
        """A port is opened by its place in the list, which is another's if one above it comes or goes meanwhile."""
        for _ in range(_TRIES):
            before = self._settled(kind)
            found = next((each for each in self._shown(kind, before) if each.is_same(wanted)), None)
            if not found:
                raise OSError(f"'{wanted.name}' is not there")
            try:
                port = self._backend.open(kind, found.place)
            except Exception:
                if self._settled(kind) == before:
                    raise
            else:
                # JACK lists a port before it takes connections.
                if self._settled(kind)[found.place :][:1] == [before[found.place]] and port.is_wired():
                    return port
                self.release(port)
        raise OSError("it takes no connection, or the list of ports keeps changing")

    def open_virtual(self, kind: str, name: str) -> Port:
        seen_as = "out" if kind == "in" else "in"
        before = Counter(self._settled(seen_as))
        port = self._backend.open_virtual(kind, name)
        # CoreMIDI lists it by its own name alone.
        added = (each for each in Counter(self._settled(seen_as)) - before if CLIENT in each or each == name)
        self._own[port] = [_Own(seen_as, each, before[each]) for each in added]
        return port

    def release(self, port: Port) -> None:
        self._own.pop(port, None)
        with suppress(Exception):
            port.close()
