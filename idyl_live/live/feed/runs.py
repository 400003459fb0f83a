"""How a live run is found: by a note in the state folder, which only its user can read."""

import json
import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from idyl_live.live.feed.messages import PROTOCOL
from idyl_live.live.state_folder import state_folder


class RunAddress(NamedTuple):
    address: str  # of a Unix socket or a named pipe
    key: str  # a listener's first words, since a named pipe has no owner's rights to rely on
    pid: int
    files: tuple[str, ...]  # real paths: the session's file, if it has one, and those that it reads


def runs_folder() -> Path:
    return state_folder() / "runs"


def _note_of(run: RunAddress) -> Path:
    return runs_folder() / f"{run.pid}.json"


def announce(run: RunAddress) -> None:
    note = _note_of(run)
    draft = note.with_suffix(".draft")
    with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w", encoding="utf-8") as stream:
        json.dump({"protocol": PROTOCOL, **run._asdict()}, stream)
    os.replace(draft, note)


def withdraw(run: RunAddress) -> None:
    with suppress(OSError):
        _note_of(run).unlink()


def forget_the_dead() -> None:
    """What killed runs have left. On Windows, only a listener that tries one can tell."""
    for path in runs_folder().iterdir() if sys.platform != "win32" else ():
        if found := re.match(r"[1-9]\d{0,8}\b", path.name):
            try:
                os.kill(int(found[0]), 0)  # sends nothing
            except ProcessLookupError:
                path.unlink(missing_ok=True)
            except PermissionError:
                continue


def all_runs() -> list[RunAddress]:
    """Newest first. One that was killed is among them until a listener has tried it."""
    found = []
    with suppress(OSError):
        for note in runs_folder().glob("*.json"):
            with suppress(OSError, ValueError, TypeError, KeyError):
                fields = json.loads(note.read_bytes())
                if fields["protocol"] == PROTOCOL:
                    run = RunAddress(fields["address"], fields["key"], fields["pid"], tuple(fields["files"]))
                    found.append((note.stat().st_mtime, run))
    return [run for _, run in sorted(found, reverse=True)]


def runs_of(path: str) -> list[RunAddress]:
    """Those that play this file, or import it."""
    real = os.path.realpath(path)
    return [run for run in all_runs() if real in run.files]
