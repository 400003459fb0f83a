"""Runs the passes in order: imports and modules, top-level names, functions, constants, processes, traps."""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from idyl_live.analysis import modules
from idyl_live.analysis.constants import check_frozen_call, in_order
from idyl_live.analysis.imports import File, Folders, bundled_names
from idyl_live.analysis.loading import Loader, check_top_level
from idyl_live.analysis.names import BundledScope, Scope
from idyl_live.analysis.processes import MAIN, Process, ProcessAnalysis, Templates, untouched_process
from idyl_live.analysis.resolver import Surroundings, find_captures, resolve
from idyl_live.analysis.reuse import Reuse
from idyl_live.analysis.signals import check_controls, check_signals
from idyl_live.analysis.sliders import find_sliders
from idyl_live.analysis.sounds import NO_SOUNDS, Sounds, check_bodies, check_listening, find_sounds
from idyl_live.analysis.sources import Sources
from idyl_live.analysis.symbols import DOCUMENTS, Constant, Definition, Symbol
from idyl_live.analysis.traps.finder import TrapFinder
from idyl_live.extension.module import Module
from idyl_live.instruments import IMPLICIT
from idyl_live.runtime.natives import Native
from idyl_live.runtime.sliders import SliderCall
from idyl_live.runtime.sounds import Sound, sound_key
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Item
from idyl_live.syntax.source import Source

if TYPE_CHECKING:
    from idyl_live.analysis.documents import Documents, Loaded

_DOCUMENTS_KEPT = 256


class Program(NamedTuple):
    constants: list[Constant]  # in the order of evaluation
    functions: list[Definition]
    processes: list[Process]
    scope: Scope
    warnings: list[Diagnostic]
    documents: dict[tuple[str | None, str], Any]  # the patches and scores that it names
    document_files: dict[str, File]
    traps: list[Diagnostic]  # those of the warnings that running would not give as well
    sources: Sources
    sounds: Sounds
    sliders: list[SliderCall]


def process_keys(items: Sequence[Item]) -> dict[str, Item]:
    """Processes by name, unnamed ones by order."""
    processes: dict[str, Item] = {}
    unnamed = 0
    for item in items:
        if type(head := item.head.piece.root) is n.ProcessHead:
            unnamed += head.name is None
            processes[head.name.name if head.name else f"#{unnamed}"] = item
    return processes


class _WrongGuess(Exception):
    pass


class Analyser:
    def __init__(self, parser: Parser, folders: Folders) -> None:
        self._parser = parser
        self._folders = folders
        self._templates = Templates()
        self._traps = TrapFinder()
        self._reuse = Reuse()
        self._latest_processes: Collection[str] = ()
        self._documents: dict[str, Loaded] = {}
        self._bundled: dict[str, Constant | Definition] = {}  # once resolved, since no edit changes them
        self._sounds: set[str] = set()  # the keys of the functions that were sounds when last looked at
        self.is_legacy = False  # the input is from a recording of version 1 or 2
        self.modules: dict[Module, None] = {}  # all that any accepted text has used

    def forget_unused(self) -> None:
        """Call after each edit, so that what no recent version has used is let go."""
        self._templates.age()
        self._reuse.keep_only(self._latest_processes)
        self._traps.keep_latest()

    def analyse(self, items: Sequence[Item], path: str | None, read: Callable[[str], File | None]) -> Program:
        """The checked program, or IdylError with all its errors and warnings.

        Only resolved names tell which functions are sounds, and the name of a sound resolves in another way. So this
        goes by the last program, and begins again if that was wrong.
        """
        try:
            return self._analyse(items, path, read, may_begin_again=True)
        except _WrongGuess:
            return self._analyse(items, path, read, may_begin_again=False)

    def _analyse(
        self, items: Sequence[Item], path: str | None, read: Callable[[str], File | None], *, may_begin_again: bool
    ) -> Program:
        loader = Loader(self._parser, self._folders, read, self._bundled, self._reuse.symbol)
        scope = loader.main(items, path)
        problems = [*check_top_level(items), *loader.problems]
        if self.is_legacy and (newer := next(filter(modules.is_newer, loader.modules), None)):
            raise IdylError(error(f"when this was recorded there was no module named '{newer.name}'"))
        if not loader.is_readable:
            raise IdylError(*_in_source_order(problems))
        unresolved = self._reuse.renew_touched(loader.declared, loader.files, self._sounds)
        own = resolved = len(loader.declared)
        for symbol, its_scope in unresolved:
            if self._resolve(symbol, its_scope, problems):
                self._reuse.keep(symbol)

        def settle() -> None:
            nonlocal resolved
            while resolved < len(loader.declared):
                symbol, its_scope = loader.declared[resolved]
                resolved += 1
                if self._bundled.get(symbol.key) is symbol:
                    loader.declare_needs([symbol])
                else:
                    self._resolve(symbol, its_scope, problems)

        settle()
        surroundings = Surroundings(scope, _suggest_import, self._sounds)
        processes = [
            untouched_process(key, item, self._reuse)
            or ProcessAnalysis(key, item, surroundings, problems).finish(self._templates, settle, self._reuse)
            for key, item in process_keys(items).items()
        ]
        self._latest_processes = {each.key for each in processes}
        statements = {template for process in processes for template in process.templates}
        loader.declare_needs([*(symbol for symbol, _ in loader.declared[:own]), *statements])
        settle()
        declared = [symbol for symbol, _ in loader.declared]
        self._bundled |= {each.key: each for each, its in loader.declared[own:] if isinstance(its, BundledScope)}
        constants = in_order([symbol for symbol in declared if isinstance(symbol, Constant)], problems)
        names = {process.name for process in processes if process.name}
        names |= {MAIN for process in processes if not process.name}
        for constant in [each for each in constants if type(each.node.value) is n.Call]:
            problems += check_frozen_call(constant)
        for symbol in [each for each in declared if each.unit.placed.piece.references]:
            problems += check_controls(symbol.unit.placed, names)
        for process in [each for each in processes if not each.known or each.known.refers]:
            referring = [placed for placed in process.item.statements if placed[0].references]
            problems += check_signals(process) if referring or process.item.head.piece.references else ()
            for placed in referring:
                problems += check_controls(placed, names)
        documents = self._gather_documents(loader, processes, read)
        if documents:
            problems += documents.problems
            constants.insert(0, self._digest_constant(documents))
        _refuse_errors(problems)
        functions = [symbol for symbol in declared if isinstance(symbol, Definition)]
        functions += [nested for symbol in declared for nested in symbol.unit.nested]
        functions += [local for process in processes for local in process.functions]
        readers = [*constants, *functions, *statements]
        named = set[Symbol]().union(*[reader.references for reader in readers])
        used, sources = _implicitly_used(named), Sources(constants, functions, processes)
        has_sliders = modules.built_ins().names["slider"] in named
        sliders = find_sliders(sources, constants, processes, problems) if has_sliders else []
        has_sounds = any(each.name == "synth" for each in used) and not self.is_legacy
        sounds = find_sounds(sources, functions, processes) if has_sounds else NO_SOUNDS
        if may_begin_again:
            self._check_guess(sounds, named)
        problems += [*sounds.problems, *check_bodies(functions, sounds)]
        problems += check_listening(sources, sounds, {each.key for each in processes}) if sounds.uses else ()
        _refuse_errors(problems)
        silent = [each for each in functions if not sounds.functions or sound_key(each.key) not in sounds.functions]
        warned = {problem.span for problem in problems}
        found = self._traps.find([each for each in constants if each.key != DOCUMENTS], silent, processes)
        traps = _in_source_order([each for each in found if each.span not in warned])
        problems = _in_source_order([*problems, *traps])
        self.modules |= dict.fromkeys([*loader.modules, *used])
        contents, files = (documents.contents, documents.files) if documents else ({}, {})
        return Program(
            constants, functions, processes, scope, problems, contents, files, traps, sources, sounds, sliders
        )

    def _resolve(self, symbol: Constant | Definition, scope: Scope, problems: list[Diagnostic]) -> bool:
        """Says whether it has no problem."""
        known = len(problems)
        resolve(symbol, Surroundings(scope, _suggest_import, self._sounds), problems)
        find_captures(symbol.unit.nested)
        return len(problems) == known

    def _check_guess(self, sounds: Sounds, named: set[Symbol]) -> None:
        mistaken = {each.key for each in named if type(each) is Sound} - sounds.functions.keys()
        if mistaken or sounds.unmarked:
            self._sounds = self._sounds - mistaken | sounds.unmarked
            raise _WrongGuess

    def _gather_documents(
        self, loader: Loader, processes: list[Process], read: Callable[[str], File | None]
    ) -> "Documents | None":
        if not (formats := [form for module in loader.modules for form in module.formats]):
            return None
        from idyl_live.analysis.documents import Documents

        constants = [symbol for symbol, _ in loader.declared if isinstance(symbol, Constant)]
        documents = Documents(formats, self._folders, read, self._documents, constants)
        documents.is_legacy = self.is_legacy
        readers = [symbol for symbol, _ in loader.declared] + [
            each for process in processes for each in process.functions
        ]
        documents.gather((each.unit.placed, each.unit) for each in readers if not each.is_bundled)
        documents.gather((each.placed, each.template.unit) for process in processes for each in process.statements)
        # An entry is analysed without the processes, whose documents will soon be wanted again.
        self._documents = dict(list((self._documents | documents.loaded).items())[-_DOCUMENTS_KEPT:])
        return documents

    def _digest_constant(self, documents: "Documents") -> Constant:
        scope = Scope("<documents>")
        constant = scope.declare(Parser().parse(Source("", f'digest = "{documents.digest}"'))[0].head)
        assert isinstance(constant, Constant) and constant.key == DOCUMENTS
        return constant


def _refuse_errors(problems: list[Diagnostic]) -> None:
    if any(problem.severity == "error" for problem in problems):
        raise IdylError(*_in_source_order(problems))


def _implicitly_used(used: set[Symbol]) -> list[Module]:
    homes = {each.key.partition("::")[0] for each in used if type(each) is Native}
    return [modules.bundled(name) for name in IMPLICIT if name in homes]


def _in_source_order(problems: list[Diagnostic]) -> list[Diagnostic]:
    return sorted(
        dict.fromkeys(problems), key=lambda each: (each.span.source.name, each.span.start) if each.span else ("", 0)
    )


def _suggest_import(name: str) -> str:
    for library in bundled_names():
        if len(name) > 1 and name in BundledScope(library, lambda: iter(()), lambda *_: None).own_names():
            return f'it is in a library: add import("{library}")'
    for module in modules.BUNDLED:
        if name in modules.bundled(module).names:
            return f'it is in a module: add module("{module}")'
    return ""
