"""What passes over the feed, each as one JSON array: the name of its class, and then its fields.

A time named `at` is of `time.perf_counter`, which all the processes of a machine share.
"""

import json
from _blake2 import blake2b  # hashlib would load OpenSSL, which slows the start
from functools import cache, lru_cache
from typing import Any, NamedTuple, get_args, get_origin

# Changes with any message here, so that an editor leaves alone the runs of another release.
PROTOCOL = 1

# What a listener may ask for, besides all that it gets anyway.
VALUES, WAVEFORM = "values", "waveform"


class Mark(NamedTuple):
    """A part of the code, named so that it is found again in any layout of the text."""

    piece: str  # see `piece_key`
    node: int
    start: int = 0  # of a step, between its backticks; or the number of a slot, in a flow
    end: int = 0


@lru_cache(maxsize=4_096)
def piece_key(meaning: str) -> str:
    return blake2b(meaning.encode(errors="replace"), digest_size=6).hexdigest()


# From the run


class Program(NamedTuple):
    """The code that is playing. It comes first, and again at each edit."""

    path: str  # of the session's file, or empty
    name: str  # the same, as it is shown
    text: str  # with what was entered at the prompt
    libraries: dict[str, str]  # the user's own, by path


class ProcessRow(NamedTuple):
    name: str
    state: str  # running, paused, stopped, muted or solo
    is_lit: bool
    roll: str = ""
    latest: str = ""


class Reading(NamedTuple):
    label: str
    value: str
    samples: tuple[float, ...]


class SliderRow(NamedTuple):
    name: str
    value: float
    low: float  # at the bottom of its fader, and so not always the smaller
    high: float
    step: float  # 0 if it has none
    unit: str  # b, ms or nothing
    cc: int | None


class Snapshot(NamedTuple):
    """The picture that the prompt's panel, editors and the page all show. It comes whenever it differs."""

    bpm: float = 120.0
    beat: int = 0
    players: tuple[ProcessRow, ...] = ()
    more_players: int = 0
    readings: tuple[Reading, ...] = ()
    quant: str = ""
    pending: str = ""
    file: str = ""
    save_took: bool | None = None
    peers: int | None = None
    load: int = 0  # percent
    sliders: tuple[SliderRow, ...] = ()
    scenes: tuple[str, ...] = ()


class Values(NamedTuple):
    """As they are shown, a few times a second."""

    constants: dict[str, str]
    variables: dict[str, dict[str, str]]  # by process


class Problem(NamedTuple):
    severity: str
    message: str
    hint: str
    source: str  # the absolute path of its file, a label such as <repl>, or empty if it has no place
    text: str  # all of that source, which for a refused edit is not what is playing
    start: int
    end: int
    is_refusal: bool  # it kept an edit from playing; any other arose while the code ran


class Problems(NamedTuple):
    """All that stand now."""

    problems: tuple[Problem, ...]


class Sound(NamedTuple):
    """Something that a process sent out."""

    process: str
    kind: str  # note, hit, control, message or text
    name: str  # of the voice, drum, control or OSC address; or the line of text
    ms: float  # how long it lasts; 0 if it has no length, or none that is known yet
    pitch: float | None
    level: float
    marks: tuple[Mark, ...]  # the call, and the steps and slots that were read for it


class Sounding(NamedTuple):
    """It comes as soon as it is computed, which is ahead of the time at which it is heard."""

    at: float
    beat: float
    sounds: tuple[Sound, ...]


class Waveform(NamedTuple):
    """The synth's output, in mono, from `at` on. None comes while it is silent."""

    at: float
    rate: float  # samples in a second
    samples: str  # signed bytes, in Base64


class Answer(NamedTuple):
    number: int
    ok: bool
    text: str


# To the run


class Hello(NamedTuple):
    key: str
    wants: tuple[str, ...]


class Entry(NamedTuple):
    """Code or a command, as if it were typed at the prompt. An Answer with that number follows."""

    number: int
    text: str


class Move(NamedTuple):
    slider: str
    value: float


News = Program | Snapshot | Values | Problems | Sounding | Waveform | Answer
Request = Hello | Entry | Move
_KINDS = {each.__name__: each for each in (*get_args(News), *get_args(Request))}


def encode(message: News | Request) -> bytes:
    return json.dumps([type(message).__name__, *message], separators=(",", ":")).encode()


def decode(data: bytes) -> News | Request:
    """Raises ValueError."""
    try:
        name, *fields = json.loads(data)
        return _built(_KINDS[name], fields)  # type: ignore[no-any-return]
    except (KeyError, TypeError, RecursionError):
        raise ValueError("this is no message of the feed") from None


def _built(kind: Any, value: Any) -> Any:
    if get_origin(kind) is tuple:
        return tuple([_built(get_args(kind)[0], each) for each in value])
    if not hasattr(kind, "_fields"):
        return value
    return kind._make([_built(*pair) for pair in zip(_field_kinds(kind), value, strict=True)])


@cache
def _field_kinds(kind: Any) -> list[Any]:
    return list(kind.__annotations__.values())
