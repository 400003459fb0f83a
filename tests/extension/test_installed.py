"""The example package, installed apart from Idƴl Live and found by its entry point."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import mido
import pytest

from idyl_live.live.roll import Lane
from idyl_live.rendering.notes import Reader
from tests.performing import command
from tests.rendering.files import labels
from tests.support import ROOT

PROGRAM = """
module("bounce")
process: {
    log = bounce_log("bounces.txt")
    b = ball(0.5)
    on b::bounced: note_bounce(log)
    on metro(300ms): print(rint(ball_note()), gaps(100, 0.5, 3))
}
"""


@pytest.fixture
def own_home():
    """The real one, since pip's settings are there."""


def test_the_examples_notes_reach_the_trace_the_picture_the_midi_file_and_the_roll(tmp_path, monkeypatch):
    source = ROOT / "examples" / "idyl-bounce" / "idyl_bounce" / "__init__.py"
    (tmp_path / ".idyl" / "modules").mkdir(parents=True)
    shutil.copy(source, tmp_path / ".idyl" / "modules" / "bounce.py")
    monkeypatch.setenv("HOME", str(tmp_path))
    program = 'module("bounce") ball: thud([61, 63][metro(1b)])'
    done = command("render", "-c", program, "--for", "2b", "--trace", "-o", "a.svg", "-o", "a.mid", cwd=tmp_path)
    assert re.findall(r"(\d+) ms\] ball: thud\((\d+)\)", done.stderr) == [("0", "61"), ("500", "63")]
    assert [each.note for each in mido.MidiFile(tmp_path / "a.mid") if each.type == "note_on" and each.velocity] == [
        61,
        63,
    ]
    assert {"ball", "C#4", "Eb4"} <= set(labels(ElementTree.parse(tmp_path / "a.svg").getroot()))
    (note,) = Reader().read(0, "ball", runpy.run_path(source)["Thud"](61))
    (lane := Lane()).add(0, 0, note)
    assert (lane.is_lit(10), lane.latest(10)) == (True, "C#4")


def test_the_example_is_found_once_it_is_installed(tmp_path, monkeypatch):
    assert "no module named 'bounce'" in command("render", "-c", PROGRAM, cwd=tmp_path).stderr
    monkeypatch.setenv("PIP_COMPILE", "0")  # of the build tools, which run once
    source = shutil.copytree(ROOT / "examples" / "idyl-bounce", tmp_path / "source")
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--target", tmp_path / "site", source], check=True)
    shutil.rmtree(source)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    done = command("render", "-c", PROGRAM, "--for", "600ms", cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("72 [100, 50, 25]\n61 [100, 50, 25]\n", "")
    assert (tmp_path / "bounces.txt").read_text() == "450\n"
