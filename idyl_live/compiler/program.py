"""Compiles a checked program, reusing all that an earlier version had in common with it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakKeyDictionary

from idyl_live.analysis import processes, program
from idyl_live.analysis.identity import Tree
from idyl_live.analysis.reuse import KnownProcess
from idyl_live.analysis.symbols import Constant, makes_pattern
from idyl_live.compiler import ir
from idyl_live.compiler.emitter import Emitter
from idyl_live.compiler.expressions import NodeWriter
from idyl_live.compiler.linker import Linker
from idyl_live.compiler.names import FRAME, SITES
from idyl_live.compiler.operands import literal_value, pattern_value
from idyl_live.compiler.sound_codes import ProgramSounds
from idyl_live.compiler.templates import StatementCode
from idyl_live.compiler.writer import AT_THE_TOP
from idyl_live.runtime.functions import FunctionCode
from idyl_live.runtime.places import Frame
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.sliders import SliderCall
from idyl_live.runtime.sounds import HALL, SoundCode, Use
from idyl_live.runtime.values import Value
from idyl_live.runtime.variables import Variable
from idyl_live.runtime.world import World
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.tuples import columns, first, new_tuple, rows

if TYPE_CHECKING:
    from idyl_live.compiler.sound.codes import SoundCompiler


class CompiledConstant(NamedTuple):
    placed: Placed
    key: str
    name: str
    fingerprint: str
    reads: frozenset[str]
    makes_pattern: bool
    tree: Tree
    cell: Variable
    evaluate: Callable[[Frame, Sites], Value]


class CompiledStatement(NamedTuple):
    placed: Placed
    code: StatementCode
    variables: tuple[str, ...]
    target: str | None
    fingerprint: tuple[str, ...]  # of the functions and constants that its names stand for
    has_pattern: bool = False  # in its own text, or in what it uses


class CompiledProcess(NamedTuple):
    key: str
    name: str | None
    statements: list[CompiledStatement]
    origin: object = None  # if two versions have the same, they differ only in where they stand


class CompiledProgram(NamedTuple):
    constants: list[CompiledConstant]
    functions: list[tuple[FunctionCode, Placed]]
    processes: list[CompiledProcess]
    documents: dict[tuple[str | None, str], Any]
    sliders: list[SliderCall]
    sounds: ProgramSounds
    warnings: list[Diagnostic]


class _Known(NamedTuple):
    process: KnownProcess
    compiled: list[tuple[Any, ...]]  # its statements, as a column for each field but the place


class Compiler:
    def __init__(self, world: World) -> None:
        self._linker = Linker(world)
        self._templates: WeakKeyDictionary[processes.Template, tuple[StatementCode, tuple[str, ...]]] = (
            WeakKeyDictionary()
        )
        self._constants: dict[str, CompiledConstant] = {}
        self._processes: dict[str, _Known] = {}
        self._patterned: set[str] = set()  # the keys of the constants that may hold a pattern
        self._working_on: Placed | None = None
        self._sound_compiler: SoundCompiler | None = None

    def compile(self, checked: program.Program) -> CompiledProgram:
        try:
            constants = [self._constant(constant) for constant in checked.constants]
            patterned, self._patterned = self._patterned, set()
            for constant in constants:
                if constant.makes_pattern or not self._patterned.isdisjoint(constant.reads):
                    self._patterned.add(constant.key)
            known, self._processes = self._processes if patterned == self._patterned else {}, {}
            compiled = [self._process(each, known.get(each.key)) for each in checked.processes]
        except (SyntaxError, RecursionError, MemoryError):
            # Python refuses more than twenty nested loops or a hundred nested blocks.
            self._linker.forget()
            self._templates.clear()
            self._constants.clear()
            self._processes.clear()
            span = self._working_on.span() if self._working_on else None
            raise IdylError(error("this, or a function that it uses, is nested too deeply", span)) from None
        self._constants = {constant.fingerprint: constant for constant in constants}
        codes = ((self._linker.compiled(each), each.unit.placed) for each in checked.functions)
        functions: list[tuple[FunctionCode, Placed]] = [(code, placed) for code, placed in codes if code]
        return CompiledProgram(
            constants, functions, compiled, checked.documents, checked.sliders, *self._sounds(checked)
        )

    def _sounds(self, checked: program.Program) -> tuple[ProgramSounds, list[Diagnostic]]:
        own: dict[Use, SoundCode] = {}
        warnings: list[Diagnostic] = []
        if checked.sounds.functions:
            from idyl_live.compiler.sound.codes import SoundCompiler

            self._sound_compiler = self._sound_compiler or SoundCompiler(self._linker.cell)
            own, warnings = self._sound_compiler.compile(checked.sounds, checked.constants)
        sounds = ProgramSounds(own)
        if self._linker.world.host.makes_sound and checked.sounds.uses:
            for use in (HALL, *checked.sounds.uses):  # now, and not on the playing path
                if code := sounds.find(use):
                    code.kernel()
        return sounds, warnings

    def _process(self, process: processes.Process, before: _Known | None) -> CompiledProcess:
        if before and before.process is process.known:
            statements = rows(CompiledStatement, map(first, process.statements), *before.compiled)
            self._processes[process.key] = before
        else:
            statements = list(map(self._statement, process.statements))
            if process.known:
                self._processes[process.key] = _Known(process.known, columns(statements)[1:])
        return new_tuple(CompiledProcess, (process.key, process.name, statements, self._processes.get(process.key)))

    def _constant(self, constant: Constant) -> CompiledConstant:
        placed = constant.unit.placed
        if known := self._constants.get(constant.fingerprint):
            return new_tuple(CompiledConstant, (placed, *known[1:]))
        self._working_on = placed
        evaluate, cell = self._evaluator(constant), self._linker.cell(constant.key)
        tree = Tree(constant.node, constant.unit.callees)
        about = constant.key, constant.name, constant.fingerprint, constant.constants, makes_pattern(constant)
        return CompiledConstant(placed, *about, tree, cell, evaluate)

    def _evaluator(self, constant: Constant) -> Callable[[Frame, Sites], Value]:
        if n.is_literal(constant.node.value):
            meaning = constant.unit.placed.piece.meaning
            value = literal_value(constant.node.value, self._linker.world.clock, lambda node_id: (meaning, node_id))
            return lambda frame, sites: value
        out = Emitter(self._linker.world)
        writer = NodeWriter(self._linker, out, constant.unit, SITES, AT_THE_TOP)
        with out.block(ir.Def(ir.Name("evaluate"), FRAME, SITES)):
            out.add(ir.Return(writer.value(constant.node.value).code))
        evaluate: Callable[[Frame, Sites], Value] = out.run()["evaluate"]
        self._linker.finish()
        return evaluate

    def _statement(self, statement: processes.Statement) -> CompiledStatement:
        template = statement.template
        known = self._templates.get(template)
        if known is None:
            self._working_on = statement.placed
            known = self._templates[template] = StatementCode(self._linker, template), template.outside_meaning()
            self._linker.finish()
        code, placed = known[0], statement.placed
        has_pattern = code.makes_pattern or not self._patterned.isdisjoint(code.constants)
        for node in placed.piece.patterns:
            pattern_value(node, (placed.piece.meaning, node.id))  # now, and not on the playing path
            has_pattern = True
        fields = placed, code, statement.variables, statement.target, known[1], has_pattern
        return new_tuple(CompiledStatement, fields)
