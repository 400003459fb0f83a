"""Says why the text at some place in a staff is none of its signs."""

import re

from idyl_live.syntax.diagnostics import Diagnostic, error
from idyl_live.syntax.source import Source, Span

_WORD = re.compile(r"\w{1,40}(?=\()|\+\s*[0-9]{1,9},[0-9]{1,9}|.[^\s|;@]{0,40}", re.DOTALL)
# The next assignment of a .mus file, or what else may follow a staff.
_PAST_THE_END = re.compile(r"[;$}]|\w++\s*+=|\Z")
# The sign before one of these matches, but is not what was meant.
GLUED_SLIP = re.compile(r"(?<=[0-9]),[0-9]|(?<=[\w#])[\u2212\u2013\u2014]")
_NOTE_FORM = "a note is written like @c, @f#5 or @eb3:8d"

# What the word looks like, what is wrong with it, and a hint.
_SLIPS = (
    (r".*[\u2212\u2013\u2014]", "'{}' has a typographic dash", "a staff has no dashes: 4 is a rest, and + ties"),
    (r".*[\u2018\u2019\u201c-\u201e\xab\xbb]", "'{}' has a curly quote", f"a staff has no quotes; {_NOTE_FORM}"),
    (
        r".*[0-9],[0-9]",
        "'{}' has a decimal comma",
        "a length is a whole number: 8 is an eighth, and 4d a dotted quarter",
    ),
    (r"@[a-hA-H].*\.$", "'{}' is not a note", "a dot is written d, as in @c:4d"),
    (r"@", "'{}' is not a note", _NOTE_FORM),
    (r"\+", "a tie needs a plain number after its '+'", "as in @c:2 + 8"),
    (r"[0-9]+/", "'{}' is not a signature", "as in 3/4"),
    (r"[0-9]+[d.]$", "a rest cannot have a dot", "write two rests: 4 8"),
    (r"[0-9]", "'{}' is not a rest", "a rest is a plain number: 4 is a quarter"),
    (
        r"[a-hA-H][#b]?[0-9]?(:[0-9]+d?)?$",
        "'{}' is not a note, and variables are not looked up",
        "a note begins with @",
    ),
    (r"\w", "'{}' makes this staff part of a larger expression, and code is not run", "write out the notes"),
    (r"//", "'{}' does not belong in a staff", "a comment here begins with #"),
    (r"", "'{}' does not belong in a staff", "it holds notes, rests, ties, signatures and bars"),
)


def explain(source: Source, opening: int, position: int) -> Diagnostic:
    word = _WORD.match(source.text, position)
    if word is None or _PAST_THE_END.match(source.text, position):
        return error("this staff is never closed", Span(source, opening, opening + 1), "end it with ||")
    message, hint = next((message, hint) for form, message, hint in _SLIPS if re.match(form, word[0]))
    return error(message.format(word[0]), Span(source, *word.span()), hint)
