"""A flat reading of any text, right or wrong, for highlighting, `--tokens` and bracket matching."""

import re
from collections.abc import Iterator
from typing import NamedTuple

KEYWORDS = frozenset(("flow", "process", "import", "module", "init", "emit", "catch", "on", "each", "in")) | frozenset(
    ("start", "stop", "pause", "resume")
)
CLOSERS = {"(": ")", "[": "]", "{": "}"}
OPEN_ENDED = {"open_string": '"', "open_pattern": "`", "open_comment": "*/"}  # and what would close each
NESTING = dict.fromkeys(CLOSERS, 1) | dict.fromkeys(CLOSERS.values(), -1)

_NUMBER = r"(?:[0-9]+(?:\.[0-9]+|\.(?!\.))?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"""
      (?P<space>[\s\u200b\u2060\ufeff]+)
    | (?P<comment>//[^\n]*|/\*.*?\*/|\A\#![^\n]*)
    | (?P<open_comment>/\*.*)
    | (?P<string>"[^"]*")
    | (?P<open_string>".*)
    | (?P<pattern>`[^`]*`)
    | (?P<open_pattern>`.*)
    | (?P<time>{_NUMBER}(?i:ms|s|hz|bpm|b)(?!\w))
    | (?P<number>{_NUMBER})
    | (?P<rest>_(?!\w))
    | (?P<name>[^\W\d](?:\w|[\u0300-\u036f\u0900-\u0dff])*)
    | (?P<bar>\|[0-9]+\|)
    | (?P<operator>\|>|::|\.\.|<<|>>|<=|>=|==|!=|[-+*/%<>&^|~=?'@.])
    | (?P<trigger>!)
    | (?P<punctuation>[()\[\]{{}},;:])
    | (?P<unknown>.)
    """,
    re.VERBOSE | re.DOTALL,
)
_COLON_OF_LABEL = re.compile(r":(?!:)|[ \t]+:(?![:\w])")
_AWAITING_MORE = (":", ",", "on", "each", "in", "catch", "process")


class Token(NamedTuple):
    kind: str
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def nesting(self) -> int:
        """1 for an opening bracket, -1 for a closing one, else 0."""
        return NESTING.get(self.text, 0)


def scan(text: str, start: int = 0, without: tuple[str, ...] = ()) -> Iterator[Token]:
    """Every character of the text, in tokens."""
    new = tuple.__new__  # three times as quick as calling the class
    for found in _TOKEN.finditer(text, start):
        if (kind := found.lastgroup) not in without:
            word = found[0]
            yield new(Token, ("keyword" if word in KEYWORDS else kind, word, found.start()))


def significant(text: str, start: int = 0) -> Iterator[Token]:
    return scan(text, start, ("space", "comment"))


def labels(text: str) -> Iterator[Token]:
    """The names that begin a line, and a process, as `drums` does in `drums: ...`."""
    depth, previous = 0, None
    for token in significant(text):
        is_word = token.kind in ("name", "keyword") and token.text not in ("process", "init")
        if is_word and depth <= 0 and _COLON_OF_LABEL.match(text, token.end) and _begins_anew(text, previous, token):
            yield token
        depth += token.nesting
        previous = token


def _begins_anew(text: str, previous: Token | None, token: Token) -> bool:
    if previous is None:
        return True
    return (
        "\n" in text[previous.end : token.start] and previous.kind != "operator" and previous.text not in _AWAITING_MORE
    )


def is_unfinished(text: str) -> bool:
    """Whether the text stops inside a bracket, string, pattern or comment, or before a needed operand."""
    depth, last = 0, None
    for last in significant(text):
        depth += last.nesting
        if depth < 0:
            return False
    if last is None or (last.text == "'" and depth == 0):  # the end of a 'string' from another language
        return False
    if last.text == ":" and any(not text[label.end : last.start].strip() for label in labels(text)):
        return False  # no further line could mend it
    return depth > 0 or last.kind in (*OPEN_ENDED, "operator") or last.text in (":", ",")
