"""The example package, installed apart from Idƴl Live and found by its entry point."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.performing import command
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
