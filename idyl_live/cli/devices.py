"""`--midi-devices` and `--audio-devices`."""

import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager

from idyl_live.extension.device import Unavailable
from idyl_live.syntax.diagnostics import printable


def list_devices(*, midi: bool, audio: bool) -> int:
    status = 0
    for find in [_cards] * audio + [_ports] * midi:
        try:
            with _no_chatter():
                found = find()
        except Unavailable as problem:
            print(problem, file=sys.stderr)
            found, status = {}, 1
        for title, names in found.items():
            print(f"{title}:" + ("" if names else " none"))
            for number, name in enumerate(names):
                print(f"  {number}  {printable(name)}")
    return status


def _cards() -> dict[str, list[str]]:
    from idyl_live.instruments.synth.card import chosen_backends, listed_cards

    return {"Sound cards": [f"{each.name}  ({each.backend.name.lower()})" for each in listed_cards(chosen_backends())]}


def _ports() -> dict[str, list[str]]:
    from idyl_live.instruments.midi.system import connect

    with closing(connect()) as system:
        return {f"MIDI {kind}puts": [each.name for each in system.ports(kind)] for kind in ("in", "out")}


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
