"""Patterns as they are heard: through edits, undo, tempo changes, pauses and replay."""

from random import Random

import pytest
from pythonosc.osc_bundle import OscBundle
from pythonosc.osc_message import OscMessage

from idyl_live.instruments.synth.names import SHORT_NAMES
from idyl_live.session.inputs import Input
from tests.instruments.midi import support as midi
from tests.patterns.support import heard, hits, some_pattern
from tests.performing import command, until
from tests.support import output, run

KICKS = [(time, "kick") for time in (0, 500, 1000, 1500)]


@pytest.mark.parametrize(
    "program",
    [
        "a: hit(`bd*4`)",
        "p = `bd*4`\na: hit(p)",
        "beat(n) = `bd`.fast(n)\na: hit(beat(4))",
        "drums(p, level) = hit(p, level)\na: drums(`bd*4`, 1)",
        "a: `bd*2`.fast(2).hit()",
        "strike = hit\na: strike(`bd*4`)",
        "process: { p = `bd*4`\n level = 0.5 + sine(3b, 0.1)\n hit(p, level, sine(1b)) }",
        "a: hit(seq(`bd*4`))",
        'process: { x = seq(`1*4`)\n on x::tick: hit("bd") }',
        "process: { x = seq(`~ ~ 1`)\n hit(`bd*4`, 0.5 + x) }",
        "process: { on metro(1b): hit(`bd/4`) }",
        "ps = [`bd*4`, `bd!4`]\na: hit(ps[metro(1b)])",
    ],
)
def test_each_onset_sounds_once(program):
    assert hits(program, 2000) == KICKS


def test_a_pattern_sleeps_until_its_next_onset():
    def wakes(pattern, ms):
        return [int(line.split()[0]) for line in output(f"process: {{ {{ hit({pattern})\n print(1) }} }}", ms)]

    assert wakes("`<bd ~ ~ [~ sd]>`", 9000) == [0, 7000, 8000]
    assert hits("a: hit(`<~!99 bd>`)", 200_000) == [(198_000, "kick")]


def test_lengths_and_other_patterns():
    result = run("a: play(`c4@3 e4`, amp=`0.1 0.2`, voice=`<saw fm>`, cutoff=`~ 900`)\nb: play(`~ c`, 1b)", 2001)
    assert [event.call() for _, _, event in result.events if event.call().startswith("play")] == [
        'play(60, 1500ms, amp=0.1, voice="saw")',
        'play(48, 500ms, voice="pluck")',
        'play(64, 500ms, amp=0.2, voice="saw", cutoff=900)',
        'play(60, 1500ms, amp=0.1, voice="fm")',
    ]


def test_a_handler_plays_what_the_pattern_holds():
    assert hits("a: on metro(1b): play(`60 [~ [62,64]]`, cutoff=`500`)", 2000) == [
        (0, 60),
        (500, 60),
        (1500, 62),
        (1500, 64),
    ]


def test_midi_notes_and_samples():
    assert midi.notes(midi.play("a: midi_note(out, 1, `c4 ~ [e4 e4] ~`)", 1900)) == (
        "0+60 500-60 1000+64 1250-64 1250+64 1500-64"
    )
    result = run("a: sample(`kit/a.wav*2`)", 2000, files={"kit/a.wav": ""})
    assert [(time, event.call()) for time, _, event in result.events[:2]] == [
        (0, 'sample("a.wav")'),
        (1000, 'sample("a.wav")'),
    ]


def test_the_short_names():
    assert [drum for _, drum in hits(f"a: hit(`{' '.join(SHORT_NAMES)} bd:3`)", 2000)] == [
        *SHORT_NAMES.values(),
        "kick",
    ]


def test_seq():
    program = """
        process: {
            x = seq(`~ a [b, c]@2`)
            print("x", x, x::dur / 1b)
            on metro(3b): print("held", x)
            print("others start")
        }
    """
    assert output(program, 2000) == ["0 held nil", "0 others start", "500 x a 1", "1000 x [b, c] 2", "1500 held [b, c]"]


def test_other_lengths_of_cycle():
    program = "half = clock(60bpm)\na: play(`60`.cycle(3b))\nb: play(`61`.cycle(half(1b)))\nc: play(`62`.cycle(700ms))"
    found = hits(program, 2200, at=[(1000, ":tempo 240")])
    times = {note: [time for time, each in found if each == note] for note in (60, 61, 62)}
    assert times == {60: [0, 1250, 2000], 61: [0, 1000, 1500, 2000], 62: [0, 700, 1400, 2100]}


EDITS = ("constant", "line", "function", "seq", "added")


def piece(way, pattern):
    return {
        "constant": f"riff = {pattern}\na: play(riff)",
        "line": f"a: play({pattern}, cutoff=900 + sine(1b, 99, dt=70ms))",
        "function": f"voice() = play({pattern})\na: voice()",
        "seq": f"process a: {{ x = seq({pattern})\n play(x) }}",
        "added": f"b: hit(`~`)\na: play({pattern})",
    }[way]


@pytest.mark.parametrize("seed", range(50))
def test_after_any_edit_it_plays_what_it_would_have_played_had_it_always_been_so(seed):
    random, way = Random(seed), EDITS[seed % len(EDITS)]
    old, new = (piece(way, some_pattern(random)) for _ in range(2))
    old = old.partition("\n")[0] if way == "added" else old
    edit, undo = (
        random.choice([start + 250 * random.randrange(6), start + random.random() * 1500]) for start in (0, 3000)
    )
    options = {"seed": seed, "align": seed % 4 > 0}
    tempo = [(random.random() * 5000, f":tempo {random.choice([97, 140])}")]
    before, after = (hits(each, 6000, at=tempo, **options) for each in (old, new))
    edited = hits(old, 6000, saves=[(edit, new)], at=[*tempo, (undo, ":undo")], **options)
    # A process that is added begins at once, and so has an onset of that very time.
    is_new = (lambda time: edit <= time <= undo) if way == "added" else (lambda time: edit < time <= undo)
    expected = [each for each in before if not is_new(each[0])] + [each for each in after if is_new(each[0])]
    assert sorted(edited) == sorted(expected)


@pytest.mark.parametrize("align", [False, True])
def test_an_edit_that_waits_for_the_bar_has_its_first_onset(align):
    at = [(1, ":quant 4b"), (700, "p = `sd*2`"), (800, "b: hit(`cp`)")]
    assert hits("p = `bd*4`\na: hit(p)", 3100, at=at, align=align) == [
        *KICKS,
        (2000, "snare"),
        (2000, "clap"),
        (3000, "snare"),
    ]


def test_a_note_rings_on_when_its_line_becomes_a_pattern_and_back():
    result = run("n = 60\na: play(n, 8b)", 3000, at=[(100, "n = `~ 62`"), (1100, "n = `64 ~`"), (2100, "n = 65")])
    assert heard(result) == [(0, 60), (1000, 62), (2000, 64), (2100, 65)]
    assert [time for time, _, _, event in result.posted if event[0] == "release"] == [3000]


def test_a_call_that_is_given_a_plain_value_forgets_its_pattern():
    program = 'a: { m = metro(1b)\n hit(counter(dt=1b) < 1 ? "sd"; `bd ~ ~ cp`) }'
    assert hits(program, 1900) == [(0, "kick"), (500, "snare"), (1000, "snare"), (1500, "snare")]
    edited = hits("p = `bd*4`\na: hit(p)", 2000, at=[(100, 'p = "sd"')])
    assert edited == [(0, "kick"), (100, "snare")]


def test_an_edit_of_a_mapped_function_is_heard():
    at = [(600, "k = 1"), (1100, "f(x) = x + k + 10")]
    assert hits("k = 0\nf(x) = x + k\na: play(`60*4`.map(f))", 2000, at=at) == [
        (0, 60),
        (500, 60),
        (1000, 61),
        (1500, 71),
    ]


@pytest.mark.parametrize(
    ("commands", "notes"),
    [
        ([(600, ":pause a"), (1700, ":resume a")], [1, 2, 5, 6, 7, 8]),
        ([(500, ":pause a"), (500, ":resume a")], [1, 2, 3, 4, 5, 6, 7, 8]),
        ([(600, ":mute a"), (1700, ":unmute a")], [1, 2, 5, 6, 7, 8]),
        ([(600, ":stop a"), (1200, ":start a")], [1, 2, 4, 5, 6, 7, 8]),
        ([(600, ":pause a"), (700, "p = `<[11 12 13 14] 9>`"), (1200, ":resume a")], [1, 2, 14, 9]),
        ([(1100, Input("transport", message=("start", 5.0)))], [1, 2, 3, 6, 7, 8, 1, 2, 3]),
    ],
)
def test_it_counts_from_beat_0_whatever_its_process_does(commands, notes):
    assert [note for _, note in hits("p = `1 2 3 4 5 6 7 8`.slow(2)\na: play(p)", 4000, at=commands)] == notes


def test_with_alignment_a_start_waits_for_the_bar():
    assert hits("a: hit(`bd*2`)", 2100, at=[(100, ":stop"), (300, ":start")], align=True) == [
        (0, "kick"),
        (2000, "kick"),
    ]


def test_only_the_chosen_option_plays():
    assert hits("a: grid(2b) ? hit(`bd*4`); hit(`sd*4`)", 3000) == [
        *KICKS[:2],
        *((1000, "snare"), (1500, "snare"), (2000, "kick"), (2500, "kick")),
    ]


def test_at_the_prompt_a_call_repeats_and_a_value_is_drawn():
    at = [(100, "p = `bd*2`"), (200, "hit(p)"), (2100, ":stop repl"), (2200, "`c@3 [e g], <~ c2>`")]
    result = run("", 4000, at=at)
    assert heard(result) == [(1000, "kick"), (2000, "kick")]
    assert result.lines == [
        "2200  g │··············●─│··············●─│··············●─│··············●─│\n"
        " e │············●─··│············●─··│············●─··│············●─··│\n"
        " c │●───────────····│●───────────····│●───────────····│●───────────····│\n"
        "c2 │················│●───────────────│················│●───────────────│"
    ]


def test_a_misspelt_drum_is_refused_at_its_step_and_the_old_beat_plays_on():
    result = run("a: hit(`bd*4`)", 2000, at=[(600, "a: hit(`bd snar`.fast(2))")], align=True)
    assert result.messages.startswith("<repl>:1:12: error: there is no drum named 'snar'")
    assert heard(result) == KICKS


def dirt(program, ms=2000, **options):
    result = run('module("dirt")\n' + program, ms, **options)
    assert not result.diagnostics, result.messages
    return [(time, address, OscMessage(data).params) for time, address, data in result.sent]


def test_what_superdirt_is_sent():
    sent = dirt("a: dirt(`~ bd:3`.cycle(2b), speed=`2 ~`, cutoff=800hz, sustain=1b, note=`e4`, vowel=`a`, orbit=2)")
    head = ["s", "bd", "n", 3, "cps", 1, "cycle", 0.5, "delta", 0.5, "orbit", 2]
    assert sent[0] == (
        500,
        ("127.0.0.1", 57120),
        [*head, "speed", 2, "cutoff", 800, "sustain", 0.5, "note", 4, "vowel", "a"],
    )
    assert "speed" not in sent[1][2] and type(sent[0][2][11]) is int
    assert dirt('a: dirt(`3`, s="arpy")')[0][2][:4] == ["s", "arpy", "n", 3]


def test_where_superdirt_is():
    program = 'dirt_target("127.0.0.1", 1)\na: dirt(`a`)\nprocess b: { dirt_target("localhost", 2)\n dirt(`b`) }'
    sent = dirt(program, 2001, at=[(5, 'dirt_target("127.0.0.1", 3)')])
    assert [(params[1], address[1]) for _, address, params in sent] == [("a", 1), ("b", 2), ("a", 3), ("b", 2)]


def test_superdirt_over_udp_and_in_a_replay(perform, synth, port, new_synth, tmp_path):
    program = f'module("dirt")\ndirt_target("127.0.0.1", {synth.port})\np = `bd*16?0.1`\n'
    program += "a: dirt(p, room=0.5)\nb: print(seq(p))"
    show = perform("--listen", port, "-p", "a", "-p", "b", "--record", "take.jsonl", program=program)
    synth.hear_more(3)
    assert new_synth().ask(port, "/idyl/eval", "p = `sd*16?0.1`")[0] == "/idyl/ok"
    until(lambda: "sd" in show.lines)
    assert show.end() == 0
    bundles = list(map(OscBundle, synth.packets))
    messages = [bundle.content(0) for bundle in bundles]
    assert {(each.address, *each.params[::2]) for each in messages} == {
        ("/dirt/play", "s", "n", "cps", "cycle", "delta", "orbit", "room")
    }
    assert [each.timestamp for each in bundles] == sorted(each.timestamp for each in bundles) and bundles[
        0
    ].timestamp > 1e9
    assert all(each.params[7] * 16 % 1 == 0 and each.params[9] == 0.125 for each in messages)
    assert command("render", "take.jsonl", cwd=tmp_path).stdout.splitlines() == show.lines
