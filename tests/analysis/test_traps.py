"""Programs that run, but not as they read: each draws a warning, its mend works, and correct ones draw none."""

import pytest

from idyl_live.analysis.traps.finder import TrapFinder
from idyl_live.session.core import Core, Settings
from idyl_live.session.inputs import Input
from tests.support import Result, run

DECLARED = """import("music") import("chaos")
tune_ = [60, _, 63, 67]  degrees = [2, _, 4]  kicks = [!, _, _, !]  levels = [0.9, _, 0.5]  quick = 0.5
bassline = flow { hit: [!, _]  note: [36, _] }
voice(note, amp=0.5) = play(note, 0.5b, amp)
wobbly(note) = play(note, cutoff=900 + sine(2b, 400))
up(note) = note + 12
pulses(every) = metro(every)
"""
MIDI = 'module("midi") module("csound")\n'


def played(statements, ms=1999, declared=""):
    return run(f"{DECLARED}{declared}process: {{ {statements} }}", ms)


def checked(statements, declared=""):
    """The warnings of --dry-run, for which no device is needed."""
    text = f"{DECLARED}{declared}\nprocess: {{ {statements} }}"
    return Core(Result(), Settings()).check(Input("load", text, "<stdin>"))


def sounds(result):
    return [event for _, _, _, event in result.posted if event[0] in ("note", "hit")]


def notes(result):
    return [event[3] for event in sounds(result)]


def only_warning(result):
    assert len(result.diagnostics) == 1, result.messages
    assert result.diagnostics[0].severity == "warning"
    return result.diagnostics[0]


# A sound that watches an oscillator


def test_a_flood_of_notes_is_shown_at_its_call():
    result = run("process: {\n    play([60, 63][metro(1b)], cutoff=1000 + sine(8b, 500))\n}", 999)
    assert str(only_warning(result)).splitlines()[0] == (
        "main.idyl:2:5: warning: 'play' runs at every tick of 'sine', 100 times a second"
    )
    assert "on metro(1b): " in result.messages
    assert len(sounds(result)) == 100


@pytest.mark.parametrize(
    ("statements", "call", "source"),
    [
        ("play(line(60, 72, 1s))", "play", "line"),
        ("play(60, pan=phasor(4b))", "play", "phasor"),
        ("play(slew([60, 72][metro(1b)]))", "play", "slew"),
        ('hit("kick", decay(metro(1b)))', "hit", "decay"),
        ('hit("kick", metro())', "hit", "metro"),
        ('hit("kick", kicks[counter(1b)], pan=sine(1b))', "hit", "sine"),
        ("play([60, 63][metro()])", "play", "metro"),
        ("play([60, 63][phasor(1b)])", "play", "phasor"),
        ("play(tune_[metro(1b)], cutoff=900 + tri(1b))", "play", "tri"),
        ("play(sah(60 + sine(3s), metro(1b)))", "play", "sah"),
        ("play(logistic(lo=50, hi=70))", "play", "logistic"),
        ("wave = sine(8b)  light = 900 + wave * 400  play(60, cutoff=light)", "play", "sine"),
        ("play(60, cutoff=linmap(saw(8b), -1, 1, 400, 900))", "play", "saw"),
        ("counter(4b) % 2 == 0 ? play(60 + sine(1b))", "play", "sine"),
        ("voice(60 + sine(1b))", "voice", "sine"),
        ("wobbly([60, 63][metro(1b)])", "wobbly", "sine"),
        ("wave = sine(1b)  bent(note) = play(note + wave)  bent(60)", "bent", "sine"),
        ("drift(dt=10ms) = x |> { x = x + 0.01 }  play(60 + drift())", "play", "drift"),
        ("note = 60  on metro(1b): note = note + 1  play(note, pan=sine(1b))", "play", "sine"),
    ],
)
def test_floods(statements, call, source):
    result = played(statements)
    found = only_warning(result)
    assert found.message == f"'{call}' runs at every tick of '{source}', 100 times a second"
    assert found.span.text.startswith(f"{call}(")
    assert len(sounds(result)) >= 100


@pytest.mark.parametrize(
    "call",
    [
        'sample("a.wav", rate=1 + sine(1b))',
        "midi_note(midi_out(0), 1, 60, 64 + sine(1b, 20))",
        "midi_note_on(midi_out(0), 1, 60 + sine(1b))",
        'cs_note(cs_open("a.orc"), 1, 1b, 440 + sine(1b))',
    ],
)
def test_floods_of_other_instruments(call):
    (found,) = checked(call, MIDI)
    assert (found.span.text, "100 times a second" in found.message) == (call, True)


@pytest.mark.parametrize(
    "mended",
    [
        "on metro(1b): play([60, 63][metro(1b)], cutoff=1000 + sine(8b, 500))",
        "play([60, 63][metro(1b)], cutoff=1000 + sine(8b, 500, dt=1b))",
    ],
)
def test_the_mends_of_a_flood(mended):
    result = played(mended)
    assert not result.diagnostics, result.messages
    assert notes(result) == [60, 63, 60, 63]
    assert len({event[-2] for event in sounds(result)}) > 1, "the cutoff moves"


@pytest.mark.parametrize(
    "statements",
    [
        'hit("kick", dust(4))',
        'hit("kick", dust(4) * 0.5, pan=sine(1b))',
        'hit("kick", euclid(3, 8, dt=0.5b))',
        'hit("kick", euclid(3, 8, phase_in=phasor(4b)))',
        'hit("kick", metro(1b), pan=sine(1b))',
        'hit("kick", metro(1b) * pos(sine(1b)))',
        'hit("kick", kicks[metro(1b)], pan=sine(1b))',
        'hit("kick", bassline[metro(1b)].hit, pan=sine(1b))',
        'hit("kick", phasor(1b) == 0)',
        'hit("kick", oneshot())',
        'hit(dust(4) ? "kick")',
        "play([60, 63][dust(4)])",
        "play([60, 63][chaos_trig(sine(1b))])",
        "play(metro(1b) ? 60 + sine(1b))",
        "metro(1b) ? play(60 + sine(1b))",
        "0 ? play(60 + sine(1b))",
        "play([60 + sine(1b), 63][metro(1b)])",
        "play([60 + sine(1b), 63][counter(1b)])",
        "wave = sine(1b)  play([60 + wave, 63][metro(1b)])",
        "play(sah(60 + sine(3s), metro(1b), dt=1b))",
        "play(60 + rcounter(metro(1b), phasor(4b)))",
        "play(60 + sine(8b, 5, 0.5b))",
        "play(60 + phasor(4b, 250ms))",
        "wave = sine(1b)  on metro(1b): play(60 + wave)",
        "on metro(1b): wobbly(60)",
        "@(1b): play(60 + sine(1b))",
        "each i in 3, dt=1b: play(60 + sine(1b))",
        "voice(60 + sine(1b), metro(1b))",
        "strike(note, t!) = play(note)  strike(60 + sine(1b), metro(1b))",
        "strike(note, t) = { on t: play(note) }  strike(60 + sine(1b), metro(1b))",
        "rare(dt=10ms) = out |> { out = rnd() < 0.02 }  play(60, amp=rare())",
        "paced(dt=10ms) = x |> { dt = 1b  x = x + 1 }  play(60 + paced())",
        "drone(36, cutoff=900 + sine(8b, 700))",
        "print(sine(1b))",
    ],
)
def test_no_flood(statements):
    result = played(statements)
    assert not result.diagnostics, result.messages
    assert len(sounds(result)) < 20


def test_controls_may_follow_an_oscillator():
    sent = 'midi_cc(midi_out(0), 1, 74, 64 + sine(1b, 60))  osc_send(osc_out("127.0.0.1", 9000), "/x", sine(1b))'
    assert not checked(sent, MIDI)


# `on` a number

COUNTING = "n = counter(0.25b)  a = metro(1b)  b = metro(0.75b)  odd = n % 2  even(x) = x % 2 == 0\n"


@pytest.mark.parametrize(
    ("head", "times"),
    [
        ("n % 4 == 3", 4),
        ("a | b", 8),
        ("a & b", 2),
        ("a & n > 3", 3),
        ("a + b", 8),
        ("~n & 1", 8),
        ("-n", 15),
        ("bit(n, 1)", 8),
        ("max(a, b)", 8),
        ("counter(1b)", 3),
        ("n", 15),
        ("odd", 8),
        ("even(n)", 8),
        ("[1, 0][a]", 2),
        ("levels[n]", 11),
        ("n > 7 ? 1", 8),
        ("sine(4b, dt=0.5b) > 0.1", 3),
    ],
)
def test_on_a_number_and_its_mend(head, times):
    result = played(f'{COUNTING}on {head}: hit("kick")')
    found = only_warning(result)
    assert (found.span.text, "never a trigger" in found.message, sounds(result)) == (head, True, [])
    assert found.hint.startswith(f"write on trigger({head})")
    mended = played(f'{COUNTING}on trigger({head}): hit("kick")')
    assert (mended.messages, len(sounds(mended))) == ("", times)


@pytest.mark.parametrize(
    ("statements", "marked", "hint", "mended"),
    [
        ("on 2 * 1b: play(60)", "2 * 1b", "on metro(2 * 1b)", "on metro(2 * 1b): play(60)"),
        ("on 1: play(60)", "1", "on metro(1b)", "on metro(2b): play(60)"),
        ("on counter(2b): play(60)", "counter(2b)", "use a metro", "on metro(2b): play(60)"),
        ("on saw(4b) < 0: play(60)", "saw(4b) < 0", "give 'saw' a dt", "on trigger(saw(4b, dt=1b) < 0): play(60)"),
        (
            "n = 0  on metro(1b): n = n + 1  on n > 2: play(60)",
            "n > 2",
            "move it into a handler",
            "n = 0  on metro(1b): { n = n + 1  on trigger(n > 2): play(60) }",
        ),
        (
            "n = counter(1b)  on metro(1b): { on n > 1: play(60) }",
            "n > 1",
            "on trigger(n > 1)",
            "n = counter(1b)  on metro(1b): { on trigger(n > 1): play(60) }",
        ),
        (
            "f(dt=1b) = n |> { n = n + 1  on n > 2: play(60) }  f()",
            "n > 2",
            "on trigger(n > 2)",
            "f(dt=1b) = n |> { n = n + 1  on trigger(n > 2): play(60) }  f()",
        ),
        (
            "f(t) = { on t: play(60) }  f(counter(1b) > 1)",
            "f(counter(1b) > 1)",
            "on trigger(t)",
            "f(t) = { on trigger(t): play(60) }  f(counter(1b) > 1)",
        ),
    ],
)
def test_other_dead_handlers(statements, marked, hint, mended):
    result = played(statements)
    found = only_warning(result)
    assert (found.span.text, hint in found.hint, sounds(result)) == (marked, True, [])
    assert (played(mended).messages, notes(played(mended))) == ("", [60, 60])


@pytest.mark.parametrize(
    "head",
    [
        "a",
        "n % 4 == 3 ? !",
        "odd ? a; b",
        "kicks[n]",
        "[1, !][n]",
        "[a, b][n]",
        "'(a, 100ms)",
        "bassline[a].hit",
        "seq(bassline, 1b).hit",
        "seq(bassline, 1b)::tick",
        "sah(a, b, dt=1b)",
        "clkdiv(a, 2)",
        "euclid(3, 8, 0.25b)",
        "sync(1b)",
        "pulses(1b)",
        "trigger([1, 0])[a]",
        "{ x = a; x }",
    ],
)
def test_on_what_can_be_a_trigger(head):
    result = played(f'{COUNTING}on {head}: hit("kick")')
    assert not result.diagnostics, result.messages
    assert sounds(result)


@pytest.mark.parametrize(
    "statements",
    [
        "on [_, _][metro(1b)]: play(60)",
        "f(reset=0) = { on reset: play(60) }  f()  f(0)",
        "t = 0  on metro(1b): { t = !  on t: play(60) }",
        "t = 0  t = metro(1b)  on t: play(60)",
        "f(dt=1b) = out |> { out = late  late = ! }  on f(): play(60)",
        "clocked = metro  on clocked(1b): play(60)",
    ],
)
def test_no_dead_handler(statements):
    assert not checked(statements)


# A dt with no unit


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


# A rest in arithmetic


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


# Across edits

TRAPS = [
    "play(60, cutoff=900 + sine(8b, 500))",
    "on counter(1b) % 4 == 3: play(60)",
    "on metro(5): play(60)",
    "play([60, _][metro(1b)] + 12)",
]


@pytest.mark.parametrize("trap", TRAPS)
def test_a_save_warns_once(trap):
    versions = [f"process: {{ {trap} }}", f"k = 1\n\nprocess: {{ print(k)\n{trap} }}"]
    result = run("process: {}", 30, saves=list(zip((10, 20), versions, strict=True)), at=[(25, "k = 2")])
    assert str(only_warning(result).span).startswith("main.idyl:1:")


@pytest.mark.parametrize("trap", TRAPS)
def test_an_entry_warns_once(trap):
    result = run("", 30, at=[(5, trap), (10, "k = 1"), (15, "on metro(1b): print(k)"), (20, "k + 1")])
    assert str(only_warning(result).span).startswith("<repl>:1:")


def test_statements_of_one_shape_are_told_apart():
    found = checked(
        "a = metro(250)  b = metro(2)  c = 1 + 1  on a: print(1)  on c: print(2)  "
        "play([60, 61][a] + 1)  play([60, _][a] + 2)  play([60, !][a] + 3)"
    )
    assert [each.span.text for each in found] == ["2", "c", "[60, _][a] + 2"]


@pytest.mark.parametrize(
    ("statement", "good", "bad"),
    [
        ("on metro(k): play(60)", "k = 1b", "k = 1"),
        ("on f(): play(60)", "k = 1b  f() = metro(k)", "k = 1  f() = metro(k)"),
        ("play(k[metro(1b)] + 12)", "k = [60, 62]", "k = [60, _]"),
        ("on k[metro(1b)]: play(60)", "k = [!, _]", "k = [1, 0]"),
        ("play(f())", "f() = 60", "f() = 60 + sine(1b)"),
    ],
)
def test_a_changed_declaration_is_seen_by_an_unchanged_statement(statement, good, bad):
    good, bad = (f"{each}\nprocess: {{ {statement} }}" for each in (good, bad))
    assert len(run(good, 10, saves=[(5, bad)]).diagnostics) == 1
    assert len(run(bad, 10, saves=[(3, good), (6, bad)]).diagnostics) == 2


def test_a_function_that_moved_is_shown_where_it_now_is():
    text = "f() = metro(k)\nprocess: { on f(): play(60) }"
    result = run(f"k = 1b\n{text}", 10, saves=[(5, f"k = 1\n\n\n{text}")])
    assert str(only_warning(result).span) == "main.idyl:4:13"


def test_an_edit_looks_again_only_at_what_it_touched(monkeypatch):
    looked, look = [], TrapFinder._statement
    monkeypatch.setattr(TrapFinder, "_statement", lambda *arguments: looked.append(1) or look(*arguments))
    lines = "".join(f"v{i} = sine({i + 1}b)\n" for i in range(50))
    run(f"process: {{\n{lines}}}", 10, saves=[(5, f"process: {{\n{lines}x = 1\n}}")])
    assert len(looked) == 51


def test_calls_that_multiply_are_not_all_followed():
    chain = "".join(f"f{i + 1}(x) = f{i}(x * 0.9) + f{i}(x * 0.7) + f{i}(x * 0.3)\n" for i in range(40))
    assert not checked("print(f40(1))", f"f0(x) = counter(x * 1b)\n{chain}")


def test_an_expression_at_the_prompt_is_warned_of_too():
    result = run("", 10, at=[(1, "play([60, _] + 7)"), (2, "play(60)")])
    assert [str(each.span) for each in result.diagnostics] == ["<repl>:1:6"]


def test_each_of_two_like_traps_is_shown_once():
    result = run("a: on metro(1): print(1)", 3, at=[(1, "b: on metro(1): print(2)"), (2, "x = 1")])
    assert [str(each.span) for each in result.diagnostics] == ["main.idyl:1:13", "<repl>:1:13"]
