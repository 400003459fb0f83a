"""Any bytes, read as a recording, give inputs that could be recorded again, or a message.

python fuzz/recording.py -max_total_time=600 [CORPUS_FOLDER]
"""

import random
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import atheris
from running import ROOT, fuzz

with atheris.instrument_imports(include=["idyl_live", "json"]):
    from idyl_live.session.recording import Encoder, read_recording
    from idyl_live.syntax.diagnostics import IdylError

VALUE = re.compile(rb'"(?:[^"\\\n]|\\.)*"|[-+.\w]+|\[[^][\n]*\]|\{[^{}\n]*\}')
ODD = rb'null true 0 -1 1e999 NaN [] [[]] [1,2,3] {} {"a":1} "" "same" "osc" "interrupted" "resume" "\ud800"'.split()


def mutate(data: bytes, longest: int, seed: int) -> bytes:
    """Changed bytes are seldom JSON, so half of the changes swap one whole value for another."""
    chance, values = random.Random(seed), list(VALUE.finditer(data))
    if not values or chance.random() < 0.5:
        return atheris.Mutate(data, longest)
    old, new = chance.choice(values), chance.choice([*ODD, chance.choice(values)[0]])
    return (data[: old.start()] + new + data[old.end() :])[:longest]


def seeds() -> Iterator[bytes]:
    for sample in ROOT.glob("tests/recordings/*.jsonl"):
        yield sample.read_bytes()
        yield sample.read_text(encoding="utf-8").encode("utf-16")


def check(data: bytes) -> None:
    path.write_bytes(data)
    try:
        recording = read_recording(str(path))
    except IdylError as refusal:
        assert path.name in str(refusal)
        return
    times = [time for time, _ in recording.inputs]
    assert times == sorted(times) and 0 <= times[0] <= times[-1] <= recording.end
    encoder = Encoder()
    encoder.header(recording.settings, "")
    for time, given in recording.inputs:
        encoder.input(time, given)
        assert all(isinstance(file.guessed, bool) for file in (given.files or {}).values())


with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "take.jsonl")
    fuzz(check, seeds(), custom_mutator=mutate)
