"""Slow code is late alone, keeps its place in the bar, and replays exactly. Every test here checks the replay."""

from random import Random

import pytest

from idyl_live.session.inputs import Input, rejoin
from tests.engine.lateness import SlowRig, notes_of

BAND = 'k = 0\nprocess band: { print("band", counter(100ms), k) }\n'
ON_TIME = [f"{count * 100} band {count} 0" for count in range(11)]
SOLO = 'process solo: { n = counter(0.25b)  print("solo", n == 1 ? n; slow(n, 2)) }\n'


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("program", [BAND + SOLO, SOLO + BAND])
def test_a_slow_process_is_late_alone_and_then_back_on_the_beat(program):
    rig = SlowRig(program)
    assert rig.lines(1000, "band") == ON_TIME
    late = ["525 solo 1", "525 solo 2", "525 solo 3", "525 solo 4"]
    assert rig.lines(1000, "solo")[:7] == ["0 solo 0", *late, "625 solo 5", "750 solo 6"]
    assert rig.host.statuses == ["solo was 400 ms late, since it computed for long"]


def test_the_notes_of_the_ticks_that_it_missed_are_left_out_and_its_own_is_played():
    rig = SlowRig(BAND + "process solo: { n = counter(0.25b)  play(60 + (n == 1 ? n; slow(n, 2))) }")
    rig.lines(700)
    assert [(each[0], each[4]) for each in notes_of(rig.host)] == [(0, 60), (525, 61), (525, 64), (625, 65)]


def test_a_midi_note_that_is_late_keeps_its_length():
    rig = SlowRig(BAND + 'module("midi")\nprocess solo: { midi_note(midi_out(0), 1, slow(60), 90, 100ms) }')
    rig.lines(1000)
    assert [each[0] for each in notes_of(rig.host) if each[2] == "send"] == [200, 300]


def test_a_clock_that_is_made_after_slow_code_counts_from_the_start_through_a_change_of_tempo():
    rig = SlowRig(BAND + 'process solo: { x = slow(1, 3)  print("solo", counter(1b)) }').enter(250, ":tempo 60")
    assert rig.lines(1800, "solo") == ["600 solo 0", "750 solo 1", "1750 solo 2"]


def test_a_tempo_that_is_set_late_changes_from_then_on():
    rig = SlowRig('process a: { print(counter(1b)) }\nprocess solo: { tempo(slow(60))  print("solo", counter(1b)) }')
    assert rig.lines(900) == ["0 0", "200 solo 0", "800 1", "800 solo 1"]


def test_a_slow_expression_answers_when_it_is_done_and_others_do_not_wait():
    rig = SlowRig(BAND).enter(50, "slow(7, 2) + k").enter(60, "1 + 1").enter(70, "k = 0 * 5")
    assert rig.lines(1000, "band") == ON_TIME
    assert [reply for reply in rig.replies if reply[1] in ("7", "2")] == [(60, "2"), (450, "7")]


def test_slow_code_sees_the_constants_as_they_were_until_its_next_effect():
    rig = SlowRig(BAND + 'process solo: { print("solo", slow(0) + k)  print("solo", k) }').enter(50, "k = 5")
    assert rig.lines(300, "solo")[:2] == ["200 solo 0", "200 solo 5"]


def test_while_a_constant_is_slow_the_old_version_plays_whole():
    edit = 'j = 1\nk = j + slow(4, 2)\nprocess new: { print("new", k) }\n' + BAND[6:].replace("k)", "k, j)")
    rig = SlowRig(BAND).enter(50, edit)
    assert rig.lines(500) == [*ON_TIME[:5], "450 new 5", "500 band 5 5 1"]
    assert rig.replies[-1][0] == 450


def test_a_command_does_not_wait_for_a_slow_constant():
    rig = SlowRig(BAND).enter(50, "k = slow(4, 2)").enter(150, ":restart band").enter(260, ":stop band")
    assert rig.lines(1000) == [*ON_TIME[:2], "150 band 0 0", "250 band 1 0"]


def test_quantised_changes_behind_a_slow_constant_wait_for_the_next_multiple():
    rig = SlowRig(BAND, quant="1b").enter(10, "k = slow(4)").enter(20, "k = 9")
    assert [line.split()[-1] for line in rig.lines(1000)] == [*"00000000449"]


def test_an_edit_of_a_late_process_is_taken_before_it_catches_up():
    rig = SlowRig(BAND + SOLO).enter(200, SOLO.replace('"solo",', '"solo edited",').replace("slow(n, 2)", "n"))
    assert rig.lines(625, "solo")[1:4] == ["525 solo 1", "525 solo edited 2", "525 solo edited 3"]


@pytest.mark.parametrize("command", [":stop solo", ":remove solo", "process killer: { stop solo }", ":mute solo"])
def test_what_is_stopped_or_muted_meanwhile_is_not_heard(command):
    rig = SlowRig(BAND + SOLO).enter(200, command)
    assert rig.lines(1000, "solo") == ["0 solo 0"]
    assert rig.lines(1000, "band") == ON_TIME
    assert not rig.host.diagnostics


def test_a_restart_ends_the_computation():
    assert SlowRig(BAND + SOLO).enter(200, ":restart solo").lines(300, "solo") == ["0 solo 0", "200 solo 0"]


def test_one_that_is_interrupted_is_paused_and_can_go_on():
    rig = SlowRig(BAND + SOLO)
    rig.advance(200)
    rig.take(rejoin(1, interrupts=True))
    assert rig.enter(300, ":resume solo").lines(430, "solo") == ["0 solo 0", "425 solo 2"]
    assert "process solo computed for too long and is paused" in rig.host.messages


def test_messages_for_a_late_process_wait_for_it():
    rig = SlowRig(BAND + 'process solo: { m = osc_recv(osc_in(9001))  on m::received: print("solo", slow(m[1])) }')
    for time in (10, 20, 30):
        rig.advance(time)
        rig.take(Input("osc", message=("127.0.0.1", 9001, "/a", time)))
    assert rig.lines(1000, "solo") == ["210 solo 10", "410 solo 20", "610 solo 30"]


def test_a_trigger_stays_live_for_the_late_process_and_for_no_other():
    program = """
        process band: { m = metro(1b)  on metro(100ms): print("band", m, !) }
        process solo: { m = metro(1b)  x = slow(m)  on m: print("solo") }
    """
    assert SlowRig(program).lines(200) == ["0 band ! !", "100 band _ !", "200 band _ !", "200 solo"]


def test_a_live_slot_that_is_always_slow_lets_edits_in():
    rig = SlowRig(BAND + 'x = [counter(1b)]\nprocess solo: { on metro(1b): print("solo", x[0]) }')
    rig.enter(10, "x = [slow(counter(1b))]").enter(520, "k = 1")
    assert rig.lines(1300, "band")[-1] == "1300 band 13 1"


STATEMENTS = [
    'print("{0}", slow(counter({1})), rnd(), k, bpm(), now())',
    'on metro({1}): {{ print("{0}", k)  print("{0}", rnd() < 0.3 ? 0; slow(k + live[0], 2), float(1b)) }}',
    "on metro({1}): play(60 + (rnd() < 0.2 ? 0; slow(k)), 1b)",
    "on metro({1}): rnd() < 0.1 ? tempo(slow(rndi(90, 150)))",
    "on metro({1}): rnd() < 0.05 ? {{ slow(0); start {2} }}",
    "on metro({1}): rnd() < 0.05 ? {{ pause {2}; slow(0); resume {2} }}",
    '@(1b): print("{0}", slow([1, 2, 3][!]))',
    'print("{0}", slow(k))',
    'print("{0}", [1, 2, 3][metro({1})], grid(1b), live[1])',
]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long
def test_any_performance_with_slow_code_replays_exactly(seed):
    random = Random(seed)

    def process(name):
        dts = (random.choice(["1b", "0.5b", "130ms"]) for _ in range(3))
        lines = (random.choice(STATEMENTS).format(name, dt, random.choice("abc")) for dt in dts)
        return f"process {name}: {{\n" + "\n".join(lines) + "\n}\n"

    declarations = "k = 0\nlive = [counter(70ms), metro(1b)]\n"
    rig = SlowRig(declarations + "".join(map(process, "abc")), random.choice([3, 40, 300]), align=seed % 2 == 0)
    for _ in range(20):
        name = random.choice("abc")
        entries = [process(name), f"k = {random.randrange(9)}", f"k = slow({random.randrange(9)}, 2)", ":undo"]
        entries += ["slow(rnd()) + k", "rnd()", f":tempo {random.randrange(80, 160)}", ":quant 1b", ":quant off"]
        entries += [f":{verb} {name}" for verb in ("stop", "restart", "pause", "resume", "mute", "unmute")]
        entries += [":watch slow(counter(1b))", "live = [slow(counter(1b)), metro(1b)]"]
        rig.enter(rig.core.world.time + random.uniform(1, 400), random.choice(entries))
    rig.lines(rig.core.world.time + 500)
    assert sum(b'"late"' in line for line in rig.host.recording) > 0


@pytest.mark.parametrize("slow_at", [0, 1])
def test_one_that_was_mended_meanwhile_goes_on_when_it_is_interrupted(slow_at):
    solo = SOLO.replace("n == 1", f"n == {slow_at}")
    rig = SlowRig(BAND + solo, step=1000, align=True).enter(200, solo.replace("slow(n, 2)", "n"))
    rig.take(rejoin(1, interrupts=True))
    assert [line.split()[0] for line in rig.lines(400, "solo")[-2:]] == ["250", "375"]
    assert "goes on with its new code" in rig.host.messages


def test_an_aligned_edit_for_the_same_beat_follows_a_slow_constant_at_once():
    rig = SlowRig(BAND, quant="1b", align=True).enter(10, "k = slow(4)").enter(20, "k = 9")
    assert [line.split()[-1] for line in rig.lines(1000)] == [*"00000000999"]
