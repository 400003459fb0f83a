"""A set played in a terminal from an empty prompt, and a replay that the performer takes over."""

import json
import re

from tests.live.test_going_back import recording
from tests.performing import command, free_port, packet, until


def enter(screen, text, answer):
    known = screen.text().count(answer)
    screen.type(text + "\r")
    until(lambda: screen.text().count(answer) > known, screen.text)


def test_a_set_from_an_empty_prompt_stays_on_the_bar(terminal, tmp_path):
    screen = terminal(None, "--record", "take.jsonl", size=(100, 900))
    screen.shows("ready")
    enter(screen, 'kick: on metro(1b): print("kick")', "kick: started")
    enter(screen, 'snare: on [_, !][metro(1b)]: print("snare")', "snare: started")
    enter(screen, ":mark groove", "marked groove")
    enter(screen, 'snare: on [_, !][metro(0.25b)]: print("roll")', "snare: 0 kept")
    screen.shows("roll\n")
    enter(screen, ":undo", "undo: snare")
    enter(screen, ":save mine.idyl", "saved mine.idyl")
    with (tmp_path / "mine.idyl").open("a") as file:
        file.write('\nbass: on [!, _, _, _][metro(1b)]: print("bass")\n')
    screen.shows("bass: started")
    enter(screen, ":restart snare", "snare: starts again on the next bar")
    screen.matches(r"restart snare in \d\.\db|^snare: started.*\n(.*\n)*snare: started")
    screen.matches("^bass$")
    enter(screen, ":back groove", "back to groove: bass: removed")
    known = screen.text().count("snare\n")
    until(lambda: screen.text().count("snare\n") > known + 1)
    screen.type("\x04")
    assert screen.ends() == 0
    places = {}
    for line in command("render", tmp_path / "take.jsonl", "--times").stdout.splitlines():
        time, name = line.split()
        places.setdefault(name, set()).add(float(time) / 500 % 4)
    assert places["kick"] == {0, 1, 2, 3}
    assert places["snare"] == {1, 3}
    assert places["bass"] == {0}
    assert all(beat % 0.5 == 0.25 for beat in places["roll"])


def test_the_first_edit_takes_a_replay_over(terminal, tmp_path, synth):
    port = free_port()
    program = f"""word = "old"
    a: print(word, counter(100ms), rndi())
    process b: {{ m = osc_recv(osc_in({port}))  on m::received: print(m) }}"""
    entries = (1000, 'word = "second"'), (900_000, 'word = "never"')
    take = recording(tmp_path, program, *entries, end=1_000_000)
    screen = terminal(None, "replay", str(take), "--from", "5s", "--record", "new.jsonl", size=(100, 900))
    screen.shows("second 50 ")
    enter(screen, ":list", "a  running")
    enter(screen, "word = oops", "'oops' is not defined")
    enter(screen, "6 * 700", "4200")
    assert not (tmp_path / "new.jsonl").exists()
    enter(screen, 'word = "mine"', "you have taken over")
    screen.shows("mine ")
    synth.send(port, packet("/knob", 7))
    screen.shows("[/knob, 7]")
    screen.type("\x04")
    assert screen.ends() == 0
    heard = re.findall(r"^(?:(?:old|second|mine) \d+ \d+|4200|\[/knob, 7\])$", screen.text(), re.MULTILINE)
    whole = command("render", tmp_path / "new.jsonl").stdout.splitlines()
    assert whole[:50] == command("render", take, "--for", "5s").stdout.splitlines()
    assert whole[50 : 50 + len(heard)] == heard
    assert "never" not in (tmp_path / "new.jsonl").read_text()


def test_a_replay_that_is_left_alone_ends_and_leaves_no_recording(terminal, tmp_path, own_home):
    take = recording(tmp_path, "a: print(counter(100ms))", end=300)
    screen = terminal(None, "replay", str(take))
    assert screen.ends() == 0
    assert re.findall(r"^\d$", screen.text(), re.MULTILINE) == list("0123")
    assert not list(own_home.rglob("*.jsonl"))


def test_a_save_takes_over_but_a_file_that_merely_differs_does_not(terminal, tmp_path):
    take, path = recording(tmp_path, "", end=1_000_000), str(tmp_path / "piece.idyl")
    header, _, end = take.read_text().splitlines()
    file = {"path": path, "text": 'a: print("then", metro(50ms))', "guessed": False}
    take.write_text(
        "\n".join([header, json.dumps({"time": 0, "kind": "load", "name": path, "files": {path: file}}), end])
    )
    (tmp_path / "piece.idyl").write_text('a: print("since", metro(50ms))')
    screen = terminal(None, "replay", str(take))
    until(lambda: screen.text().count("then !") > 20)
    assert "since" not in screen.text()
    (tmp_path / "piece.idyl").write_text('a: print("now", metro(50ms))')
    screen.shows("now !")
    screen.shows("you have taken over")
