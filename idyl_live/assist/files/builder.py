"""Checks and compiles a file as a save does, for a session that never plays."""

import os
import sys

from idyl_live.analysis.imports import Folders
from idyl_live.analysis.modules import own_folder
from idyl_live.assist.files.reading import Reader
from idyl_live.limits import PYTHON_RECURSION_LIMIT
from idyl_live.runtime.host import Host
from idyl_live.runtime.world import World
from idyl_live.session.inputs import Input
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.session.refusals import explained
from idyl_live.session.sounds import unknown_sounds
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, capped
from idyl_live.syntax.source import Source


class FileBuilder(ProgramBuilder):
    """It lasts for as long as the file is open, so that a keystroke costs only what it has changed."""

    def __init__(self, path: str) -> None:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), PYTHON_RECURSION_LIMIT))
        folder = os.path.dirname(path)
        super().__init__(World(Host(), 0, folder), Folders(folder, own_folder()))
        self.path = os.path.realpath(path)

    def check(self, source: Source, reader: Reader) -> list[Diagnostic]:
        unknown: list[Diagnostic] = []
        try:
            items = reader.admitted(self.parser.parse(source))
            checked = self._checked = self._analyser.analyse(items, self.path, reader.read)
            unknown = [each._replace(severity="error") for each in unknown_sounds(checked, self.folders.working)]
            warnings = self._compiler.compile(checked).warnings
        except IdylError as refusal:
            return [*unknown, *explained(refusal, Input("save"), self).diagnostics]
        self._analyser.forget_unused()
        return capped([*unknown, *checked.warnings, *warnings])
