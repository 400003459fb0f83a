"""Turns new text into compiled programs, and remembers the earlier ones. It never touches the engine."""

import os
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from idyl_live.analysis.imports import File, Folders, Unreadable, read_file
from idyl_live.analysis.loading import check_top_level, encoding_note
from idyl_live.analysis.names import Scope
from idyl_live.analysis.processes import key_of
from idyl_live.analysis.program import Analyser, Program
from idyl_live.analysis.symbols import Definition
from idyl_live.compiler.program import CompiledProgram, Compiler
from idyl_live.extension.module import Module
from idyl_live.runtime.sliders import SliderCall
from idyl_live.runtime.world import World
from idyl_live.session import entries, legacy
from idyl_live.session.history import History, RankingParser
from idyl_live.session.sounds import sample_names, unknown_sounds
from idyl_live.session.versions import (
    Declarations,
    Listing,
    Scene,
    Version,
    after_save,
    is_unnamed,
    keyed,
    mean_the_same,
)
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, did_you_mean, error
from idyl_live.syntax.paths import within
from idyl_live.syntax.pieces import Item, Placed
from idyl_live.syntax.source import Source


class Edit(NamedTuple):
    program: CompiledProgram
    warnings: list[Diagnostic]  # those that are news
    functions: list[str]  # the names of those that changed
    removed: list[str]  # the names of the constants and functions that are gone
    joined: str = ""  # the process that statements from the prompt went to


class ProgramBuilder:
    def __init__(self, world: World, folders: Folders) -> None:
        self.folders = folders
        self.path: str | None = None  # the session's file
        self.saved_text = ""  # as it last played
        self.file_text = ""  # the same, unless `:reload` took another file's text since
        self.watched: frozenset[str] = frozenset()  # every path that the last reading of the file tried
        self.files_read: dict[str, File] = {}  # while taking the present input
        self.given_files: dict[str, File] | None = None  # stand in for the disk
        self.snapshot: dict[str, File] = {}  # the same, but only for these paths
        self.is_legacy = False  # the present input is from a recording that predates part of the language
        self.refuses_unknown_sounds = False
        self._checked: Program | None = None
        self.version = Version({}, {})
        self.scenes: dict[str, Scene] = {}
        self.scope = Scope("")  # the top-level names of that version
        self.parser = RankingParser()
        self._analyser = Analyser(self.parser, folders)
        self._compiler, self._host = Compiler(world), world.host
        self._saved: Declarations = {}
        self._loaded: set[str] = set()  # the names of the files that `:load` added
        self._undone = History(self.parser)
        self._history = History(self.parser)
        self._warned: dict[tuple[str, str], list[str]] = {}  # with the lines that they are on
        self.documents: dict[str, File] = {}  # those of the libraries that are patches and scores
        self._last_read: dict[str, File] = {}  # the same, as the disk last had them
        self._fingerprints: dict[str, str] = {}
        self._tried: set[str] = set()

    @property
    def text(self) -> str:
        """The playing program."""
        return self.listing.text

    @property
    def process_names(self) -> list[str]:
        return [name for kind, name in self.version.declarations if kind == "process"]

    @property
    def listing(self) -> Listing:
        return Listing(self.path or "", self.version, self._saved, self.saved_text, self.documents)

    @property
    def sliders(self) -> list[SliderCall]:
        return self._checked.sliders if self._checked else []

    @property
    def slider_names(self) -> list[str]:
        return [each.name for each in self.sliders]

    @property
    def modules(self) -> list[Module]:
        return list(self._analyser.modules)

    @property
    def sample_names(self) -> dict[str, str]:
        return (self._checked and sample_names(self._checked, self.folders.working)) or {}

    def check_process(self, name: str) -> str:
        """Gives its key."""
        names = self.process_names
        name = name if self.is_legacy else key_of(name, names)
        if name not in names:
            hint = did_you_mean(name, names) or (f"there are: {', '.join(names)}" if names else "there are none")
            raise IdylError(error(f"no process named '{name}'", None, hint))
        return name

    def declares(self, name: str) -> bool:
        return ("name", name) in self.version.declarations

    # Reading

    def _read(self, path: str) -> File | None:
        self._tried.add(path)
        file = (self.snapshot.get(path) or read_file(path)) if self.given_files is None else self.given_files.get(path)
        if file:
            self.files_read[path] = file
        return file

    def absolute(self, path: str) -> str:
        return within(self.folders.working, path)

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

    def declarations_in(self, source: Source, notes: Sequence[Diagnostic] = ()) -> Declarations:
        try:
            items = self.parser.parse(source)
        except IdylError as refusal:
            raise IdylError(*notes, *refusal.diagnostics) from None  # a wrong guess of the encoding may be the cause
        if self.is_legacy:
            legacy.check_items(items)
        if check_top_level(items):
            self._analyser.analyse(items, None, self._read)  # raises, with every other error too
        return keyed(items)

    # Edits

    def save(self, source: Source, notes: list[Diagnostic]) -> Edit:
        """The session's file now holds this text. Libraries are read again."""
        self._tried = set()
        try:
            saved = self.declarations_in(source, notes)
            edit = self._make(after_save(self.version.declarations, self._saved, saved, self._loaded), {}, notes)
        except IdylError:
            self.watched |= self._tried
            raise
        self._saved, self.saved_text, self.watched = saved, source.text, frozenset(self._tried)
        return edit

    def reload(self, path: str) -> Edit:
        """As if the session's file had been saved with the text of that one."""
        edit = self.save(*self.source(path))
        if self.absolute(path) == self.path:
            self.file_text = self.saved_text
        return edit

    def refresh(self) -> Edit:
        """A session with no file of its own has been told that an import was saved."""
        return self._make(self.version.declarations, {}, [])

    def as_saved(self) -> File | None:
        return None if self.path is None else File(self.path, self.saved_text)

    def adopt_file(self, path: str, text: str) -> None:
        """The playing program was written there, and that is the session's file from now on."""
        source = Source(self.folders.shown(path), text)
        self.path, self.saved_text, self._saved = path, source.text, keyed(self.parser.parse(source))
        self.file_text = source.text

    def play_as_saved(self) -> Edit:
        """After `adopt_file`, of a text that has the sliders written in. There is nothing in that to undo."""
        edit, self.version = self._build(self._saved, self.version.libraries, [])
        return edit

    def load(self, source: Source, notes: list[Diagnostic]) -> Edit:
        """Add another file's declarations. Its unnamed processes join those that play."""
        added = self.declarations_in(source, notes)
        playing = self.version.declarations
        # Loading a file again replaces the unnamed processes that came from it.
        again = [key for key, item in playing.items() if is_unnamed(key) and item.span.source.name == source.name]
        count = sum(map(is_unnamed, playing))
        places = chain(again, (("process", f"#{number}") for number in range(count + 1, count + len(added) + 1)))
        shifted = {next(places) if is_unnamed(key) else key: item for key, item in added.items()}
        edit = self._make(playing | shifted, {}, notes)
        if self.absolute(source.name) != self.path:
            self._loaded.add(source.name)
        return edit

    def enter(self, items: list[Item]) -> tuple[Edit | None, list[Placed]]:
        """The change that an entry makes, and its expressions."""
        if self.is_legacy:
            legacy.check_items(items)
        entry = entries.sort_entry(items, self.version.declarations, self.parser, self._trial)
        declarations = self.version.declarations if entry.declarations is None else entry.declarations
        for placed in entry.once if entry.declarations else ():
            self._trial(entries.with_expression(declarations, placed, self.parser))  # all or nothing
        if entry.declarations is None:
            return None, entry.once
        edit = self._make(declarations, self.version.libraries, [*entry.warnings])
        return edit._replace(joined=entry.joined), entry.once

    def expression(self, placed: Placed, among: str = entries.REPL) -> tuple[CompiledProgram, list[Diagnostic]]:
        """A program whose last statement computes it, among the variables of that process; and the traps in it."""
        checked = self._check(entries.with_expression(self.version.declarations, placed, self.parser, among))
        start, end = placed.offset, placed.offset + len(placed.piece.text)
        program = self._compiler.compile(checked)
        traps = [
            each for each in (*checked.traps, *program.warnings) if each.span and each.span.source is placed.source
        ]
        return program, [each for each in traps if each.span and start <= each.span.start < end]

    def remove(self, names: list[str]) -> Edit:
        names = list(map(self.check_process, names))
        kept = (
            item for (kind, name), item in self.version.declarations.items() if kind != "process" or name not in names
        )
        return self._make(keyed(kept), self.version.libraries, [])

    def restore(self, version: Version) -> Edit:
        """An earlier version, as a new edit that can be undone."""
        return self._keep(*self._build(*version, []))

    def undo(self) -> Edit:
        # The first version in the history is the empty one before the load.
        return self._travel(self._history, self._undone, "undo", kept=1)

    def redo(self) -> Edit:
        return self._travel(self._undone, self._history, "redo", kept=0)

    def _travel(self, source: History, target: History, verb: str, kept: int) -> Edit:
        if len(source) <= kept:
            raise IdylError(error(f"there is nothing to {verb}"))
        edit, version = self._build(*source.peek(), [])
        source.drop()
        target.push(self.version)
        self.version = version
        return edit

    def _make(self, declarations: Declarations, libraries: dict[str, File], notes: list[Diagnostic]) -> Edit:
        return self._keep(*self._build(declarations, libraries, notes, is_new=True))

    def _keep(self, edit: Edit, version: Version) -> Edit:
        if not self._history or not self.is_playing(version):
            self._history.push(self.version)
            self._undone.clear()
        self.version = version
        return edit

    def is_playing(self, version: Version) -> bool:
        """Whether it differs from the playing version in layout and comments at most."""
        mine, theirs = self.version.libraries, version.libraries
        edited = ((mine[path], file) for path, file in theirs.items() if file != mine[path])
        return (
            mean_the_same(version.declarations, self.version.declarations)
            and mine.keys() == theirs.keys()
            and all(mine[path] == file for path, file in self.documents.items())
            and all(mean_the_same(*(self.declarations_in(Source("", each.text)) for each in pair)) for pair in edited)
        )

    def _build(
        self, declarations: Declarations, libraries: dict[str, File], notes: list[Diagnostic], *, is_new: bool = False
    ) -> tuple[Edit, Version]:
        used: dict[str, File] = {}
        from_disk: dict[str, File] = {}

        def read(path: str) -> File | None:
            file = libraries.get(path)
            if not file and (file := self._read(path)):
                from_disk[path] = file
                # A patch or a score that was undone stays so, until its own file is saved again.
                file = self.documents.get(path, file) if file == self._last_read.get(path) else file
            return file and used.setdefault(path, file)

        own = self.path and self.files_read.get(self.path)
        checked = self._analyse(declarations, own.path if own else self.path, read)
        if is_new and self.refuses_unknown_sounds:
            self._check_sounds(checked)
        for module in self._analyser.modules:
            if module.device:  # it gets ready while the program is compiled
                self._host.open_device(module.name, module.device, wait=False)
        program = self._compiler.compile(checked)
        self._analyser.forget_unused()
        self._checked, self.scope = checked, checked.scope
        self.watched |= used.keys()
        playing = self.version.declarations
        changed = [
            *self._take_functions(checked.functions),
            *self._take_documents(checked.document_files, from_disk),
            *(item.span.text for key, item in declarations.items() if key[0] == "import" and key not in playing),
        ]
        removed = [key[1] for key in playing if key[0] == "name" and key not in declarations]
        news = self._take_warnings([*notes, *checked.warnings, *program.warnings])
        return Edit(program, news, changed, removed), Version(declarations, used)

    def _analyse(self, declarations: Declarations, path: str | None, read: Callable[[str], File | None]) -> Program:
        self._analyser.is_legacy = self.is_legacy
        checked = self._analyser.analyse(list(declarations.values()), path, read)
        if self.is_legacy:
            legacy.check_program(checked)
        return checked

    def _check_sounds(self, checked: Program) -> None:
        """A slip that was there from the start must not stand in the way of every later edit."""
        if self._checked and (unknown := unknown_sounds(checked, self.folders.working, self._checked)):
            known = {each.message for each in unknown_sounds(self._checked, self.folders.working)}
            if news := [each._replace(severity="error") for each in unknown if each.message not in known]:
                raise IdylError(*news)

    # Each of these remembers its part of a new version, and gives what is news.

    def _take_warnings(self, found: list[Diagnostic]) -> list[Diagnostic]:
        """Of those that read alike, one is news only if there are more of them now, and its line is new."""
        alike: dict[tuple[str, str], list[Diagnostic]] = {}
        for each in found:
            alike.setdefault((each.message, each.span.text if each.span else ""), []).append(each)
        known, self._warned = self._warned, {key: list(map(_line_of, group)) for key, group in alike.items()}
        grown = [key for key, group in alike.items() if len(group) > len(known.get(key, ()))]
        return [each for key in grown for each in alike[key] if _line_of(each) not in known.get(key, ())]

    def _take_functions(self, found: Iterable[Definition]) -> list[str]:
        functions = {each.key: each for each in found if not each.is_local and not each.is_bundled}
        known = self._fingerprints
        self._fingerprints = {key: each.unit.placed.piece.meaning for key, each in functions.items()}
        return [functions[key].name for key, each in self._fingerprints.items() if known.get(key) != each]

    def _take_documents(self, found: dict[str, File], from_disk: dict[str, File]) -> list[str]:
        known, self.documents = self.documents, found
        self._last_read = {path: file for path, file in (self._last_read | from_disk).items() if path in found}
        return [self.folders.shown(path) for path, file in found.items() if known.get(path, file) != file]

    def _trial(self, declarations: Declarations) -> CompiledProgram:
        return self._compiler.compile(self._check(declarations))

    def _check(self, declarations: Declarations) -> Program:
        def read(path: str) -> File | None:
            return self.version.libraries.get(path) or self._read(path)

        return self._analyse(declarations, None, read)


def _line_of(diagnostic: Diagnostic) -> str:
    span = diagnostic.span
    return span.source.lines[span.source.position(span.start)[0] - 1].strip() if span else ""
