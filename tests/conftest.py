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
pytest.register_assert_rewrite("tests.support", "tests.performing", "tests.rig", "tests.engine.lateness")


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


@pytest.fixture
def port():
    from tests.performing import free_port

    return free_port()


@pytest.fixture
def listening(perform, port):
    def start(program, *arguments):
        performance = perform("--listen", port, *arguments, program=program)
        performance.says("listening")
        return performance

    return start


@pytest.fixture
def session(tmp_path, monkeypatch):
    """Starts a program whose edits arrive as saves."""
    from tests.rig import Rig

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
