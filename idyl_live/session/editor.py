"""Turns new text into compiled programs, and remembers the earlier ones. It never touches the engine."""

import os
from typing import NamedTuple

from idyl_live.analysis.imports import File, Folders, Unreadable, read_file
from idyl_live.analysis.loading import check_top_level, encoding_note
from idyl_live.analysis.program import Analyser
from idyl_live.compiler.program import CompiledProgram, Compiler
from idyl_live.runtime.world import World
from idyl_live.session import entries
from idyl_live.session.versions import Declarations, Version, after_save, as_text, keyed
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.source import Source


class Edit(NamedTuple):
    program: CompiledProgram
    warnings: list[Diagnostic]  # those that are news
    functions: list[str]  # the names of those that changed


class Editor:
    def __init__(self, world: World, folders: Folders) -> None:
        self.folders = folders
        self.path: str | None = None  # the session's file
        self.saved_text = ""  # as it last played
        self.watched: frozenset[str] = frozenset()  # every path that the last reading of the file tried
        self.files_read: dict[str, File] = {}  # while taking the present input
        self.given_files: dict[str, File] | None = None  # stand in for the disk
        self.snapshot: dict[str, File] = {}  # the same, but only for these paths
        self.version = Version({}, {})
        self.parser = Parser()
        self._analyser = Analyser(self.parser, folders)
        self._compiler = Compiler(world)
        self._saved: Declarations = {}
        self._undone: list[Version] = []
        self._history: list[Version] = []
        self._warned: set[tuple[str, str]] = set()
        self._fingerprints: dict[str, str] = {}
        self._tried: set[str] = set()

    @property
    def text(self) -> str:
        """The playing program."""
        return as_text(self.version.declarations, self._saved, self.saved_text)

    @property
    def process_names(self) -> list[str]:
        return [name for kind, name in self.version.declarations if kind == "process"]

    # Reading

    def _read(self, path: str) -> File | None:
        self._tried.add(path)
        file = (self.snapshot.get(path) or read_file(path)) if self.given_files is None else self.given_files.get(path)
        if file:
            self.files_read[path] = file
        return file

    def absolute(self, path: str) -> str:
        return os.path.normpath(os.path.join(self.folders.working, path))

    def source(self, path: str) -> tuple[Source, list[Diagnostic]]:
        name = self.folders.shown(self.absolute(path))
        try:
            file = self._read(self.absolute(path))
        except Unreadable as problem:
            raise IdylError(error(f"cannot read '{name}': {problem}")) from None
        if file is None:
            why = "it is a folder" if os.path.isdir(self.absolute(path)) else "no such file"
            raise IdylError(error(f"cannot read '{name}': {why}"))
        return Source(name, file.text), [encoding_note(name)] * file.guessed

    def _declarations(self, source: Source) -> Declarations:
        items = self.parser.parse(source)
        if check_top_level(items):
            self._analyser.analyse(items, None, self._read)  # raises, with every other error too
        return keyed(items)

    # Edits

    def save(self, source: Source, notes: list[Diagnostic]) -> Edit:
        """The session's file now holds this text. Libraries are read again."""
        self._tried = set()
        try:
            saved = self._declarations(source)
            edit = self._make(after_save(self.version.declarations, self._saved, saved), {}, notes)
        except IdylError:
            self.watched |= self._tried
            raise
        self._saved, self.saved_text, self.watched = saved, source.text, frozenset(self._tried)
        return edit

    def as_saved(self) -> File | None:
        return None if self.path is None else File(self.path, self.saved_text)

    def adopt_file(self, path: str, text: str) -> None:
        """The playing program was written there, and that is the session's file from now on."""
        source = Source(self.folders.shown(path), text)
        self.path, self.saved_text, self._saved = path, source.text, keyed(self.parser.parse(source))

    def load(self, source: Source, notes: list[Diagnostic]) -> Edit:
        """Add another file's declarations. Its unnamed processes join those that play."""
        added = self._declarations(source)
        playing = self.version.declarations
        others = [
            key for key, item in playing.items() if key[1].startswith("#") and item.span.source.name != source.name
        ]
        shifted = {
            (kind, f"#{int(name[1:]) + len(others)}" if name.startswith("#") else name): item
            for (kind, name), item in added.items()
        }
        return self._make(playing | shifted, {}, notes)

    def enter(self, items: list[Item]) -> tuple[Edit | None, list[Placed]]:
        """The change that an entry makes, and its expressions."""
        entry = entries.sort_entry(items, self.version.declarations, self.parser, self._trial)
        declarations = self.version.declarations if entry.declarations is None else entry.declarations
        for placed in entry.once if entry.declarations else ():
            self._trial(entries.with_expression(declarations, placed, self.parser))  # all or nothing
        return (
            None if entry.declarations is None else self._make(declarations, self.version.libraries, [])
        ), entry.once

    def expression(self, placed: Placed) -> CompiledProgram:
        """A program whose last statement computes it."""
        return self._trial(entries.with_expression(self.version.declarations, placed, self.parser))

    def undo(self) -> Edit:
        # The first version in the history is the empty one before the load.
        return self._travel(self._history, self._undone, "undo", kept=1)

    def redo(self) -> Edit:
        return self._travel(self._undone, self._history, "redo", kept=0)

    def _travel(self, source: list[Version], target: list[Version], verb: str, kept: int) -> Edit:
        if len(source) <= kept:
            raise IdylError(error(f"there is nothing to {verb}"))
        edit, version = self._build(source[-1].declarations, source[-1].libraries, [])
        source.pop()
        target.append(self.version)
        self.version = version
        return edit

    def _make(self, declarations: Declarations, libraries: dict[str, File], notes: list[Diagnostic]) -> Edit:
        edit, version = self._build(declarations, libraries, notes)
        if not self._history or not _means_the_same(version, self.version):
            self._history.append(self.version)
            self._undone.clear()
        self.version = version
        return edit

    def _build(
        self, declarations: Declarations, libraries: dict[str, File], notes: list[Diagnostic]
    ) -> tuple[Edit, Version]:
        used: dict[str, File] = {}

        def read(path: str) -> File | None:
            file = libraries.get(path) or self._read(path)
            return file and used.setdefault(path, file)

        own = self.path and self.files_read.get(self.path)
        checked = self._analyser.analyse(list(declarations.values()), own.path if own else self.path, read)
        program = self._compiler.compile(checked)
        self._analyser.forget_unused()
        self.watched |= used.keys()
        warnings = {(each.message, each.span.text if each.span else ""): each for each in (*notes, *checked.warnings)}
        news = [each for key, each in warnings.items() if key not in self._warned]
        functions = {each.key: each for each in checked.functions if not each.is_local and not each.key.startswith("<")}
        fingerprints = {key: each.unit.placed.piece.meaning for key, each in functions.items()}
        changed = [functions[key].name for key, each in fingerprints.items() if self._fingerprints.get(key) != each]
        self._warned, self._fingerprints = set(warnings), fingerprints
        return Edit(program, news, changed), Version(declarations, used)

    def _trial(self, declarations: Declarations) -> CompiledProgram:
        def read(path: str) -> File | None:
            return self.version.libraries.get(path) or self._read(path)

        return self._compiler.compile(self._analyser.analyse(list(declarations.values()), None, read))


def _means_the_same(one: Version, other: Version) -> bool:
    mine, theirs = one.declarations, other.declarations
    in_order = [[key for key in each if key[0] == "process"] for each in (mine, theirs)]
    return (
        one.libraries == other.libraries
        and mine.keys() == theirs.keys()
        and in_order[0] == in_order[1]
        and all(item is theirs[key] or item.means_the_same(theirs[key]) for key, item in mine.items())
    )
