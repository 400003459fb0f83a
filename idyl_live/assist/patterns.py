"""What completes between backticks, and after the dot of a pattern."""

from collections.abc import Iterator

from idyl_live.analysis.modules import implicit_choices
from idyl_live.analysis.symbols import Constant, Definition, Symbol, is_of_patterns, makes_pattern
from idyl_live.assist.signatures import OpenCall, open_call
from idyl_live.assist.strings import Offer
from idyl_live.assist.vocabulary import Names
from idyl_live.runtime.natives import Native
from idyl_live.runtime.values import Word
from idyl_live.session.sounds import choices_of
from idyl_live.syntax import nodes as n
from idyl_live.syntax.patterns.tokens import scan

_OCTAVES = ("", *"123456")
_NOTES = [letter + sign for letter in "cdefgab" for sign in ("", "#", "b")]


def word_at_end(text: str) -> str:
    last = [*scan(text)][-1:]
    return last[0].text if last and last[0].kind == "word" else ""


def steps(names: Names, typed: str) -> Iterator[Offer]:
    """What its parameter takes. Outside any call, drums and notes."""
    return (Offer(*each) for each in _words(open_call(names)) if each[0].startswith(typed))


def _words(call: OpenCall | None) -> Iterator[tuple[str, str]]:
    from idyl_live.runtime.patterns import harmony

    wanted = (call.callee.key, call.parameter) if call else ("", "")
    if call and (choices := choices_of(call.callee, call.parameter)):
        yield from choices.words.items()
    elif wanted == ("patterns::in_scale", "scale"):
        yield from ((name, "a scale") for name in harmony.SCALES)
    elif wanted == ("patterns::chord", "p"):
        roots = (note.capitalize() for note in _NOTES)
        yield from ((root + kind, "a chord") for root in roots for kind in harmony.CHORDS)
    elif wanted == ("patterns::arp", "order"):
        yield from ((name, "an order") for name in harmony.ORDERS)
    else:
        if wanted[1] not in ("note", "root"):
            yield from implicit_choices()["drum"][0].words.items()
        if not (call and isinstance(call.callee, Native) and call.callee.name == "dirt"):
            notes = (Word(note + octave) for octave in _OCTAVES for note in _NOTES)
            yield from ((str(note), f"note {note.note:g}") for note in notes)


def follows_a_pattern(names: Names) -> bool:
    """Whether what stands before the dot at the cursor is a pattern, or a chain that begins with one."""
    tokens, depth = names.context.tokens[:-1], 0
    for at in reversed(range(len(tokens))):
        token = tokens[at]
        depth -= token.nesting
        if depth == 0 and token.kind in ("pattern", "name") and names.context.at(at - 1) != ".":
            return token.kind == "pattern" or _is_a_pattern(names.find(n.Name(token.text)))
        if depth < 0 or (depth == 0 and token.kind != "name" and token.text not in ".("):
            return False
    return False


def _is_a_pattern(symbol: Symbol | None) -> bool:
    return is_of_patterns(symbol) or (isinstance(symbol, Constant | Definition) and makes_pattern(symbol))
