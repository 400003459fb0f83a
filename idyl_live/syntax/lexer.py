"""The Pygments lexer for Idƴl."""

from collections.abc import Iterator

from pygments.lexer import Lexer
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, String, Whitespace, _TokenType

from idyl_live.syntax.patterns import tokens as pattern_tokens
from idyl_live.syntax.tokens import Token, labels, scan

_STYLES = {
    "space": Whitespace,
    "comment": Comment,
    "open_comment": Comment,
    "string": String,
    "open_string": String,
    "time": Number,
    "number": Number,
    "rest": Keyword.Constant,
    "trigger": Keyword.Constant,
    "keyword": Keyword,
    "name": Name,
    "word": String.Symbol,
    "bar": Operator,
    "operator": Operator,
    "punctuation": Punctuation,
    "unknown": Error,
}


def _in_pattern(whole: Token) -> Iterator[tuple[int, _TokenType, str]]:
    is_closed = whole.kind == "pattern"
    yield whole.start, String.Backtick, "`"
    for token in pattern_tokens.scan(whole.text[1 : len(whole.text) - is_closed]):
        yield whole.start + 1 + token.start, _STYLES[token.kind], token.text
    if is_closed:
        yield whole.end - 1, String.Backtick, "`"


class IdylLexer(Lexer):
    name = "Idƴl"
    aliases = ("idyl",)
    filenames = ("*.idyl",)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, _TokenType, str]]:
        named = {label.start for label in labels(text)}
        for token in scan(text):
            if token.kind in ("pattern", "open_pattern"):
                yield from _in_pattern(token)
                continue
            called = token.kind == "name" and text.startswith("(", token.end)
            style = Name.Label if token.start in named else Name.Function if called else _STYLES[token.kind]
            yield token.start, style, token.text
