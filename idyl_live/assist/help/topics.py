"""Everything that a word may mean to someone who asks for help on it."""

from collections.abc import Iterable, Iterator

from idyl_live.analysis import modules
from idyl_live.analysis.names import Scope
from idyl_live.analysis.symbols import Namespace
from idyl_live.assist.help import comments
from idyl_live.assist.help.bundled import Part, parts
from idyl_live.assist.help.entries import BUILT_IN, Entry, describe, lookup, origin_of, place_of
from idyl_live.assist.help.language import SYNTAX
from idyl_live.assist.help.notation import SIGNS
from idyl_live.assist.help.parameters import about_parameter
from idyl_live.instruments import IMPLICIT
from idyl_live.runtime.natives import Native
from idyl_live.runtime.sounds import LIBRARIES
from idyl_live.session.commands import COMMANDS, parse
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.syntax import nodes as n

_ALWAYS_THERE = (BUILT_IN, "stdlib", "patterns", *IMPLICIT, *LIBRARIES)
_LONGEST_LIST = 60  # the notes are more, and are given as a range


def meanings(builder: ProgramBuilder, word: str) -> list[Entry]:
    """The likeliest first. A colon asks for the command, and quotes for the voice, drum, library or module."""
    if word.startswith(":") and word.strip(":"):
        return list(_command(parse(word.split()[0]).name))
    if word.startswith("`"):
        return [SIGNS.get(word.strip("`"), SIGNS["notation"])]
    if word.startswith('"'):
        return [*_sounds(word.strip('"')), *_collections(builder, word.strip('"'))]
    visible = list(_visible(builder, word))
    # A process or a variable called `bass` is likelier to be meant than the bundled voice.
    sounds = [each for each in visible if each.origin in LIBRARIES]
    found = [
        *(each for each in visible if each not in sounds),
        *_in_processes(builder, word),
        *sounds,
        *([SYNTAX[word]] if word in SYNTAX else []),
        *([SIGNS[word]] if word in SIGNS else []),
        *_command(word),
        *_sounds(word),
        *_collections(builder, word),
        *([] if visible else _not_imported(builder, word)),
    ]
    return found or list(_parameter(word))


def all_topics(builder: ProgramBuilder) -> set[str]:
    bundled = (name for part in parts().values() for name in part.section_of)
    inner = (f"{each.name}::{name}" for each in _namespaces(builder) for name in each.scope.names(qualified=True))
    own = (*builder.scope.names(), *inner, *builder.process_names)
    sounds = (word for each, _ in modules.implicit_choices().values() for word in (*each.words, each.kind + "s"))
    return {*own, *bundled, *parts(), *SYNTAX, *SIGNS, *COMMANDS, *sounds}


def _namespaces(builder: ProgramBuilder) -> list[Namespace]:
    return [each for each in builder.scope.own.values() if isinstance(each, Namespace)]


def _visible(builder: ProgramBuilder, word: str) -> Iterator[Entry]:
    entry = lookup(builder, word)
    if entry is None:
        return
    name = word.rpartition("::")[2]
    part = parts().get(entry.origin.removeprefix("module "))
    if isinstance(symbol := builder.scope.find(word), Namespace):
        yield entry._replace(details=_listing(part) if part else _listed(symbol.scope.names(qualified=True)))
    elif part and name in part.section_of:
        yield _bundled(builder, part, name)._replace(signature=entry.signature)
    else:
        yield entry


def _not_imported(builder: ProgramBuilder, word: str) -> Iterator[Entry]:
    for part in parts().values():
        if word in part.section_of:
            entry = _bundled(builder, part, word)
            spaces = (each.name for each in _namespaces(builder) if each.scope.key == part.scope.key)
            note = next((f"Here it is `{space}::{word}`." for space in spaces), _needs(builder, part))
            yield entry._replace(details=f"{entry.details}\n{note}".rstrip())


def _bundled(builder: ProgramBuilder, part: Part, name: str) -> Entry:
    """With what its section says of it, and an example that works in this program."""
    entry = part.entry(name)
    details = "\n".join(filter(None, (entry.details, part.section_of[name].introduction)))
    return entry._replace(details=details, example=f"{part.line}\n" * bool(_needs(builder, part)) + entry.example)


def _needs(builder: ProgramBuilder, part: Part) -> str:
    is_implicit = part.name in _ALWAYS_THERE and part.scope.key not in builder.scope.hidden
    is_imported = any(scope.key == part.scope.key for scope in builder.scope.exporters())
    return "" if is_implicit or is_imported else f"It needs `{part.line}`."


def _in_processes(builder: ProgramBuilder, word: str) -> Iterator[Entry]:
    processes = {name: item for (kind, name), item in builder.version.declarations.items() if kind == "process"}
    if item := processes.get(word):
        summary, details, example = comments.read(comments.unmarked(comments.above(item.span)))
        details += f"\nTry `:vars {word}`, `:show {word}` or `:mute {word}`."
        yield Entry(word, f"process {word}", summary or "A process.", details, example, origin=place_of(item.span))
    for name, process in processes.items():
        for placed in process.statements:
            node, span = placed.piece.root, placed.span()
            if isinstance(node, n.Binding | n.Function) and node.target.name == word:
                text = comments.read(comments.unmarked(comments.above(span)))
                text = text._replace(summary=f"{text.summary} It belongs to the process {name}.".lstrip())
                yield Entry(word, span.text.partition("\n")[0], *text, origin=place_of(span))
                break


def _command(word: str) -> Iterator[Entry]:
    if command := COMMANDS.get(word):
        summary = f"{command.help[0].upper()}{command.help[1:]}."
        yield Entry(word, f":{word} {command.arguments}".rstrip(), summary, origin="command")


def _parameter(word: str) -> Iterator[Entry]:
    natives = (each for part in parts().values() for each in part.scope.own.values() if isinstance(each, Native))
    if takers := [describe(each.name, each) for each in natives if each.signature.position_of(word) is not None]:
        first = next((each for each in takers if about_parameter(each, word)), takers[0])
        about = about_parameter(first, word)
        details = (about and f"\nIn {first.name}: {about}\n") + f"Try `:help {first.name}`."
        yield Entry(word, word, f"A parameter of {', '.join(each.name for each in takers)}.", details)


def _sounds(word: str) -> Iterator[Entry]:
    for (kind, names, about, example, _), module in modules.implicit_choices().values():
        if word in names:
            yield Entry(word, f'"{word}"', f"{names[word].capitalize()}.", example=example.format(word), origin=kind)
        elif word in (kind, kind + "s"):
            table = "".join(f"\n  {name:<10}{sound}" for name, sound in names.items())
            yield Entry(word, kind + "s", about, table, example.format(next(iter(names))), origin=f"module {module}")


def _collections(builder: ProgramBuilder, word: str) -> Iterator[Entry]:
    """Libraries and modules."""
    reached: list[Scope] = [*builder.scope.exporters(), *(each.scope for each in _namespaces(builder))]
    own = next((each for each in reached if origin_of(each.key) in (word, f"{word}.idyl", f"module {word}")), None)
    part = parts().get(BUILT_IN if word in ("built-ins", "builtins") else word)
    if part and (own is None or own.key == part.scope.key):
        needs = _needs(builder, part)
        details = f"{_listing(part)}\n{needs}".rstrip()
        yield Entry(word, part.line or part.name, part.about, details, part.line if needs else "")
    elif own and word:
        yield Entry(word, word, "It has these names.", _listed(own.names(qualified=True)), origin=origin_of(own.key))
    elif word in modules.available():  # not loaded for this, since that would run its code
        line = f'module("{word}")'
        yield Entry(word, line, "A module that this program has not loaded.", example=line)


def _listing(part: Part) -> str:
    lines = []
    for title, _, names in part.sections:
        listed = ", ".join(names) if len(names) <= _LONGEST_LIST else f"{names[0]} to {names[-1]}"
        lines.append(f"\n{title}: {listed}" if title else f"\n{listed}")
    return "".join(lines)


def _listed(names: Iterable[str]) -> str:
    return "\n" + ", ".join(sorted(name for name in names if not name.startswith("_")))
