"""What the ways of playing in time with others have in common."""

from collections.abc import Callable
from typing import Protocol

from idyl_live.live.link.phase import Stretch
from idyl_live.runtime.world import World
from idyl_live.session.core import Prepared
from idyl_live.session.inputs import Input, Reply


class Follower(Protocol):
    """It runs on the engine's thread, and all that it changes there is an input, which is recorded."""

    @property
    def peers(self) -> int | None: ...

    def patience(self) -> float:
        """Seconds until `tend` should be called again."""

    def tend(self) -> Prepared | None: ...

    def after_input(self) -> None: ...

    def after_instant(self) -> Prepared | None: ...

    def close(self) -> None: ...


def stretch_of(world: World) -> Stretch:
    return Stretch(world.time, world.clock.beat_at(world.time), world.clock.bpm)


def tempo_input(world: World, bpm: float, then: Callable[[], None] = lambda: None) -> Prepared:
    """What `:tempo` does, with no parse, no line on the terminal, and no wait behind a long compile."""

    def apply() -> Reply:
        world.set_tempo(world.clock, bpm)
        then()
        return Reply(True)

    return Prepared(Input("entry", f":tempo {bpm!r}", files={}), apply)
