"""With alignment on, an edit leaves every part where it would be had it played from the top."""

import pytest

from idyl_live.session.inputs import Input
from tests.support import output, run

KICK = 'process kick: { on metro(4b): print("kick") }\n'


def aligned(program, ms, *at, **options):
    return output(program, ms, at=at, align=True, **options)


def after(lines, ms):
    return [line for line in lines if float(line.split()[0]) > ms]


def process(statements):
    return f"process a: {{ {statements} }}"


DECLARATIONS = """module("score")
tune = flow { note: [1, 2, 3, 4, 5]  duration: [1b, 0.5b, 1.5b] }
gated = flow { hit: [!, _, !]  note on hit: [1, 2, 3, 4, 5]  accent on hit: [!, _]  deep on accent: [7, 8, 9] }
riff(t) = [1, 2, 3][t]
outer(t) = riff(t)
part() = print([1, 2, 3][metro(1b)])
inner(dt=0.5b) = x |> { x = [1, 2, 3][metro(2b)] }
slow = clock(90bpm)
"""
PARTS = [
    "print([1, 2, 3][metro(1b)])",
    "print([1, 2, 3][sync(1b)])",
    "print([1, 2, 3, 4, 5][metro(0.75b)])",
    "m = metro(1b)  n = m  print([1, 2, 3][n])",
    "m = metro(1b)  on m: print([1, 2, 3][m])",
    "m = metro(1b)  print(riff(m))",
    "m = metro(1b)  on m: print(outer(m))",
    "m = metro(1b)  own() = [1, 2, 3][m]  print(own())",
    "print({ m = metro(1b); [1, 2, 3][m] })",
    "part()",
    "on euclid(3, 8, 0.5b): print(1)",
    "on euclid(5, 7, 0.25b, rotation=2): print(1)",
    "print(seq([1, 2, 3], 1b))",
    "print(seq(tune))",
    "row = seq(tune)  on row::tick: print(row.note)",
    "print(seq(gated, 0.5b))",
    "print(gated[metro(0.5b)])",
    'print(seq(staff("$ @c:4 @d:8 @e:8 4 @f:2 ||")).note)',
    "chord = [1, 2, 3][metro(4b)]  on metro(0.5b): print(chord)",
    "chord = seq([1, 2, 3], 4b)  on metro(0.5b): print(chord)",
    "on metro(1b): print([1, 2, 3][metro(4b)])",
    "print(inner())",
    "print(grid(1b), grid(4b))",
    "bar = grid(4b)  on metro(1b): print(bar)",
    "print([1, 2, 3][metro(slow(1b))])",
    "quick = clock(180bpm)  print([1, 2, 3, 4][metro(quick(1b))])",
    'out = "x"  level = 2  print(out, level, [1, 2, 3][metro(1b)])',
]


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("when", [1130, 2740, 9999])
@pytest.mark.parametrize("before", ["", process("")], ids=["new process", "new statements"])
def test_an_added_part_is_where_it_would_be_had_it_played_from_the_top(part, when, before):
    whole = output(DECLARATIONS + process(part), 16_000)
    assert aligned(DECLARATIONS + before, 16_000, (when, process(part))) == after(whole, when)


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("before", ["", process("")], ids=["new process", "new statements"])
def test_under_quant_it_plays_the_downbeat(part, before):
    whole = output(DECLARATIONS + process(part), 12_000)
    assert aligned(DECLARATIONS + before, 12_000, (0, ":quant 4b"), (2100, process(part))) == after(whole, 3999)


@pytest.mark.parametrize("part", PARTS)
def test_with_no_edit_it_changes_nothing(part):
    program = DECLARATIONS + process(part + "  on metro(1b): now() > 1s ? print([4, 5, 6][metro(0.5b)])")
    assert aligned(program, 6000) == output(program, 6000)


@pytest.mark.parametrize(
    "part",
    [
        "print([1, 2, 3][metro({})])",
        "print([1, 2, 3][sync({})])",
        "m = metro({})  print([1, 2, 3][m])",
        "d = {}  m = metro(d)  on m: print(riff(m))",
        "print(seq([1, 2, 3], {}))",
        "on euclid(3, 8, {}): print(1)",
        "print(grid({}))",
        "print(seq(flow {{ note: [1, 2, 3]  duration: [{}, 0.5b] }}).note)",
    ],
)
def test_a_roll_and_its_undo_leave_the_part_as_if_nothing_had_happened(part):
    usual, roll = (DECLARATIONS + process(part.format(dt)) for dt in ("1b", "0.25b"))
    lines = aligned(usual, 9000, (1130, roll), (2690, ":undo"))
    assert after(lines, 2690) == after(output(usual, 9000), 2690)
    assert [line for line in after(lines, 1130) if line not in after(lines, 2690)] == after(output(roll, 2690), 1130)


def test_a_cursor_that_is_given_another_metro_falls_in_with_it():
    piece = "slow = metro(1b)  quick = metro(0.25b)  print([1, 2, 3][{}])"
    lines = aligned(process(piece.format("quick")), 4000, (1130, process(piece.format("slow"))))
    assert after(lines, 1130) == after(output(process(piece.format("slow")), 4000), 1130)


def test_a_euclid_with_a_new_number_of_steps_finds_the_bar_again():
    eight, seven = (process(f"on euclid(3, {steps}, 0.5b): print(1)") for steps in (8, 7))
    assert after(aligned(eight, 9000, (600, seven), (4100, eight)), 4100) == after(output(eight, 9000), 4100)


def test_a_flow_that_only_changes_its_length_does_not_move_its_cursor():
    three, five = process("print([1, 2, 3][metro(1b)])"), process("print([1, 2, 3, 4, 5][metro(1b)])")
    assert after(aligned(three, 3100, (1700, five)), 1700) == ["2000 2", "2500 3", "3000 4"]


def test_a_cursor_on_any_other_trigger_begins_at_its_first_slot():
    part = process("step = [!, _][metro(1b)]  print([1, 2, 3][step])")
    assert aligned("", 3100, (1130, part)) == ["2000 1", "3000 2"]


def test_a_counter_starts_from_zero_on_its_next_beat():
    assert aligned("", 2100, (1130, process("n = counter(1b)  print(n)"))) == ["1500 0", "2000 1"]


def test_a_process_added_on_a_multiple_plays_at_once_and_in_order():
    part = process('print("first")  print(counter(1b))  print("last")')
    assert aligned("", 1600, (1000, part)) == ["1000 first", "1000 0", "1000 last", "1500 1"]


def test_what_is_not_in_beats_counts_from_the_edit():
    part = 'process a, dur=2b: { @(1b): print("at")  print(counter(400ms))  on metro(1b): print("beat") }'
    expected = ["1130 0", "1500 beat", "1530 1", "1630 at", "1930 2", "2000 beat"]
    assert aligned("", 4000, (1130, part)) == expected


def test_a_statement_with_both_kinds_of_clock_runs_for_each():
    part = process("print(counter(400ms), [7, 8, 9][metro(1b)])")
    assert aligned("", 1600, (1130, part)) == ["1130 0 9", "1500 0 7", "1530 1 7"]


def test_an_oscillator_that_is_only_sampled_does_not_set_a_part_off():
    program = "walk(x, dt=1b) = x >= 0\n"
    assert aligned(program, 2100, (1130, process("print(walk(sine(8b)))"))) == ["1500 1", "2000 1"]


@pytest.mark.parametrize(
    "part",
    [
        'print(counter(100ms), rnd())  print("once", rnd())',
        "on sync(250ms): print([1, 2, 3][metro(100ms)])",
        "on euclid(3, 8, 100ms): print(seq([1, 2, 3], 70ms))",
        "print(line(0, 1, 200ms, dt=100ms))",
    ],
)
def test_milliseconds_are_untouched(part):
    edited = process(part.replace("100ms", "130ms").replace("0, 1", "1, 0"))
    at = [(130, process(part)), (777, edited), (1111, ":undo"), (1234, ":restart a"), (1400, ":pause a")]
    at += [(1555, ":resume a")]
    assert aligned("", 2500, *at) == output("", 2500, at=at)


def test_lines_at_the_prompt_join_the_grid():
    at = (130, 'on metro(1b): print("kick")'), (700, 'on [_, !][metro(1b)]: print("snare")')
    assert aligned("", 1600, *at) == ["500 kick", "1000 kick", "1500 kick", "1500 snare"]


def test_the_setting_can_change_as_it_plays():
    at = [(10, ":align on"), (130, process('on metro(1b): print("a")')), (140, ":align off")]
    result = run("", 700, at=[*at, (150, 'process b: { on metro(1b): print("b") }'), (160, ":align")])
    assert result.lines == ["150 b", "500 a", "650 b"]
    assert result.statuses[-1].startswith("align is off")
    assert run("", 10, at=[(1, ":align yes")]).messages == "error: :align takes on or off, not 'yes'"


# Starts and resumes

COUNT = process("print(counter(1b))")


@pytest.mark.parametrize(
    "statements",
    [
        "print(counter(1b))",
        "d = 1b  print(counter(d))",
        "print(counter(step))",
        "print(usual())",
        "part()",
        "print(seq(tune).note)",
        "print(1)  @(1b): print(2)",
        "print(1)  on sync(): print(2)",
        "print(sine(8b, dt=1s))",
        "print(counter(beat(1)))",
        "print(counter(slow(1)))",
    ],
)
def test_a_stopped_process_that_counts_beats_starts_on_the_bar(statements):
    program = DECLARATIONS + "step = 1b\nusual(dt=1b) = 1\n" + process(statements)
    assert aligned(program, 2001, (700, ":start a"), only=())[0].startswith("2000 ")


@pytest.mark.parametrize("statements", ["print(counter(100ms))", "print(1)  on metro(1s): play(60, 1b)", "print(1)"])
def test_any_other_starts_at_once(statements):
    assert aligned(process(statements), 800, (700, ":start a"), only=())[0].startswith("700 ")


def test_a_restart_keeps_its_bar_through_edits_and_tempo_changes():
    lines = aligned(COUNT + "\nx = 0", 3100, (700, ":restart a"), (800, "x = 1"), (1000, ":tempo 60"))
    assert lines == ["0 0", "500 1", "1000 2", "2000 3", "3000 0"]


@pytest.mark.parametrize("command", [":stop a", ":pause a", ":remove a"])
def test_a_later_command_calls_the_start_off(command):
    assert aligned(COUNT, 5000, (700, ":restart a"), (800, command)) == ["0 0", "500 1"]


def test_a_resume_waits_until_the_bar_is_where_it_was():
    assert aligned(COUNT, 3600, (700, ":pause a"), (900, ":resume a")) == ["0 0", "500 1", "3000 2", "3500 3"]


def test_a_dt_edited_during_a_pause_doubles_no_tick():
    at = (500, ":pause a"), (600, process("print(counter(0.5b))")), (900, ":resume a")
    assert aligned(COUNT, 3100, *at) == ["0 0", "500 1", "2750 2", "3000 3"]


def test_grid_has_counted_on_through_a_pause():
    program = process("bar = grid(4b)  on metro(1b): print(bar, grid(4b))")
    assert aligned(program, 3100, (700, ":pause a"), (900, ":resume a"))[2:] == ["3000 1 1"]


def test_quant_overrides_the_wait():
    assert aligned(COUNT, 1100, (0, ":quant 1b"), (700, ":restart a")) == ["0 0", "500 1", "1000 0"]


@pytest.mark.parametrize("cue", ["start a", Input("entry", ":start a", cue=True), "process b: { start a }"])
def test_a_cue_is_immediate(cue):
    assert aligned(COUNT, 1300, (700, cue)) == ["0 0", "500 1", "700 0", "1200 1"]


def test_the_reply_says_that_it_waits():
    statuses = run(COUNT, 2100, at=[(700, ":restart a")], align=True).statuses
    assert statuses == ["a: starts again on the next bar", "a: started"]


# Ramps


@pytest.mark.parametrize("ramp", ["line", "logcurve", "scurve", "expcurve"])
def test_a_ramp_that_has_ended_runs_again_when_it_is_edited(ramp):
    fade = "level = {}({})  on metro(1b): print(level)"
    before, edited = process(fade.format(ramp, "0, 0.8, 1b")), process(fade.format(ramp, "0.8, 0, 4b"))
    levels = [float(line.split()[1]) for line in after(aligned(before, 3600, (1100, edited)), 1100)]
    assert 0.8 > levels[0] > levels[1] > levels[2] > levels[3] > levels[4] == 0
    assert after(output(before, 1600, at=[(1100, edited)]), 1100) == ["1500 0"]


def test_a_ramp_is_left_alone_by_other_edits_and_while_it_runs():
    piece = "on metro(1b): print(line(0, {}, 2b, dt=1b), {})"
    at = (600, process(piece.format(2, 0))), (1100, process(piece.format(2, 1)))
    assert aligned(process(piece.format(1, 0)), 1600, *at) == ["0 0 0", "500 0.5 0", "1000 2 0", "1500 2 1"]


# Unknown sounds


@pytest.mark.parametrize(
    ("edit", "place"),
    [
        ('on metro(1b): hit("kik")', "1:19"),
        ('on metro(1b): hit(["kick", "kik"][counter(1b)])', "1:28"),
        ('sound = "kik"', "1:9"),
        ('process b: { d = "kik"  hit(d, metro(1b)) }', "1:18"),
        ('on metro(1b): strike("kik")', "1:22"),
        ('hit(seq(flow { drum: ["kik"]  word: ["hello"] }, 1b).drum)', "1:23"),
    ],
)
def test_an_edit_that_brings_in_an_unknown_drum_is_refused(edit, place):
    program = 'sound = "kick"\nstrike(what) = hit(what)\n' + process("on metro(1b): hit(sound)")
    result = run(program, 1100, at=[(100, edit)], align=True)
    assert result.messages.startswith(f"<repl>:{place}: error: there is no drum named 'kik'")
    assert "did you mean 'kick'?" in result.messages
    assert [event[3][2] for event in result.posted if event[3][0] == "hit"] == ["kick"] * 3
    assert {each.severity for each in run(program, 1100, at=[(100, edit)]).diagnostics} == {"warning"}


def test_an_unknown_voice_from_the_start_is_a_warning_and_blocks_no_edit():
    result = run(process('play(60, voice="plunk")  print(x)') + "\nx = 1", 200, at=[(100, "x = 2")], align=True)
    assert [each.severity for each in result.diagnostics] == ["warning"]
    assert result.lines == ["0 1", "100 2"]


# In every run


def test_grid_is_the_same_in_every_process():
    lines = output(process('print("a", grid(2b))'), 2100, at=[(1130, 'process b: { print("b", grid(2b)) }')])
    assert lines == ["0 a 0", "1000 a 1", "1130 b 1", "2000 a 2", "2000 b 2"]


def test_grid_follows_the_tempo_and_counts_milliseconds_too():
    assert output(process("print(grid(1b))"), 1600, at=[(500, ":tempo 60")]) == ["0 0", "500 1", "1500 2"]
    assert output(process("print(grid(300ms))"), 700) == ["0 0", "300 1", "600 2"]


def test_a_program_s_own_grid_is_its_own():
    assert output("grid(x) = x + 1\n" + process("print(grid(1))"), 10) == ["0 2"]


def test_remove_is_an_edit_that_outlasts_a_save_and_can_be_undone():
    program = KICK + COUNT + "\nx = 1"
    lines = aligned(program, 2100, (600, ":remove a"), (1700, ":undo"), (1710, ":undo"), saves=[(900, program + "0")])
    assert lines == ["0 kick", "0 0", "500 1", "2000 kick", "2000 0"]
    assert run(program, 10, at=[(1, ":remove b")]).messages.startswith("error: no process named 'b'")
