"""What differs between systems. Windows is mocked here, and tried for real by running these tests there."""

import sys
import time

import pytest

from idyl_live.extension import system
from idyl_live.extension.device import Unavailable
from idyl_live.instruments.csound.loading import Loader


@pytest.mark.parametrize(
    ("platform", "path", "typed"),
    [
        ("linux", "/home/a b/python", "'/home/a b/python'"),
        ("win32", "C:\\idyl\\.venv\\python.exe", "C:\\idyl\\.venv\\python.exe"),
        ("win32", "C:\\Program Files\\O'Neil\\python.exe", "& 'C:\\Program Files\\O''Neil\\python.exe'"),
    ],
)
def test_a_hint_is_quoted_for_the_shell(monkeypatch, platform, path, typed):
    monkeypatch.setattr(system, "sys", type("sys", (), {"platform": platform, "executable": path}))
    assert system.python_command() == typed


def test_the_wall_clock_and_the_timers_can_be_had():
    system.ask_for_fine_timers()
    assert system.wall_time() == pytest.approx(time.time(), abs=5)


@pytest.mark.parametrize("failure", ["OSError", "TypeError", "AttributeError", "SystemExit"])
def test_a_missing_csound_library_gets_its_hint_however_ctcsound_fails(monkeypatch, tmp_path, failure):
    (tmp_path / "ctcsound.py").write_text(f"raise {failure}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "ctcsound", raising=False)
    with pytest.raises(Unavailable, match=r"csound needs Csound 6 \("):
        Loader(None)
