"""Where an error or a warning belongs in the playing text, which may not be the text that it was found in."""

from collections.abc import Mapping

from idyl_live.assist.text_map import TextMap
from idyl_live.live.feed.messages import Problem
from idyl_live.web.listing import Place, ShownFile

_CONTEXT = 40  # characters on each side


def place_of(problem: Problem, files: Mapping[str, ShownFile]) -> Place | None:
    if not problem.source or not files:
        return None
    if file := files.get(problem.source):
        changes = TextMap(problem.text, file.text)
        kept = changes.moved(problem.start, problem.end)
        return (kept and file.place(*kept)) or file.place_near(changes.near(problem.start))
    # Code from the prompt or from another file has been written into the program, unless it was refused.
    program, (before, faulty, after) = next(iter(files.values())), _line_of(problem)
    found = program.text.find(before + faulty + after) if faulty and not problem.is_refusal else -1
    return program.place(found + len(before), found + len(before + faulty)) if found >= 0 else None


def excerpt(problem: Problem) -> tuple[str, str, str]:
    """What is before the fault on its line, the fault, and what is after it."""
    before, faulty, after = _line_of(problem)
    return before[-_CONTEXT:], faulty[:_CONTEXT], after[:_CONTEXT] if len(faulty) <= _CONTEXT else "…"


def _line_of(problem: Problem) -> tuple[str, str, str]:
    before = problem.text[: problem.start].rpartition("\n")[2]
    rest, length = problem.text[problem.start :].partition("\n")[0], problem.end - problem.start
    return before.lstrip(), rest[:length], rest[length:].rstrip()
