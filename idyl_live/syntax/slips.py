"""Plain words for a syntax error."""

import re
import unicodedata

from idyl_live.syntax.diagnostics import Diagnostic, error
from idyl_live.syntax.source import Source, Span
from idyl_live.syntax.tokens import CLOSERS, Token, significant

# What to say that we expected, by grammar rule. The first that applies is the most telling.
_EXPECTED = (
    ("atom", "a value"),
    ("kw_dur", "'dur='"),
    ("kw_in", "'in'"),
    ("colon", "':'"),
    ("close_paren", "',' or ')'"),
    ("close_bracket", "',' or ']'"),
    ("name", "a name"),
    ("open_brace", "'{'"),
    ("equals", "'='"),
    ("open_paren", "'('"),
)

# What people bring from other languages and word processors: text at the place, and a hint.
_HINTS = (
    (r"(?<=&)&", "write '&' for \"and\""),
    (r"(?<=\|)\|", "write '|' for \"or\""),
    (r"(?<=!)[\w(]", "'!' is a trigger; for \"not\", write x == 0"),
    (r"#", "a comment begins with '//'"),
    ("[\u201c\u201d\u201e\u00ab\u00bb]", 'this is a curly quote; a string needs straight ones: "..."'),
    ("[\u2018\u2019]", "this is a curly quote; a delay needs a straight one: '(x)"),
    ("[\u2212\u2013\u2014]", "this is a typographic dash; write '-'"),
    (r"(?<=[-+*/])=", "write it in full: x = x + 1"),
    (r"(?<=\*)\*", "write pow(x, y)"),
    (r"(?<=')[^(]", 'a string needs double quotes: "..."'),
    (r"(?i)[0-9.]++(?!(?:ms|s|hz|bpm|b)\b|e[-+]?[0-9])[^\W\d]", "the units are ms, s, hz, bpm and b"),
    (r"(?<=[0-9]),[0-9]", "write decimals with a point: 1.5"),
    (r"=(?!=)", "write '==' to compare"),
)


def explain(source: Source, start: int, failed_at: int, expected: set[str]) -> Diagnostic:
    """Why the text from `start` on stopped making sense at `failed_at`."""
    opened: list[Token] = []
    previous = None
    tokens = significant(source.text, start)
    for token in tokens:
        if token.kind in ("open_string", "open_comment"):
            return _never_closed(source, _unclosed_string(source.text) or token)
        if token.end > failed_at:
            break
        previous = token
        if token.text in CLOSERS:
            opened.append(token)
        elif opened and token.text == CLOSERS[opened[-1].text]:
            opened.pop()
    else:
        return _ends_early(source, previous, opened, expected)

    if (unclosed := _unclosed_string(source.text)) and unclosed.start < failed_at:
        return _never_closed(source, unclosed)
    hint = _hint(source.text, token, opened)
    begins_line = previous is not None and "\n" in source.text[previous.end : token.start]
    closes = token.text in CLOSERS.values()
    if opened and not hint and (begins_line or closes) and _stays_open(source.text, opened[-1]):
        return _never_closed(source, opened[-1])
    found = f"'{token.text}'" if token.kind != "string" else "a string"
    if token.kind == "unknown" and not token.text.isascii():
        found += f" ({unicodedata.name(token.text, 'an unknown character').lower()})"
    wanted = "" if "statement" in expected or token.kind == "unknown" else _wanted(expected)
    message = f"expected {wanted}, but found {found}" if wanted else f"unexpected {found}"
    return error(message, Span(source, token.start, token.end), hint)


def _unclosed_string(text: str) -> Token | None:
    """A missing quote turns the rest inside out; the first string to span lines is the likely start."""
    tokens = list(significant(text)) if text.count('"') % 2 else []
    if not tokens or tokens[-1].kind != "open_string":
        return None
    return next((each for each in tokens if each.kind == "string" and "\n" in each.text), tokens[-1])


def _wanted(expected: set[str]) -> str:
    return next((words for rule, words in _EXPECTED if rule in expected), "")


def _hint(text: str, token: Token, opened: list[Token]) -> str:
    for pattern, hint in _HINTS:
        if re.compile(pattern).match(text, token.start):
            return hint
    line = text[text.rfind("\n", 0, token.start) + 1 : token.start]
    if token.text == ":" and "?" in line:
        return "a selection is written: condition ? if_false; if_true"
    if re.search(r"[0-9]\s+$", line) and token.text.lower() in ("ms", "s", "hz", "bpm", "b"):
        return f"a unit is glued to its number: 100{token.text}"
    if line.startswith("process") and not opened:
        return "a process is written: process name: { ... }"
    return ""


def _ends_early(source: Source, last: Token | None, opened: list[Token], expected: set[str]) -> Diagnostic:
    if opened and (last is None or last.kind != "operator"):
        return _never_closed(source, opened[-1])
    end = last.end if last else 0
    return error(f"expected {_wanted(expected) or 'more'}, but the text ends here", Span(source, end, end))


def _stays_open(text: str, opener: Token) -> bool:
    waiting = []
    for token in significant(text, opener.start):
        if token.text in CLOSERS:
            waiting.append(CLOSERS[token.text])
        elif token.text in CLOSERS.values():
            if token.text != waiting.pop():
                return True
            if not waiting:
                return False
    return True


def _never_closed(source: Source, token: Token) -> Diagnostic:
    span = Span(source, token.start, token.start + 1)
    if token.text in CLOSERS:
        return error(f"this '{token.text}' is never closed", span, f"it needs a '{CLOSERS[token.text]}'")
    if token.kind == "open_comment":
        return error("this comment is never closed", span, "it needs a '*/'")
    return error("this string is never closed", span, "it needs a '\"'")
