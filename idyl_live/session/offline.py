"""Running a session in logical time alone."""

from collections.abc import Callable, Iterable
from math import inf

from idyl_live.runtime.host import Host
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.recording import Recording


def render(
    core: Core,
    inputs: Iterable[tuple[float, Input]],
    until: float = inf,
    *,
    inclusive: bool = False,
    watch: Callable[[float], None] | None = None,
) -> None:
    """Take each input at its time. With no end given, play until nothing is left to happen.

    `watch` is told the time of what comes next, and may raise to end the run.
    """
    engine = core.engine

    def advance(time: float, *, inclusive: bool) -> None:
        while watch and (due := engine.next_time()) < time - MICROSECOND:
            watch(due)
            engine.play_instant(due)
        engine.advance(time, inclusive=inclusive)

    for time, given in inputs:
        if time > until or (time == until and not inclusive):
            break
        advance(time, inclusive=True)
        core.take(given)
        if core.has_quit:
            return
    if until < inf:
        advance(until, inclusive=inclusive)
    while until == inf and not engine.is_idle and (time := engine.next_time()) < inf:
        if watch:
            watch(time)
        engine.play_instant(time)


def last_program(recording: Recording) -> Input:
    """The code that a recorded run ended with, as an input that starts a new run."""
    core = Core(Host(), recording.settings._replace(only=None))
    for _, given in recording.inputs:
        if not given.is_data:
            core.read(given)
    editor = core.editor
    saved = editor.as_saved()
    files = editor.version.libraries | ({saved.path: saved} if saved else {})
    return Input("resume", editor.text, saved.path if saved else "<resumed>", files=files)
