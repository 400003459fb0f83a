"""The help on whatever stands at a place in a file."""

from idyl_live.analysis.symbols import Definition
from idyl_live.assist.files.draft import Draft
from idyl_live.assist.files.targets import Occurrence
from idyl_live.assist.help import comments
from idyl_live.assist.help.entries import Entry, describe
from idyl_live.assist.help.language import SYNTAX
from idyl_live.assist.help.notation import SIGNS
from idyl_live.assist.help.parameters import about_parameter
from idyl_live.assist.help.topics import meanings
from idyl_live.runtime.natives import Native
from idyl_live.runtime.values import Word
from idyl_live.syntax.patterns import tokens as pattern_tokens
from idyl_live.syntax.tokens import Token, scan

# Their help is about one of their several uses.
_AMBIGUOUS = (".", "=", "(", ")", "{", "}", ",", ":")


def help_at(draft: Draft, offset: int) -> tuple[int, int, Entry] | None:
    """With the start and the end of what it is about."""
    if (found := draft.occurrences.at(offset)) and offset < found.end:
        entry = _about_name(draft, found)
        return entry and (found.start, found.end, entry)
    item = draft.outline.item_before(offset)
    token = next((each for each in scan(draft.source.text, item.span.start if item else 0) if offset < each.end), None)
    if token is None:
        return None
    if token.kind == "pattern" and token.start < offset < token.end - 1:
        first = token.start + 1
        step = next(each for each in pattern_tokens.scan(token.text[1:-1]) if offset < first + each.end)
        token, entry = step._replace(start=first + step.start), _about_step(draft, step)
    elif token.kind in ("string", "pattern"):
        entry = _about_word(draft, token.text[1:-1]) if token.kind == "string" else SIGNS["notation"]
    else:
        entry = None if token.kind == "name" or token.text in _AMBIGUOUS else SYNTAX.get(token.text)
    return entry and (token.start, token.end, entry)


def _about_name(draft: Draft, found: Occurrence) -> Entry | None:
    kind, name = found.target[:2]
    if kind == "library":
        return _about_word(draft, name)
    if kind == "parameter" and isinstance(found.symbol, Definition | Native):
        function = describe(found.symbol.name, found.symbol)
        return Entry(name, function.signature, f"`{name}` is a parameter.", about_parameter(function, name))
    if found.symbol is not None:
        return describe(name, found.symbol)
    if found.declaration:
        span = found.declaration.span()
        text = comments.read(comments.unmarked(comments.above(span)))
        return Entry(name, f"process {name}" if kind == "process" else span.text.partition("\n")[0], *text)
    return Entry(name, name, "A variable.") if found.target.path else SYNTAX.get(name)


def _about_word(draft: Draft, word: str) -> Entry | None:
    """A voice, a drum, a library or a module."""
    return next(iter(meanings(draft.as_playing(), f'"{word}"')), None) if word else None


def _about_step(draft: Draft, step: Token) -> Entry | None:
    if step.kind != "word":
        return SIGNS.get(step.text)
    entry = _about_word(draft, step.text)
    if entry and entry.origin in ("drum", "voice"):
        return entry
    note = Word(step.text).note
    return None if note is None else Entry(step.text, step.text, f"Note {note:g}.")
