"""Brings the code up to date when a slider moves. It is a swap to the same code, in which no note is struck."""

from collections.abc import Iterable, Iterator

from idyl_live.builtins.sliders import take_arguments
from idyl_live.compiler.operands import literal_value
from idyl_live.engine.process import Process, State
from idyl_live.engine.swap import ProcessSwap
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.sliders import Cause, Controller, SliderCall
from idyl_live.runtime.values import Value
from idyl_live.runtime.world import World
from idyl_live.syntax import nodes as n


def adopt_sliders(world: World, calls: list[SliderCall], cause: Cause) -> None:
    """One whose arguments are written out can be moved before its line has ever run."""
    world.sliders.adopt(calls, cause)
    for slider in world.sliders.by_name.values():
        call = slider.call
        arguments = {name: _amount(node, world) for name, node in call.arguments.items()}
        if None not in arguments.values():
            take_arguments(slider, Sites(world, call.placed)[call.node.id], arguments)
            cc, channel = (int(each) if type(each) is float else None for each in map(arguments.get, ("cc", "channel")))
            slider.written_controller = None if cc is None else Controller(cc, channel)


def _amount(node: n.Node, world: World) -> Value:
    if isinstance(node, n.Unary) and node.operator == "-" and isinstance(node.operand, n.Number):
        return -node.operand.value
    return literal_value(node, world.clock) if isinstance(node, n.Number | n.Duration) else None


def prepared_swaps(
    processes: Iterable[Process], call: SliderCall, constants: set[str]
) -> Iterator[tuple[Process, ProcessSwap]]:
    """For the processes that hold the slider, or read one of those constants."""
    for process in processes:
        is_own = process.label == call.process
        reads = (each.code.constants for each in process.compiled.statements)
        if process.state is State.STOPPED or not (is_own or any(not each.isdisjoint(constants) for each in reads)):
            continue
        swap = process.pending_swap or ProcessSwap(process, strikes_notes=False)
        if is_own:
            swap.moved.add(call.placed.piece.meaning)
        if not (process.pending_swap or process.late):
            swap.probe(None if process.state is State.PAUSED else constants)
        yield process, swap
