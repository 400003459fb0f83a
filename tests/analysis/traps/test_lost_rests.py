"""A rest in arithmetic."""

import pytest

from tests.analysis.traps.support import checked, notes, only_warning, played


@pytest.mark.parametrize(
    ("statements", "marked", "meant"),
    [
        ("play([60, _][m] + 12)", "[60, _][m] + 12", [72, 72]),
        ("play((72 - [24, _])[m])", "(72 - [24, _])", [48, 48]),
        ("play([30, _][m] * 2)", "[30, _][m] * 2", [60, 60]),
        ("play(deg(c4, minor, [2, _]))", "deg(c4, minor, [2, _])", [63]),
        ("play(deg(c4, minor, [2, _][m]))", "deg(c4, minor, [2, _][m])", [63, 63]),
        ("play(tune(c4, minor, [2, _][m], equal))", "tune(c4, minor, [2, _][m], equal)", [63, 63]),
        ("play(ftom(mtof([a4, _][m])))", "mtof([a4, _][m])", [69, 69]),
        ("riff = [60, _]  note = riff[m] + 12  play(note)", "riff[m] + 12", [72, 72]),
        ("note = [60, _][counter(1b)]  on m: play(note + 12)", "note + 12", [72, 72]),
        ("play(up([60, _][m]))", "up([60, _][m])", [72, 72]),
        ("voice([60, _][m] + 12)", "[60, _][m] + 12", [72, 72]),
        ("high(x) = play(x + 12)  high([60, _][m])", "high([60, _][m])", [72, 72]),
        ("play(flow { note: [60, _] }[m].note + 12)", "flow { note: [60, _] }[m].note + 12", [72, 72]),
    ],
)
def test_a_lost_rest_and_its_mend(statements, marked, meant):
    result = played(f"m = metro(1b)  {statements}")
    found = only_warning(result)
    assert (found.span.text, "a rest counts as 0" in found.message, "[]" in found.hint) == (marked, True, True)
    assert len(notes(result)) == 2 * len(meant)
    mended = played(f"m = metro(1b)  {statements.replace(' _]', ' []]')}")
    assert (mended.messages, notes(mended)) == ("", meant)


def test_a_rest_that_is_lost_in_a_constant_is_shown_there():
    (found,) = checked("play(high[metro(1b)])", "high = tune_ + 12")
    assert found.span.text == "tune_ + 12"


def test_a_lost_rest_that_is_sent():
    found = only_warning(played("step = counter(1b)  print(tune_[step] + 12)"))
    assert "on trigger(tune[step])" in found.hint
    mended = played("step = counter(1b)  on trigger(tune_[step]): print(tune_[step] + 12)")
    assert (mended.messages, mended.lines) == ("", ["0 72", "1000 75", "1500 79"])


@pytest.mark.parametrize(
    "statements",
    [
        'hit("kick", kicks[step] * 0.9)',
        'hit("kick", levels[step] * 0.9)',
        'hit("kick", levels[step] + kicks[step] * 0.1)',
        "play(60, amp=1 - levels[step])",
        "print(levels[step] * 127)",
        'print("note " + tune_[step])',
        "play(60 + 12 * kicks[step])",
        "play(tune_[step])",
        "play(tune_[0] + 12)",
        "play([60, 63][step + len(tune_)] + len(tune_))",
        "play(60 + (tune_[step] > 0))",
        "play(trigger(degrees[step]) ? _; deg(c4, minor, degrees[step]))",
        "play(tune_[step] > 0 ? tune_[step] + 12)",
        "play((tune_[step] > 0 ? 48; tune_[step]) + 12)",
        "on trigger(tune_[step]): play(tune_[step] + 12)",
        "note = tune_[step] + 12  on trigger(tune_[step]): play(note)",
        "note = tune_[step] + 12  note > 12 ? play(note)",
        "play(tune_[step] + 12, amp=tune_[step] > 0)",
        "voice(tune_[step] + 12, trigger(tune_[step]))",
        "row = bassline[step]  on row.hit: play(row.note + 12)",
        "high(i) = play(tune_[i] + 12)  on trigger(tune_[step]): high(step)",
        "high(x) = trigger(x) ? x + 12  play(high(tune_[step]))",
        "high(x, t!) = play(x + 12)  high(tune_[step], trigger(tune_[step]))",
        "play(sah(tune_[step], trigger(tune_[step]), dt=1b) + 12)",
    ],
)
def test_no_lost_rest(statements):
    result = played(f"step = counter(1b)  {statements}")
    assert not result.diagnostics, result.messages


def test_a_rest_that_seq_gives_is_lost_in_arithmetic_too():
    assert "a rest counts as 0" in only_warning(played("play(seq([60, _], 1b) + 12)")).message
    assert not checked("row = seq([60, _], 1b)  on trigger(row): play(row + 12)")
