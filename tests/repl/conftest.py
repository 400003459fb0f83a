import pytest

pytest.register_assert_rewrite("tests.repl.terminal")

from tests.repl.terminal import Terminal  # noqa: E402


@pytest.fixture
def terminal(tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    opened = []

    def start(program, *arguments, size=(100, 200)):
        (tmp_path / "set.idyl").write_text(program or "")
        opened.append(Terminal(["set.idyl"] * (program is not None) + list(arguments), tmp_path, size))
        return opened[-1]

    yield start
    for each in opened:
        each.child.close(force=True)
