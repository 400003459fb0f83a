"""Notices when the session's files have been saved, however the editor goes about it."""

import os
import re
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from time import monotonic
from typing import Any

from idyl_live.analysis.imports import File, Unreadable, read_file
from idyl_live.syntax.files import on_disk

Snapshot = dict[str, File]

# How long a text must stand still, in seconds, before it is taken. The more it looks like a save
# under way, the longer: with its end missing, still open for writing, or empty or gone.
_SETTLED = 0.008
_SETTLED_IF_CUT_OFF = 0.6
_SETTLED_IF_UNFINISHED = 2.0

_POLL = 0.1
# Events can be lost, as when a folder is replaced, so the files are also read this often.
_SAFETY_POLL = 1.0

_DECLARATION = re.compile(r"^(?:(?:process|flow)\b[ \t]*)?\w*(?=[ \t]*[:,=(])", re.MULTILINE)


def settling_time(before: Snapshot, after: Snapshot) -> float:
    longest = _SETTLED
    for path, old in before.items():
        new = after[path].text if path in after else ""
        if old.text.strip() and not new.strip():
            return _SETTLED_IF_UNFINISHED
        heads = _DECLARATION.findall(old.text)
        if heads and _DECLARATION.findall(new).count(heads[-1]) < heads.count(heads[-1]) and len(new) < len(old.text):
            longest = _SETTLED_IF_CUT_OFF
    return longest


class FileWatcher:
    def __init__(self, on_save: Callable[[Snapshot], None], warn: Callable[[str], None], *, polling: bool) -> None:
        self._on_save, self._warn = on_save, warn
        self._paths: frozenset[str] = frozenset()
        self._names: set[str] = set()  # the same, and where their links lead
        self._taken: Snapshot = {}
        self._watches: dict[str, Any] = {}  # by folder
        self._deleted: list[str] = []
        self._opened: set[str] = set()
        self._being_written: set[str] = set()
        self._stirred = threading.Event()
        self._lock = threading.Lock()
        self._is_closed = False
        self._observer: Any = None
        if not polling:
            from watchdog.observers import Observer

            self._observer = Observer()
            self._observer.start()
        self._poll = _POLL if polling else _SAFETY_POLL
        threading.Thread(target=self._run, name="watcher", daemon=True).start()

    def watch(self, paths: frozenset[str], known: Snapshot) -> None:
        """Watch these from now on. `known` has the texts that were read from them, if any were."""
        with self._lock:
            self._taken = {path: file for path, file in (known | self._taken).items() if path in paths}
            self._paths = paths
        self._stirred.set()

    def close(self) -> None:
        self._is_closed = True
        self._stirred.set()
        if self._observer:
            self._observer.stop()

    def dispatch(self, event: Any) -> None:
        """Called by watchdog, for reading too."""
        path, kind = event.src_path, event.event_type
        if kind == "deleted" and path in self._watches:
            self._deleted.append(path)
        if path not in self._names and getattr(event, "dest_path", "") not in self._names:
            return
        if kind == "opened":
            self._opened.add(path)
        elif kind == "modified" and path in self._opened:
            self._being_written.add(path)
        elif kind in ("closed", "deleted", "moved") or (kind == "closed_no_write" and path not in self._being_written):
            self._opened.discard(path)
            self._being_written.discard(path)
        if kind not in ("opened", "closed_no_write"):
            self._stirred.set()

    def _follow(self, paths: Iterable[str]) -> None:
        self._names = {name for path in paths for name in (on_disk(path), os.path.realpath(on_disk(path)))}
        while self._deleted:  # their watches died with them
            with suppress(KeyError, OSError):
                self._observer.unschedule(self._watches.pop(self._deleted.pop()))
        for folder in {os.path.dirname(name) for name in self._names} - self._watches.keys() if self._observer else ():
            try:
                if os.path.isdir(folder):
                    self._watches[folder] = self._observer.schedule(self, folder)
            except OSError as problem:
                self._warn(f"cannot watch {folder} ({problem.strerror}), so its files are polled")
                self._watches[folder], self._poll = None, _POLL

    def _run(self) -> None:
        candidate: Snapshot | None = None
        since, patience = 0.0, self._poll
        while True:
            self._stirred.wait(patience)
            self._stirred.clear()
            if self._is_closed:
                return
            with self._lock:
                self._follow(self._paths)
                found, patience = read_all(self._paths), self._poll
                if found != candidate:
                    candidate, since = found, monotonic()
                if found == self._taken:
                    continue
                needed = _SETTLED_IF_UNFINISHED if self._being_written else settling_time(self._taken, found)
                if (rest := since + needed - monotonic()) > 0:
                    patience = min(rest, self._poll)
                    continue
                self._taken = found
                self._being_written.clear()
            self._on_save(found)


def read_all(paths: Iterable[str]) -> Snapshot:
    found = {}
    for path in paths:
        with suppress(Unreadable):
            if file := read_file(path):
                found[path] = file
    return found
