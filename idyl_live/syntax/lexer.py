"""The Pygments lexer for Idƴl."""

from collections.abc import Iterator

from pygments.lexer import Lexer
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, String, Whitespace, _TokenType

from idyl_live.syntax.tokens import scan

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
        for token in scan(text):
            called = token.kind == "name" and text.startswith("(", token.end)
            yield token.start, Name.Function if called else _STYLES[token.kind], token.text
