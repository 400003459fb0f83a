import signal
from contextlib import ExitStack, closing

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("searching", database=None, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")
# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
pytest.register_assert_rewrite("tests.support", "tests.performing")


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """Keeps recordings, history and ~/.idyl/modules apart from those of whoever runs the tests."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))
    monkeypatch.setenv("IDYL_AUDIO", "off")  # and spares their ears
    return home


@pytest.fixture
def new_synth():
    from tests.performing import Synth

    with ExitStack() as cleanup:
        yield lambda: cleanup.enter_context(closing(Synth()))


@pytest.fixture
def synth(new_synth):
    return new_synth()


@pytest.fixture
def perform(tmp_path):
    """Starts the real command in the test's folder; `program`, if given, is written to set.idyl and played."""
    from tests.performing import Performance

    def start(*arguments, program=None, **options):
        if program is not None:
            (tmp_path / "set.idyl").write_text(program, encoding="utf-8")
            arguments = ("set.idyl", *arguments)
        return cleanup.enter_context(closing(Performance(list(map(str, arguments)), tmp_path, **options)))

    with ExitStack() as cleanup:
        yield start
