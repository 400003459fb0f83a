"""Recordings from another system, and from releases that read some files in another way."""

import json

import pytest

from idyl_live.session.recording import FORMAT
from tests.notation.reading import raw
from tests.support import output, replayed, run

WINDOWS = "C:\\Music\\Set", "C:\\Users\\Me", "\\"
SHARE = "\\\\nas\\music\\set", "C:\\Users\\Me", "\\"
MAC = "/Users/me/set", "/Users/me", "/"


def recording(tmp_path, system, files, *inputs, version=3):
    """The names of `files` have forward slashes, and `~` for the home folder."""
    working, home, slash = system

    def read(files):
        paths = {(home + name[1:] if name[0] == "~" else f"{working}/{name}"): text for name, text in files.items()}
        paths = {path.replace("/", slash): text for path, text in paths.items()}
        return {path: {"path": path, "text": text, "guessed": False} for path, text in paths.items()}

    folders = {"working": working, "modules": slash.join([home, ".idyl", "modules"])}
    lines = [
        {"format": FORMAT, "version": version, "seed": 1, "only": None, "quant": None, "folders": folders, "align": 0},
        {"time": 0, "kind": "load", "name": next(iter(files)).replace("/", slash), "files": read(files)},
        *({"time": time, "kind": kind, "text": text, "files": read(files)} for time, kind, text, files in inputs),
        {"time": 100, "kind": "end"},
    ]
    (tmp_path / "take.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    return replayed(tmp_path / "take.jsonl")


@pytest.mark.parametrize("system", [WINDOWS, SHARE, MAC])
def test_a_recording_replays_on_any_system(tmp_path, system):
    piece = 'import("../parts/a") module("score") module("pd")\nprocess: { print(a, score("~/t.mus", "S").note, N) }'
    files = {
        "songs/set.idyl": piece.replace("N", "1"),
        "parts/a.idyl": 'import("deep")\nmodule("score")\na = b + score("near.mus", "S").note[0]\np = "x.xipd"',
        "lib/deep.idyl": "b = 100",
        "parts/near.mus": "S = $ @d ||;",
        "parts/x.xipd": 'include "sub/y.xipd"',
        "parts/sub/y.xipd": "1 -> `print`",
        "~/t.mus": "S = $ @c ||;",
    }
    saved = files | {"songs/set.idyl": piece.replace("N", "2")}
    added = saved | {"~/more.idyl": 'process more: { print("more") }'}
    result = recording(tmp_path, system, files, (10, "save", "", saved), (20, "entry", ":load ~/more.idyl", added))
    assert (result.messages, result.lines) == ("", ["0 162 60 1", "10 162 60 2", "20 more"])


@pytest.mark.parametrize(("version", "times"), [(2, [0, 25, 50, 75, 100]), (3, [0])])
def test_a_clip_keeps_the_length_that_it_had_when_it_was_recorded(tmp_path, version, times):
    piece = 'module("score")\nprocess: { tempo(600)  row = seq(midi_file("a.mid"))  on row.gate: print("hit") }'
    files = {"set.idyl": piece, "a.mid": raw("00902440 18802400").decode("latin-1")}
    assert recording(tmp_path, MAC, files, version=version).lines == [f"{time} hit" for time in times]


@pytest.mark.parametrize(
    ("entry", "files"),
    [
        ("f = s |> { init: { s = 1 } }\nprint(f())", {}),
        ("print(rcounter(!, _, dt=1s))", {}),
        (":start main", {}),
        ("print(`a b`)", {}),
        ("print(sum([1, 2]))", {}),
        ("print(sin_osc)", {}),
        ("print(play(60, glide=5ms))", {}),
        ('print(hit("kick", tune=2))', {}),
        ('print(events("a b"))', {}),
        ('module("dirt")\nprint(1)', {}),
        ('print(score("a.mus", "S").note)', {"a.mus": "S = [@c];"}),
        ('print(score("a.mus", "S").note)', {"a.mus": "S = $ @c ||; S = $ @d ||;"}),
        ('print(midi_file("a.mid").note)', {"a.mid": raw("00902440 18802400 00ff").decode("latin-1")}),
    ],
)
def test_what_an_earlier_release_refused_stays_refused_in_its_recordings(tmp_path, entry, files):
    piece, typed = {"set.idyl": 'module("score")\nprocess: { print("first") }'}, (10, "entry", entry, files)
    assert len(recording(tmp_path, MAC, piece, typed, version=3).lines) == 2
    assert recording(tmp_path, MAC, piece, typed, version=2).lines == ["0 first"]


def test_a_lib_folder_above_is_looked_in_last():
    files = {"a/b/top.idyl": 'import("mine") import("near") import("music")', "lib/music.idyl": "c4 = 0"}
    files |= {"lib/mine.idyl": "x = 1", "a/lib/mine.idyl": "x = 2", "a/b/lib/near.idyl": "y = 3", "near.idyl": "y = 4"}
    assert output('import("a/b/top")\nprocess: { print(x, y, c4) }', files=files) == ["0 2 4 60"]


def test_main_is_the_first_unnamed_process_unless_one_is_called_so():
    both = "process: { print(1) }\nprocess: { print(2) }\n"
    assert output(both, only=("main",), at=[(5, ":start main"), (6, "start main")]) == ["0 1", "5 1", "6 1"]
    assert output(both + "process main: { print(3) }", only=("main",), at=[(5, ":start main")]) == ["0 3", "5 3"]


def test_rcounter_ignores_its_dt():
    assert output("process: { print(rcounter(metro(100ms), _, dt=30ms)) }", 250) == ["0 1", "100 2", "200 3"]


def test_a_folder_is_no_sample():
    assert "cannot play 'kit': it is a folder" in run('process: { sample("kit") }', files={"kit/a": ""}).messages
