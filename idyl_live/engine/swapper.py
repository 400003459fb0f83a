"""Makes a compiled program the playing one, between two instants. swap.py does the part of each process."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from idyl_live.compiler.program import CompiledConstant, CompiledProcess, CompiledProgram
from idyl_live.engine.absences import starts_on_return
from idyl_live.engine.constants import Constants
from idyl_live.engine.overlays import Overlay
from idyl_live.engine.process import Process, State
from idyl_live.engine.roster import Roster
from idyl_live.engine.sliders import adopt_sliders, prepared_swaps
from idyl_live.engine.swap import ProcessSwap
from idyl_live.runtime.sliders import Cause, Slider
from idyl_live.runtime.turn import MOVING, PLAYING, RERUNNING
from idyl_live.runtime.values import Value
from idyl_live.runtime.world import PlayingCode


class SwapReport(NamedTuple):
    processes: dict[str, Counter[str] | str]  # what became of its statements, or one word for the whole
    constants: list[str]


class Swapper:
    def __init__(self, roster: Roster, constants: Constants, finish_editing: Callable[[], None]) -> None:
        self.moves: dict[Slider, float] = {}  # that wait for a slow constant
        self._world, self._roster, self._constants = roster.world, roster, constants
        self._finish_editing = finish_editing

    def swap(
        self,
        program: CompiledProgram,
        starts: Callable[[str], bool],
        *,
        is_first: bool = False,
        is_return: bool = False,
        cause: Cause = "edit",
    ) -> SwapReport:
        """Make this the playing program. `starts` says which new processes begin, unless they return as they left."""
        self._finish_editing()
        world, roster, report = self._world, self._roster, SwapReport({}, [])
        keys = {each.key for each in program.processes}
        for key in [key for key in roster.processes if key not in keys]:
            process = roster.processes.pop(key)
            roster.absences.note(
                key, roster.state_of(process), is_muted=key in roster.muting.muted, would_start=starts(key)
            )
            roster.stop(process)
            report.processes[key] = "removed"
        arrivals = roster.absences.end(keys - roster.processes.keys())
        if is_return:
            roster.muting.muted |= {key for key, absence in arrivals.items() if absence.is_muted}
            starts = partial(starts_on_return, arrivals, starts)
        suspects = self._constants.prepare(program.constants)
        known, before = set(roster.processes.values()), self._code_as_it_is(program.constants)
        swaps = self._prepare_processes(program.processes, suspects, starts, report)
        for swap in swaps.values():
            swap.strikes_notes |= cause != "writing"
        adopt_sliders(world, program.sliders, cause)
        if world.aligns and not is_first:
            roster.joining |= roster.starting.keys() - known
        roster.resumed += roster.muting.apply(roster.processes)
        if not is_first:
            world.end_instant()
        functions = {code.key: code for code, _ in program.functions}
        new_functions = {code for code, _ in program.functions} - set(world.code.functions.values())
        world.code = PlayingCode(functions, new_functions, program.documents, program.sounds)
        for code, placed in program.functions:
            code.sites.placed = placed
        self._constants.toggle_swap = partial(self._toggle, before, roster.starting.keys() - known, {})
        mode = PLAYING if is_first else MOVING if cause == "writing" else RERUNNING
        changed = self._constants.swap(program.constants, mode)
        report.constants.extend(each.name for each, _ in changed if not each.key.startswith("<"))
        self._finish_swap(swaps, changed, is_first=is_first)
        return report

    def move_slider(self, slider: Slider, value: float) -> None:
        """At once, whatever the quantum, unless a constant is still being computed."""
        if self._constants.late:
            self.moves[slider] = value
            return
        if slider.is_known and slider.within(value) == slider.value:
            return
        constants, call = self._constants.playing, slider.call
        suspects = self._constants.prepare(constants, call.constant)
        before = self._code_as_it_is(constants)
        swaps = dict(prepared_swaps(self._roster.processes.values(), call, suspects))
        self._world.end_instant()
        slider.moved, self._world.code = slider.within(value), self._world.code._replace(new_functions=set())
        self._constants.toggle_swap = before.exchange
        self._finish_swap(swaps, self._constants.swap(constants, MOVING, call.constant))

    def _finish_swap(
        self,
        swaps: dict[Process, ProcessSwap],
        changed: list[tuple[CompiledConstant, Value]],
        *,
        is_first: bool = False,
    ) -> None:
        world, self._constants.toggle_swap = self._world, lambda: None
        for process, swap in swaps.items():
            swap.note_constants(changed)
            process.pending_swap = swap if process.state is State.PAUSED or process.late else None
            if not process.pending_swap:
                swap.apply()
        for hook in world.modules.after_swap:
            hook()
        # At load the instances in constants share their first instant with the processes.
        if not is_first:
            world.end_instant()
        self._roster.update_resumed()
        world.sliders.announce()

    def _code_as_it_is(self, constants: list[CompiledConstant]) -> Overlay:
        if not self._world.supervisor.lateness:
            return Overlay(())
        cells = ((each.cell, "value") for each in constants)
        processes = ((each, "compiled") for each in self._roster.processes.values())
        return Overlay.copying([*cells, *processes, (self._world, "code")])

    def _toggle(self, code: Overlay, added: set[Process], hidden: dict[Process, bool]) -> None:
        """While a constant is slow, the rest play the old version, and those that the edit adds wait."""
        code.exchange()
        if hidden:
            self._roster.starting |= hidden
            hidden.clear()
        else:
            hidden |= {each: self._roster.starting.pop(each) for each in added if each in self._roster.starting}

    def _prepare_processes(
        self, compiled: list[CompiledProcess], suspects: set[str], starts: Callable[[str], bool], report: SwapReport
    ) -> dict[Process, ProcessSwap]:
        swaps, before = {}, self._roster.processes
        self._roster.processes = {}
        for order, code in enumerate(compiled):
            process = self._roster.processes[code.key] = before.get(code.key) or Process(code, self._world)
            was, process.compiled, process.order = process.compiled, code, order
            if code.key not in before:
                report.processes[code.key] = "started" if starts(code.key) else "added"
                if starts(code.key):
                    self._roster.starting[process] = False
            elif process.state is State.STOPPED:
                if _meanings(was) != _meanings(code):
                    report.processes[code.key] = (
                        "started" if process in self._roster.starting else "changed, still stopped"
                    )
            elif process.pending_swap:
                swaps[process], report.processes[code.key] = process.pending_swap, process.pending_swap.match()
            else:
                swaps[process] = swap = ProcessSwap(process, strikes_notes=False)
                # Later swaps cannot probe a paused process, whose constants will have changed by then.
                if not process.late:
                    swap.probe(None if process.state is State.PAUSED else suspects)
                report.processes[code.key] = swap.counts
        return swaps


def _meanings(process: CompiledProcess) -> list[str]:
    return [statement.placed.piece.meaning for statement in process.statements]
