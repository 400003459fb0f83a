"""What may be written next in Idƴl."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from idyl_live.analysis.modules import PATTERN_FUNCTIONS
from idyl_live.analysis.symbols import Definition, Local, Namespace, Symbol
from idyl_live.assist import patterns, strings
from idyl_live.assist.help.entries import describe
from idyl_live.assist.help.parameters import about_parameter
from idyl_live.assist.members import members, signals
from idyl_live.assist.signatures import open_call
from idyl_live.assist.sounds import sounds_wanted
from idyl_live.assist.strings import Offer
from idyl_live.assist.vocabulary import Names, Vocabulary, not_imported
from idyl_live.session.sounds import choices_of

NEEDS = "needs "  # begins the help of a name that is not imported yet

_CONTROLS = ("start", "stop", "pause", "resume")
_KEYWORDS = {
    "on": "on trigger: body",
    "each": "each i in 1..4: body",
    "in": "each i in 1..4: body",
    "catch": "catch x::signal: body",
    "process": "process name: { ... }",
    "flow": "flow name = [1, 2]",
    "import": 'import("library")',
    "module": 'module("name")',
    "init": "init: { ... }",
    "emit": "emit name = value",
    **{verb: f"{verb} process" for verb in _CONTROLS},
}


class Menu(NamedTuple):
    typed: str  # what an offer replaces
    offers: Iterable[Offer] = ()
    is_eager: bool = False  # so few can stand here that they are shown before the first letter


def menu(vocabulary: Vocabulary, names: Names) -> Menu:
    context = names.context
    word, previous = context.word, context.previous
    if context.string is not None:
        choices = _string_choices(names)
        offers = choices(context.string, vocabulary.builder.folders) if choices else ()
        return Menu(context.string, chain(_samples(vocabulary, names, context.string), offers), True)
    if context.pattern is not None:
        typed = patterns.word_at_end(context.pattern)
        return Menu(typed, chain(_samples(vocabulary, names, typed), patterns.steps(names, typed)))
    if context.in_comment or context.in_number or context.text.endswith((")", "]", "}", '"', "`")):
        return Menu("")
    if previous in (".", "::"):
        return Menu(word, _members(names), is_eager=True)
    if previous in _CONTROLS and context.follows_on_line:
        known = [name for name in (*context.processes, *vocabulary.processes) if not name.startswith("#")]
        return Menu(word, processes(word, known), is_eager=True)
    if previous in ("process", "flow", "each") and context.follows_on_line:
        return Menu(word, processes(word, vocabulary.processes) if previous == "process" else ())
    return Menu(word, _everything(names))


def _samples(vocabulary: Vocabulary, names: Names, typed: str) -> Iterator[Offer]:
    call = open_call(names)
    choices = call and choices_of(call.callee, call.parameter)
    if choices and choices.takes_samples:
        known = vocabulary.builder.sample_names.items()
        yield from (Offer(*each) for each in known if each[0].startswith(typed) and each[0] not in choices.words)


def _everything(names: Names) -> Iterator[Offer]:
    sounds = sounds_wanted(names)
    yield from (Offer(f'"{name}"', sounds[name]) for name in _matching(names, sounds))
    yield from _labels(names)
    yield from own_names(names)
    yield from (Offer(f"{name}: ", "the variables of this process") for name in _matching(names, names.owners))
    yield from library_names(names)
    yield from (Offer(each, _KEYWORDS[each]) for each in _matching(names, _KEYWORDS))
    yield from unimported_names(names)


def processes(typed: str, known: Iterable[str]) -> Iterator[Offer]:
    return (Offer(name, "a process") for name in known if name.startswith(typed))


def own_names(names: Names) -> Iterator[Offer]:
    for name in dict.fromkeys(_matching(names, [*names.typed, *names.variables, *sorted(names.scope.own)])):
        offer = _offer(name, next(names.meanings(name)))
        is_variable = name in names.variables and name not in names.typed
        yield offer._replace(meta=f"in {names.variables[name][0]}: {offer.meta}") if is_variable else offer


def library_names(names: Names) -> Iterator[Offer]:
    for name in sorted(_matching(names, names.scope.names() - names.scope.own.keys())):
        yield _offer(name, next(names.scope.meanings(name)))


def unimported_names(names: Names) -> Iterator[Offer]:
    for name in sorted(set(_matching(names, not_imported())) - names.scope.names()):
        line, scope = not_imported()[name]
        offer = _offer(name, next(scope.meanings(name, qualified=True)))
        yield offer._replace(meta=f"{NEEDS}{line}: {offer.meta}")


def _matching(names: Names, candidates: Iterable[str]) -> list[str]:
    word = names.context.word
    return [name for name in candidates if name.startswith(word) and (word or not name.startswith("_"))]


def _offer(name: str, symbol: Symbol) -> Offer:
    if isinstance(symbol, Local):
        return Offer(name, "a variable")
    entry = describe(name, symbol)
    return Offer(name, ": ".join(filter(None, (entry.signature, entry.summary))))


def _labels(names: Names) -> Iterator[Offer]:
    call = open_call(names) if names.context.previous in ("(", ",") else None
    if call and call.level is names.context.levels[-1]:
        entry, places = describe(call.callee.name, call.callee), call.written()
        for name in _matching(names, call.free):
            written = entry.signature[slice(*places.get(name, (0, 0)))] or name
            about, default = about_parameter(entry, name), written.partition("=")[2]
            said = about + (default and f" By default {default}.")
            yield Offer(f"{name}=", said if about else f"{entry.name}({written})")


def _members(names: Names) -> Iterator[Offer]:
    operand = names.operand_before(len(names.context.tokens) - 1)
    if names.context.previous == "." and patterns.follows_a_pattern(names):
        own = [name for name, symbol in names.scope.own.items() if isinstance(symbol, Definition)]
        yield from (_offer(name, next(names.meanings(name))) for name in _matching(names, [*PATTERN_FUNCTIONS, *own]))
    elif names.context.previous == ".":
        yield from (Offer(name, "a member") for name in _matching(names, members(names, operand)))
    elif isinstance(owner := names.find(operand), Namespace):
        for name in sorted(_matching(names, owner.scope.names(qualified=True))):
            yield _offer(name, next(owner.scope.meanings(name, qualified=True)))
    else:
        emitted = signals(names, operand)
        yield from (Offer(name, f"a signal of {emitted[name]}") for name in _matching(names, emitted))


def _string_choices(names: Names) -> strings.Choices | None:
    context = names.context
    keyword = context.at(len(context.tokens) - 2) if context.previous == "(" else ""
    if keyword in ("import", "module"):
        return strings.libraries if keyword == "import" else strings.module_names
    call = open_call(names)
    return strings.choices_for(call.callee, call.parameter) if call else strings.one_of(sounds_wanted(names))
