"""Installs the project as users do, into a new environment, and runs it far from the checkout."""

import shutil
import subprocess
import sys
import venv

import pytest

from idyl_live.instruments.midi.backends import PACKAGE
from tests.performing import need
from tests.support import ROOT

PROGRAM = 'import("music")  import("chaos")  process: { print(c4, fold(0.25), sine(1hz))  stop }'


def check(*words, cwd):
    done = subprocess.run(words, cwd=cwd, capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_a_wheel(source):
    check(sys.executable, "-m", "build", "--outdir", source.parent / "dist", cwd=source)
    return next((source.parent / "dist").glob("*.whl"))


def from_git(source):
    git = [need("git"), "-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], ["commit", "-m", "All"]):
        check(*git, *words, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.fixture
def own_home():
    """The real one, since pip's settings are there."""


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """The first install brings the dependencies, and the second finds them there."""
    venv.create(folder := tmp_path_factory.mktemp("environment"))
    return folder


@pytest.mark.long
@pytest.mark.xdist_group("packaging")
@pytest.mark.parametrize("package", [from_a_wheel, from_git])
def test_an_installed_copy_has_its_grammar_libraries_and_commands(tmp_path, monkeypatch, environment, package):
    monkeypatch.delenv("PYTHONPATH", raising=False)  # which might lead to the checkout
    monkeypatch.setenv("PIP_COMPILE", "0")  # little of what is installed is ever imported
    source, scripts = tmp_path / "source", environment / "bin"
    for folder in ("idyl_live", "grammar"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, source)
    pip = sys.executable, "-m", "pip", "--disable-pip-version-check", "--python", scripts / "python"
    if (scripts / "idyl").exists():
        check(*pip, "uninstall", "--yes", "idyl-live", cwd=tmp_path)
    check(*pip, "install", package(source), cwd=tmp_path)
    shutil.rmtree(source)
    for start in ([scripts / "idyl-live"], [scripts / "idyl"], [scripts / "python", "-m", "idyl_live"]):
        assert check(*start, "--no-record", "-c", PROGRAM, cwd=tmp_path) == "60 1 0\n"
    (tmp_path / "x.xipd").write_text('include "std.xipd"\n1 + 2 -> `print`')
    assert "#X connect" in check(scripts / "idyl-live", "patch", "x.xipd", cwd=tmp_path)
    # With no extra installed, and no compiler or system library asked for.
    tune = 'module("score")  process: { play(staff("$ @c ||").note) }'
    check(scripts / "idyl-live", "render", "-c", tune, "-o", "x.wav", "-o", "x.mid", cwd=tmp_path)
    assert (tmp_path / "x.wav").stat().st_size > 48_000
    for module, package in (("midi", PACKAGE), ("serial", "pyserial"), ("csound", "ctcsound")):
        words = [scripts / "idyl-live", "--no-record", "-c", f'module("{module}")  process: {{ print(1) }}']
        done = subprocess.run(words, capture_output=True, encoding="utf-8", timeout=60, stdin=subprocess.DEVNULL)
        assert (done.stdout, len(done.stderr.splitlines())) == ("1\n", 1)
        assert f"-m pip install {package}" in done.stderr
    (tmp_path / "x.idyl").write_text(PROGRAM)
    assert "Token.Keyword\t'process'" in check(scripts / "pygmentize", "-f", "raw", "x.idyl", cwd=tmp_path)
