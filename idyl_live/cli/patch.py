"""`idyl-live patch`: compiles a .xipd file to a Pure Data patch."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from idyl_live.analysis.loading import encoding_note
from idyl_live.cli.options import FlagParser, as_text
from idyl_live.cli.program import first_input
from idyl_live.limits import MAX_SOURCE_BYTES
from idyl_live.notation.documents import Document
from idyl_live.notation.xipd import compile_patch
from idyl_live.session.atomic_files import replacing
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.files import is_special, on_disk, read_text, reason
from idyl_live.syntax.source import NotText


def patch(arguments: list[str]) -> int:
    options = _parse(arguments)
    inputs = _Inputs()
    try:
        text = compile_patch(inputs.main(options.file), inputs.fetch)
        if options.output in (None, "-"):
            sys.stdout.write(text)
        else:
            _write(options.output, text, inputs.paths)
    except IdylError as refusal:
        print(refusal, file=sys.stderr)
        return 1
    return 0


def _parse(arguments: list[str]) -> Namespace:
    description = "Compile a patch written in xipd to one that Pure Data opens."
    parser = FlagParser(prog="idyl-live patch", description=description, allow_abbrev=False)
    parser.add_argument("file", metavar="FILE.xipd", help="the patch as text; - reads it from standard input")
    parser.add_argument("-o", "--output", metavar="FILE.pd", help="write it here, and not to standard output")
    return parser.parse_args(arguments)


class _Inputs:
    def __init__(self) -> None:
        self.paths: list[str] = []

    def main(self, name: str) -> Document:
        if name == "-" or is_special(name):
            piped = first_input(Namespace(code=None, file=name))
            return Document(piped.name, os.path.abspath(piped.name), piped.text)
        if name.lower().endswith(".pd"):
            raise IdylError(error(f"'{as_text(name)}' is a Pd patch already", None, "name a .xipd file"))
        if document := self.fetch(os.path.abspath(name)):
            return document
        raise IdylError(error(f"there is no file '{as_text(name)}'"))

    def fetch(self, path: str) -> Document | None:
        name, found = as_text(path.removeprefix(os.path.join(os.getcwd(), ""))), on_disk(path)
        try:
            text, guessed = read_text(found, MAX_SOURCE_BYTES)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, NotText) as problem:
            raise IdylError(error(f"cannot read '{name}': {reason(problem)}")) from None
        if guessed:
            print(encoding_note(name), file=sys.stderr)
        self.paths.append(found)
        return Document(name, path, text)


def _write(name: str, text: str, inputs: list[str]) -> None:
    path = os.path.realpath(name)
    try:
        if objection := _objection(name, inputs):
            raise OSError(objection)
        with replacing(path) as draft:
            Path(draft).write_bytes(text.encode())
    except OSError as problem:
        raise IdylError(error(f"cannot write '{as_text(name)}': {reason(problem)}")) from None


def _objection(name: str, inputs: list[str]) -> str:
    exists = os.path.exists(name)
    if exists and any(os.path.samefile(name, each) for each in inputs):
        return "the patch is compiled from it"
    if name.lower().endswith((".xipd", ".idyl")):
        return "that is the name of a source; end it with .pd"
    if not os.path.isdir(os.path.dirname(name) or os.curdir):
        return f"there is no folder '{as_text(os.path.dirname(name))}'"
    if exists and not os.path.isfile(name):
        return "it is a folder" if os.path.isdir(name) else "it is no plain file"
    return "permission denied" if exists and not os.access(name, os.W_OK) else ""
