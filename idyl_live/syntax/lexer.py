"""The Pygments lexer for Idƴl."""

from collections.abc import Iterator

from pygments.lexer import Lexer
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, String, Whitespace, _TokenType

from idyl_live.syntax.tokens import labels, scan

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
    "bar": Operator,
    "operator": Operator,
    "punctuation": Punctuation,
    "unknown": Error,
}


class IdylLexer(Lexer):
    name = "Idƴl"
    aliases = ("idyl",)
    filenames = ("*.idyl",)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, _TokenType, str]]:
        named = {label.start for label in labels(text)}
        for token in scan(text):
            called = token.kind == "name" and text.startswith("(", token.end)
            style = Name.Label if token.start in named else Name.Function if called else _STYLES[token.kind]
            yield token.start, style, token.text
