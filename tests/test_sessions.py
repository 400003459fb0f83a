"""The teaching pieces play, and do what their comments promise."""

import re
from itertools import pairwise
from typing import NamedTuple

import pytest
from pythonosc.osc_message import OscMessage

from tests.instruments.synth import listening
from tests.support import ROOT, output, run

PIECES = {path.stem: path.read_text(encoding="utf-8") for path in sorted((ROOT / "sessions").glob("*.idyl"))}
COMPANIONS = {path.name: path.read_bytes() for path in (ROOT / "sessions").glob("*.*") if path.suffix != ".idyl"}
BAND = PIECES["06_text"]
STEP_MS = 60_000 / 96 / 2


class Step(NamedTuple):
    time: float
    kick: str
    snare: str
    hat: str
    bass: str
    note: str


def steps(lines):
    rows = [line.split("|") for line in lines]
    return [Step(float(head.split()[0]), *"".join(rest).split()) for head, *rest in rows]


def column(played, name):
    return " ".join(getattr(step, name) for step in played)


def events(lines, label):
    """(time, first number) for each line with this label."""
    rows = [line.split() for line in lines]
    return [(round(float(row[0])), float(row[2]) if row[2:] else None) for row in rows if row[1] == label]


def heard(result):
    """An opening carries its line number, for warnings."""
    return [each for each in result.posted if each[3][0] != "open"]


def edited(piece, old, new):
    assert old in PIECES[piece]
    return PIECES[piece].replace(old, new)


@pytest.mark.parametrize("name", PIECES)
def test_a_piece_plays_on_and_saving_it_unchanged_is_inaudible(name):
    plain = run(PIECES[name], 20_000, files=COMPANIONS)
    assert not plain.diagnostics, plain.messages
    times = [float(line.split()[0]) for line in plain.lines] + [each[0] for each in plain.sent + plain.posted]
    assert any(18_000 < time < 20_000 for time in times)
    saved = run(PIECES[name], 20_000, saves=[(3100, "// saved\n" + PIECES[name])], files=COMPANIONS)
    assert (saved.lines, saved.sent, heard(saved)) == (plain.lines, plain.sent, heard(plain))


def test_the_text_band_is_calm_and_keeps_its_columns():
    lines = [line.split(" ", 1)[1] for line in output(BAND, 300_000)]
    assert len(lines) == 300_000 / STEP_MS < 4 * 300
    assert max(map(len, lines)) < 60
    assert len({(line.index("|"), line.rindex("|")) for line in lines}) == 1
    assert [line[:5].strip() for line in lines[:9]] == ["1.1", "", "1.2", "", "1.3", "", "1.4", "", "2.1"]


def test_the_groove_of_the_text_band():
    played = steps(output(BAND, 10_000))
    assert column(played[:8], "kick") == "BOOM . . BOOM . . . ."
    assert column(played[:8], "snare") == ". . tak . . . tak ."
    assert column(played[:8], "hat") == ". ts . ts . ts . ts"
    assert column(played[:8], "note") == "A3 D4 E4 A4 G4 E4 G4 D4"
    assert column(played[::8], "bass") == "A1 A1 D2 E2"


# Each edit comes during the first bar; this is then the second.
SUGGESTED = {
    "kicks = [!, _, !, _]": ("kick", "BOOM . BOOM . BOOM . BOOM ."),
    "snares = [_, _, !]": ("snare", "tak . . tak . . tak ."),
    "hats = [!]": ("hat", "ts ts ts ts ts ts ts ts"),
    "root = c4": ("note", "G4 C5 F5 D#5 C5 G4 F4 D#4"),
    "scale = major": ("note", "D4 F#4 A4 G#4 F#4 D4 C#4 B3"),
    "melody = [0, 1, 2, 3, 4, 5, 6, 7]": ("note", "A3 C4 D4 E4 G4 A4 C5 D5"),
    "bassline = [4]": ("bass", "G2 . . G2 . . . ."),
}


def band_with(edit, how, ms):
    if how == "typed":
        return steps(output(BAND, ms, at=[(1000, edit)]))
    text, count = re.subn(rf"(?m)^{edit.split()[0]} +=.*", edit, BAND)
    assert count == 1
    return steps(output(BAND, ms, saves=[(1000, text)]))


def test_every_suggestion_of_the_text_band_is_tried_here():
    assert set(re.findall(r"Try: (.*)", BAND)) == {*SUGGESTED, "speed = 60bpm"}


@pytest.mark.parametrize("how", ["typed", "saved"])
@pytest.mark.parametrize("edit", SUGGESTED)
def test_a_suggested_edit_shows_and_no_step_moves(edit, how):
    name, expected = SUGGESTED[edit]
    played = band_with(edit, how, 5000)
    assert column(played[8:], name) == expected
    assert [step.time for step in played] == [n * STEP_MS for n in range(16)]


@pytest.mark.parametrize("how", ["typed", "saved"])
def test_the_suggested_speed_slows_the_same_tune(how):
    played = band_with("speed = 60bpm", how, 5000)
    assert {after.time - before.time for before, after in pairwise(played[4:])} == {500}
    assert column(played[:8], "note") == "A3 D4 E4 A4 G4 E4 G4 D4"


def test_the_text_band_survives_a_slip_and_an_undo():
    result = run(BAND, 5000, at=[(100, "scale = majr"), (400, "root = c4"), (500, ":undo")])
    assert "did you mean 'major'" in result.messages
    assert result.lines == output(BAND, 5000)


def test_pulse():
    lines = output(PIECES["01_pulse"], 3000)
    assert events(lines, "beat") == [(0, 1), (667, 2), (1333, 3), (2000, 4), (2667, 1)]
    assert [line.split()[0] for line in lines if "new bar" in line] == ["0", "2666.667"]


def test_pulse_takes_a_quicker_click():
    lines = output(PIECES["01_pulse"], 1500, saves=[(700, edited("01_pulse", "metro(1b)", "metro(0.5b)"))])
    assert [time for time, _ in events(lines, "beat")] == [0, 667, 1000, 1333]


def test_patterns():
    lines = output(PIECES["02_patterns"], 4001)
    assert events(lines, "tune")[:6] == [(0, 60), (500, 64), (750, 67), (1000, 71), (1500, 69), (1750, 60)]
    assert events(lines, "bass") == [(0, 36), (2000, 43), (3000, 45), (4000, 36)]


def test_patterns_go_on_into_an_added_note_without_the_bass():
    longer = edited("02_patterns", "b4, a4]", "b4, a4, d5]")
    lines = output(PIECES["02_patterns"], 2100, saves=[(600, longer)], at=[(700, ":stop bass")])
    assert [note for _, note in events(lines, "tune")] == [60, 64, 67, 71, 69, 74, 60]
    assert events(lines, "bass") == [(0, 36)]


def test_chance():
    lines = output(PIECES["03_chance"], 60_000)
    chimes = events(lines, "chime")
    assert {note for _, note in chimes} == {62, 65, 67, 69, 72, 74}
    assert len(chimes) == pytest.approx(0.6 * 240, abs=25)
    loudness = [int(line.split()[-1]) for line in lines if "chime" in line]
    assert (min(loudness), max(loudness)) == (40, 120)
    assert [time for time, _ in events(lines, "drum")[:4]] == [750, 1500, 2000, 2750]
    assert output(PIECES["03_chance"], 60_000, seed=5) == lines


def test_own_functions():
    lines = output(PIECES["04_own_functions"], 2700)
    assert events(lines, "upper") == [(0, 67), (500, 71), (1000, 75), (1500, 79), (2000, 67), (2500, 71)]
    assert events(lines, "lower") == [(0, 48), (667, 50), (1333, 52), (2000, 54), (2667, 48)]


def test_a_new_leap_climbs_on_from_where_it_is():
    lines = output(PIECES["04_own_functions"], 1600, saves=[(600, edited("04_own_functions", "72, 4", "72, 1"))])
    assert [note for _, note in events(lines, "upper")] == [67, 71, 72, 73]


def test_osc():
    result = run(PIECES["05_osc"], 4000)
    assert {address for _, address, _ in result.sent} == {("127.0.0.1", 57120)}
    messages = [(time, OscMessage(data)) for time, _, data in result.sent]
    notes = [(time, *each.params) for time, each in messages if each.address == "/note"]
    assert notes[:4] == [(0, 45, 0.75, 125), (250, 57, 0.5, 125), (500, 52, 0.5, 125), (750, 55, 0.75, 125)]
    assert type(notes[0][1]) is int
    cutoffs = [each.params[0] for _, each in messages if each.address == "/cutoff"]
    assert (len(cutoffs), min(cutoffs), max(cutoffs)) == (80, 400, 2000)


def test_the_tutorial_can_be_followed_without_ever_stopping():
    page = (ROOT / "docs" / "guide" / "tutorial.md").read_text(encoding="utf-8")
    first, *later = re.findall(r"^```idyl\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    result = run(first, 3000 * (len(later) + 1), saves=[(3000 * n - 100, text) for n, text in enumerate(later, 1)])
    assert not result.diagnostics, result.messages
    assert {line.split()[1] for line in result.lines} >= {"boom", "note", "cutoff", "three"}
    assert {event[2] for *_, event in result.posted if event[2:]} >= {"kick", "pluck", "bass", "bell", "rim", "fm"}
    assert [OscMessage(data).params for _, _, data in result.sent[:4]] == [[57], [69], [64], [67]]


@pytest.mark.parametrize("piece", ["13_acid", "14_break", "15_dub"])
@pytest.mark.long
def test_a_dance_piece_is_loud_and_clean_in_every_band(piece):
    signal = listening.heard(PIECES[piece], 4000)
    hertz, amplitudes = listening.spectrum(signal[:, 0])
    bands = [listening.level(amplitudes[(hertz > low) & (hertz < 4 * low)]) for low in (40, 160, 640, 2560)]
    assert -20 < listening.level(signal) < -10
    assert bands == sorted(bands, reverse=True) and bands[-1] > bands[0] - 55


def test_the_readme_shows_the_first_piece_whole():
    assert f"```idyl\n{PIECES['first']}```" in (ROOT / "README.md").read_text(encoding="utf-8")
