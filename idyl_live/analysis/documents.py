"""Reads the patches and scores that a program names, and checks the calls that use them."""

from collections.abc import Callable, Iterable, Iterator
from hashlib import blake2b
from typing import Any, NamedTuple

from idyl_live.analysis.imports import File, Folders, Unreadable
from idyl_live.analysis.loading import encoding_note
from idyl_live.analysis.symbols import Constant, Unit
from idyl_live.extension.documents import Format, Literal
from idyl_live.notation.documents import Document
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error, warning
from idyl_live.syntax.paths import folder_of, within
from idyl_live.syntax.pieces import Placed

Read = Callable[[str], File | None]
# By the folder of the source that names it, or None for any, and the path as it is written.
Contents = dict[tuple[str | None, str], Any]


class Loaded(NamedTuple):
    content: Any
    files: dict[str, File | None]  # all that loading it asked for


class Documents:
    """Those of one version of the program. What was loaded for `earlier` is used again if its files are the same."""

    def __init__(
        self, formats: list[Format], folders: Folders, read: Read, earlier: dict[str, Loaded], constants: list[Constant]
    ) -> None:
        self._formats, self._folders, self._read, self._earlier = formats, folders, read, earlier
        # A unit that is used again names the constants of an earlier version.
        self._constants = {each.key: each for each in constants}
        self.loaded: dict[str, Loaded] = {}
        self.contents: Contents = {}
        self.problems: list[Diagnostic] = []
        self.is_legacy = False
        self._faulty: set[str] = set()

    @property
    def files(self) -> dict[str, File]:
        return {path: file for each in self.loaded.values() for path, file in each.files.items() if file}

    @property
    def digest(self) -> str:
        return blake2b(ascii((list(self.contents), self.files)).encode(), digest_size=16).hexdigest()

    def gather(self, pieces: Iterable[tuple[Placed, Unit]]) -> None:
        """The unit may be that of another statement of the same shape."""
        for placed, unit in pieces:
            for node in placed.piece.nodes:
                if isinstance(node, n.Text) and (form := self._format_of(node.value)):
                    self._find(form, node.value, self._folder_of(placed))
            for node in placed.piece.nodes:
                callee = unit.uses.get(node.callee.id) if isinstance(node, n.Call) else None
                if isinstance(node, n.Call) and isinstance(callee, Native) and callee.check:
                    self._check(callee, dict(self._literals(placed, unit, node, callee)))

    def _folder_of(self, placed: Placed) -> str:
        return folder_of(placed.source.name, self._folders.working)

    def _format_of(self, path: str) -> Format | None:
        return next((each for each in self._formats if path.lower().endswith(each.suffixes)), None)

    def _find(self, form: Format, request: str, folder: str) -> None:
        if (folder, request) in self.contents or request in self._faulty:
            return
        try:
            for beside in dict.fromkeys((folder, "")):
                if loaded := self._load(form, within(self._folders.working, beside, self._folders.expanded(request))):
                    self.problems += [warning(damage)] if (damage := form.damage(loaded.content)) else []
                    self.contents[folder, request] = loaded.content
                    self.contents.setdefault((None, request), loaded.content)
                    return
        except IdylError as refusal:
            self.problems += refusal.diagnostics
            self._faulty.add(request)

    def _load(self, form: Format, path: str) -> Loaded | None:
        files: dict[str, File | None] = {}

        def fetch(wanted: str) -> Document | None:
            name = self._folders.shown(wanted)
            try:
                file = files[wanted] = self._read(wanted)
            except Unreadable as problem:
                raise IdylError(error(f"cannot read '{name}': {problem}")) from None
            self.problems += [encoding_note(name)] if file and file.guessed else []
            return file and Document(name, wanted, file.text, self.is_legacy)

        known = self.loaded.get(path) or self._earlier.get(path)
        for each in known.files if known else ():
            fetch(each)
        if not known or files != known.files:
            files.clear()
            document = fetch(path)
            if document is None:
                return None
            known = Loaded(form.load(document, fetch), files)
        self.loaded[path] = known
        return known

    def _literals(self, placed: Placed, unit: Unit, call: n.Call, callee: Native) -> Iterator[tuple[str, Literal]]:
        """Those written in the call, or as the whole value of a constant."""
        folder = self._folder_of(placed)
        for parameter, at in zip(callee.signature.parameters, unit.arguments.get(call.id, ()), strict=False):
            node, home = None if at is None else call.arguments[at].value, placed
            if node and isinstance(used := unit.uses.get(node.id), Constant):
                constant = self._constants.get(used.key, used)
                node, home = constant.node.value, constant.unit.placed
            if isinstance(node, n.Text):
                yield parameter.name, Literal(node.value, home.span(node), self._content(node.value, folder, home))
            elif isinstance(node, n.Number):
                yield parameter.name, Literal(node.value, home.span(node))

    def _content(self, request: str, folder: str, home: Placed) -> Any:
        """A constant may stand below the call, or in another folder."""
        written_in = self._folder_of(home)
        if form := self._format_of(request):
            self._find(form, request, written_in)
        return self.contents.get((folder, request), self.contents.get((written_in, request)))

    def _check(self, callee: Native, literals: dict[str, Literal]) -> None:
        path = literals.get("path")
        if path and path.content is None and isinstance(path.value, str) and self._format_of(path.value):
            if path.value not in self._faulty:
                self.problems.append(error(f"there is no file '{path.value}'", path.span))
            return
        try:
            assert callee.check
            callee.check(literals)
        except IdylError as refusal:
            self.problems += refusal.diagnostics
