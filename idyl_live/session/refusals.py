"""What a session can add to a refusal: it knows its commands and its sounds, which the language does not."""

import os
import re
from collections.abc import Iterator

from idyl_live.notation.documents import DocumentSource
from idyl_live.session.commands import COMMANDS, Trait, command_named, is_command
from idyl_live.session.inputs import Input
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.session.sounds import choices_among
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.source import Source
from idyl_live.syntax.tokens import KEYWORDS, labels, significant

_LIKE_A_COMMAND = re.compile(r'(\w+)(?:[ \t]+[\w"#~/.].*)?')
_SIGNS_OF_AN_EDIT = ("=", "@", "process", "flow", "import", "module", "on", "each", "catch")
_PATCH = 'play it with module("pd") and pd = pd_open("{0}")'
_MIDI = "a MIDI file", 'read it with module("score") and midi_file("{0}")'
# By a file's ending: what it is, and how it is used.
_NOTATIONS = {
    ".xipd": ("a patch", _PATCH + ", or compile it with: idyl-live patch {0}"),
    ".pd": ("a Pd patch", _PATCH),
    ".mus": ("a score", 'read a staff of it with module("score") and score("{0}", "NAME")'),
    ".mid": _MIDI,
    ".midi": _MIDI,
}


def explained(refusal: IdylError, given: Input, builder: ProgramBuilder) -> IdylError:
    first, *others = map(_with_quotes, _without_other_notations(refusal.diagnostics))
    return IdylError(_with_colon(first, given.text.strip(), builder) if given.kind == "entry" else first, *others)


def was_an_edit(given: Input) -> bool:
    """Judged by its tokens, since it may not parse."""
    if given.kind == "save":
        return True
    if given.kind == "entry" and is_command(given.text):
        command = command_named(given.text.split()[0][1:])
        return command is not None and Trait.EDITS in command.traits
    depth = 0
    for token in significant(given.text):
        if depth <= 0 and token.text in _SIGNS_OF_AN_EDIT:
            return True
        depth += token.nesting
    return any(labels(given.text))


def _without_other_notations(problems: tuple[Diagnostic, ...]) -> Iterator[Diagnostic]:
    """One line stands for all the errors of a patch or a score that was taken for a program."""
    sources = dict.fromkeys(each.span.source for each in problems if each.span)
    mistaken = {source: line for source in sources if (line := _mistaken(source))}
    yield from mistaken.values()
    for each in problems:
        # Those with no place are about the same text: its encoding, or the count of its further errors.
        if (each.span.source not in mistaken) if each.span else not mistaken:
            yield each


def _mistaken(source: Source) -> Diagnostic | None:
    notation = _NOTATIONS.get(os.path.splitext(source.name)[1].lower())
    if notation and not isinstance(source, DocumentSource):
        try:
            Parser().parse(source)
        except IdylError:
            return error(
                f"'{source.name}' is {notation[0]}, not an Idƴl program", None, notation[1].format(source.name)
            )
    return None


def _with_quotes(problem: Diagnostic) -> Diagnostic:
    name = problem.span.text if problem.span else ""
    if problem.message != f"'{name}' is not defined" or not (choices := choices_among([name])):
        return problem
    return problem._replace(hint=f'a {choices.kind} needs quotes: "{name}"' + (problem.hint and f"; or {problem.hint}"))


def _with_colon(problem: Diagnostic, text: str, builder: ProgramBuilder) -> Diagnostic:
    word = found[1] if (found := _LIKE_A_COMMAND.fullmatch(text)) else ""
    if word not in COMMANDS or word in KEYWORDS or builder.declares(word):
        return problem
    if word == text and f":{word}" in problem.hint:
        return problem
    is_a_function_too = f"{word}(" in problem.hint
    return problem._replace(hint=f"type :{text} at the prompt" + f"; {problem.hint}" * is_a_function_too)
