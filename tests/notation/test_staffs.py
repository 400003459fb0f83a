"""The notation, and finding it in a .mus file."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from idyl_live.notation.staff import mus, reader
from idyl_live.syntax.diagnostics import IdylError
from tests.notation.reading import MINUET, SONG, score, staff, survive

PITCHES = {
    "@c @d @e @f @g @a @b @h": [60, 62, 64, 65, 67, 69, 70, 71],
    "@C @B @H @Eb @F#": [60, 70, 71, 63, 66],
    "@bb @eb @hb @b# @h# @cb @ab": [69, 63, 70, 71, 72, 59, 68],
    "@c0 @c#5 @db3 @b2 @g9": [12, 73, 49, 46, 127],
    "@c@d|@e": [60, 62, 64],
    "@c# # @d\n@e #@f\n|# @g ||\n\u00a0@a": [61, 64, 69],
}
LENGTHS = {
    "@c @c:1 @c:2 @c:8 @c:3 @c:12": [1, 4, 2, 0.5, 4 / 3, 1 / 3],
    "@d:4d @d:8d 2 16": [1.5, 0.75, 2, 0.25],
    "@c + 8 @c:2d+8 + 16 4": [1.5, 3.75, 1],
    "@c4 4 @c 4": [1, 1, 1, 1],
    "2/4 @c:12 @c:12 12 @c | 3/8 @c:4d | @c 8 | 0/4 @c:1 | 16 | 1 / 4 4": [1 / 3] * 3 + [1, 1.5, 1, 0.5, 4, 0.25, 1],
    "1/4" + " @c:28" * 7: [1 / 7] * 7,
}
# The staff, what is marked in it, and part of the message.
SLIPS = [
    ("@c ||", "", "begins with '$'"),
    ("", "", "begins with '$'"),
    ("$ @c |", "$", "never closed"),
    ("$ @c #:4 ||", "$", "never closed"),
    ("$ ||", "$ ||", "no note and no rest"),
    ("$ @c || @d ||", "@d ||", "after the '||'"),
    *((f"$ @c {word} @d ||", word, "is not a note") for word in ("@x", "@c44", "@c4#", "@c##", "@c:", "@cd", "@", "e")),
    ("$ @c:4. ||", "@c:4.", "a dot is written d"),
    ("$ 4d ||", "4d", "rest cannot have a dot"),
    ("$ 3/x ||", "3/x", "not a signature"),
    ("$ @c:0 ||", "0", "from 1 to 1,024"),
    ("$ 3/0 ||", "0", "from 1 to 1,024"),
    ("$ @c:1025 ||", "1025", "from 1 to 1,024"),
    pytest.param(f"$ {'9' * 5000} ||", "9" * 5000, "from 1 to 1,024", id="many digits"),
    ("$ 4 + 8 ||", "+ 8", "must follow a note"),
    ("$ @c | + 8 ||", "+ 8", "must follow a note"),
    ("$ @c + @d ||", "+", "needs a plain number"),
    ("$ @c 3/4 ||", "3/4", "start of a measure"),
    ("$ @c // up\n||", "//", "begins with #"),
    ("$ @c, @d ||", ",", "does not belong"),
    ("$ 3/4 @c:2d | @c:2 @d:2 | @c:2d ||", "@c:2 @d:2 |", "measure 2 adds up to 4/4, but its signature is 3/4"),
    ("$ 0/4 4 | 6/8 @c:2d | @c:2 + 16 ||", "@c:2 + 16 ||", "measure 3 adds up to 9/16, but its signature is 6/8"),
    ("$ 3/4 @c | @c:2d ||", "3/4 @c |", "for an upbeat, write 0/4"),
    ("$ 1/4 @c | ||", "||", "measure 2 adds up to 0/4"),
    ("$ 1/4 997 991 983 ||", "1/4 997 991 983 ||", "adds up to about 0.0121175/4"),
]


def refusal(read, *arguments):
    with pytest.raises(IdylError) as caught:
        read(*arguments)
    return caught.value


def test_a_minuet():
    assert staff(MINUET) == [(67, 1), (69, 0.5), (71, 0.5), (72, 1), (74, 3), ([], 1), (66, 1.5), (67, 0.5)]


@pytest.mark.parametrize("signs", PITCHES)
def test_pitches(signs):
    assert [note for note, _ in staff(f"$ {signs} ||")] == PITCHES[signs]


@pytest.mark.parametrize("signs", LENGTHS)
def test_lengths(signs):
    assert [beats for _, beats in staff(f"${signs}||")] == LENGTHS[signs]


@pytest.mark.parametrize(("text", "marked", "message"), SLIPS)
def test_a_slip_is_marked(text, marked, message):
    (problem,) = refusal(staff, text).diagnostics
    assert problem.span.text == marked
    assert message in str(problem)


def test_every_faulty_measure_is_reported():
    problems = refusal(staff, "$ 2/4 @c | @c:2 | @c:1 | @x ||").diagnostics
    assert [each.message[:9] for each in problems] == ["measure 1", "measure 3", "'@x' is n"]


def test_the_code_around_a_staff_is_passed_over():
    assert score(SONG) == [(61, 1), (75, 1), ([], 1), (59, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "S=$@c||",
        "S # the tune\n = # here\n $ @c || # done\n ;",
        "S = $ @c ||\nT = $ @d ||\nsynth(S)",
        'a = "say \\"S = $ @d ||;\\""; S = $ @c ||;',
        'a = "C:\\";\nS = $ @c ||;\nb = "two\nS = $ @d ||;\nlines";',
        "n = @f#; S = $ @c ||; # it's 5\" long",
        "AS = $ @d ||; S2 = $ @e ||; s = $ @f ||; x.S = $ @g ||; S = $ @c ||; y = S == 1; z = S >= 1;",
        "function f(S = 1) { if (x) { S = $ @d ||; } S = 2; } S = $ @c ||;",
        "function main() { S = $ @c || }",
        "m = { a -> $ @d ||, b -> 2 }; S = $ @c ||;",
        "A = $ 3/4 @d ||; B = $ @x f(1) ||; C = $ @d\nS = $ @c ||; D = $",
    ],
)
def test_nothing_else_in_the_file_fools_or_blocks_it(text):
    assert score(text) == [(60, 1)]


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("S = $ @c ||.reverse();", "1:13", "'reverse' is code that is not run"),
        ("a = [@c] * 2;\nS = a + a;", "1:10", "'*' is code that is not run"),
        ("S = 2 ^ @c % true;", "1:12", "'%' is code that is not run"),
        ("S += $ @c ||;", "1:1", "'S' has not been assigned above"),
        ("S = part + part;\npart = [@c];", "1:5", "'part' has not been assigned above"),
        ("S = @c + [@d];", "1:8", "'+' joins two lists"),
        ("S = [@c, @x];", "1:10", "is not a note"),
        ("S = [@c:0];", "1:6", "must be from 1"),
        ("S = [@c, 0];", "1:1", "a length must be from 1"),
        ("S = [@c, ", "1:9", "not finished"),
        ("S = transpose([@c], 2);", "1:5", "cannot take these arguments"),
        ("S = 999 ^ 999 ^ @c;", "1:9", "limit of 200,000 notes"),
        ("S = " + "[" * 1000, "1:45", "40 levels"),
        ("S = [@c];" + "\nS = S + S;" * 60, "19:7", "limit of 200,000 notes"),
        ("S = [@c];\n3 ^ S = S + S;", "2:5", "assigned more than once"),
        ("S = [@c];\nif (x) S = [@d];", "2:8", "assigned more than once"),
        ("S = $ @c motif @d ||;", "1:10", "'motif' makes this staff part of a larger expression"),
        ("S = $ tuplet(3, 2, @c) ||;", "1:7", "'tuplet' makes this staff part of a larger expression"),
        ("S = $ @c ||;\nif (x) { S = $ @d ||; }", "2:10", "assigned more than once"),
        ("T = 3; S = T;", "1:8", "'S' is not a staff"),
        ("S = $ @c\nT = $ @d ||;", "1:5", "never closed"),
        ("\nS = $ 2/4 @c:2 |\n @c ||;", "3:2", "measure 2 adds up to 1/4, but its signature is 2/4"),
        ('a = "oops; S = $ @c ||;', "1:5", "string is never closed"),
    ],
)
def test_it_does_not_guess(text, place, message):
    said = str(refusal(score, text))
    assert said.startswith(f"a.mus:{place}: error: ") and message in said


C, D, E = (60, 1), (62, 1), (64, 1)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("S = [@c] + $ 2/4 @d @e ||;", [C, D, E]),
        ("S = [@c, 8, @d:2d, 1];", [C, ([], 0.5), (62, 3), ([], 4)]),
        ("a = [@c]; S = a; a = [@d]; S = S + a\na = [@e]; S += a;", [C, D, E]),
        ("up = 2; S = transpose(up + 2, [@c, [4]]) + transpose(-2, @d, @e);", [E, ([], 1), C, D]),
        ("S = (2 ^ 1) + (2 ^ [@c] + [@d]);", [([], 4), ([], 4), C, D, C, D]),
        ("S = (0 ^ @c) + (2 ^ $ @e ||).flatten();", [E, E]),
        ("S = flatten(2 ^ [@c], [@d]) as n ^ n.withDuration(8).withOctave(5);", [(72, 0.5), (72, 0.5), (74, 0.5)]),
        ("S = 3 as i ^ transpose(i + i, @c);", [C, D, E]),
        ("S = tuplet(3, 2, @c:2d, @d:2d, 1);", [(60, 2), (62, 2), ([], 8 / 3)]),
        ("S = [@d]; if (x) { S = [@e]; }\nS = [@c]; midi({ bpm -> 72 }, S);", [C]),
        ("function f(S) { S = [@d]; }\nbad = play(1); S = [@c,\n # a comment\n @e];", [C, E]),
    ],
)
def test_voices_are_built_from_parts(text, rows):
    assert score(text) == rows


def test_the_work_on_a_whole_file_is_limited(monkeypatch):
    monkeypatch.setattr("idyl_live.notation.staff.voices.MAX_SCORE_STEPS", 5_000)
    assert "limit of 5,000 steps" in str(refusal(score, "a = 99 ^ @c;" + "S = a + a;" * 99))
    assert "limit of 5,000 steps" in str(refusal(score, "S = 999 as i ^ 999 as j ^ 0 ^ @c;"))


def test_an_unknown_name_is_told_the_others():
    text = "x = 1; Alto = $ @c ||; B = $ @c ||;"
    assert str(refusal(score, text, "S")) == "error: a.mus has no staff named 'S'; it has Alto, B"
    assert "did you mean 'Alto'?" in str(refusal(score, text, "alto"))


def test_the_size_is_limited(monkeypatch):
    monkeypatch.setattr(reader, "MAX_SCORE_SIZE", 5)
    monkeypatch.setattr(mus, "MAX_SCORE_SIZE", 5)
    assert len(staff("$ 4 4 4 4 ||")) == 4 and score("S = $ 4 ||")
    assert "limit of 5 signs" in str(refusal(staff, "$ 4 4 4 4 4 ||"))
    assert "limit of 5 tokens" in str(refusal(score, "S = $ 4 ||;"))


SIGNS = ["@c", "@Bb3:8d", "@f#", "4", "+", "+ 8", "|", "0/4", " ", " ", " ", "\n", "#", ":", "d", "/"]
CODE = ["$", "||", "S", "=", "S = $", ";", '"', "\\", "{", "}", "function", "(", ".", "3/4", "0", "é"]
CODE += ["[", "]", ",", ")", "^", "as S", "transpose(", "-", "flatten(", "if"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(SIGNS), max_size=8).map("".join))
def test_the_reader_takes_just_what_the_grammar_describes(signs):
    text = f"$ 1 {signs} ||"
    try:
        staff(text)
    except IdylError as problem:
        if "must be from" not in str(problem) and "adds up to" not in str(problem):
            with pytest.raises(reader.ParseError):
                reader.rules().parse(text)
    else:
        reader.rules().parse(text)


@settings(max_examples=400)
@given(st.lists(st.sampled_from(SIGNS + CODE) | st.text(max_size=2), max_size=20).map("".join))
def test_any_text_gives_a_flow_or_a_message(text):
    for read, before in ((staff, ""), (staff, "$ "), (score, ""), (score, "S = $ ")):
        survive(read, before + text)
        survive(read, f"{before}{text} ||")


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        *((word, "decimal comma") for word in ("0,5", "@c:0,5", "@c:1,5", "+ 1,5")),
        *((word, "typographic dash") for word in ("\u2212", "@c\u22121", "\u20134")),
        *((word, "curly quote") for word in ("\u201c@c\u201d", "\u2019")),
    ],
)
def test_a_slip_of_the_keyboard_is_named(word, cause):
    with pytest.raises(IdylError, match=f"staff:1:6: error: .* has a {cause}"):
        staff(f"$ @c {word} ||")
