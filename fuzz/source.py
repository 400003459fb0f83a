"""Any bytes, read as a program, give compiled code or a message. Nothing is played.

python fuzz/source.py -max_total_time=600 [CORPUS_FOLDER]
"""

import os
import re
import tempfile
from collections.abc import Iterator

import atheris
from running import ROOT, fuzz

with atheris.instrument_imports(include=["idyl_live"]):
    from idyl_live.analysis.imports import Folders
    from idyl_live.runtime.host import Host
    from idyl_live.session.core import Core
    from idyl_live.session.inputs import Input
    from idyl_live.session.settings import Settings
    from idyl_live.syntax.diagnostics import IdylError
    from idyl_live.syntax.source import NotText, decode


def seeds() -> Iterator[bytes]:
    yield from (path.read_bytes() for path in ROOT.glob("sessions/*.idyl"))
    for path in ROOT.glob("tests/cases/*/*.case"):
        yield from re.findall(rb"(?ms)^--- [^\n]*\.idyl\n(.*?)(?=^--- |\Z)", path.read_bytes())


def check(data: bytes) -> None:
    try:
        text = decode(data).text
    except NotText:
        return
    core = Core(Host(), Settings(folders=Folders(empty, empty)))
    core.builder.given_files = {}  # so that no import reaches the disk
    try:
        diagnostics = core.check(Input("load", text, "<fuzz>"))
    except IdylError as refusal:
        diagnostics = list(refusal.diagnostics)
        assert any(each.severity == "error" for each in diagnostics)
    for each in diagnostics:
        assert each.span is None or 0 <= each.span.start <= each.span.end <= len(each.span.source.text)
        str(each).encode()


with tempfile.TemporaryDirectory() as empty:
    os.environ["HOME"] = empty  # and none of the user's modules is loaded
    fuzz(check, seeds())
