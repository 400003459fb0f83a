"""Says why the text of a pattern stops making sense at some place."""

from idyl_live.limits import MAX_NESTING
from idyl_live.syntax.bounds import TOO_DEEP
from idyl_live.syntax.patterns.tokens import CLOSERS, significant
from idyl_live.syntax.tokens import Token

_EXAMPLES = {
    "*": "bd*4",
    "/": "bd/2",
    "%": "{a b c}%4",
    "..": "0 .. 3",
    ":": "bd:3",
    ",": "bd*4, hh*8",
    "|": "bd | sd",
    ".": "bd sd . hh hh hh",
    "@": "c@3 e",
    "_": "c _ _ e",
    "!": "bd!3 sd",
    "?": "hh*8?",
    "(": "bd(3,8)",
}
_STRANGERS = {
    '"': "a word needs no quotes here",
    "+": "arithmetic stands outside, as in `c e g` + 12",
    "=": "arguments stand outside, as in hit(`bd sd`, amp=0.5)",
    ";": "layers are separated by commas",
}


class Mistake(Exception):
    def __init__(self, message: str, start: int, end: int, hint: str = "") -> None:
        self.message, self.start, self.end, self.hint = message, start, end, hint


def check_brackets(text: str) -> None:
    opened: list[Token] = []
    for token in significant(text):
        if token.text in CLOSERS:
            opened.append(token)
            if len(opened) > MAX_NESTING:
                raise _at(token, TOO_DEEP)
        elif token.text in CLOSERS.values():
            if not opened:
                raise _at(token, f"this '{token.text}' closes nothing")
            if (closer := CLOSERS[opened.pop().text]) != token.text:
                raise _at(token, f"expected '{closer}' before this '{token.text}'")
    if opened:
        raise _at(opened[-1], f"this '{opened[-1].text}' is never closed", f"close it with {CLOSERS[opened[-1].text]}")


def explain(text: str, failed_at: int) -> Mistake:
    """For a text whose brackets match."""
    tokens = significant(text)
    at = next((at for at, token in enumerate(tokens) if token.end > failed_at), len(tokens))
    token, before = tokens[at] if at < len(tokens) else None, tokens[at - 1] if at else None
    if token and token.kind == "unknown":
        return _at(token, f"'{token.text}' means nothing in a pattern", _STRANGERS.get(token.text, ""))
    if _is_in_parentheses(tokens[:at]):
        message = "a rhythm takes two or three numbers: its hits, its steps, and a rotation"
        return _at(token or tokens[-1], message, "as in bd(3,8) or bd(3,8,2)")
    if before and before.text in ("*", "/", "%", "..", ":", ",", "|", "."):
        return _at(before, f"something must follow this '{before.text}'", f"as in {_EXAMPLES[before.text]}")
    token = token or tokens[-1]
    if token.text in _EXAMPLES:
        what = "a polymeter" if token.text == "%" else "a step"
        return _at(token, f"{what} must come before this '{token.text}'", f"as in {_EXAMPLES[token.text]}")
    return _at(token, f"unexpected '{token.text}' in this pattern")


def _is_in_parentheses(before: list[Token]) -> bool:
    opened = []
    for token in before:
        if token.text in CLOSERS:
            opened.append(token.text)
        elif token.text in CLOSERS.values():
            opened.pop()
    return opened[-1:] == ["("]


def _at(token: Token, message: str, hint: str = "") -> Mistake:
    return Mistake(message, token.start, token.end, hint)
