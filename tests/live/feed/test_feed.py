"""The feed of a real run, over its socket."""

import os
import socket
import stat
import struct
import subprocess
import sys
from base64 import b64decode
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from idyl_live.limits import MAX_FEED_LISTENERS
from idyl_live.live.feed import messages as m
from idyl_live.live.feed.client import FeedClient
from idyl_live.live.feed.runs import all_runs, runs_folder, runs_of
from tests.performing import PATIENCE, assert_unbroken, command, counter_program, until

PIECE = "k = slider(1, 0, 9)\nprocess a: {\n  n = counter(dt=20ms)\n  print(k)\n  on metro(50ms): play(60 + k)\n}\n"


class Ear:
    def __init__(self, run, wants=()):
        self.news, self.has_ended = [], False
        self.client = FeedClient(run, self.news.append, lambda: setattr(self, "has_ended", True), wants)

    def last(self, kind, condition=lambda news: True):
        def found():
            return [each for each in [each for each in self.news if type(each) is kind][-1:] if condition(each)]

        return until(found, lambda: str(self.news[-10:]))[0]

    def ask(self, text):
        answers = []
        self.client.enter(text, answers.append)
        return until(lambda: answers)[0]


@pytest.fixture
def ear(tmp_path):
    def connect(wants=(), run=None):
        made = Ear(run or until(lambda: runs_of(str(tmp_path / "set.idyl")))[0], wants)
        cleanup.callback(made.client.close)
        return made

    with ExitStack() as cleanup:
        yield connect


def raw(run, *requests):
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(PATIENCE)
    connection.connect(run.address)
    for data in requests:
        connection.sendall(struct.pack("!i", len(data)) + data)
    return connection


def read_to_the_end(connection):
    data = b""
    with connection, suppress(ConnectionResetError):
        while part := connection.recv(1 << 20):
            data += part
    return data


def test_a_listener_sees_the_run_and_steers_it(perform, ear, tmp_path):
    show = perform("--watch", program=PIECE)
    first, second = ear([m.VALUES]), ear()
    assert first.last(m.Program).text == PIECE
    assert first.last(m.Values, lambda news: float(news.variables["a"]["n"]) > 1).constants == {"k": "1"}
    first.client.move("k", 4)
    assert second.last(m.Snapshot, lambda news: news.sliders[0].value == 4).players[0].state == "running"
    second.last(m.Sounding, lambda news: news.sounds[0].pitch == 64)
    assert second.ask("j = 2").text.startswith("j set")
    assert "j = 2" in first.last(m.Program, lambda news: news.text != PIECE).text
    assert not second.ask(":stop nobody").ok
    assert not [each for each in second.news if type(each) is m.Values]
    assert show.end() == 0
    until(lambda: first.has_ended and second.has_ended)
    assert not list(runs_folder().iterdir())


def test_problems_stand_until_they_are_mended(perform, ear, tmp_path):
    path, program = tmp_path / "set.idyl", "z = 0\nprocess a: { print(1 / (z * counter(dt=20ms))) }\n"
    perform("--watch", program=program)
    listener = ear()
    (arisen,) = listener.last(m.Problems, lambda news: news.problems).problems
    assert (arisen.source, arisen.is_refusal, arisen.message[:16]) == (str(path), False, "division by zero")
    path.write_text(program + "process b: { oops() }")
    refused, _ = listener.last(m.Problems, lambda news: len(news.problems) == 2).problems
    assert (refused.is_refusal, refused.text[refused.start : refused.end]) == (True, "oops")
    assert listener.last(m.Program).text == program
    path.write_text(program + "process b: { }")
    listener.last(m.Problems, lambda news: news.problems == (arisen,))
    path.write_text(program.replace("z = 0", "z = 1"))
    listener.last(m.Problems, lambda news: not news.problems)


def test_paths_in_code_from_an_editor_start_beside_the_file(perform, ear, tmp_path):
    (tmp_path / "sets").mkdir()
    (tmp_path / "sets/mine.idyl").write_text("depth = 7")
    (tmp_path / "sets/live.idyl").write_text("k = 1")
    show = perform("sets/live.idyl", "--watch", "--record", "take.jsonl")
    assert ear(run=until(all_runs)[0]).ask('import("mine")\na: print(depth)').ok
    show.prints("7")
    assert show.end() == 0
    assert command("render", tmp_path / "take.jsonl").stdout == "7\n"


def test_an_edit_that_waits_for_the_bar_is_shown_when_it_plays(perform, ear):
    perform("--watch", "--quant", "1000s", program=PIECE)
    listener = ear()
    assert listener.ask("j = 2").text.startswith("waiting")
    listener.last(m.Snapshot, lambda news: news.pending)
    assert listener.last(m.Program).text == PIECE


def test_the_waveform_is_the_synths_sound(perform, ear, monkeypatch):
    monkeypatch.setenv("IDYL_AUDIO", "null")
    perform("--watch", program='a: drone(69, voice="sine", reverb=0)')
    waveform = ear([m.WAVEFORM]).last(m.Waveform, lambda news: len(news.samples) > 300)
    signs = [each < 128 for each in b64decode(waveform.samples)]
    rises = sum(1 for at in range(1, len(signs)) if signs[at] and not signs[at - 1])
    assert rises == pytest.approx(440 * len(signs) / waveform.rate, abs=1.5)


@pytest.mark.posix
def test_only_its_own_user_can_open_it(perform, ear):
    perform("--watch", program=PIECE)
    ear().last(m.Program)
    (run,) = all_runs()
    for folder in (runs_folder(), Path(run.address).parent):
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    assert stat.S_IMODE((runs_folder() / f"{run.pid}.json").stat().st_mode) == 0o600
    if os.geteuid() == 0:
        for folder in Path(run.address).parents[1:]:  # so that our own folder is all that stands in the way
            if "pytest" in str(folder):
                folder.chmod(0o755)
        trial = "import os, socket, sys; s = socket.socket(socket.AF_UNIX); os.setuid(65534); s.connect(sys.argv[1])"
        assert (
            b"PermissionError" in subprocess.run([sys.executable, "-c", trial, run.address], capture_output=True).stderr
        )


@pytest.mark.posix
def test_nothing_is_told_or_taken_without_the_key_and_bad_messages_end_only_their_sender(perform, ear, synth):
    show = perform("--watch", program=counter_program(synth.port))
    good = ear()
    (run,) = all_runs()
    entry, hello = m.encode(m.Entry(1, 'print("in")')), m.encode(m.Hello(run.key, ()))
    for first in m.encode(m.Hello("é" * 32, ())), entry, b"\xff", b"[" * 900, b'["Hello",1,2]', b"x" * 2000:
        assert read_to_the_end(raw(run, first)) == b""
    for bad in (
        b"{}",
        b"[" * 100_000,
        b'["Move","k",NaN]',
        b'["Entry",1,2]',
        b'["Move","k",1' + b"0" * 400 + b"]",
        hello,
    ):
        read_to_the_end(raw(run, hello, bad))
    assert good.ask("1 + 1").text == "2"
    synth.hear_more()
    assert_unbroken(synth)
    assert "Traceback" not in show.messages


@pytest.mark.posix
def test_a_listener_that_stops_reading_is_dropped_and_the_music_goes_on(perform, ear, synth):
    perform("--watch", program=counter_program(synth.port, extra="a: on metro(0.5ms): play(60, 1ms)"))
    good = ear()
    (run,) = all_runs()
    stuck = raw(run, m.encode(m.Hello(run.key, ())))

    def is_dropped():
        try:
            stuck.send(b"")
        except OSError:
            return True
        return False

    until(is_dropped)
    stuck.close()
    assert good.ask("1 + 1").text == "2"
    assert_unbroken(synth)


def test_the_number_of_listeners_is_limited(perform, ear):
    perform("--watch", program="k = 1")
    listeners = [ear() for _ in range(MAX_FEED_LISTENERS)]
    for each in listeners:
        each.last(m.Program)
    extra = ear()
    until(lambda: extra.has_ended)
    assert not extra.news


@pytest.mark.posix
def test_what_a_killed_run_leaves_is_cleared_by_the_next(perform, ear):
    first = perform("--watch", program=PIECE)
    ear().last(m.Program)
    first.close()
    second = perform("--watch", program=PIECE)
    until(lambda: [each.pid for each in all_runs()] == [second.process.pid])
    assert all(each.name.startswith(str(second.process.pid)) for each in runs_folder().iterdir())
