"""Scores under `seq`: their timing, their edits, and the way out to a MIDI file and back."""

from fractions import Fraction
from itertools import accumulate, cycle, islice

import mido
import pytest

from idyl_live.builtins import score as functions
from tests.notation.reading import HEAD, MINUET, SONG, midi, score
from tests.performing import command
from tests.support import ROOT, output, run, value

SCALE = "$ 4/4 @c @d @e @f ||"
HIGHER = "$ 4/4 @c5 @d5 @e5 @f5 ||"


def voice(tune, name="lead", action="print(row.note)"):
    return f"process {name}: {{\n  row = seq({tune})\n  on row.gate: {action}\n}}\n"


def scale_file(*keys):
    return midi([], [(480 * at, 480 * at + 480, key) for at, key in enumerate(keys)], names=("", "lead"))


def notes(result):
    assert [line.split()[0] for line in result.lines] == [str(500 * at) for at in range(len(result.lines))]
    return [int(line.split()[1]) for line in result.lines]


def test_the_members():
    shown = "{note: [60, []], duration: [500ms, 250ms], gate: [!, _]}"
    assert value('staff("$ @c 8 ||")', HEAD) == shown


def test_each_note_comes_once_and_on_time():
    lines = output(HEAD + voice(f'staff("{MINUET}")'), 5001)
    assert lines == ["0 67", "500 69", "750 71", "1000 72", "1500 74", "3500 66", "4250 67", "4500 67", "5000 69"]


@pytest.mark.parametrize(
    ("signs", "times"), [("@c", [0, 500, 1000]), ("8 @c:8", [250, 750]), ("@c @c", [0, 500, 1000])]
)
def test_the_shortest_staffs(signs, times):
    assert output(HEAD + voice(f'staff("$ {signs} ||")'), 1001) == [f"{time} 60" for time in times]


@pytest.mark.parametrize("action", ["play(row.note + 12)", "midi_note(out, 1, row.note + 12)"])
def test_a_rest_is_silent_even_transposed_and_without_its_gate(action):
    program = HEAD + 'module("midi")\nout = midi_out(0)\nprocess: { row = seq(staff("$ 4 @c ||"))  %s }'
    result = run(program % action, 900)
    assert not result.diagnostics, result.messages
    assert [time for time, _, _, event in result.posted if event[0] != "open"][:1] == [500]


def test_voices_stay_together_for_an_hour_and_through_a_change_of_tempo():
    thirds = voice('staff("$ 4/4 @c:12 @d:12 @d:12 @d:3 @d:6' + " @d:28" * 7 + ' ||")', "thirds")
    program = HEAD + thirds + voice('staff("$ @c3:1 ||")', "whole") + "process: { on sync(4b): print(0) }"
    lines = [line.split() for line in output(program, 3_600_000, at=[(777, "tempo(97)")])]
    high, low, bars = ([time for time, note in lines if note == wanted] for wanted in ("60", "48", "0"))
    assert len(high) > 1400 and high == low and low[1:] == [time for time in bars if time != "0"]


def test_the_tracks_of_a_file_loop_together():
    data = midi([(0, 100, 60), (161, 333, 62)], [(0, 1439, 48)])
    program = HEAD + voice('midi_file("a.mid", 0)', "a") + voice('midi_file("a.mid", 1)', "b")
    lines = output(program, 300_000, files={"a.mid": data})
    for key in (60, 48):
        assert [line for line in lines if line.endswith(f" {key}")] == [f"{1500 * at} {key}" for at in range(200)]


WAYS = {
    "staff": lambda text: {"main.idyl": HEAD + voice(f'staff("{text}")')},
    "staff in a constant": lambda text: {"main.idyl": f'{HEAD}tune = staff(s)\ns = "{text}"\n{voice("tune")}'},
    "text in a constant": lambda text: {"main.idyl": f'{HEAD}s = "{text}"\n{voice("staff(s)")}'},
    "score": lambda text: {"main.idyl": HEAD + voice('score("a.mus", "S")'), "a.mus": f"S = {text};"},
    "path in a constant": lambda text: {
        "main.idyl": f'{HEAD}tune = score(song, "S")\nsong = "a.mus"\n{voice("tune")}',
        "a.mus": f"S = {text};",
    },
}


@pytest.mark.parametrize("files", WAYS.values(), ids=WAYS)
def test_an_edit_keeps_the_place_and_a_faulty_one_is_refused(files):
    saves = [(700, files(HIGHER)), (1700, files("$ 4/4 @c ||"))]
    result = run("", 4000, files=files(SCALE), saves=saves, at=[(2700, ":undo")])
    assert notes(result) == [60, 62, 76, 77, 72, 74, 64, 65]
    assert [each.message for each in result.diagnostics] == ["measure 1 adds up to 1/4, but its signature is 4/4"]
    assert result.diagnostics[0].severity == "error"


@pytest.mark.parametrize(
    ("signs", "played"),
    [
        ("@c:8 @c:8 @d @e @f", "1000 64, 1500 65, 2000 60, 2250 60, 2500 62"),
        ("@c:2 @e @f", "1000 64, 1500 65, 2000 60"),
        ("@c @d:4d @e:8 @f", "1250 64, 1500 65, 2000 60, 2500 62"),
        ("@c:1", "2000 60"),
        ("@c @d @e @f | @g:1", "1000 64, 1500 65, 2000 67"),
        ("0/4 @c @d:8", "1250 62, 1500 60, 2000 62, 2250 60"),
    ],
)
def test_a_new_rhythm_goes_on_from_the_same_beat(signs, played):
    saves = [(700, {"a.mus": f"S = $ {signs} ||;"})]
    lines = output(HEAD + voice('score("a.mus", "S")'), 2600, files={"a.mus": f"S = {SCALE};"}, saves=saves)
    assert ", ".join(lines) == "0 60, 500 62, " + played


@pytest.mark.parametrize("faulty", [b"MThd", midi([(0, 480, 1)])], ids=["damaged", "without that track"])
def test_so_does_an_edit_of_a_midi_file(faulty):
    saves = [(700, {"a.mid": scale_file(72, 74, 76, 77)}), (1700, {"a.mid": faulty})]
    files = {"a.mid": scale_file(60, 62, 64, 65)}
    result = run(HEAD + voice('midi_file("a.mid", "lead")'), 3000, files=files, saves=saves)
    assert notes(result) == [60, 62, 76, 77, 72, 74]
    assert [each.severity for each in result.diagnostics] == ["error"]


def test_statements_of_one_shape_are_each_checked_with_their_own_constants():
    program = HEAD + 'a = "$ @c ||"\nb = "$ @x ||"\nprocess: {\n x = staff(a)\n y = staff(b)\n z = staff(a)\n}'
    assert [str(each.span) for each in run(program).diagnostics] == ["main.idyl:3:8"]


FILES = {"a.mus": SONG, "a.mid": scale_file(60)}


@pytest.mark.parametrize(
    ("call", "said"),
    [
        ('staff("$ @c # é\n  @d @x ||")', "main.idyl:3:6: error: '@x' is not a note"),
        ("staff(60)", "main.idyl:2:11: error: a staff begins with '$'"),
        ('score("a.mus", "Z")', "main.idyl:2:20: error: a.mus has no staff named 'Z'"),
        ('score(name="T", path="a.mus")', "a.mus:6:5: error: 'shuffle' is code that is not run"),
        ('score("b.mus", "S")', "main.idyl:2:11: error: there is no file 'b.mus'"),
        ('score("a.mid", "S")', "main.idyl:2:11: error: 'a.mid' does not end in .mus"),
        ('midi_file("a.mid", 7)', "main.idyl:2:24: error: a.mid has no track 7 with notes"),
    ],
)
def test_what_is_written_out_is_checked_before_it_plays(call, said):
    result = run(f"{HEAD}x = {call}", files=FILES)
    assert result.refused and result.messages.startswith(said)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        ('staff("$ @" + "x ||")', "staff:1:3: '@x' is not a note"),
        ('score("a.mus", "T" + "")', "a.mus:6:5: 'shuffle' is code"),
        ('score("a.m" + "id", "S")', "'a.mid' does not end in .mus"),
        ('midi_file("a.mid", 3 + 4)', "a.mid has no track 7 with notes"),
        ('midi_file("a.mid", [1])', "a.mid has no track [1] with notes"),
    ],
)
def test_what_is_computed_warns_and_is_silent(call, said):
    result = run(HEAD + voice(call), 3000, files=FILES)
    assert [each.severity for each in result.diagnostics] == ["warning"]
    assert said in result.messages and not result.lines


def test_a_staff_is_parsed_once_however_many_others_are_computed(monkeypatch):
    parsed, read = [], functions.read_alone
    monkeypatch.setattr(functions, "read_alone", lambda source: parsed.append(source.text) or read(source))
    program = (
        'process: { on metro(10ms): print(len(staff("$ @c:77 ||")) + len(staff("$ 777 " + rndi(1, 999) + "||"))) }'
    )
    assert len(output(HEAD + program)) == 100
    assert parsed[0] == "$ @c:77 ||" not in parsed[1:] and len(parsed) > 50


@pytest.mark.parametrize("action", ["play(row.note, row.duration)", "midi_note(out, 1, row.note, 90, row.duration)"])
def test_a_staff_rendered_to_midi_reads_back(tmp_path, action):
    text = "$ 3/4 4 @g:8 @g:8 @h | @c5:12 @b:12 @eb:12 @d5:4 + 8 8 | 2/4 @f#:4d @C3:8 ||"
    keys = [None, 67, 67, 71, 72, 70, 63, 74, None, 66, 48]
    lengths = [Fraction(each) for each in "1 1/2 1/2 1 1/3 1/3 1/3 3/2 1/2 3/2 1/2".split()]  # noqa: SIM905
    program = HEAD + 'module("midi")\nout = midi_out(0)\nprocess: { tempo(100) }\n'
    (tmp_path / "a.idyl").write_text(program + voice(f'staff("{text}")', action=action))
    done = command("render", "a.idyl", "--for", "9600ms", "-o", "a.mid", cwd=tmp_path)
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr

    file = mido.MidiFile(tmp_path / "a.mid")
    (lead,) = (each for each in file.tracks if each.name == "lead")
    beats = accumulate(Fraction(each.time, file.ticks_per_beat) for each in lead)
    heard = [(beat, each.type, each.note) for beat, each in zip(beats, lead, strict=True) if hasattr(each, "note")]
    ends = list(accumulate(lengths * 2))
    written = [(end - length, end, key) for end, length, key in zip(ends, lengths * 2, keys * 2, strict=True) if key]
    assert heard == [each for start, end, key in written for each in ((start, "note_on", key), (end, "note_off", key))]
    assert file.length == pytest.approx(9.6)

    show = "print(row.note, row.duration)"
    files = {"a.mid": (tmp_path / "a.mid").read_bytes()}
    back = output(HEAD + voice('midi_file("a.mid", "lead")', action=show), 20_000, files=files)
    assert back == output(HEAD + voice(f'staff("{text}")', action=show), 20_000)


@pytest.mark.parametrize(
    ("name", "call", "content"),
    [
        ("a.mus", 'score("a.mus", "S")', lambda octave: f"S = $ @c{octave}:32 @d{octave}:32 ||;".encode()),
        ("a.mid", 'midi_file("a.mid")', lambda n: midi([(0, 60, 12 * n + 12, 13), (60, 120, 12 * n + 14, 10)])),
    ],
)
def test_a_live_save_is_heard_and_its_recording_needs_no_file(perform, tmp_path, name, call, content):
    (tmp_path / name).write_bytes(content(4))
    performance = perform("--watch", "--record", "take", program=HEAD + voice(call))
    performance.prints("62")
    (tmp_path / name).write_bytes(b"MThd is no score")
    performance.says("error")
    (tmp_path / name).write_bytes(content(5))
    performance.prints("74")
    assert performance.end() == 0
    assert [int(line) % 12 for line in performance.lines] == list(islice(cycle([0, 2]), len(performance.lines)))
    (tmp_path / name).unlink()
    (tmp_path / "set.idyl").unlink()
    assert command("render", "take", cwd=tmp_path).stdout.splitlines() == performance.lines


def test_the_round_is_one_tune_two_measures_apart():
    files = {path.name: path.read_bytes() for path in (ROOT / "sessions").glob("12_score.*")}
    text = files["12_score.mus"].decode()
    leader, follower = score(text, "Leader"), score(text, "Follower")
    assert [note for note, _ in leader[:4]] == [65, 67, 69, 65]
    assert sum(beats for _, beats in leader) == sum(beats for _, beats in follower) == 40
    assert [(note + 12, beats) for note, beats in follower[2:]] == leader[:-2]
    result = run("", 24_000, files=files | {"main.idyl": files["12_score.idyl"]})
    first, second = ([int(line.split()[0]) for line in result.lines if name in line] for name in ("leader", "follower"))
    assert len(first) == 32 and [time + 4800 for time in first] == second


DOTTED = 'staff("$ 4/4 @e:4d @f:8 @g:2 ||")'


@pytest.mark.parametrize(
    ("time", "quant", "first"),
    [(1700, "4b", 2000), (1700, "off", 2000), (2000, "off", 2750), (2100, "1b", 2750), (9333, "off", 10_000)],
)
@pytest.mark.parametrize("second", [f"row = seq({DOTTED})", "row = part()"])
def test_a_voice_added_to_a_process_is_where_it_would_have_been(time, quant, first, second):
    head = HEAD + f"part() = seq({DOTTED})\n"
    band = f'process p: {{\n low = seq(staff("$ @c:1 ||"))\n {second}\n on row.gate: print(row.note)\n}}'
    at = [(1, f":quant {quant}"), (time, band)]
    joined = output(head + 'process p: { low = seq(staff("$ @c:1 ||")) }', 14_000, at=at)
    assert joined == [line for line in output(head + band, 14_000) if int(line.split()[0]) >= first]


def test_a_joining_voice_counts_from_the_start_of_its_process_and_not_its_pauses():
    band = f"process p: {{\n row = seq({DOTTED})\n on row.gate: print(row.note)\n}}"
    at = [(100, ":start p"), (200, ":pause p"), (230, ":resume p"), (500, band)]
    assert output(HEAD + "process p: { x = 1 }", 2200, at=at) == ["880 65", "1130 67", "2130 64"]


def test_a_voice_that_a_timed_body_begins_still_starts_at_its_top():
    edit = f"process p: {{ @(1b): print(seq({DOTTED}).note) }}"
    assert output(HEAD + "process p: { x = 1 }", 1000, at=[(300, edit)]) == ["800 64"]
