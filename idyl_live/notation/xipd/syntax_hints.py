"""Says what is wrong with a line that the grammar does not match."""

import re

from idyl_live.limits import MAX_NESTING, MAX_PATCH_LINE
from idyl_live.syntax import syntax_hints
from idyl_live.syntax.bounds import TOO_DEEP
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error
from idyl_live.syntax.source import Source, Span

_PAIRED = re.compile(r'"[^"]*+"|`[^`]*+`|#.*|["`()]')
_TOKEN = re.compile(r'"[^"]*+"|`[^`]*+`|->|\w{1,40}|[^#]')
_CURLY_QUOTE = re.compile("[\u201c\u201d\u201e\xab\xbb]")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),[0-9]")
# Mistakes that are mended here as they are in Idƴl.
_AS_IN_IDYL = re.compile(f"[\u2212\u2013\u2014]|{_CURLY_QUOTE.pattern}|{_DECIMAL_COMMA.pattern}")
_QUOTES = 'a string stands in "plain quotes", and an object in `backticks`'
# By the text before the place, and the text from there on.
_HINTS = (
    (r"", r"[\u2018\u2019]", f"this is a curly quote; {_QUOTES}"),
    (r"\A\s*(include|array)\s*\Z", r"", "a name in double quotes comes next"),
    (r"", r"['\xb4]", _QUOTES),
    (r":\s*\Z", r"", "a port is a whole number, as in 'node:1'"),
    (r"", r"->", "a line makes one connection, as in 'a -> b'"),
    (r"", r"-", "only a number takes a sign; write '0 - x'"),
    (r"\w\Z", r"~", "an object stands in backticks, as in `osc~ 440`"),
    (r"/\Z", r"/", "a comment begins with '#'"),
    (r"\A\s*\Z", r"//", "a comment begins with '#'"),
    (r"[{}]\s*\Z", r"", "a function's statements, and its '}', each have a line of their own"),
    (r"", r"[{}]", "a function begins with a line such as 'name(a, b) {', and '}' has a line of its own"),
    (r"", r";", "each statement has a line of its own"),
)


def check_pairs(line: Span) -> None:
    """Comes before the grammar, which recurses at every bracket."""
    if line.end - line.start > MAX_PATCH_LINE:
        raise IdylError(error(f"this line is too long: the limit is {MAX_PATCH_LINE:,} characters", line))
    brackets: list[int] = []
    for found in _PAIRED.finditer(line.text):
        at = found.start()
        if found[0] in ('"', "`"):
            what = "string" if found[0] == '"' else "backtick"
            is_curly = _CURLY_QUOTE.search(line.text) or re.search("[\u2018\u2019]", line.text[at:])
            hint = f"a curly quote does not count; {_QUOTES}" if is_curly else "it must end on its line"
            raise IdylError(error(f"this {what} is never closed", _within(line, at), hint))
        if found[0] == "(":
            brackets.append(at)
            if len(brackets) > MAX_NESTING:
                raise IdylError(error(TOO_DEEP, _within(line, at)))
        elif found[0] == ")":
            if not brackets:
                raise IdylError(error("this ')' closes nothing", _within(line, at)))
            brackets.pop()
    if brackets:
        raise IdylError(error("this '(' is never closed", _within(line, brackets[-1]), "it must end on its line"))


def explain(line: Span, at: int) -> Diagnostic:
    """`at` is as far as the grammar got."""
    at = len(line.text) - len(line.text[at:].lstrip())
    before, after = line.text[:at], line.text[at:]
    hint = next((hint for left, right, hint in _HINTS if re.match(right, after) and re.search(left, before)), "")
    if _AS_IN_IDYL.match(line.text, at):
        hint = _hint_of_idyl(line.text, at)
    token = _TOKEN.match(after)
    if token is None:
        return error("the line ends too soon", _within(line, len(before.rstrip()), 0), hint or "a value comes next")
    return error(f"unexpected '{token[0][:40]}'", _within(line, at, token.end()), hint)


def hint_for_arguments(name: Span) -> str:
    """For a call with too many, since `f(0,5)` parses."""
    rest = name.source.text[name.end : name.end + MAX_PATCH_LINE].partition("\n")[0].partition("#")[0]
    return _hint_of_idyl(rest, comma.start()) if (comma := _DECIMAL_COMMA.search(rest)) else ""


def _hint_of_idyl(text: str, at: int) -> str:
    """Only the slip is shown to it, since the rest of the line is no Idƴl."""
    before = text[at - 1] if text[at] == "," else ""
    return syntax_hints.explain(Source("", before + text[at : at + 1 + len(before)]), 0, len(before), set()).hint


def _within(line: Span, at: int, length: int = 1) -> Span:
    return Span(line.source, line.start + at, line.start + at + length)
