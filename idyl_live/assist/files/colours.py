"""What kind of thing each word of a file is, for an editor to colour."""

from collections.abc import Iterator
from typing import NamedTuple

from idyl_live.assist.files.draft import Draft
from idyl_live.assist.files.targets import Occurrence
from idyl_live.syntax.patterns import tokens as pattern_tokens
from idyl_live.syntax.tokens import Token, scan

_KINDS = {
    **dict.fromkeys(("comment", "open_comment"), "comment"),
    **dict.fromkeys(("string", "open_string", "word"), "string"),
    **dict.fromkeys(("number", "time"), "number"),
    "keyword": "keyword",
}


class Coloured(NamedTuple):
    start: int
    end: int
    kind: str  # comment, string, number, keyword, or the kind of a target
    is_declaration: bool = False
    is_bundled: bool = False


def colours(draft: Draft) -> Iterator[Coloured]:
    """In the order of the text. Signs, and names that stand for nothing, are left to the editor's own grammar."""
    names = {each.start: each for each in draft.occurrences.all}
    for token in scan(draft.source.text, 0, ("space", "punctuation", "operator")):
        if found := names.get(token.start):
            yield _of_name(draft, found)
        elif token.kind in ("pattern", "open_pattern"):
            yield from _of_pattern(token)
        elif token.kind in _KINDS:
            yield Coloured(token.start, token.end, _KINDS[token.kind])


def _of_name(draft: Draft, found: Occurrence) -> Coloured:
    return Coloured(found.start, found.end, found.target.kind, draft.declares(found), not found.target.is_own)


def _of_pattern(whole: Token) -> Iterator[Coloured]:
    first = whole.start + 1
    for token in pattern_tokens.scan(whole.text[1:].removesuffix("`")):
        if token.kind in _KINDS:
            yield Coloured(first + token.start, first + token.end, _KINDS[token.kind])
