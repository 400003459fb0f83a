"""A flat reading of a pattern's text, right or wrong, for highlighting, completion and messages."""

import re
from collections.abc import Iterator

from idyl_live.syntax.tokens import Token

CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}

_TOKEN = re.compile(
    r"""
      (?P<space>[\s\u200b\u2060\ufeff]+)
    | (?P<comment>//[^\n]*)
    | (?P<rest>[~-](?![\w#^'-]|\.\d))
    | (?P<number>-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?(?![^\W_]|[#^'-]|_\w|\.[^\W\d]|\.\d))
    | (?P<word>[^\W_](?:[\w#^'-]|[./](?=[^\W\d])|(?<=\d)\.(?=\d))*)
    | (?P<operator>\.\.|[*/@_!?%:|.])
    | (?P<punctuation>[()\[\]{}<>,])
    | (?P<unknown>.)
    """,
    re.VERBOSE | re.DOTALL,
)


def scan(text: str) -> Iterator[Token]:
    return (Token(found.lastgroup or "unknown", found[0], found.start()) for found in _TOKEN.finditer(text))


def significant(text: str) -> list[Token]:
    return [token for token in scan(text) if token.kind not in ("space", "comment")]
