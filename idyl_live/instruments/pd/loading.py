"""Makes a patch that Pd can open of a .xipd or .pd file."""

import re

from idyl_live.extension.documents import Format
from idyl_live.instruments.pd.messages import Version
from idyl_live.notation.documents import Document, Fetch
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.source import Source, Span

_RECORD = re.compile(r"(?=\S)((?:[^\\;]++|\\.?)*+)(;?)", re.DOTALL)
_OBJECT_IN_PD = re.compile(r"^#X obj \S+ \S+ (.*?)(?:, f \d+)?;$", re.MULTILINE)
_OBJECT_IN_XIPD = re.compile(r"^\s*#.*|\"[^\"\n]*\"|`([^`\n]*)`", re.MULTILINE)


def _load(document: Document, fetch: Fetch) -> Version:
    sources = [document.source()]

    def fetch_and_keep(path: str) -> Document | None:
        if included := fetch(path):
            sources.append(included.source())
        return included

    def compiled(text: str, pattern: re.Pattern[str]) -> Version:
        objects: dict[str, str] = {}
        for source in sources:
            for found in pattern.finditer(source.text):
                if found[1]:
                    objects.setdefault(found[1], f"{source.name}:{source.position(found.start(1))[0]}")
        return Version(document.name, document.path, text.encode(errors="replace"), tuple(objects.items()))

    if document.path.lower().endswith(".pd"):
        _check(sources[0])
        return compiled(sources[0].text, _OBJECT_IN_PD)
    from idyl_live.notation.xipd import as_file, cords, expansion

    patch = expansion.expand(document, fetch_and_keep)
    return compiled(as_file(patch), _OBJECT_IN_XIPD)._replace(
        cords=tuple(cords.places(patch)), stray_signals=tuple(cords.stray_signals(patch))
    )


def _check(source: Source) -> None:
    """Pd would open whatever part of a file it can, in place of the patch that plays."""

    def refusal(message: str, start: int, hint: str = "") -> IdylError:
        length = len(source.text[start:].partition("\n")[0])
        return IdylError(error(message, Span(source, start, start + length), hint))

    canvases: list[int] = []
    for record in _RECORD.finditer(source.text):
        # Split as Pd does, which knows no other spaces.
        head = re.split(r"[ \t\n]+", record[1], maxsplit=2)[:2]
        if not canvases and head not in (["#N", "canvas"], ["#N", "struct"]):
            raise refusal("this is not a Pd patch", record.start(), "one begins with '#N canvas'")
        if not record[2]:
            raise refusal("this patch is cut short", record.start(), "its last line has no ';'")
        if not re.fullmatch(r"#[A-Z]|", head[0]):
            raise refusal("this is no line of a Pd patch", record.start(), r"a ';' inside a box is written '\;'")
        if head in (["#N", "canvas"], ["#X", "graph"]):
            canvases.append(record.start())
        elif head in (["#X", "restore"], ["#X", "pop"]):
            if len(canvases) == 1:
                raise refusal("this ends a subpatch that was never begun", record.start())
            canvases.pop()
    if not canvases:
        raise refusal("this is not a Pd patch", 0, "one begins with '#N canvas'")
    if len(canvases) > 1:
        raise refusal("this patch is cut short", canvases[-1], "this subpatch has no '#X restore'")


PATCH = Format((".xipd", ".pd"), _load)
