"""Keeps the recordings: where they go, which are pruned, and the thread that writes them."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from time import strftime, time

from idyl_live.live.state_folder import state_folder
from idyl_live.session.inputs import Input
from idyl_live.session.recording import Encoder, is_recording, read_recording
from idyl_live.session.settings import Settings
from idyl_live.syntax.diagnostics import IdylError, error

# Automatic recordings: the newest few always stay. Others go when old, or when too many or too large together.
ALWAYS_KEPT = 20
KEPT_FOR_DAYS = 30
MOST_KEPT = 1_000
MOST_BYTES = 1_000_000_000


def _automatic() -> list[Path]:
    """Newest first."""
    return sorted((state_folder() / "recordings").glob("run-*.jsonl"), key=_modified, reverse=True)


def _modified(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0.0


def prune() -> None:
    total = 0
    for rank, path in enumerate(_automatic()):
        with suppress(OSError):
            total += path.stat().st_size
            is_old = time() - _modified(path) > KEPT_FOR_DAYS * 86_400
            if rank >= ALWAYS_KEPT and (is_old or rank >= MOST_KEPT or total > MOST_BYTES):
                path.unlink()


def last_recording(program: str | None) -> str:
    """The latest run's recording; given a program, that of its latest run."""
    candidates = _automatic()
    with suppress(OSError, ValueError):
        candidates.append(Path((state_folder() / "last-named-recording").read_text(encoding="utf-8")))
    for path in sorted(candidates, key=_modified, reverse=True):
        with suppress(IdylError):
            recording = read_recording(str(path))
            played = os.path.join(
                recording.settings.folders[0] if recording.settings.folders else "", recording.inputs[0][1].name
            )
            if program is None or os.path.realpath(program) == os.path.realpath(played):
                return str(path)
    raise IdylError(error("there is no recorded run " + (f"of '{program}' " if program else "") + "to resume"))


def check_room(path: str) -> bool:
    """Whether an earlier recording is in the way. Any other file is left alone, with an error."""
    if not os.path.isdir(os.path.dirname(os.path.abspath(path))) or os.path.isdir(path):
        raise IdylError(
            error(f"cannot record to '{path}': " + ("it is a folder" if os.path.isdir(path) else "no such folder"))
        )
    if not os.path.isfile(path) or not os.path.getsize(path):
        return False
    if not is_recording(path):
        raise IdylError(error(f"cannot record to '{path}': it exists, and is not a recording"))
    return True


def make_room(path: str) -> str | None:
    """Move an earlier recording aside, and give its new name."""
    if not check_room(path):
        return None
    stem, extension = os.path.splitext(path)
    number = 1
    while os.path.lexists(aside := f"{stem}.{number}{extension}"):
        number += 1
    os.rename(path, aside)
    return aside


class Recorder:
    """Does its jobs in order, so what is handed to `after` happens once all before it is in the file."""

    def __init__(self, path: str | None, settings: Settings, warn: Callable[[str], None]) -> None:
        """Until it is started, it only gathers. A replay that no one takes over leaves no file."""
        self._warn = warn
        self._encoder = Encoder()
        self._descriptor: int | None = None
        self._is_synced = True
        self._jobs: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._jobs.put(partial(self._open, path, settings))
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def input(self, time: float, given: Input) -> None:
        self._jobs.put(lambda: self._write(self._encoder.input(time, given), sync=not given.is_data))

    def event(self, time: float, kind: str, **fields: object) -> None:
        self._jobs.put(lambda: self._write(self._encoder.event(time, kind, **fields)))

    def after(self, job: Callable[[], object]) -> None:
        if self._thread.ident:
            self._jobs.put(job)
        else:
            job()

    def close(self, patience: float) -> None:
        if self._thread.ident:
            self._jobs.put(None)
            self._thread.join(patience)

    def _run(self) -> None:
        while job := self._jobs.get():
            job()
            # Against a power cut. A killed process loses nothing even without it, so no reply waits.
            if not self._is_synced and self._jobs.empty() and self._descriptor is not None:
                self._is_synced = True
                with suppress(OSError):
                    os.fsync(self._descriptor)
        if self._descriptor is not None:
            os.close(self._descriptor)

    def _open(self, path: str | None, settings: Settings) -> None:
        try:
            if path is None:
                folder = state_folder() / "recordings"
                folder.mkdir(parents=True, exist_ok=True)
                self._jobs.put(prune)
            else:
                self._jobs.put(partial(_remember, path))
            self._path = path or str(folder / f"run-{strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.jsonl")
            flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0)
            self._descriptor = os.open(self._path, flags, 0o600)
        except OSError as problem:
            self._warn(f"cannot record to {problem.filename}: {problem.strerror}; playing on without a recording")
        self._write(self._encoder.header(settings, strftime("%Y-%m-%dT%H:%M:%S%z")))

    def _write(self, line: bytes, *, sync: bool = False) -> None:
        self._is_synced &= not sync
        try:
            while line and self._descriptor is not None:
                line = line[os.write(self._descriptor, line) :]
        except OSError as problem:
            # Lines after a gap would replay as another performance, so the recording ends here.
            self._descriptor = None
            self._warn(f"cannot write the recording {self._path}: {problem.strerror}; playing on without it")


def _remember(path: str) -> None:
    with suppress(OSError):
        state_folder().mkdir(parents=True, exist_ok=True)
        (state_folder() / "last-named-recording").write_text(os.path.abspath(path), encoding="utf-8")
