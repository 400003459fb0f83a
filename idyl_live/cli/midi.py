"""`--midi-devices`."""

import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager

from idyl_live.extension.device import Unavailable
from idyl_live.instruments.midi.system import connect
from idyl_live.syntax.diagnostics import printable


def list_ports() -> int:
    try:
        with _no_chatter(), closing(connect()) as system:
            found = {"inputs": system.names("in"), "outputs": system.names("out")}
    except Unavailable as problem:
        print(problem, file=sys.stderr)
        return 1
    for title, names in found.items():
        print(f"MIDI {title}:" + ("" if names else " none"))
        for number, name in enumerate(names):
            print(f"  {number}  {printable(name)}")
    return 0


@contextmanager
def _no_chatter() -> Iterator[None]:
    """ALSA and JACK write their troubles straight to standard error."""
    kept = os.dup(2)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
