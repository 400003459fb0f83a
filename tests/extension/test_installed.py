"""The example package, installed apart from Idƴl Live and found by its entry point."""

import importlib.metadata
import os
import re
import runpy
import shutil
import subprocess
import sys
from functools import cache
from xml.etree import ElementTree

import mido
import pytest

from idyl_live.analysis import modules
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


def test_edits_do_not_search_the_packages_again_but_one_installed_meanwhile_is_found(session, tmp_path, monkeypatch):
    searches, search = [], importlib.metadata.entry_points
    monkeypatch.setattr(importlib.metadata, "entry_points", lambda **group: searches.append(group) or search(**group))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(modules, "_installed", cache(modules._installed.__wrapped__))
    rig = session('module("dirt")\nk = 0')
    rig.swap(1, 'module("dirt")\nk = 1')
    assert len(searches) == 1
    (tmp_path / "latecomer.py").write_text('from idyl_live import Module\nmodule = Module("late")')
    (about := tmp_path / "latecomer-1.dist-info").mkdir()
    (about / "METADATA").write_text("Name: latecomer\nVersion: 1\n")
    (about / "entry_points.txt").write_text(f"[{modules.ENTRY_POINTS}]\nlate = latecomer\n")
    for k in 2, 3:
        rig.swap(k, f'module("dirt")\nmodule("late")\nk = {k}')
    assert (len(searches), [each.name for each in rig.core.builder.modules]) == (2, ["dirt", "late"])
