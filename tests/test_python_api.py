"""The Python API, and its page."""

import re
import sys

import pytest

import idyl_live
from idyl_live import IdylError, Printed, Session
from tests.support import ROOT

PAGE = (ROOT / "docs" / "reference" / "python-api.md").read_text(encoding="utf-8")


def test_the_page_lists_exactly_what_is_exported():
    assert sorted(re.findall(r"^## `(\w+)`", PAGE, re.MULTILINE)) == sorted(idyl_live.__all__)
    members = {name for name in vars(Session) if not name.startswith("_")}
    assert set(re.findall(r"^\| `session\.(\w+)", PAGE, re.MULTILINE)) == members


def test_the_example_prints_what_the_page_says(capsys):
    code, printed = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", PAGE, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed


def test_loading_again_is_a_save(tmp_path):
    path, session = tmp_path / ("a 'set'.idyl" if sys.platform == "win32" else 'a "set".idyl'), Session()
    path.write_text("process a: { print(counter(dt=100ms)) }")
    session.load(path)
    assert session.advance(100) == [Printed(0, "0")]
    path.write_text("process a: { print(10 * counter(dt=100ms)) }")
    session.load(path)
    assert (session.advance(150), session.time) == ([(100, "1"), (200, "20")], 250)


def test_a_refusal_raises_and_the_session_goes_on(tmp_path):
    session = Session()
    with pytest.raises(IdylError, match="no such file"):
        session.load(tmp_path / "absent.idyl")
    session.evaluate("print(counter(dt=100ms))")
    with pytest.raises(IdylError) as refusal:
        session.evaluate("x = metor()")
    assert [(each.severity, each.hint) for each in refusal.value.diagnostics] == [("error", "did you mean 'metro'?")]
    assert session.advance(150) == [(0, "0"), (100, "1")]


def test_warnings_are_collected():
    session = Session()
    assert session.evaluate("1 / 0") == "0"
    assert [each.severity for each in session.diagnostics] == ["warning"]


def test_the_seed_chooses_the_random_numbers():
    first, again, other = (Session(seed=seed).evaluate("rnd()") for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("amount", [-1, float("inf"), float("nan")])
def test_time_only_moves_forward(amount):
    with pytest.raises(ValueError, match="finite"):
        Session().advance(amount)


def test_close_stops_everything_even_what_waits_for_the_grid():
    session = Session()
    for line in ("print(counter(dt=100ms))", ":quant 1b", ":restart repl"):
        session.evaluate(line)
    session.close()
    assert session.advance(1000) == [(0, "0")]
