"""What must hold for any program and any moment. `--hypothesis-profile searching` tries many more."""

import os
import re
import tempfile
from contextlib import chdir
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from idyl_live.session.core import Core
from idyl_live.session.offline import render
from idyl_live.session.recording import Encoder, read_recording
from tests.engine.pieces import LIBRARY, Piece, controls, pieces, swap_times, voices
from tests.rig import Rig
from tests.support import Result

END = 900
# A session raises the recursion limit, which Hypothesis remarks on.
pytestmark = pytest.mark.filterwarnings("ignore:The recursion limit")
some = settings(max_examples=15 if settings.default.derandomize else 200)
ways = st.sampled_from(["save", "entry", "eval"])


def perform(text, events, way="save"):
    """An event is a time, and a command, a program or a dict of files."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        live = Rig(text, way, files={"lib.idyl": LIBRARY}, seed=7)
        for time, event in sorted(events, key=lambda each: each[0]):
            if isinstance(event, dict):
                live.save(time, event)
            else:
                live.enter(time, event) if event.startswith(":") else live.swap(time, event)
        live.lines(END)
        return live


def heard(text, events, way="save", without=None):
    live = perform(text, events, way)
    assert not any(each.severity == "error" for each in live.host.diagnostics), live.host.messages
    return [line for line in live.host.lines if line.split()[1] != without]


def reformatted(text):
    return "// again\n" + text.replace(", ", " ,  ").replace("\n", " /* c */\n\n").replace("100ms", "0.1s")


@some
@given(pieces(), controls, st.lists(st.tuples(swap_times, st.booleans()), min_size=1, max_size=3), ways)
def test_the_same_meaning_is_inaudible(piece, commands, swaps, way):
    again = [(time, reformatted(piece.text) if differs else piece.text) for time, differs in swaps]
    assert heard(piece.text, commands + again, way) == heard(piece.text, commands)


@some
@given(pieces(), pieces(), controls, swap_times, st.sampled_from(["x = (", "x = nowhere", "x = x", "gain = 1"]), ways)
def test_a_failed_swap_is_inaudible(piece, other, commands, time, fault, way):
    live = perform(piece.text, [*commands, (time, other.text + fault)], way)
    assert "error" in live.host.messages
    assert live.host.lines == heard(piece.text, commands)


@some
@given(pieces(), controls, st.lists(st.tuples(swap_times, st.integers(0, 99).map(Random)), min_size=1, max_size=3))
def test_an_edit_with_the_same_result_is_inaudible(piece, commands, swaps):
    def reworded(text, random):
        return re.sub(r"\+ 0\b", lambda _: random.choice(["+ 0", "- 0"]), text)

    saves = [
        (time, {"main.idyl": reworded(piece.text, random), "lib.idyl": reworded(LIBRARY, random)})
        for time, random in swaps
    ]
    assert heard(piece.text, commands + saves) == heard(piece.text, commands)


@some
@given(pieces(first_by_chance=False), voices(False), controls, swap_times, ways, st.data())
def test_one_voice_comes_changes_or_goes_and_the_others_play_on(piece, voice, commands, time, way, data):
    first, second = piece.processes
    change = data.draw(st.sampled_from(["add", "edit", "remove"]))
    label = "new" if change == "add" else data.draw(st.sampled_from(list(first)))
    edited = [(name, voice if name == label else each) for name, each in first.items()]
    if change == "add":
        edited.insert(data.draw(st.integers(0, len(edited))), (label, voice))
    elif change == "remove":
        edited.remove((label, voice))
    swap = time, Piece([dict(edited), second]).text
    assert heard(piece.text, [*commands, swap], way, without=label) == heard(piece.text, commands, without=label)


typed = st.sampled_from([":undo", ":redo", ":save", ":save! copy.idyl", ":load lib.idyl", {"lib.idyl": "unit = ("}])
edits = st.one_of(pieces().map(lambda piece: piece.text), typed, st.just({"lib.idyl": LIBRARY.replace("1 +", "5 +")}))


@some
@given(pieces(), controls, st.lists(st.tuples(swap_times, edits), max_size=5), ways)
def test_a_replay_equals_the_original(piece, commands, events, way):
    live = perform(piece.text, commands + events, way)
    assert not os.path.exists(live.core.builder.path)
    encoder, replayed = Encoder(), Result()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.jsonl")
        lines = [encoder.input(time, each) for time, each in live.taken]
        path.write_bytes(b"".join([encoder.header(live.core.settings, "then"), *lines]))
        recording = read_recording(str(path))
    render(Core(replayed, recording.settings), recording.inputs, END)
    assert replayed.lines == live.host.lines


@some
@given(pieces(), st.lists(st.tuples(pieces(), ways), min_size=1, max_size=3))
def test_undo_and_redo_bring_back_each_program(piece, swaps):
    def declarations():
        items = live.core.builder.version.declarations.values()
        return [(str(item.span), item.span.text) for item in items]

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        live = Rig(piece.text, files={"lib.idyl": LIBRARY})
        seen = [declarations()]
        for step, (other, live.way) in enumerate(swaps):
            live.swap(step * 70, other.text + f"step = {step}\nprint(up())" * (live.way != "save") + f"\ns{step} = 1")
            seen.append(declarations())
        for command, expected in [*((":undo", each) for each in seen[-2::-1]), *((":redo", each) for each in seen[1:])]:
            assert live.enter(300, command).ok
            assert declarations() == expected
