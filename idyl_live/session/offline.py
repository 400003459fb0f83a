"""Running a session in logical time alone."""

from collections.abc import Iterable
from math import inf

from idyl_live.runtime.host import Host
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.recording import Recording


def render(core: Core, inputs: Iterable[tuple[float, Input]], until: float = inf, *, inclusive: bool = False) -> None:
    """Take each input at its time. With no end given, play until nothing is left to happen."""
    engine = core.engine
    for time, given in inputs:
        if time > until or (time == until and not inclusive):
            break
        engine.advance(time)
        core.take(given)
        if core.has_quit:
            return
    if until < inf:
        engine.advance(until, inclusive=inclusive)
    while until == inf and not engine.is_idle and (time := engine.next_time()) < inf:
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
