"""Keeps one compiled form of each function and one cell for each constant, across versions of a program."""

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

from idyl_live.analysis.modules import built_ins
from idyl_live.analysis.symbols import Definition
from idyl_live.compiler.behaviours import CompiledBehaviour
from idyl_live.compiler.functions import write_variant
from idyl_live.compiler.operands import ANY, FLOW, LEFT_OUT, NUMBER, PULSE, TIME
from idyl_live.compiler.variants import CompiledFunction, Variant
from idyl_live.runtime.behaviour import Behaviour
from idyl_live.runtime.calls import FIRST_ARGUMENT, NEEDED
from idyl_live.runtime.natives import Native
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World

# Past these, a function takes arguments of any kind, and a call is made through a value.
_MOST_VARIANTS = 12
_DEEPEST_CHAIN = 24


class Linker:
    def __init__(self, world: World) -> None:
        self.world = world
        self._cells: WeakValueDictionary[str, Variable] = WeakValueDictionary()
        self._codes: WeakValueDictionary[str, CompiledFunction] = WeakValueDictionary()
        self._waiting: list[Callable[[], None]] = []
        self._made: list[tuple[CompiledFunction, object]] = []  # the variants of the chain being written
        self._dropped: dict[tuple[CompiledFunction, object], Variant] = {}  # those of them to be written again
        self._chain = 0

    @property
    def is_too_deep(self) -> bool:
        return self._chain >= _DEEPEST_CHAIN

    @staticmethod
    def is_built_in(native: Native) -> bool:
        return built_ins().names.get(native.name) is native

    def cell(self, key: str) -> Variable:
        return self._cells.get(key) or self._cells.setdefault(key, Variable())

    def code(self, definition: Definition) -> CompiledFunction:
        code = self._codes.get(definition.fingerprint)
        if code is None:
            code = self._codes[definition.fingerprint] = CompiledFunction(definition, self.world)
        return code

    def compiled(self, definition: Definition) -> CompiledFunction | None:
        return self._codes.get(definition.fingerprint)

    def behaviour(self, definition: Definition) -> Behaviour:
        code = self.code(definition)
        if code.behaviour is None:
            behaviour = code.behaviour = CompiledBehaviour(code)
            self._waiting.append(partial(behaviour.write, self))
        return code.behaviour

    def as_value(self, definition: Definition) -> CompiledFunction:
        code = self.code(definition)
        if definition.temporal:
            self.behaviour(definition)
        elif not code.entries:
            self._waiting.append(partial(self._write_entries, code))
        return code

    def finish(self) -> None:
        """Write what the code so far has asked for."""
        while self._waiting:
            self._waiting.pop()()

    def forget(self) -> None:
        """After a failure halfway, so that nothing unfinished is found again."""
        self._codes = WeakValueDictionary()
        self._waiting, self._made, self._dropped, self._chain = [], [], {}, 0

    def _write_entries(self, code: CompiledFunction) -> None:
        definition = code.definition
        kinds = (ANY,) * code.captures + tuple(ANY | LEFT_OUT * each.optional for each in code.signature.parameters)
        variants = [self.variant(definition, kinds, watching=watching, is_sure=False) for watching in (False, True)]
        plain: Any = variants[0].function
        if variants[0].has_state:
            code.entries = {False: plain, True: _watched_entry(variants[1])}
        else:
            code.entries = {
                False: lambda frame, depth, *arguments: plain(depth, *arguments),
                True: lambda frame, depth, fresh, owner, *arguments: (plain(depth, *arguments), bool(fresh & ~NEEDED)),
            }

    def variant(self, definition: Definition, kinds: tuple[int, ...], *, watching: bool, is_sure: bool) -> Variant:
        code = self.code(definition)
        exact = (LEFT_OUT,) if len(code.variants) >= _MOST_VARIANTS else (NUMBER, TIME, PULSE, FLOW, LEFT_OUT)
        kinds = tuple(kind if kind in exact else ANY | kind for kind in kinds)
        plain = self._variant(code, kinds, False, False)
        return self._variant(code, kinds, True, is_sure) if watching and plain.has_state else plain

    def _variant(self, code: CompiledFunction, kinds: tuple[int, ...], watching: bool, is_sure: bool) -> Variant:
        key = kinds, watching, is_sure
        if key in code.variants:
            return code.variants[key]
        variant = code.variants[key] = Variant()
        variant.has_state = watching
        if (code, key) in self._dropped:
            # Guessing afresh at each level would take time exponential in the number of functions in a cycle.
            variant.guess_like(self._dropped[code, key])
        self._made.append((code, key))
        mark = len(self._made)
        self._chain += 1
        while not write_variant(self, code, variant, kinds, watching, is_sure):
            # What was written in between may have called this one, on the same wrong guess.
            while len(self._made) > mark:
                other, other_key = self._made.pop()
                self._dropped[other, other_key] = other.variants.pop(other_key)
        self._chain -= 1
        if not self._chain:
            self._made.clear()
            self._dropped.clear()
        return variant


def _watched_entry(variant: Variant) -> Callable[..., Any]:
    """Does for a call through a value what a direct call has compiled in: any news but a gate's makes it fresh."""
    function: Any = variant.function
    news = ~(NEEDED | sum(1 << FIRST_ARGUMENT + at for at in variant.gated))

    def entry(frame: Any, depth: int, fresh: int, *rest: Any) -> Any:
        if fresh & news:
            return function(frame, depth, fresh | NEEDED, *rest)[0], True
        return function(frame, depth, fresh, *rest)

    return entry
