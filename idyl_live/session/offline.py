"""Running a session in logical time alone."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from math import inf

from idyl_live.runtime.host import Host
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.session.core import Core
from idyl_live.session.excerpts import Excerpt
from idyl_live.session.inputs import Input
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.session.recording import Recording
from idyl_live.session.state import RunState, state_of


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


def _versions(recording: Recording) -> Iterator[ProgramBuilder]:
    """The builder after each change of the code. Nothing plays."""
    core = Core(Host(), recording.settings._replace(only=None))
    for _, given in recording.inputs:
        if not given.is_data:
            core.read(given)
            yield core.builder


def process_names(recording: Recording) -> list[str]:
    """Of all that were there at any time."""
    return list(dict.fromkeys(name for builder in _versions(recording) for name in builder.process_names))


def last_state(recording: Recording) -> RunState:
    """A recording from before states were noted must be played through for it, unheard."""
    if recording.state:
        return recording.state
    with closing(Core(Excerpt(Host(), start=inf), recording.settings)) as core:
        core.follow(recording)
        core.take(recording.inputs[0][1])
        render(core, recording.inputs[1:], recording.end, inclusive=True)
        return state_of(core.engine)


def last_program(recording: Recording) -> Input:
    """The code and the scenes that a recorded run ended with, as an input that starts a new run."""
    *_, builder = _versions(recording)
    saved = builder.as_saved()
    files = builder.version.libraries | ({saved.path: saved} if saved else {})
    return Input("resume", builder.text, saved.path if saved else "<resumed>", files=files, scenes=builder.scenes)
