"""What lights up, in logical time."""

import pytest

from idyl_live.assist.marks import MarkFinder
from idyl_live.live.feed.messages import Program, Sounding, decode, encode
from idyl_live.live.feed.publisher import Publisher
from idyl_live.live.monitor import Monitor
from idyl_live.live.problems import StandingProblems
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.settings import Settings
from tests.support import Result, write


class Watched(Result):
    monitor = None

    def print(self, time, line):
        self.monitor.note(line)

    def send(self, time, datagram):
        self.monitor.note(datagram[1])

    def post(self, time, process, event):
        self.monitor.note_event(time, process, event)


class Stage:
    wants, is_new = (), True

    def __init__(self, program, files=None):
        write({"main.idyl": program, **(files or {})})
        self.host, self.finder, self.texts, self.lit, self.lines = Watched(), MarkFinder(), {}, [], []
        self.core = Core(self.host, Settings())
        self.host.monitor = Monitor(self.core)
        self.publisher = self.host.monitor.publisher = Publisher(self.core, StandingProblems(self.core))
        self.publisher.follow((self,))
        self.core.take(Input("load", name="main.idyl"))

    def tell(self, news):
        news = decode(encode(news() if callable(news) else news))
        if isinstance(news, Program):
            self.finder.follow(news)
            self.texts = news.libraries | {news.path: news.text}
        for sound in news.sounds if isinstance(news, Sounding) else ():
            regions = self.finder.regions(sound.process, sound.marks)
            self.lit.append(" ".join(self.texts[each.path][each.start : each.end] for each in regions))
            self.lines.append([self.texts[each.path].count("\n", 0, each.start) + 1 for each in regions])

    def until(self, ms):
        """What lit up for each sound since the last time."""
        self.lit, self.lines = [], []
        while (due := self.core.engine.next_time()) < ms:
            self.core.engine.play_instant(due)
            self.publisher.release(due)
        self.core.world.time = ms - 1
        assert not self.host.diagnostics, self.host.messages
        return self.lit


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("a: hit(`bd ~ [sd cp]`)", ["bd hit", "sd hit", "cp hit"]),
        ('ƴ = "🎹"\na: hit((`bd sd`), `1 0.5`)', ["bd 1 hit", "sd 0.5 hit"]),
        ("tune = `c4 e4`\na: play(tune.rev() + 12)", ["e4 play", "c4 play"]),
        ("process a: {\n n = seq(`60 62`)\n play(n + 1)\n}", ["60 play", "62 play"]),
        ("process a: {\n v = `0.1 0.2`\n on metro(2b): play(60, amp=v)\n}", ["0.1 play", "0.2 play"]),
        ("tune = [60, 62, 64]\na: play(tune[metro(2b)])", ["60 play", "62 play"]),
        ("a: play([60, 62][metro(2b)])", ["60 play", "62 play"]),
        ("k = 60\ntune = [k, k + 2] + 12\na: play(seq(tune, 2b))", ["k play", "k + 2 play"]),
        ("tune = [60 |2|, 62]\na: play(tune[counter(dt=1b)])", ["60 play", "60 play", "62 play", "60 play"]),
        ("tune = [60, _, 64, _]\na: play(tune[metro(1b)])", ["60 play", "64 play"]),
        ("f = { p: [60, 62]\n v: [0.5] }\nprocess a: {\n r = f[metro(2b)]\n play(r.p, amp=r.v)\n}",
         ["60 0.5 play", "62 0.5 play"]),
        ("kick() = hit(\"bd\")\na: on metro(2b): kick()", ["hit", "hit"]),
        ('a: osc_send(osc_out("127.0.0.1", 9), "/n", [1, 2][metro(2b)])', ["1 osc_send", "2 osc_send"]),
        ("a: print([1, 2][metro(2b)])", ["1 print", "2 print"]),
    ],
)  # fmt: skip
def test_the_step_the_slot_and_the_call(program, expected):
    assert Stage(program).until(2000) == expected


def test_a_slot_lights_when_it_is_heard_and_not_when_it_is_read():
    stage = Stage("""
        process a: {
            m = metro(1b)
            root = [40, 45][metro(4b)]
            unused = [1, 2][m]
            on m: { step = [0, 3, 7, 12][m] }
            on [!, _][m]: play(root + step)
        }
    """)
    assert [sorted(each.split()) for each in stage.until(2500)] == [
        ["!", "0", "40", "play"],
        ["!", "40", "7", "play"],
        ["!", "0", "45", "play"],
    ]


def test_an_option_that_is_not_taken_stays_dark():
    stage = Stage("process a: {\n n = counter(dt=1b)\n play(n % 2 ? [60][n]; [72][n])\n}")
    assert stage.until(1500) == ["60 play", "72 play", "60 play"]


def test_steps_in_an_imported_file():
    stage = Stage('import("lib")\na: hit(beat)', {"lib.idyl": "\n\n\nbeat = `bd sd`"})
    assert stage.until(2000) == ["bd hit", "sd hit"]
    assert stage.lines[0] == [4, 2]


def test_the_same_line_lights_only_in_the_process_that_is_heard():
    stage = Stage("a: hit(`bd`)\nb: hit(`bd`)")
    stage.core.take(Input("entry", ":mute a"))
    stage.until(2000)
    assert stage.lines == [[2, 2]]


def test_lights_follow_a_new_layout_and_entries():
    stage = Stage("tune = [60, 62]\nbeat = `bd`\na: play(tune[metro(4b)])\nb: hit(beat)")
    stage.until(100)
    write({"main.idyl": "// ƴ\ntune =   [ 60,\n 62 ]\nbeat  =  `bd`\na:  play( tune[metro(4b)] )\nb: hit(beat)"})
    stage.core.take(Input("save"))
    assert stage.until(2100) == ["62 play", "bd hit"]
    assert stage.lines == [[3, 5], [4, 6]]
    for line in ("beat = `cp`", "hit(`rim`)"):
        stage.core.take(Input("entry", line))
    assert stage.until(4100) == ["60 play", "cp hit", "rim hit"]


def test_a_flood_of_output_is_thinned_out():
    stage = Stage('a: on metro(1ms): { each i in 5: play(60 + i, 1ms)\n print("x") }')
    lit = stage.until(1000)
    assert 900 <= lit.count("play") <= 1000
    assert lit.count("print") == 20


def test_reads_are_not_followed_once_the_last_listener_has_gone():
    stage = Stage("a: hit(`bd`)")
    stage.publisher.follow(())
    assert stage.core.world.on_read is None
