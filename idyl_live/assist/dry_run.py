"""Takes entries as Enter does, in a session of its own that never plays."""

from collections.abc import Callable
from typing import cast

from idyl_live.analysis.imports import File, Folders
from idyl_live.analysis.program import Program
from idyl_live.assist import manual
from idyl_live.assist.safe_imports import SafeImports, Unknowable
from idyl_live.runtime.host import Host
from idyl_live.runtime.world import World
from idyl_live.session import commands
from idyl_live.session.commands import Trait
from idyl_live.session.core import Core
from idyl_live.session.entries import REPL
from idyl_live.session.inputs import Input
from idyl_live.session.program_builder import Edit, ProgramBuilder
from idyl_live.session.settings import Settings
from idyl_live.session.sounds import unknown_sounds
from idyl_live.session.versions import Declarations, Version
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, IdylError
from idyl_live.syntax.pieces import Item, Placed


class _TrialBuilder(ProgramBuilder):
    """It starts each time from the playing version, and keeps no history."""

    def __init__(self, world: World, folders: Folders) -> None:
        super().__init__(world, folders)
        self.warnings: list[Diagnostic] = []
        self._playing = Version({}, {})
        self._safe_imports = SafeImports(self._playing, self.parser)
        self._known = self.scope, self._warned, self._checked
        self._sounds: dict[Diagnostic, None] = {}  # unknown, in anything that was analysed

    def follow(self, live: ProgramBuilder) -> None:
        version, self.path = live.version, live.path
        if version is not self._playing:
            self._safe_imports = SafeImports(version, self.parser)
            self._build(*version, [])  # to learn which warnings are no news
            self._playing, self._known = version, (self.scope, self._warned, self._checked)
        self.version, (self.scope, self._warned, self._checked) = version, self._known
        self.refuses_unknown_sounds = live.refuses_unknown_sounds
        self.watched, self._tried, self._loaded = frozenset(), set(), set()

    def enter(self, items: list[Item]) -> tuple[Edit | None, list[Placed]]:
        self._safe_imports.admit(items)
        self._sounds = {}
        edit, once = super().enter(items)
        for placed in once:
            self.warnings += self.expression(placed)[1]
        typed = {item.span.source for item in items}
        self.warnings += [each for each in self._sounds if each.span and each.span.source in typed]
        return edit, once

    def _analyse(self, declarations: Declarations, path: str | None, read: Callable[[str], File | None]) -> Program:
        checked = super()._analyse(declarations, path, read)
        self._sounds |= dict.fromkeys(unknown_sounds(checked, self.folders.working))
        return checked

    def _read(self, path: str) -> File | None:
        return self._safe_imports.read(path)

    def _make(self, declarations: Declarations, libraries: dict[str, File], notes: list[Diagnostic]) -> Edit:
        warned = self._warned
        edit, version = self._build(self._affected(declarations), libraries, notes, is_new=True)
        self.version, self._warned = version._replace(declarations=declarations), self._warned | warned
        self.warnings += edit.warnings
        return edit

    def _affected(self, declarations: Declarations) -> Declarations:
        """The program without the statements that cannot have changed, which in a large one are nearly all."""
        before = self.version.declarations
        changed = {key for key, item in declarations.items() if before.get(key) is not item}
        names = self.scope.names() if changed else set()
        if any(kind == "import" or (kind == "name" and name in names) for kind, name in changed):
            return declarations
        # A new name matters to a process only if it has a variable of that name.
        new = {name for kind, name in changed if kind == "name"}
        return {
            key: item if key in changed or key[1] == REPL or _mentions(item, new) else item._replace(statements=())
            for key, item in declarations.items()
        }


def _mentions(item: Item, names: set[str]) -> bool:
    is_process = isinstance(item.node, n.ProcessHead)
    return bool(names) and is_process and any(name in item.span.text for name in names)


class DryRun:
    def __init__(self, live: ProgramBuilder) -> None:
        self._live = live
        self._core = Core(Host(), Settings(folders=live.folders), manual, _TrialBuilder)
        self._builder = cast(_TrialBuilder, self._core.builder)

    def begin(self) -> None:
        """Forget what was rehearsed."""
        self._builder.follow(self._live)
        self._core.probes.sources = {}

    def enter(self, text: str) -> list[Diagnostic]:
        """What Enter would report. Raises Unknowable if the text must really be entered for that."""
        try:
            if commands.is_command(text) and Trait.CHECKED not in (traits := commands.parse(text).command.traits):
                if Trait.EDITS in traits:
                    raise Unknowable
                return []
        except IdylError as refusal:
            return list(refusal.diagnostics)
        self._builder.warnings = []
        refused = self._core.read(Input("entry", text)).refusal
        return list(refused.diagnostics) if refused else self._builder.warnings
