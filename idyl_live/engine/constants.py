"""The constants of the playing program, and the instances that live in them."""

from collections.abc import Callable, Iterator
from functools import partial

from idyl_live.analysis.identity import match_places
from idyl_live.compiler.program import CompiledConstant, CompiledProcess
from idyl_live.engine.overlays import Attribute
from idyl_live.engine.process import Process, State
from idyl_live.runtime.live_slot import LiveSlot
from idyl_live.runtime.overrun import Overrun
from idyl_live.runtime.places import Frame, move, places_in, release, renew
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.turn import PROBING, RERUNNING, Mode
from idyl_live.runtime.values import Value, is_same
from idyl_live.runtime.world import World
from idyl_live.syntax.diagnostics import Diagnostic, error

# Stands for the earlier value of a constant that had none.
_UNSET = object()


class _Held:
    def __init__(self, compiled: CompiledConstant, world: World) -> None:
        self.compiled = compiled
        self.sites = Sites(world, compiled.placed)
        self.frame: Frame = {}
        self.stream = compiled.name  # seeds its random numbers, and outlasts a change of name


class Constants(Process):
    """Plays before every process. It has no statements, only live slots."""

    catches_up = False  # edits wait while it is late, and a slot that is always slow would never let them in

    def __init__(self, world: World) -> None:
        super().__init__(CompiledProcess("(constants)", None, []), world)
        self.order, self.state, self.timeline.process = -1, State.RUNNING, self
        self._held: dict[str, _Held] = {}
        self.playing: list[CompiledConstant] = []  # in the order of evaluation
        # During a swap: hides the half of it that is done from those who play on, or shows it again.
        self.toggle_swap: Callable[[], None] = lambda: None

    def readings(self) -> Iterator[Attribute]:
        """All that code sees of them."""
        for held in self._held.values():
            yield held.compiled.cell, "value"
            slots = (each for each in places_in(held.frame) if type(each) is LiveSlot)
            yield from ((slot, name) for slot in slots for name in LiveSlot.READING)

    def set_aside(self) -> None:
        self.toggle_swap()

    def take_back(self) -> None:
        self.toggle_swap()

    def note_lateness(self, ms: float) -> None:
        """The edit's answer says how long it took."""

    def prepare(self, constants: list[CompiledConstant], moved: str = "") -> set[str]:
        """Probe those that the new program, or a slider in the one with that key, may change, and give their keys."""
        self._follow_renames(constants)
        suspects: set[str] = set()
        for constant in constants:
            if constant.key == moved or self._differs(constant, suspects):
                suspects.add(constant.key)
                if constant.key in self._held and self._held[constant.key].frame:
                    self._evaluate(self._held[constant.key], PROBING)
        return suspects

    def _follow_renames(self, constants: list[CompiledConstant]) -> None:
        """One that has a new name, or has moved to another file, is known by its right side."""
        keys = {constant.key for constant in constants}
        gone = {_right_side(held.compiled): key for key, held in self._held.items() if key not in keys}
        for constant in constants if gone else ():
            if constant.key not in self._held and (key := gone.pop(_right_side(constant), None)):
                self._held[constant.key] = self._held.pop(key)

    def _differs(self, constant: CompiledConstant, changed: set[str]) -> bool:
        held = self._held.get(constant.key)
        return not held or held.compiled.fingerprint != constant.fingerprint or not constant.reads.isdisjoint(changed)

    def swap(
        self, constants: list[CompiledConstant], mode: Mode, moved: str = ""
    ) -> list[tuple[CompiledConstant, Value]]:
        """Evaluate those that are new or read what changed. List those that now differ, with what they were."""
        self.playing, keys = list(constants), {constant.key for constant in constants}
        for key in [key for key in self._held if key not in keys]:
            release(self._held.pop(key).frame)
        self.arrange([])  # its plans hold the live slots of earlier versions
        changed: set[str] = set()
        listed = []
        for constant in constants:
            if constant.key == moved or self._differs(constant, changed):
                held = self._held.get(constant.key)
                before = constant.cell.value if held and held.compiled.key == constant.key else _UNSET
                self._install(constant, mode)
                if not is_same(before, constant.cell.value):
                    changed.add(constant.key)
                    listed.append((constant, before))
            self._held[constant.key].sites.placed = constant.placed
        return listed

    def add_missing(self, constants: list[CompiledConstant]) -> None:
        """For an expression in the REPL, which may name a library's constant that nothing else has."""
        for constant in constants:
            if constant.key not in self._held and not self.late:
                self.playing.append(constant)
                self._install(constant, RERUNNING)

    def _install(self, constant: CompiledConstant, mode: Mode) -> None:
        old, held = self._held.get(constant.key), _Held(constant, self.world)
        if old:
            held.frame, held.stream = old.frame, old.stream
            move(held.frame, match_places(old.compiled.tree, constant.tree), held.sites)
        self._held[constant.key] = held
        constant.cell.frame = held.frame
        self._evaluate(held, mode)

    def _evaluate(self, held: _Held, mode: Mode) -> None:
        self.guarded(partial(self._run, held, mode), holds_caller=True)

    def _run(self, held: _Held, mode: Mode) -> None:
        # A stream for each, so that editing one constant leaves the numbers of the others alone.
        with self.timeline.own_stream(f"{self.world.seed} {held.stream}"), self.world.turn.running(mode):
            try:
                value = held.compiled.evaluate(held.frame, held.sites)
            except Overrun:
                release(held.frame)  # or what it made would tick on, and leave the other constants no room
                raise
            if not mode.probing:
                self.world.turn.before_effect()
                held.compiled.cell.value = value
                renew(held.frame)

    def _interrupted(self) -> None:
        self._failed(error("a constant took too long to compute"))

    def _failed(self, diagnostic: Diagnostic) -> None:
        self.world.host.report(self.world.time, diagnostic._replace(hint="the constant keeps its last value, or 0"))

    def value_of(self, key: str) -> Value:
        return self._held[key].compiled.cell.value if key in self._held else None

    def own_values(self) -> list[tuple[str, Value]]:
        """Those that no bundled library declares."""
        return [(held.compiled.name, held.compiled.cell.value) for key, held in self._held.items() if key[0] != "<"]

    def close(self) -> None:
        while self._held:
            release(self._held.popitem()[1].frame)


def _right_side(constant: CompiledConstant) -> tuple[str, ...]:
    return constant.placed.piece.tokens[1:]
