"""The constants of the playing program, and the instances that live in them."""

from collections.abc import Iterable
from functools import partial

from idyl_live.analysis.identity import match_places
from idyl_live.compiler.program import CompiledConstant, CompiledProcess
from idyl_live.engine.process import Process, State
from idyl_live.runtime.places import Frame, move, release, renew
from idyl_live.runtime.values import is_same
from idyl_live.runtime.world import PLAYING, PROBING, RERUNNING, Mode, Sites, World
from idyl_live.syntax.diagnostics import Diagnostic, error


class _Held:
    def __init__(self, compiled: CompiledConstant, world: World) -> None:
        self.compiled = compiled
        self.sites = Sites(world, compiled.placed)
        self.frame: Frame = {}


class Constants(Process):
    """Plays before every process. It has no statements, only live slots."""

    def __init__(self, world: World) -> None:
        super().__init__(CompiledProcess("constants", None, []), world)
        self.order, self.state, self.timeline.process = -1, State.RUNNING, self
        self._held: dict[str, _Held] = {}

    def suspects(self, constants: list[CompiledConstant]) -> set[str]:
        """The keys of those whose value the new program may change."""
        found: set[str] = set()
        for constant in constants:
            if self._differs(constant, found):
                found.add(constant.key)
        return found

    def _differs(self, constant: CompiledConstant, changed: set[str]) -> bool:
        held = self._held.get(constant.key)
        return not held or held.compiled.fingerprint != constant.fingerprint or not constant.reads.isdisjoint(changed)

    def probe(self, keys: Iterable[str]) -> None:
        for key in keys:
            if key in self._held and self._held[key].frame:
                self._evaluate(self._held[key], PROBING)

    def swap(self, constants: list[CompiledConstant], *, is_first: bool) -> list[CompiledConstant]:
        """Evaluate those that are new or read what changed, and list those whose value is now another."""
        for key in self._held.keys() - {constant.key for constant in constants}:
            release(self._held.pop(key).frame)
        changed: set[str] = set()
        for constant in constants:
            if self._differs(constant, changed):
                before = constant.cell.value if constant.key in self._held else object()
                self._install(constant, PLAYING if is_first else RERUNNING)
                if not is_same(before, constant.cell.value):
                    changed.add(constant.key)
            self._held[constant.key].sites.placed = constant.placed
        return [constant for constant in constants if constant.key in changed]

    def add_missing(self, constants: list[CompiledConstant]) -> None:
        """For an expression in the REPL, which may name a library's constant that nothing else has."""
        for constant in constants:
            if constant.key not in self._held:
                self._install(constant, RERUNNING)

    def _install(self, constant: CompiledConstant, mode: Mode) -> None:
        old, held = self._held.get(constant.key), _Held(constant, self.world)
        if old:
            held.frame = old.frame
            move(held.frame, match_places(old.compiled.tree, constant.tree), held.sites)
        self._held[constant.key] = held
        constant.cell.frame = held.frame
        self._evaluate(held, mode)

    def _evaluate(self, held: _Held, mode: Mode) -> None:
        self.guarded(partial(self._run, held, mode))

    def _run(self, held: _Held, mode: Mode) -> None:
        # A stream for each, so that editing one constant leaves the numbers of the others alone.
        with self.timeline.own_stream(f"{self.world.seed} {held.compiled.name}"), self.world.running(mode):
            value = held.compiled.evaluate(held.frame, held.sites)
            if not mode.probing:
                held.compiled.cell.value = value
                renew(held.frame)

    def _interrupted(self) -> None:
        self._failed(error("a constant took too long to compute"))

    def _failed(self, diagnostic: Diagnostic) -> None:
        self.world.host.report(self.world.time, diagnostic._replace(hint="the constant keeps its last value, or 0"))

    def close(self) -> None:
        while self._held:
            release(self._held.popitem()[1].frame)
