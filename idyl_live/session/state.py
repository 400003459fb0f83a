"""What a performer has set by commands, apart from the code. `--resume-state` brings it back."""

from typing import NamedTuple

from idyl_live.engine.engine import Engine
from idyl_live.engine.process import State
from idyl_live.runtime.sliders import Setting


class RunState(NamedTuple):
    tempo: float
    quant: str | None  # as `:quant` takes it
    muted: tuple[str, ...]
    soloed: tuple[str, ...] | None
    stopped: tuple[str, ...]  # or paused
    sliders: tuple[Setting, ...] = ()


def state_of(engine: Engine) -> RunState:
    quantum, muting = engine.quantum, engine.muting
    return RunState(
        engine.world.clock.bpm,
        f"{quantum.amount!r}{'ms' if quantum.clock.is_steady else 'b'}" if quantum else None,
        tuple(sorted(muting.muted)),
        None if muting.soloed is None else tuple(sorted(muting.soloed)),
        tuple(key for key, each in engine.processes.items() if engine.roster.state_of(each) is not State.RUNNING),
        engine.world.sliders.settings(),
    )
