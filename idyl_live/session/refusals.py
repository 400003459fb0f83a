"""What a session can add to a refusal: it knows its commands and its sounds, which the language does not."""

import re

from idyl_live.session.commands import COMMANDS, is_command
from idyl_live.session.editor import Editor
from idyl_live.session.inputs import Input
from idyl_live.session.sounds import kind_of
from idyl_live.syntax.diagnostics import Diagnostic, IdylError
from idyl_live.syntax.tokens import KEYWORDS, significant

_LIKE_A_COMMAND = re.compile(r'(\w+)(?:[ \t]+[\w"#~/.].*)?')
_EDITING_COMMANDS = (":load", ":reload", ":undo", ":redo")
_SIGNS_OF_AN_EDIT = ("=", "@", "process", "flow", "import", "module", "on", "each", "catch")


def explained(refusal: IdylError, given: Input, editor: Editor) -> IdylError:
    first, *others = map(_with_quotes, refusal.diagnostics)
    return IdylError(_with_colon(first, given.text.strip(), editor) if given.kind == "entry" else first, *others)


def was_an_edit(given: Input) -> bool:
    """Judged by its tokens, since it may not parse."""
    if given.kind == "save":
        return True
    if given.kind == "entry" and is_command(given.text):
        return given.text.split()[0] in _EDITING_COMMANDS
    depth = 0
    for token in significant(given.text):
        if depth <= 0 and token.text in _SIGNS_OF_AN_EDIT:
            return True
        depth += token.nesting
    return False


def _with_quotes(problem: Diagnostic) -> Diagnostic:
    name = problem.span.text if problem.span else ""
    if problem.message != f"'{name}' is not defined" or not (kind := kind_of([name])):
        return problem
    return problem._replace(hint=f'a {kind} needs quotes: "{name}"' + (problem.hint and f"; or {problem.hint}"))


def _with_colon(problem: Diagnostic, text: str, editor: Editor) -> Diagnostic:
    word = found[1] if (found := _LIKE_A_COMMAND.fullmatch(text)) else ""
    if word not in COMMANDS or word in KEYWORDS or editor.declares(word):
        return problem
    if word == text and f":{word}" in problem.hint:
        return problem
    is_a_function_too = f"{word}(" in problem.hint
    return problem._replace(hint=f"type :{text} at the prompt" + f"; {problem.hint}" * is_a_function_too)
