"""The demo plays, and each change that it suggests is heard with no step out of place."""

import re

import pytest

from tests.support import ROOT, run

DEMO = (ROOT / "sessions" / "demo.idyl").read_text(encoding="utf-8")
BEAT = 60_000 / 104


def played(bars, **changes):
    """By instrument: the beat and, for a note, its pitch. The echo is left out."""
    result, found = run(DEMO, bars * 4 * BEAT, **changes), {}
    assert not result.diagnostics, result.messages
    for time, _, _, (verb, _, *rest) in result.posted:
        if verb == "hit" or (verb == "note" and rest[3] > 0.18):
            found.setdefault(rest[0], []).append((round(time / BEAT, 6), rest[1]))
    return found


def second_bar(found, instrument, what):
    column = ["beats", "notes"].index(what)
    return [(beat - 4, note)[column] for beat, note in found[instrument] if 4 <= beat < 8]


def test_the_band_plays_four_chords_in_a_minor():
    found = played(4)
    assert set(found) == {"kick", "snare", "hat", "crash", "bass", "pad", "pluck"}
    assert [note for beat, note in found["bass"] if beat % 4 == 0] == [33, 41, 36, 43]
    assert {note % 12 for name in ("bass", "pad", "pluck") for _, note in found[name]} == {9, 11, 0, 2, 4, 5, 7}
    assert second_bar(found, "pluck", "notes") == [77, 76, 72, 69]


# Each edit comes during the first bar; this is then the second.
SUGGESTED = {
    "root = d4": ("pad", "notes", [70, 62, 65]),
    "scale = major": ("pad", "notes", [66, 57, 61]),
    "chords = `<1 4>`": ("pad", "notes", [62, 65, 57]),
    "kicks = `bd*4`": ("kick", "beats", [0, 1, 2, 3]),
    "snares = `sd(3,8)`": ("snare", "beats", [0, 1.5, 3]),
    "hats = `[~ hh]*4`": ("hat", "beats", [0.5, 1.5, 2.5, 3.5]),
    "melody = `1 3 5 8 10 8 5 3`": ("pluck", "notes", [69, 72, 76, 81, 84, 81, 76, 72]),
    'sound = "bell"': ("bell", "notes", [77, 76, 72, 69]),
}


def test_every_suggestion_is_tried_here():
    assert set(re.findall(r"Try: (.*)", DEMO)) == {*SUGGESTED, "speed = 128bpm"}


@pytest.mark.parametrize("how", ["typed", "saved"])
@pytest.mark.parametrize("edit", SUGGESTED)
def test_a_suggested_edit_is_heard_and_no_step_moves(edit, how):
    text, count = re.subn(rf"(?m)^{edit.split()[0]} +=( `[^`]*`|.*)", edit, DEMO)
    assert count == 1
    found = played(2, **{"at": [(1000, edit)]} if how == "typed" else {"saves": [(1000, text)]})
    instrument, what, expected = SUGGESTED[edit]
    assert second_bar(found, instrument, what) == expected != second_bar({"bell": []} | played(2), instrument, what)
    assert all(beat * 4 % 1 == 0 for events in found.values() for beat, _ in events)


def test_the_melodys_note_can_be_watched():
    result = run(DEMO, 2 * BEAT, at=[(1, ":watch note"), (0.7 * BEAT, ":watch"), (1.2 * BEAT, ":watch")])
    assert result.statuses == ["watching lead: note", "lead: note = 76", "lead: note = 81"]


def test_each_echo_repeats_its_own_note():
    posted = run(DEMO, 16.5 * BEAT).posted
    echoes = [(round(time / BEAT - 0.75, 6), e[3]) for time, _, _, e in posted if e[0] == "note" and e[5] == 0.16]
    assert echoes == played(4)["pluck"]


def test_the_suggested_speed_quickens_the_same_tune():
    quick, usual = played(4, at=[(1000, "speed = 128bpm")])["pluck"], played(4)["pluck"]
    assert [note for _, note in quick[: len(usual)]] == [note for _, note in usual]
    assert quick[len(usual) - 1][0] < 0.85 * usual[-1][0]
