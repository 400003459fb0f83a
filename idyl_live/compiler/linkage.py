"""What a writer of code asks of the linker, which in turn has writers compile the functions."""

from typing import Protocol

from idyl_live.analysis.symbols import Definition
from idyl_live.compiler.variants import CompiledFunction, Variant
from idyl_live.runtime.behaviour import Behaviour
from idyl_live.runtime.natives import Native
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World


class Linkage(Protocol):
    world: World

    @property
    def is_too_deep(self) -> bool: ...

    def is_built_in(self, native: Native) -> bool: ...

    def cell(self, key: str) -> Variable: ...

    def code(self, definition: Definition) -> CompiledFunction: ...

    def behaviour(self, definition: Definition) -> Behaviour: ...

    def as_value(self, definition: Definition) -> CompiledFunction: ...

    def variant(self, definition: Definition, kinds: tuple[int, ...], *, watching: bool, is_sure: bool) -> Variant: ...
