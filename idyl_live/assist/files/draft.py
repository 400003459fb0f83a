"""One version of one file. Each thing about it is worked out when it is first asked for."""

import os
from collections.abc import Mapping
from functools import cached_property

from idyl_live.analysis.loading import Loader, is_declaration
from idyl_live.analysis.names import Scope
from idyl_live.analysis.program import process_keys
from idyl_live.assist.files.builder import FileBuilder
from idyl_live.assist.files.occurrences import Occurrences
from idyl_live.assist.files.outline import Outline
from idyl_live.assist.files.reading import Reader
from idyl_live.assist.files.targets import Occurrence, Target
from idyl_live.limits import MAX_EDITED
from idyl_live.session.versions import Version, keyed
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic
from idyl_live.syntax.pieces import Item
from idyl_live.syntax.source import Source


class Refused(Exception):
    """What was asked cannot be done safely. The text says why."""


class Draft:
    def __init__(self, path: str, text: str, unsaved: Mapping[str, str], builder: FileBuilder | None = None) -> None:
        self.path, self.real = path, os.path.realpath(path)
        self.text = text  # as it was given; all places are in that of `source`
        self.is_too_long = len(text) > MAX_EDITED
        self.source = Source(os.path.basename(path), "" if self.is_too_long else text)
        self.builder = builder or FileBuilder(path)
        self.reader = Reader(self.builder.parser, unsaved)

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.builder.parser, self.source)

    @cached_property
    def declarations(self) -> list[Item]:
        return self.reader.admitted(filter(is_declaration, self.outline.items))

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        return self.builder.check(self.source, self.reader)

    @cached_property
    def occurrences(self) -> Occurrences:
        return Occurrences(self.source, self.real, self.declarations, self._loader(), self.builder.folders)

    @cached_property
    def scope(self) -> Scope:
        return self._loader().main(self.declarations, self.real)

    def place_of(self, target: Target) -> tuple[int, int]:
        """Of its name, in the file that declares it."""
        if target.kind == "namespace":
            aliases = (each.head.span(each.name) for each in self.outline.items if isinstance(each.node, n.Import))
            return next(
                ((start, end) for source, start, end in aliases if source.text[start:end] == target.name), (0, 0)
            )
        return (0, 0) if target.kind == "library" else (target.start, target.start + len(target.name))

    def declares(self, found: Occurrence) -> bool:
        return found.target.path == self.real and self.place_of(found.target)[0] == found.start

    def _loader(self) -> Loader:
        return Loader(self.builder.parser, self.builder.folders, self.reader.read)

    def as_playing(self) -> FileBuilder:
        """Its builder, as the prompt's completion and help would find it if this text were playing."""
        self.builder.scope = self.scope
        others = [item for item in self.declarations if not isinstance(item.node, n.ProcessHead)]
        once_each = process_keys(self.declarations).values()
        self.builder.version = Version(keyed([*others, *once_each]), self.reader.files)
        return self.builder
