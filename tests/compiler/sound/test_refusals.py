"""What a sound function may not do is an error at its place, which says why."""

import pytest

from tests.support import run

PLAYED = "\na: play(60, voice=mine)"


@pytest.mark.parametrize(
    ("program", "place", "words"),
    [
        ("mine(freq) = { print(freq)  0 }" + PLAYED, "print(freq)", "cannot call 'print'"),
        ('mine(freq) = sin_osc(freq) + "a"' + PLAYED, 'sin_osc(freq) + "a"', "cannot compute with text"),
        ("deep(n) = n ? 0; deep(n - 1)\nmine(freq) = deep(3)" + PLAYED, "deep(n - 1)", "'deep' calls itself"),
        ("mine(freq) = sum([i in freq : i])" + PLAYED, "[i in freq : i]", "must be a constant"),
        ("mine(freq) = [1, 2, 3]" + PLAYED, "mine", "must give a number or [left, right]"),
        ("mine(freq) = `1 2`" + PLAYED, "`1 2`", "cannot use a pattern"),
        ("mine(freq) = 2 * seq([1, 2])" + PLAYED, "seq([1, 2])", "cannot use a flow with members"),
        ('import("chaos")\nmine(freq) = lorenz()' + PLAYED, "lorenz()", "that is inside 'lorenz'"),
        ("mine(freq, dt=1) = x |> { emit x = 1 }" + PLAYED, "emit x = 1", "cannot use 'emit'"),
        ("mine(freq, dt=1) = 0 |> { age > 5 ? stop }" + PLAYED, "stop", "stops a function"),
        ("mine(freq) = (freq > 1 ? sin; cos)(1)" + PLAYED, "(freq > 1 ? sin; cos)", "between numbers"),
        ("mine(freq) = x[0] |> { x = [x, 1] }" + PLAYED, "mine", "same number of slots"),
        ("mine(freq) = level(2 * freq)" + PLAYED, "level(2 * freq)", "needs the name of a process"),
        ("some = [rnd(), 1]\nmine(freq) = sum(some)" + PLAYED, "sum(some)", "not known until the program runs"),
        ("process: { k = 1  mine(freq) = k  play(60, voice=mine) }", "k", "a variable of the process"),
        ("mine(freq) = sum([i in 1e9 : i])" + PLAYED, "[i in 1e9 : i]", "too long"),
        (
            "mine(freq) = sum([i in 600 : sin_osc(freq * i)])" + PLAYED,
            "mine",
            "the limit for a sound function is 8,000",
        ),
        ("mine(freq) = sum([i in 65 : '(noise(), 2 + i)])" + PLAYED, "mine", "65 delay lines"),
        ("mine(freq) = sum([i in 9999 : sum([j in 9999 : 1])])" + PLAYED, "1", "too large"),
        ("mine(freq) = sum([0 |999999|])" + PLAYED, "[0 |999999|]", "too large"),
        ("mine(freq, res=0) = 0\na: play(60, voice=mine, rez=1)", "rez=1", "neither 'play' nor 'mine' has a parameter"),
        ('a: play(60, voice="pad", detune=1)', "detune=1", "'play' has no parameter named 'detune'"),
        ("mine(freq, bright) = 0" + PLAYED, "play(60, voice=mine)", "'mine' needs an argument for 'bright'"),
        ("a: fx(gain, 1, 2)", "2", "too many arguments"),
        ("a: fx(echo, feedbak=1)", "feedbak=1", "did you mean 'feedback'"),
        ("none() = 0\na: fx(none)", "none", "no parameter for the sound"),
        ("a: on metro(1b): fx(echo)", "fx(echo)", "cannot stand in a handler"),
    ],
)
def test_it_is_refused_at_its_place(program, place, words):
    result = run(program, 10)
    assert (result.refused, result.diagnostics[0].span.text) == (True, place), result.messages
    assert words in result.messages


def test_calls_nest_only_so_deep():
    chain = "".join(f"f{i}(x) = f{i + 1}(x)\n" for i in range(60))
    assert "the limit is 40" in run(f"{chain}f60(x) = x\nmine(freq) = f0(freq){PLAYED}", 10).messages


@pytest.mark.parametrize("voice", ["mine", "saw"])
def test_a_frequency_given_as_a_period_draws_a_warning(voice):
    (found,) = run(f"mine(freq) = saw(2 * freq)\na: play(60, voice={voice})", 10).diagnostics
    assert (found.severity, found.hint) == ("warning", "write saw_osc(freq)")
    assert not run("mine(freq) = sine(1000 / freq) * sine(5hz)" + PLAYED, 10).diagnostics


def test_a_body_with_no_dt_draws_a_warning_only_outside_sound():
    smooth = "smooth(x) = y |> { y = y + 0.1 * (x - y) }\n"
    assert not run(smooth + "mine(freq) = smooth(noise())" + PLAYED, 10).diagnostics
    assert "has a body but no dt" in run(smooth + "a: print(smooth(1))", 10).messages


def test_a_function_that_is_no_longer_a_voice_is_a_plain_value_again():
    program = "mine(freq) = freq\ntwice(f) = f(f(2))\n"
    result = run(program + PLAYED, 100, saves=[(50, program + "a: print(twice(mine))")])
    assert (result.messages, result.lines) == ("", ["50 2"])


@pytest.mark.parametrize("name", ["gain", "level", "kick", "noise", "sum", "slice", "room"])
def test_the_new_names_yield_to_those_of_a_program(name):
    program = f"process: {{ on metro(1b): {name} = {name} + 1\n on metro(1b): print({name}) }}"
    assert run(program, 600).lines == ["0 1", "500 2"]
    assert run(f"{name}(x) = 7\na: print({name}(1))", 1).lines == ["0 7"]


def test_the_trace_reads_like_the_calls():
    program = "process a: { play(60, voice=acid, res=0.5, glide=40ms, decay=1b)  fx(echo, 0.75b) }"
    assert [event.call() for time, _, event in run(program, 10).events if not time] == [
        "play(60, 500ms, voice=acid, glide=40ms, res=0.5, decay=500ms)",
        "fx(echo, time=375ms)",
    ]
