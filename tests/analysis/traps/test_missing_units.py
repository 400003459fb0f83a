"""A dt with no unit."""

import pytest

from tests.analysis.traps.support import checked, played, sounds
from tests.support import run


def test_a_thousand_kicks():
    result = run('process: { on metro(1): hit("kick") }', 99.5)
    assert result.messages == (
        "main.idyl:1:21: warning: a plain number is milliseconds, so 'metro' ticks every 1 ms\n"
        '    1 | process: { on metro(1): hit("kick") }\n'
        "      |                     ^ give it a unit: 1b for beats, or 1ms if you mean that"
    )
    assert len(sounds(result)) == 100
    mended = played('on metro(1b): hit("kick")')
    assert (mended.messages, len(sounds(mended))) == ("", 4)


@pytest.mark.parametrize(
    ("statements", "marked", "mend"),
    [
        ("m = metro(0.5)", "0.5", "0.5b"),
        ("n = counter(dt=2)", "2", "2b"),
        ("e = euclid(3, 8, 0.25)", "0.25", "0.25b"),
        ("s = sync(4)", "4", "4b"),
        ("s = sync(clock(90), 4)", "4", "4b"),
        ("s = phasor(4b, 1)", "1", "1b"),
        ("s = phasor(4b, dt=1)", "1", "1b"),
        ("drone(36, dt=1)", "1", "1b"),
        ("m = metro(1 / 4)", "1 / 4", "0.25b"),
        ("m = metro(quick)", "quick", "0.5b"),
        ("step = quick * 2  m = metro(step)", "step", "1b"),
        ("m = metro([1, 0.5][counter(4b)])", "[1, 0.5][counter(4b)]", "1b"),
        ("m = metro(rndi(1, 4))", "rndi(1, 4)", "4b"),
        ("each i in 4, dt=1: play(60)", "1", "1b"),
        ("each i in 4, 0.5: play(60)", "0.5", "0.5b"),
        ("m = pulses(2)", "pulses(2)", "2b"),
        ("own(dt=1b) = !  m = own(2)", "2", "2b"),
        ("own(dt=1) = !  m = own()", "1", "1b"),
        ("own(dt=1b) = ! |> { dt = 2 }  m = own()", "2", "2b"),
        ("on metro(1b): print(counter(1))", "1", "1b"),
        ('osc_send(osc_out("127.0.0.1", 9000), "/x", dt=1)', "1", "1b"),
    ],
)
def test_a_dt_with_no_unit(statements, marked, mend):
    (found,) = checked(statements)
    assert (found.span.text, f" {mend} " in found.hint) == (marked, True)


@pytest.mark.parametrize(
    "statements",
    [
        "m = metro(1ms)",
        "m = metro(250)",
        "m = metro(dt=10)",
        "m = metro(quick * 1b)",
        "m = metro(quick * 1000)",
        "m = metro(1b / 4)",
        "m = metro(beat(2))",
        "m = metro(as_s(1))",
        "slow = clock(90)  m = metro(slow(1))",
        "m = metro([1, 2][counter(4b)] * 1b)",
        "m = pulses(1b)",
        "e = euclid(3, 8)",
        "s = phasor(clock(90), 4b)",
        "own(dt=10) = !  m = own()",
        "beats(n) = metro(n * 1b)  m = beats(2)",
        "step = 1  on metro(1b): step = 500  m = metro(step)",
        "each i in 4: play(60 + i)",
    ],
)
def test_a_dt_that_is_meant(statements):
    assert not checked(statements)
