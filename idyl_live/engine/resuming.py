"""What a `grid` needs after a pause, through which it has counted on."""

from idyl_live.engine.process import Process, State
from idyl_live.runtime.behaviour import OUTPUT
from idyl_live.runtime.instance import Instance
from idyl_live.runtime.timers import Timer


def recount_grids(process: Process) -> None:
    """Each takes the present count unheard, and so do the variables that are bound to it."""
    timers = [timer for timer in process.timeline.timers if timer.on_grid and process.state is State.RUNNING]
    grids = [each for timer in timers for each in timer.members if type(each) is Instance and _is_grid(each)]

    def run() -> None:
        moved: dict[Timer, None] = {}
        for grid in grids:
            before = grid.vars[OUTPUT]
            grid.behaviour.adopted(grid)
            if grid.vars[OUTPUT] != before:
                moved[grid.timer] = None
        for statement in process.woken_by(list(moved)):
            if statement.compiled.target:
                statement.settle()

    if grids:
        process.guarded(run)
        process.world.end_instant()


def _is_grid(instance: Instance) -> bool:
    return instance.behaviour.name == "grid"
