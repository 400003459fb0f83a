import numpy as np
import pytest
from matplotlib.image import imread

from idyl_live.rendering import theme
from idyl_live.rendering.beats import BeatMap
from idyl_live.rendering.curves import Line
from tests.rendering.files import labels, render, svg_of

OSC = 'o = osc_out("127.0.0.1", 57120)'


def test_notes_stand_where_they_sound_in_the_colour_of_their_process():
    assert render("process a: { play(60, 1s) } process b: { @(3s): play(72, 1s) }", "--for", "4s", "-o", "a.PNG") == 0
    plot = imread("a.PNG")[round(1.15 * theme.DPI) :, :, :3] * 255
    places = []
    for colour in theme.colours_of("ab").values():
        rows, columns = np.nonzero(np.abs(plot - list(bytes.fromhex(colour[1:]))).max(axis=2) < 2)
        seconds = (np.array([columns.min(), columns.max()]) / theme.DPI - theme.LEFT) / theme.PLOT_WIDTH * 4
        places.append((rows.mean(), list(seconds)))
    assert places[0][1] == pytest.approx([0, 1], abs=0.01)
    assert places[1][1] == pytest.approx([3, 4], abs=0.01)
    assert places[1][0] < places[0][0]


def test_every_kind_of_output_is_named(capfd, tmp_path):
    (tmp_path / "a.orc").write_text("instr 1\nendin\n")
    program = f"""module("midi") module("csound")
        process _旋律: {{ drone(48, cutoff=900 + 100 * sine(1s))  hit("kick")  @(1s): tempo(90) }}
        process keys: {{ m = midi_out(0)  midi_cc(m, 2, 74, counter(dt=1b))  midi_pitch_bend(m, 1, 5) }}
        process orchestra: {{ c = cs_open("a.orc")  cs_note(c, 1, 1s)  cs_chnset(c, "gain", 0.5) }}
        process wire: {{ {OSC}
            osc_send(o, "/$\\frac<&>$", 1)  osc_send(o, "/set", "freq", 440, osc_int(3))  osc_send(o, "/go") }}"""
    found = set(labels(svg_of(program, "--for", "2s")))
    assert found >= {"set.idyl", "_旋律", "keys", "orchestra", "wire", "C3", "kick", "instr 1", "/go", "tempo"}
    assert found >= {"drone cutoff", "ch 2 cc 74", "ch 1 bend", "csound gain", "/$\\frac<&>$", "/set freq", "/set #3"}
    assert "drone level" not in found
    assert "arning" not in capfd.readouterr().err


def test_bar_lines_follow_the_tempo():
    svg = svg_of("process: { play(60)  @(2s): tempo(240) }", "--for", "4s")
    across = {each.text: float(each.get("x")) for each in svg.findall(".//{*}text") if each.text in ("1", "2", "3")}
    assert (across["2"] - across["1"]) / (across["3"] - across["2"]) == pytest.approx(2)


def test_curves_that_find_no_room_are_named(capfd):
    program = f'process: {{ {OSC}  osc_send(o, "/still", 1)  n = counter(dt=1b)\n'
    program += '  on metro(dt=1b): each i in 1..100: osc_send(o, "/c" + i, n) }'
    found = labels(svg_of(program, "--for", "2s"))
    note = "not shown: /c9, /c10, /c11, /c12 and 89 more"
    assert [each for each in found if each.startswith("/")] == [f"/c{n}" for n in range(1, 9)]
    assert note in found
    assert note in capfd.readouterr().err


@pytest.mark.parametrize(
    ("program", "length"),
    [
        ("process: { play(60) }", "0ms"),
        ("process: { play([0, 135]) }", "0.01ms"),
        ("process: { tempo(60000)  play(60) }", "1e9s"),
        (f'process: {{ tempo(0.001)  {OSC}  osc_send(o, "/x", [3e38, -3e38, 0][metro(dt=1s)], 1e-40) }}', "3s"),
    ],
)
def test_extremes(program, length):
    assert "0 s" in (found := labels(svg_of(program, "--for", length))) or "0:00" in found
    assert len(found) < 120


def test_many_notes_make_a_small_svg(tmp_path):
    svg = svg_of("process: { on metro(dt=1ms): play(rndi(40, 80), 20ms) }", "--for", "6s")
    assert "6 s, 6,000 notes, 120 BPM" in labels(svg)
    assert len(svg.findall(".//{*}path")) < 500


def test_a_long_curve_is_thinned_and_keeps_its_peaks():
    line = Line()
    for time in range(200_000):
        line.add(time, {777: 9.0, 150_001: -9.0}.get(time, time % 2))
    assert len(line.points) <= 16_000
    assert {(0, 0), (777, 9), (150_001, -9), (199_999, 1)} <= set(line.points)
    assert line.points == sorted(line.points)


def test_beats_and_times():
    beats = BeatMap([(0, 120), (750, 60)])
    assert [beats.time_of(beat) for beat in range(4)] == [0, 500, 1250, 2250]
    assert beats.beat_at(1750) == 2.5
