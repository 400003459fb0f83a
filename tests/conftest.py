import gc
import os
import pkgutil
import signal
import sys
import tempfile
from contextlib import ExitStack, closing, nullcontext, suppress
from functools import lru_cache, partial
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

# With no bytecode to share, every worker would compile the tests again, and every command the package.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# Its idle threads spin, on cores that other tests need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
pytest.register_assert_rewrite("tests.analysis.traps.support")
pytest.register_assert_rewrite("tests.support", "tests.performing", "tests.rig", "tests.engine.lateness")

from idyl_live.syntax.parser import Parser  # noqa: E402
from tests import kinds, speed  # noqa: E402
from tests.performing import Performance, Synth, free_port, port_claims  # noqa: E402
from tests.rig import Rig  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("searching", database=None, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")
# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# These load much the same text again and again, and are not about parsing or compiling. See `shared_work`.
SHARING = (
    *("analysis/", "assist/", "builtins/", "engine/", "instruments/", "library/", "rendering/", "session/"),
    *("language/test_misplaced.py", "language/test_properties.py", "test_demo.py", "test_sessions.py"),
)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """`-n auto` has more workers than cores, since a test in real time mostly waits."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores + (0 if "not real" in config.option.markexpr else 3), 12)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    gc.disable()
    try:
        return (yield)
    finally:
        speed.collect_less()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    is_worker = hasattr(config, "workerinput")
    for item in items:
        if kinds.uses_the_real_world(item):
            item.add_marker("real")
        if sys.platform == "win32" and item.get_closest_marker("posix"):
            item.add_marker(pytest.mark.skip("Windows lacks what this needs"))
        if is_hypothesis_test(item.obj):
            item.add_marker("long")
        if is_worker and kinds.uses_jack(item):
            item.add_marker(pytest.mark.xdist_group("jack"))  # they take turns, so one worker is enough
    if is_worker:
        # What is long or waits goes first, and the short ones fill the gaps at the end.
        items.sort(key=lambda item: (not item.get_closest_marker("real"), not item.get_closest_marker("long")))
    if any(is_hypothesis_test(item.obj) for item in items):
        _load_the_whole_package()


def _load_the_whole_package():
    """Hypothesis draws on the constants of all loaded code, so its examples would depend on the tests before it."""
    import idyl_live

    for module in pkgutil.walk_packages(idyl_live.__path__, "idyl_live."):
        if module.name != "idyl_live.__main__":
            with suppress(ImportError):  # of an extra
                import_module(module.name)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """JACK's clock loses time if it must wait for a core. Its tests go first, and workers without them give way."""
    if hasattr(item.config, "workerinput") and hasattr(os, "nice") and not kinds.uses_jack(item):
        os.nice(max(0, 5 - os.nice(0)))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    item.runtest = partial(speed.with_room, item.runtest)
    with nullcontext() if item.get_closest_marker("real") else kinds.real_world_shut():
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown():
    with port_claims:
        return (yield)


@pytest.fixture(scope="session")
def homes(tmp_path_factory):
    """Hypothesis takes no constants from a module whose path has a folder of this name."""
    return [Path(tempfile.mkdtemp(dir=tmp_path_factory.mktemp("tests", numbered=False)))]


@pytest.fixture(autouse=True)
def own_home(homes, monkeypatch):
    """Keeps recordings, history and ~/.idyl/modules apart from those of whoever runs the tests."""
    if os.listdir(homes[-1]):  # most tests leave theirs empty, and then it serves the next
        homes.append(Path(tempfile.mkdtemp(dir=homes[-1].parent)))
    home = homes[-1]
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))
    monkeypatch.setenv("IDYL_AUDIO", "off")  # and spares their ears
    return home


@pytest.fixture
def new_synth():
    with ExitStack() as cleanup:
        yield lambda: cleanup.enter_context(closing(Synth()))


@pytest.fixture
def synth(new_synth):
    return new_synth()


@pytest.fixture
def perform(tmp_path):
    """Starts the real command in the test's folder; `program`, if given, is written to set.idyl and played."""

    def start(*arguments, program=None, **options):
        if program is not None:
            (tmp_path / "set.idyl").write_text(program, encoding="utf-8")
            arguments = ("set.idyl", *arguments)
        return cleanup.enter_context(closing(Performance(list(map(str, arguments)), tmp_path, **options)))

    with ExitStack() as cleanup:
        yield start


@pytest.fixture
def port():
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


@pytest.fixture(scope="session")
def earlier_work():
    return {}, lru_cache(maxsize=4096)(compile)


@pytest.fixture(autouse=True)
def shared_work(request, earlier_work, monkeypatch):
    """Each parser knows the statements that earlier ones have read, as it knows its own from earlier edits, and
    generated Python that has not changed by a character is not compiled twice.
    """
    if not request.node.nodeid.removeprefix("tests/").startswith(SHARING):
        return
    (pieces, compile_once), begin = earlier_work, Parser.__init__

    def begin_knowing(parser):
        begin(parser)
        parser._known = pieces

    if len(pieces) > 5_000:
        pieces.clear()
    monkeypatch.setattr(Parser, "__init__", begin_knowing)
    monkeypatch.setattr("idyl_live.compiler.emitter.compile", compile_once, raising=False)
