import pytest

pytest.register_assert_rewrite("tests.swapping.rig", "tests.swapping.lateness")

from tests.swapping.rig import Rig  # noqa: E402


@pytest.fixture
def session(tmp_path, monkeypatch):
    """Starts a program whose edits arrive as saves."""
    monkeypatch.chdir(tmp_path)
    rigs = []

    def start(*arguments, **options):
        rigs.append(Rig(*arguments, **options))
        return rigs[-1]

    yield start
    for rig in rigs:
        rig.core.engine.close()


@pytest.fixture(params=["save", "entry", "eval"])
def play(request, session):
    """The same, once for each way in which an edit can arrive."""
    return lambda program, **options: session(program, request.param, **options)
