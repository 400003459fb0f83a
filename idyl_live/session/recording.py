"""The format of recordings, which docs/reference/formats.md describes. Every version of it must stay readable."""

import json
import math
import os
import re
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple, get_args

from idyl_live.analysis.imports import File, Folders
from idyl_live.limits import MAX_BPM, MAX_RECORDING_LINE, MIN_BPM
from idyl_live.runtime.host import Deferral
from idyl_live.runtime.sliders import Controller, Setting
from idyl_live.session.inputs import Input, Kind
from idyl_live.session.settings import Settings
from idyl_live.session.state import RunState
from idyl_live.session.versions import Scene
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error, warning
from idyl_live.syntax.files import guess_note, is_special, on_disk, reason
from idyl_live.syntax.source import encoding_of

FORMAT = "idyl-live recording"
VERSION = 3
_UNDECODED = re.compile("[\udc80-\udcff]")


class Recording(NamedTuple):
    settings: Settings
    inputs: list[tuple[float, Input]]
    cuts: set[tuple[float, str | None]]
    end: float  # the last time that it is known to have reached
    notes: list[Diagnostic]
    deferrals: list[Deferral]
    state: RunState | None  # the last that it notes


class Encoder:
    """Makes the lines. A file's text is written only when it differs from its last appearance."""

    def __init__(self) -> None:
        self._files: dict[str, File] = {}

    @staticmethod
    def header(settings: Settings, started: str) -> bytes:
        folders = settings.folders and settings.folders._asdict()
        return _line(
            {"format": FORMAT, "version": VERSION, "started": started, **settings._asdict(), "folders": folders}
        )

    def input(self, time: float, given: Input) -> bytes:
        fields = given._asdict() | {"files": self._written(given.files or {}), "is_legacy": False}
        fields["state"] = given.state and given.state._asdict()
        fields["scenes"] = {
            name: {"text": text, "files": self._written(files)} for name, (text, files) in (given.scenes or {}).items()
        }
        return _line({"time": time, **{name: value for name, value in fields.items() if value}})

    def _written(self, files: dict[str, File]) -> dict[str, object]:
        written = {path: "same" if self._files.get(path) == file else file._asdict() for path, file in files.items()}
        self._files |= files
        return dict(written)

    @staticmethod
    def event(time: float, kind: str, **fields: object) -> bytes:
        return _line({"time": time, "kind": kind, **fields})


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record, allow_nan=False).encode() + b"\n"


def is_recording(path: str) -> bool:
    path = on_disk(path)
    if not os.path.isfile(path):  # a look into a pipe would use up what it saw
        return False
    try:
        with open(path, "rb") as stream:
            start = stream.read(1024)
    except (OSError, ValueError):
        return False
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return text.startswith(b"{") and FORMAT.encode() in text


def read_recording(path: str) -> Recording:
    reader = _Reader(path)
    damaged = 0
    try:
        for number, line in _lines(path, reader.notes):
            if damaged:
                raise IdylError(error(f"{path}:{damaged}: this line of the recording is damaged"))
            try:
                reader.read(json.loads(line, parse_constant=_finite, parse_float=_finite))
            except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
                damaged = number
    except (OSError, ValueError) as problem:
        raise IdylError(error(f"cannot read '{path}': {reason(problem)}")) from None
    if damaged:
        reader.notes.append(warning(f"{path}:{damaged}: the last line was cut short, and is left out"))
    if reader.settings is None or not reader.inputs:
        raise IdylError(error(f"'{path}' ends before its program"))
    if not reader.has_ended:
        reader.cuts.add((reader.end, None))  # the run may have been killed because its last input never finished
    return Recording(
        reader.settings, reader.inputs, reader.cuts, reader.end, reader.notes, reader.deferrals, reader.state
    )


def _lines(path: str, notes: list[Diagnostic]) -> Iterator[tuple[int, str]]:
    """Those that are not blank, one at a time, as a night's recording may be large."""
    found, refusal = on_disk(path), IdylError(error(f"'{path}' is not a recording"))
    if is_special(found):
        raise refusal
    with open(found, "rb") as start:
        encoding = encoding_of(start.read(8))
    if not is_recording(found):
        raise refusal
    is_narrow = encoding.startswith("utf-8")
    with open(found, encoding=encoding, errors="surrogateescape" if is_narrow else "replace") as stream:
        for number, line in enumerate(iter(partial(stream.readline, MAX_RECORDING_LINE + 1), ""), 1):
            if len(line) > MAX_RECORDING_LINE:
                limit = f"the limit of {MAX_RECORDING_LINE:,} characters"
                raise IdylError(error(f"{path}:{number}: this line of the recording is longer than {limit}"))
            if is_narrow and _UNDECODED.search(line):
                line = line.encode(errors="surrogateescape").decode("cp1252", errors="replace")
                notes[:] = [warning(guess_note(path))]
            # After a power cut, a file system may leave zeros where the last lines were.
            if line := line.rstrip("\0\x1a").strip():
                yield number, line


def _finite(text: str) -> float:
    """Python reads NaN and Infinity, which no recording holds and no program expects."""
    if not math.isfinite(number := float(text)):
        raise ValueError
    return number


class _Reader:
    def __init__(self, path: str) -> None:
        self.settings: Settings | None = None
        self.inputs: list[tuple[float, Input]] = []
        self.cuts: set[tuple[float, str | None]] = set()
        self.notes: list[Diagnostic] = []
        self.deferrals: list[Deferral] = []
        self.state: RunState | None = None
        self.end = 0.0
        self._is_legacy = False
        self.has_ended = False
        self._path = path
        self._files: dict[str, File] = {}

    def read(self, record: dict[str, Any]) -> None:
        if self.settings is None:
            self.settings = self._settings(record)
            return
        time, kind = float(record["time"]), record["kind"]
        if not self.end <= time < math.inf:
            raise ValueError
        if kind in get_args(Kind):
            self.inputs.append((time, self._input(record)))
        elif kind == "interrupted":
            self.cuts.add((time, _text(record["name"])))
        elif kind == "late":
            place = float(record["began"]), int(record["turn"]), int(record["effects"])
            self.deferrals.append(Deferral(int(record["number"]), _text(record["name"]), *place))
        elif kind == "state":
            self.state = _state(record)
        elif kind not in ("mark", "end"):
            raise ValueError
        self.end, self.has_ended = time, kind == "end"

    def _settings(self, header: dict[str, Any]) -> Settings:
        if header["version"] > VERSION:
            message = f"'{self._path}' has format version {header['version']}, and this release reads up to {VERSION}"
            raise IdylError(error(message, None, "update Idƴl Live"))
        only, quant, folders = header["only"], header["quant"], header["folders"]
        self._is_legacy = header["version"] < 3
        return Settings(
            int(header["seed"]),
            None if only is None else tuple(map(_text, only)),
            None if quant is None else _text(quant),
            Folders(_text(folders["working"]), _text(folders["modules"])),
            not self._is_legacy and bool(header["align"]),
            bool(header.get("waits")),
        )

    def _read_files(self, record: dict[str, Any]) -> dict[str, File]:
        files = {
            path: self._files[path]
            if file == "same"
            else File(_text(file["path"]), _text(file["text"]), bool(file["guessed"]))
            for path, file in record.get("files", {}).items()
        }
        self._files |= files
        return files

    def _input(self, record: dict[str, Any]) -> Input:
        files, message = self._read_files(record), tuple(record.get("message", ()))
        if record["kind"] == "rejoin" and list(map(type, message)) != [int, bool]:
            raise ValueError
        if record["kind"] == "transport" and not _is_transport(*message):
            raise ValueError
        if record["kind"] == "slider" and list(map(type, message)) not in ([str, float, bool], [str, int, bool]):
            raise ValueError
        is_first, is_program = not self.inputs, record["kind"] in ("load", "resume")
        if is_first != is_program or (record["kind"] in ("osc", "device") and len(message) < 3):
            raise ValueError
        hash(message[:2])  # they name where it arrived
        scenes = record.get("scenes", {})
        return Input(
            record["kind"],
            _text(record.get("text", "")),
            _text(record.get("name", "")),
            message,
            files,
            cue=bool(record.get("cue")),
            refused="" if is_program else _text(record.get("refused", "")),
            scenes={name: Scene(_text(each["text"]), self._read_files(each)) for name, each in scenes.items()},
            state=_state(record["state"]) if "state" in record else None,
            is_legacy=self._is_legacy,
        )


def _is_transport(verb: object, beat: object) -> bool:
    return verb in ("start", "stop", "continue") and isinstance(beat, int | float) and 0 <= beat < 2**32


def _state(record: dict[str, Any]) -> RunState:
    tempo, quant, soloed = float(record["tempo"]), record["quant"], record["soloed"]
    if not MIN_BPM <= tempo <= MAX_BPM:
        raise ValueError
    return RunState(
        tempo,
        None if quant is None else _text(quant),
        tuple(map(_text, record["muted"])),
        None if soloed is None else tuple(map(_text, soloed)),
        tuple(map(_text, record["stopped"])),
        tuple(_setting(*each) for each in record.get("sliders", ())),
    )


def _setting(name: object, moved: Any, learned: Any) -> Setting:
    return Setting(_text(name), None if moved is None else float(moved), learned and Controller(*map(int, learned)))


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError
    return value
