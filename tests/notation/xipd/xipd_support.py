"""Compiling xipd from texts in memory."""

import pytest

from idyl_live.notation.documents import Document
from idyl_live.notation.xipd import compile_patch
from idyl_live.syntax.diagnostics import IdylError

STD = 'include "std.xipd"\n'


def compiled(text, files=None):
    documents = {f"/set/{name}": Document(name, f"/set/{name}", each) for name, each in (files or {}).items()}
    return compile_patch(Document("a.xipd", "/set/a.xipd", text), documents.get)


def refusal(text, files=None):
    with pytest.raises(IdylError) as caught:
        compiled(text, files)
    return caught.value


def records(patch, *kinds):
    """The words after the kind, for each such line."""
    lines = (line.removesuffix(";").split(" ") for line in patch.split("\n")[1:-1])
    return [words[2:] for words in lines if words[1] in kinds]


def boxes(patch):
    return [" ".join(words[2:]) for words in records(patch, "obj", "msg")]


def cords(patch):
    return [tuple(map(int, words)) for words in records(patch, "connect")]
