"""`:mute`, `:unmute`, `:solo` and `:panic`, in logical time."""

import pytest

from tests.support import output, run

BAND = "".join(f'process {name}: {{ print("{name}", counter(dt=100ms), rndi(0, 999)) }}\n' for name in "abc")


def heard(*entries):
    lines = output(BAND, 200, at=[(50, entry) for entry in entries])
    return "".join(line.split()[1] for line in lines if line.startswith("100 "))


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ([":mute a"], "bc"),
        ([":mute a c", ":unmute c"], "bc"),
        ([":mute"], ""),
        ([":mute", ":unmute b"], "b"),
        ([":mute a", ":solo b", ":unmute"], "abc"),
        ([":solo a b", ":solo c"], "c"),
        ([":mute a", ":solo a"], "a"),
        ([":mute a", ":solo b", ":solo"], "bc"),
        ([":solo a", ":unmute b"], "ab"),
        ([":solo a b", ":mute b"], "a"),
        ([":solo a", ":mute a"], ""),
        ([":mute c", ":solo a", ":mute a", ":solo"], "b"),
        ([":solo a", ":mute a", ":unmute b"], "b"),
        ([":mute a // for the break"], "bc"),
        ([":solo a", 'process d: { print("d", counter(dt=50ms)) }'], "a"),
        ([":mute a", 'process a: { print("a", counter(dt=100ms)) }'], "bc"),
    ],
)
def test_who_is_heard(entries, expected):
    assert heard(*entries) == expected


def test_a_muted_process_keeps_its_time_and_its_random_numbers():
    plain = output(BAND)
    muted = output(BAND, at=[(150, ":mute b"), (650, ":unmute b")])
    assert muted == [line for line in plain if not (" b " in line and 150 < int(line.split()[0]) < 650)]


def test_removing_the_soloist_ends_the_solo():
    lines = output(BAND, 200, at=[(10, ":solo a")], saves=[(50, BAND.split("\n", 1)[1])])
    assert [line.split()[1] for line in lines[3:]] == ["b", "c"]


def test_muting_waits_for_the_grid_and_shows_in_the_list():
    result = run(BAND, 700, at=[(10, ":quant 1b"), (20, ":mute a"), (550, ":list"), (560, ":mute z")])
    assert [line.split()[0] for line in result.lines if " a " in line] == ["0", "100", "200", "300", "400"]
    assert "a  running, muted\nb  running\nc  running" in result.statuses
    assert "no process named 'z'" in result.messages


def test_every_kind_of_output_is_silenced_and_what_sounds_is_ended():
    program = """
        module("midi")  module("serial")
        process p: {
            out = midi_out(0)
            wire = osc_out("127.0.0.1", 9)
            osc_send(wire, "/again", dt=100ms)
            drone(40)
            midi_note_on(out, 1, 60)
            on metro(100ms): {
                play(60, 9s)  hit("kick")  printf("x")  osc_send(wire, "/x")  midi_cc(out, 1, 1, 1)
                serial_write(serial_open("port", 9600), "x")
                f = play  f(61)
            }
        }
    """
    result = run(program, 1000, at=[(250, ":mute p"), (850, ":unmute")])
    assert not result.diagnostics, result.messages
    times = [float(line.split()[0]) for line in result.lines] + [each[0] for each in result.sent + result.posted]
    assert not [time for time in times if 250 < time <= 850]
    ended = [event for time, _, _, event in result.posted if time == 250 and event[0] != "drone"]
    assert {event[0] for event in ended} == {"release", "send"}
    assert ("send", 1, (0x80, 60, 0)) in ended
    assert {event[0] for time, *_, event in result.posted if time == 900} == {"drone", "note", "hit", "send", "write"}


def test_a_muted_process_still_conducts_and_the_prompt_is_still_heard():
    program = 'process a: { @(100ms): { tempo(60)  start b } }\nprocess b: { print("b", bpm()) }'
    assert output(program, at=[(50, ":mute a"), (60, "print(7)")]) == ["0 b 120", "60 7", "100 b 60"]


def test_panic_does_not_wait_for_the_grid_and_the_music_comes_back_in_time():
    waiting = [(10, ":quant 1b"), (20, ":restart c"), (30, ":solo b"), (40, "x = 7")]
    lines = output(BAND, 1101, at=[*waiting, (150, ":panic"), (850, ":unmute"), (1100, "x")])
    assert lines == [*(line for line in output(BAND, 1101) if not 150 < int(line.split()[0]) < 1000), "1100 7"]


@pytest.mark.parametrize(
    ("command", "is_ended"), [(":stop", True), (":pause", True), (":mute", True), (":stop a", False)]
)
def test_stopping_everything_ends_the_notes_of_the_prompt(command, is_ended):
    posted = run(BAND, at=[(10, "play(60, 99s)"), (20, command)]).posted
    assert [(time, event[:2]) for time, *_, event in posted[1:]] == [(20, ("release", posted[0][3][1]))] * is_ended


SETTINGS = """
module("midi")
out = midi_out(0)
patch = 5
choose(number) = midi_program(out, 1, number)
process p: {
    choose(patch)
    midi_cc(out, 1, 7, 99)
    midi_note(out, 1, patch)
    step = counter(dt=10s)
    midi_cc(out, 1, patch, step)
    @(10s): midi_program(out, 2, patch)
}
process other: { }
"""


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ([":mute p", "patch = 8", "patch = 9", ":unmute", ":mute", ":unmute"], [(400, (0xC0, 9))]),
        ([":mute p", ":unmute"], []),
        (["patch = 5", ":panic", ":unmute"], []),
        ([":solo other", ":start p", ":solo"], [(300, (0xC0, 5)), (300, (0xB0, 7, 99))]),
        ([":mute p", "patch = 9", ":pause p", ":unmute", ":resume p"], [(500, (0xC0, 9))]),
        ([":mute p", "patch = 9", ":stop p", ":unmute"], []),
    ],
)
def test_a_setting_made_during_a_mute_is_sent_after_it_but_no_note(entries, expected):
    result = run(SETTINGS, at=[(100 * turn, entry) for turn, entry in enumerate(entries, 1)])
    sent = [(time, event[2]) for time, _, _, event in result.posted if time and event[0] == "send"]
    assert [each for each in sent if each[1] != (0x80, 5, 0)] == expected


def test_a_solo_that_ends_because_its_process_went_also_sends_them():
    result = run(SETTINGS, at=[(100, ":solo other"), (200, "patch = 9")], saves=[(300, SETTINGS.split("process o")[0])])
    assert (300, "p", "midi", ("send", 1, (0xC0, 9))) in [(t, p, d, (e[0], 1, e[-1])) for t, p, d, e in result.posted]


def test_starting_after_a_pause_points_to_resume():
    said = run(BAND, at=[(10, ":start"), (20, ":pause"), (30, ":start")]).statuses
    assert (said[0], said[2]) == ("nothing to start", "nothing to start; :resume lets what is paused go on")
