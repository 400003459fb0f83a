"""What a patch is made of, and how text is written in Pd's file format."""

import re
from typing import Literal, NamedTuple

from idyl_live.limits import MAX_PD_WORD_BYTES
from idyl_live.notation.documents import DocumentSource
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.source import Span

# Pd's own way to give a box a width in characters.
WIDTH_SUFFIX = re.compile(r"(?<!\\), f ([0-9]{1,3})\Z")
_WORD = re.compile(r"(?:\\.?|[^ \t\\])++")
_NUMBER = re.compile(r"-?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")


class Box(NamedTuple):
    kind: Literal["obj", "msg"]
    text: str  # as the file has it


class Port(NamedTuple):
    box: int
    number: int = 0


Cord = tuple[Port, Port]  # from outlet to inlet


class Patch(NamedTuple):
    boxes: list[Box]
    # Each once, in the order that Pd fires them, with where it was made and the nearest calls that led there.
    cords: dict[Cord, tuple[Span, ...]]


def message(text: str, span: Span) -> Box:
    r"""Spaces part the words, and `\$1`, `\,` and `\;` mean what they do in Pd. Nothing else has a meaning."""
    if isinstance(span.source, DocumentSource) and span.source.is_legacy:
        return _box("msg", " ".join(map(_as_text, re.findall(r"[^ \t]+", text))), span)
    words = re.findall(r"\\[,;]|(?:(?!\\[,;])[^ \t])+", text)
    return _box("msg", " ".join(each if each in (r"\,", r"\;") else _with_dollars(each) for each in words), span)


def _with_dollars(word: str) -> str:
    return r"\$".join(map(_as_text, re.split(r"\\\$(?=[0-9])", word)))


def written_object(text: str, span: Span) -> Box:
    """As it stands, but for what would end the line of the file, or fail as Pd reads it."""
    text = text.lstrip()
    width = WIDTH_SUFFIX.search(text)
    body = text[: width.start()] if width else text
    body = re.sub(r"(\\.)|[;,]|\$(?=[1-9])|\\\Z", lambda found: found[1] or "\\" + found[0], body)
    return _box("obj", body + (width[0] if width else ""), span)


def table(name: str, span: Span) -> Box:
    """`$0` keeps its meaning, since the objects that use the table will have it too."""
    if not name.strip() or name == "$0" or _NUMBER.fullmatch(name):
        raise IdylError(error("an array needs a name that is not empty or a number", span))
    return _box("obj", "table " + r"\$0".join(map(_as_text, name.split("$0"))), span)


def _as_text(word: str) -> str:
    """Pd takes backslashes off twice: when it reads the file, and when it fills the box."""
    in_box = re.sub(r"\\|\$(?=[0-9])|\A[;,]\Z", r"\\\g<0>", word)
    return re.sub(r"[\\;,$ \t]", r"\\\g<0>", in_box)


def _box(kind: Literal["obj", "msg"], text: str, span: Span) -> Box:
    if any(len(word.encode(errors="replace")) > MAX_PD_WORD_BYTES for word in _WORD.findall(text)):
        raise IdylError(error(f"Pd would cut a word of this in two: the limit is {MAX_PD_WORD_BYTES} bytes", span))
    return Box(kind, text)
