"""Compiles the sound functions of a program, each version once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

from idyl_live.analysis.sound_library import library_function
from idyl_live.analysis.sounds import Sounds, settable
from idyl_live.analysis.symbols import Constant, Definition
from idyl_live.compiler.sound import passes, wat
from idyl_live.compiler.sound.graph import VARIES, Node
from idyl_live.compiler.sound.lowering import Lowering
from idyl_live.compiler.sound.roles import Wrapped, Wrapper
from idyl_live.compiler.sound.values import Refusal
from idyl_live.limits import MAX_DELAY_LINES, MAX_SOUND_OPERATIONS
from idyl_live.runtime.kernels import Kernel, wasm_engine
from idyl_live.runtime.sounds import EFFECT, SEND, SoundCode, Use
from idyl_live.runtime.values import Value
from idyl_live.runtime.variables import Variable
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error

_VERSIONS_KEPT = 16  # beyond those in use, for undo. Each may hold a large graph


class _Lowered(NamedTuple):
    wrapped: Wrapped
    passes: passes.Passes
    onset: Node | None


class CompiledSound(SoundCode):
    def __init__(self, definition: Definition, role: str) -> None:
        self.name, self.parameters = definition.name, settable(definition, role)
        self.place = _place_of(definition)
        self.warnings: list[Diagnostic] = []
        self.cells: dict[str, Variable] = {}
        self.named: dict[str, str] = {}
        self._role = role
        # Each stage replaces the last, since a definition holds on to its whole program and a graph is large.
        self._stage: Definition | _Lowered | Kernel = definition

    def lower(self, sounds: Mapping[str, Definition]) -> list[Constant]:
        """Gives the constants that it reads. Raises IdylError if it is no sound function."""
        if not isinstance(definition := self._stage, Definition):
            return []
        lowering = Lowering(sounds)
        own = None if definition.is_bundled else definition.unit.placed.span(definition.node.target)
        try:
            wrapped = Wrapper(lowering, definition, self._role).wrap()
            split = passes.split(lowering.graph, wrapped.outputs)
            _check_size(definition.name, split)
        except Refusal as refusal:
            culprit = lowering.bundled_culprit()
            hint = (
                f"that is inside '{culprit}': call it in a process, and pass its value" if culprit else refusal.args[1]
            )
            raise IdylError(error(refusal.args[0], lowering.place() or own, hint)) from None
        except RecursionError:
            raise IdylError(error(f"'{definition.name}' is nested too deeply for a sound function", own)) from None
        self._stage = _Lowered(wrapped, split, lowering.built_ins.onset)
        self.warnings, self.named = list(lowering.warnings), lowering.named
        return list(lowering.constants)

    def constant(self, key: str) -> Value:
        return self.cells[key].value

    def kernel(self) -> Kernel:
        while not isinstance(stage := self._stage, Kernel):
            if isinstance(stage, _Lowered):
                self._stage = _assemble(*stage, is_effect=self._role in (EFFECT, SEND))
            else:
                self.lower({})
        return stage


def _place_of(definition: Definition) -> str:
    return "" if definition.is_bundled else str(definition.unit.placed.span(definition.node.target))


def _check_size(name: str, split: passes.Passes) -> None:
    size, lines = max(len(split.first.nodes), len(split.later.nodes)), len({each.parts[1] for each in split.writes})
    for what, count, limit in ("operations", size, MAX_SOUND_OPERATIONS), ("delay lines", lines, MAX_DELAY_LINES):
        if count > limit:
            raise Refusal(f"'{name}' has {count:,} {what}, and the limit for a sound function is {limit:,}", "")


def _assemble(wrapped: Wrapped, split: passes.Passes, onset: Node | None, *, is_effect: bool) -> Kernel:
    import wasmtime

    slots, count = wat.lay_out(split)
    text = wat.write_module(split, slots, is_effect=is_effect, is_joint=wrapped.is_joint)

    def leaves(*ops: str) -> list[tuple[Node, int]]:
        return [(node, slot) for node, slot in slots.items() if node.op in ops]

    return Kernel(
        code=bytes(wasmtime.Module(wasm_engine(), text).serialize()),
        slots=count,
        inputs={node.about: slot for node, slot in leaves("input")},
        defaults=wrapped.defaults,
        onset=slots.get(onset, 0) if onset else 0,
        states=[(node.about, slot) for node, slot in leaves("state", "flag")],
        lines=[(node.about[0], slot) for node, slot in leaves("line")],
        tables=[(slot, _table(*node.about)) for node, slot in leaves("table")],
        levels=[(slot, node.about[0], node.about[1]) for node, slot in leaves("level")],
        is_stereo=len(wrapped.outputs) == 2 and not is_effect,
        has_gate=wrapped.has_gate,
        cost=sum(bool(each.depends & VARIES) for each in split.later.nodes),
    )


def _table(kind: str, content: str | tuple[float, ...]) -> str | tuple[float, ...]:
    return f"{kind} {content}" if isinstance(content, str) else content


@cache
def bundled_sound(use: Use) -> CompiledSound:
    return CompiledSound(library_function(use.key), use.role)


class SoundCompiler:
    def __init__(self, cell: Callable[[str], Variable]) -> None:
        self._cell = cell
        self._known: dict[tuple[str, str], tuple[CompiledSound, dict[str, str]]] = {}  # the latest last

    def compile(self, sounds: Sounds, constants: list[Constant]) -> tuple[dict[Use, SoundCode], list[Diagnostic]]:
        """The code for each use of a function, and the warnings that are new."""
        meanings = {each.key: each.fingerprint for each in constants}
        meanings |= {f"sound {key}": each.fingerprint for key, each in sounds.functions.items()}
        codes: dict[Use, SoundCode] = {}
        warnings: list[Diagnostic] = []
        for use, call in sounds.uses.items():
            if use.is_quoted:
                continue
            definition = sounds.functions[use.key]
            key = use.role, definition.fingerprint
            code, read = self._known.pop(key, (None, {}))
            if not code or not read.items() <= meanings.items():
                code = CompiledSound(definition, use.role)
                try:
                    used = code.lower(sounds.functions)
                except IdylError as refusal:
                    raise IdylError(*(each._replace(span=each.span or call) for each in refusal.diagnostics)) from None
                code.cells = {each.key: self._cell(each.key) for each in used}
                read = {each.key: each.fingerprint for each in used}
                read |= {f"sound {key}": fingerprint for key, fingerprint in code.named.items()}
            self._known[key], codes[use], code.place = (code, read), code, _place_of(definition)
            warnings += [each._replace(span=each.span or call) for each in code.warnings]
        while len(self._known) > _VERSIONS_KEPT + len(codes):
            del self._known[next(iter(self._known))]
        return codes, warnings
