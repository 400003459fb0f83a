"""What the notation and the transforms mean. events.json holds what Strudel 1.2.5 gives for the same patterns."""

import json
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pygments.token import Error, Number, Operator, String

from idyl_live.analysis import modules
from idyl_live.instruments import IMPLICIT
from idyl_live.runtime.patterns.harmony import SCALES
from idyl_live.syntax.lexer import IdylLexer
from tests.patterns.support import Asked, some_pattern
from tests.support import output, run, value

STRUDEL = json.loads(Path(__file__).with_name("events.json").read_text())


@pytest.mark.parametrize("case", STRUDEL, ids=lambda case: case["pattern"])
def test_the_events_are_strudels(case):
    def rounded(events):
        return sorted((round(float(begin), 4), round(float(end), 4), str(value)) for begin, end, value in events)

    ours = Asked(case["pattern"]).between(0, case["cycles"])
    assert rounded((b, e, v if isinstance(v, str) else f"{v:g}") for b, e, v in ours) == rounded(case["events"])


@pytest.mark.parametrize("seed", range(60))
def test_a_span_in_pieces_gives_the_events_of_the_whole(seed):
    random = Random(seed)
    asked, first = Asked(some_pattern(random), seed=seed), random.choice([0, 7, 100_000])
    cuts = sorted({0, 2, *(Fraction(random.randrange(48), 24) for _ in range(5)), Fraction(random.random() * 2)})
    pieces = [event for begin, end in pairwise(cuts) for event in asked.between(first + begin, first + end)]
    assert pieces == asked.between(first, first + 2)


def test_times_stay_exact_for_ever():
    assert [begin for begin, _, _ in Asked("`a*7`.late(1 / 3)").between(10**9, 10**9 + 1)][:2] == [
        10**9 + Fraction(1, 21),
        10**9 + Fraction(4, 21),
    ]


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        ('`a [b  c]`, `a`.rev(), pat("a b")', "a [b  c] <pattern> a b"),
        ("events(`a b, c`, 0.25, to=1.25)", "[[0.5, 1, b], [1, 1.5, a], [1, 2, c]]"),
        (
            "events(`c4 eb f#2 fs2 C5` + 0)[[0, 1, 2, 3, 4]]",
            "[[0, 0.2, 60], [0.2, 0.4, 51], [0.4, 0.6, 42], [0.6, 0.8, 42], [0.8, 1, 72]]",
        ),
        ('"c4" + 12, events(`c4`)[0][2] + 12, "x" + events(`c4`)[0][2]', "c412 72 xc4"),
        ('events(`c4`)[0][2] == "c4", events(`c4`)[0][2] == 60, events(`bd`)[0][2] == 0', "1 1 0"),
        ("events(10 - `1 2` * `3 4 5` / 2)", "[[0, 0.5, 8.5], [0.5, 1, 6]]"),
        ("events(`60` + [0, 4])", "[[0, 1, [60, 64]]]"),
        ("events(pat([1, _, 2]))", "[[0, 0.333333, 1], [0.666667, 1, 2]]"),
        (
            "events(`drums/kick.wav open_hat 808bd c'maj // a comment\n`)[[0, 3]]",
            "[[0, 0.25, drums/kick.wav], [0.75, 1, c'maj]]",
        ),
        ("events(``), events(`[] <>`), events(`a*0`)", "[] [] []"),
    ],
)
def test_values(expression, shown):
    assert value(expression) == shown


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ('`0 2 7 -1`.in_scale("c4", "minor")', [60, 63, 72, 58]),
        ("`0 1 2`.in_scale(`c3 d3`, [0, 5])", [48, 53, 62]),
        ("`2*2`.in_scale(60, `major minor`)", [64, 63]),
        ("chord(`C Am F G7`)", [60, 64, 67, 57, 60, 64, 57, 60, 65, 59, 62, 65, 67]),
        ("chord(`Bbmaj7 f#m`)", [57, 58, 62, 65, 57, 61, 66]),
        ("chord(`C`).arp(`0 2 1 3`)", [60, 67, 64, 60]),
        ('chord(`C Am`).arp("updown")', [60, 64, 67, 64, 57, 60, 64, 60]),
        ('(`60` + [0, 3, 7]).arp("down")', [67, 63, 60]),
        ("`1 2 3`.map(odd)", [10, 30]),
        ("`1 2`.twice(add, 5)", [11, 12]),
        ('"1 2".fast("2")', [1, 2, 1, 2]),
    ],
)
def test_harmony_and_functions(expression, values):
    declarations = "odd(x) = x % 2 ? _; x * 10\ntwice(p, f, x) = p.f(x).f(x)"
    assert Asked(expression, declarations).values() == values


@pytest.mark.parametrize("name", ["major", "minor", "dorian", "locrian", "harmonic_minor", "minor_pent", "blues"])
def test_a_scale_by_name_is_the_librarys(name):
    assert value(name, 'import("music")') == str(list(SCALES[name]))


def test_lengths_of_cycles():
    assert [begin for begin, _, value in Asked("stack(`a`, `b`.cycle(3b))").between(0, 2) if value == "b"] == [
        0,
        Fraction(3, 4),
        Fraction(3, 2),
    ]
    assert Asked("cat(`a`, `b c`.cycle(2b))").between(0, 2)[1:] == [(1, 1.25, "b"), (1.25, 1.5, "c"), (1.5, 2.5, "a")]
    assert Asked("`a b c`.cycle(3b).late(1b)").values() == ["c", "a", "b"]


@pytest.mark.parametrize(
    ("expression", "share"),
    [("`a*16?`", 0.5), ("`[a?0.2]*16`", 0.8), ("`a*16`.degrade(0.9)", 0.1), ("`[a|b|c|d]*16`", 0.25)],
)
def test_chance_is_fair_and_goes_by_the_seed(expression, share):
    one, again, other = (Asked(expression, seed=seed).between(0, 64) for seed in (1, 1, 2))
    assert one == again != other
    assert sum(value == "a" for _, _, value in one) / 1024 == pytest.approx(share, abs=0.05)


def test_each_step_has_its_own_luck_and_no_other_step_changes_it():
    def times(expression, word):
        return [begin for begin, _, value in Asked(expression).between(0, 64) if value == word]

    assert times("`a? b?`", "a") != [each - Fraction(1, 2) for each in times("`a? b?`", "b")]
    assert times("`a? b?`", "b") == times("`[x y]? b?`", "b") == times("`a b`.degrade()", "b")
    changed = Asked("`1*8`.sometimes(add, 1)").values(32)
    assert len(changed) == 256 and 100 < changed.count(2) < 156


def test_each_event_keeps_the_span_of_its_step():
    asked = Asked("`bd [hh sd:3]*<2 1>`.rev()")
    texts = [["bd [hh sd:3]*<2 1>"[start:end] for _, start, end in event[5]] for event in asked.events(1, 2)]
    assert texts == [["sd", "3", "1"], ["hh", "1"], ["bd"]]


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("`bd ] sd`", 5, "closes nothing"),
        ("`bd [sd <a] b>`", 11, "expected '>'"),
        ("`bd [sd`", 5, "never closed"),
        ("`bd sd", 1, "never closed"),
        ("`bd* `", 4, "something must follow this '*'"),
        ("`*2`", 2, "a step must come before"),
        ("`bd, , sd`", 4, "something must follow"),
        ("`bd(3) sd`", 6, "two or three numbers"),
        ("`bd*x`", 5, "needs a number, not 'x'"),
        ("`hh?20`", 4, "from 0 to 1"),
        ("`c + 12`", 4, "arithmetic stands outside"),
        ("`a*1e999`", 4, "too large"),
        ("`a*1e9`", 3, "the limit is 2,048"),
        ("`a/1e-9`", 3, "the limit is 2,048"),
        ("`a!99999`", 3, "the limit is 2,048"),
        ("`a(3,1e9)`", 3, "the limit is 2,048"),
        ("`0 .. 1e9`", 4, "the limit is 2,048"),
        ("`{a}%1e9`", 2, "the limit is 2,048"),
        ("`[a*99]*99`", 8, "the limit is 2,048"),
        ("`" + "[" * 1000 + "a" + "]" * 1000 + "`", 42, "40 levels"),
        ("`a" + "*1" * 99 + "`", 83, "too many signs"),
        ("`" + "a " * 10_001 + "`", 2, "20,000 characters"),
        ("`a`.fats(2)", 5, "did you mean 'fast'?"),
        ("`a`.rev().gain(2)", 11, "amp=0.5"),
        ("`a`.fast()", 5, "needs an argument for 'n'"),
    ],
    ids=lambda given: str(given)[:24],
)
def test_a_mistake_has_its_column(text, column, words):
    (problem,) = run(f"p =\n{text}").diagnostics
    assert (problem.severity, str(problem.span)) == ("error", f"main.idyl:2:{column}")
    assert words in problem.message + problem.hint


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("`bd`.fast(1e9)", "50,000 steps"),
        ("`bd*1000`.ply(3)", "2,048 events"),
        ("`bd`.linger(1e-9)", "50,000 steps"),
        ("`bd`.segment(1e12)", "50,000 steps"),
        ("deeper(`bd`)", "100 transforms"),
        ("within(`bd`)", "100 transforms"),
        ("doubled(`bd`, 30)", "10,000 parts"),
        ("`bd`.map(endless)", "nested calls"),
    ],
)
def test_a_runaway_stops_its_own_process_alone(expression, words):
    declarations = """
        deeper(p) = deeper(p.rev())
        within(p) = p.every(2, within)
        doubled(p, n) = n > 0 ? p; doubled(stack(p, p), n - 1)
        endless(x) = endless(x)
    """
    result = run(f"{declarations}\na: hit({expression})\nb: print(seq(`1 2`))", 1500)
    (problem,) = result.diagnostics
    assert words in problem.message and "process a has stopped" in problem.hint
    assert result.lines == ["0 1", "1000 2"]


def test_a_computed_mistake_is_a_warning_and_silence():
    result = run('a: hit(pat("bd [" + "sd"))')
    assert "at character 4: this '[' is never closed" in result.messages and not result.posted


SIGNS = [*"[]<>{}(),|.*/!@_?%:~- ", " ", " ", "a", "c4", "3", "0", "-1", ".5", "1e3", ".."]


@pytest.mark.filterwarnings("ignore:The recursion limit")
@given(st.lists(st.sampled_from(SIGNS), max_size=14).map("".join))
def test_any_text_gives_events_or_a_message(text):
    result = run(f"a: print(events(`{text}`, -1, 2))", 1)
    assert result.lines or all(each.span for each in result.diagnostics)


def test_highlighting_goes_inside():
    text = "hit(`bd*4 $` + 1) `open [a"
    tokens = [(kind, word) for _, kind, word in IdylLexer().get_tokens_unprocessed(text)]
    assert "".join(word for _, word in tokens) == text
    assert {(String.Symbol, "bd"), (Operator, "*"), (Number, "4"), (Error, "$"), (String.Symbol, "open")} <= {*tokens}


def test_the_list_of_functions_that_load_late_is_whole():
    assert sorted(modules.PATTERN_FUNCTIONS) == sorted(modules.bundled("patterns").names)
    assert {name: sorted(modules.bundled(name).names) for name in IMPLICIT} == {
        name: sorted(functions) for name, functions in IMPLICIT.items()
    }


@pytest.mark.parametrize(
    ("program", "lines"),
    [
        ("rev(x) = 0 - x\nmap = 3\nprocess: { print(rev(1), map) }", ["0 -1 3"]),
        ('import("mine")\nprocess: { print(fast(1)) }', ["0 101"]),
        ("process: { on oneshot(1s): every = abs\n on oneshot(1s): print(every(-4)) }", ["0 4"]),
        ("process: { on oneshot(1s): off = 7\n on oneshot(1s): print(off) }", ["0 7"]),
        ("r = flow { fast: [abs] }\nprocess: { print(r[0].fast(-2)) }", ["0 2"]),
        ('module("dirt") module("patterns")\nprocess: { print(dirt(), own) }', ["0 5 6"]),
    ],
)
def test_the_new_names_yield(program, lines):
    files = {"mine.idyl": "fast(x) = x + 100", "~/.idyl/modules/dirt.idyl": "dirt() = 5"}
    assert output(program, 10, files=files | {"~/.idyl/modules/patterns.idyl": "own = 6"}) == lines
