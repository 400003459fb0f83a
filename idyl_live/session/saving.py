"""`:save` and `:diff`."""

import os
from difflib import unified_diff

from idyl_live.analysis.imports import Unreadable, read_file
from idyl_live.session.atomic_files import replacing
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.source import Source


def _text_on_disk(path: str) -> str | None:
    try:
        file = read_file(path)
    except Unreadable as problem:
        return f"// {problem}\n"
    return file and Source(path, file.text).text


def diff(builder: ProgramBuilder) -> str:
    name = builder.folders.shown(builder.path) if builder.path else "no file"
    on_disk = (builder.path and _text_on_disk(builder.path)) or ""
    lines = list(unified_diff(on_disk.splitlines(), builder.text.splitlines(), name, "playing", lineterm=""))
    for path, file in builder.documents.items():
        saved, playing, shown = _text_on_disk(path) or "", Source(path, file.text).text, builder.folders.shown(path)
        if saved != playing and path.lower().endswith((".mid", ".midi")):
            lines.append(f"{shown} differs from what is playing")
        else:
            lines += unified_diff(saved.splitlines(), playing.splitlines(), shown, "playing", lineterm="")
    return "\n".join(lines) or f"what is playing is the same as {name}"


def save(builder: ProgramBuilder, path: str, text: str, written: dict[str, str], *, overwrite: bool) -> None:
    """`written` holds what earlier saves wrote."""
    name = builder.folders.shown(path)
    is_own = builder.path is not None and os.path.realpath(path) == os.path.realpath(builder.path)
    known = builder.file_text if is_own else written.get(path)
    if not overwrite and _text_on_disk(path) not in (None, known, text):
        what = "already exists" if known is None else "has changed since it was last read or written here"
        raise IdylError(error(f"'{name}' {what}, so nothing was written", None, f"to overwrite it: :save! {name}"))
    try:
        with replacing(os.path.realpath(path)) as draft, open(draft, "w", encoding="utf-8", errors="replace") as stream:
            stream.write(text)
    except (OSError, ValueError) as problem:
        raise IdylError(error(f"cannot write '{name}': {getattr(problem, 'strerror', problem)}")) from None
    written[path] = text
