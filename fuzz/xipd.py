"""Any bytes, read as xipd, give a well-formed patch or a message. A form feed begins the file that it may include.

python fuzz/xipd.py -max_total_time=600 [CORPUS_FOLDER]
"""

import re
from collections.abc import Iterator

import atheris
from running import ROOT, fuzz

with atheris.instrument_imports(include=["idyl_live.notation.xipd", "idyl_live.syntax"]):
    from idyl_live.extension.documents import Document
    from idyl_live.notation.xipd import (
        compile_patch,
    )
    from idyl_live.syntax.diagnostics import IdylError
    from idyl_live.syntax.source import NotText, decode

RECORD = re.compile(r"#X (?:(?:obj|msg) \d+ \d+(?: (?:\\.|[^\\;])*)?|connect (\d+) \d+ (\d+) \d+);")


def seeds() -> Iterator[bytes]:
    yield from (path.read_bytes() for path in ROOT.glob("sessions/*.xipd"))
    yield (ROOT / "idyl_live/library/std.xipd").read_bytes() + b"delay(1 << 2 | 3, pow(-1.5e3, 2) & 4) -> `print`:0"
    yield b'include "b"\narray "$0-t"\nf("a; $1, \\") -> `x \\, $1; y, f 9`\finclude "std.xipd"\nf(a) {\nreturn a/2\n}'
    yield b"a = `vsl 15 128`\nf() {\ng(b) {\nb -> a:1\nreturn a\n}\nreturn g(g(a)):2\n}\nf() -> f()"


def check(data: bytes) -> None:
    try:
        text, _, included = decode(data).text.partition("\f")
    except NotText:
        return
    files = {"/b": Document("b", "/b", included)}  # so that no include reaches the disk
    try:
        patch = compile_patch(Document("a", "/a", text), files.get)
    except IdylError as refusal:
        for each in refusal.diagnostics:
            assert each.span and 0 <= each.span.start <= each.span.end <= len(each.span.source.text)
            assert each.span.source.name in ("a", "b")
            str(each).encode()
        return
    records = [RECORD.fullmatch(line) for line in patch.split("\n")[1:-1]]
    assert all(records)
    boxes = sum(record[1] is None for record in records)
    assert all(int(end) < boxes for record in records if record[1] for end in record.groups())


fuzz(check, seeds())
