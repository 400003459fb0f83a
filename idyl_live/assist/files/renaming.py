"""Finds the uses of a name in all the files that can see it, and changes them."""

import re

from idyl_live.assist.files.builder import FileBuilder
from idyl_live.assist.files.draft import Draft, Refused
from idyl_live.assist.files.targets import Occurrence, Target
from idyl_live.assist.files.workspace import Workspace
from idyl_live.syntax.source import composed
from idyl_live.syntax.tokens import KEYWORDS

_NAME = re.compile(r"(?!_\Z)[^\W\d][\w\u0300-\u036f]*")

Uses = dict[Draft, list[Occurrence]]


def uses(workspace: Workspace, draft: Draft, target: Target) -> Uses:
    is_shared = target.is_own and target.kind not in ("variable", "process")
    drafts = workspace.around(draft, target.path, target.name) if is_shared else [draft]
    return {each: found for each in drafts if (found := each.occurrences.of(target))}


def renameable(draft: Draft, offset: int) -> Occurrence:
    """Raises Refused."""
    found = draft.occurrences.at(offset)
    if found is None or found.target.kind == "library":
        raise Refused("there is no constant, function, parameter, variable or process here to rename")
    if not found.target.is_own:
        raise Refused(f"'{found.target.name}' comes with Idƴl Live, and cannot be renamed")
    _check(draft, found.target)
    return found


def rename(workspace: Workspace, draft: Draft, offset: int, name: str) -> Uses:
    """The places to change. Raises Refused, unless every name would stand for just what it does now."""
    target, name = renameable(draft, offset).target, composed(name)
    if not _NAME.fullmatch(name) or name in KEYWORDS:
        raise Refused(f"'{name}' is a keyword" if name in KEYWORDS else f"'{name}' is not a name")
    found = uses(workspace, draft, target)
    texts = {each.real: _replaced(each.source.text, places, name) for each, places in found.items()}
    for before, places in found.items():
        _check(before, target)
        if target.kind in ("constant", "function") and name != target.name and before.scope.find(name) is not None:
            raise Refused(f"the name '{name}' is taken in {before.source.name}")
        after = Draft(before.path, texts[before.real], workspace.unsaved | texts, _fresh_builder(before))
        if after.outline.failures or _grouping(after) != _grouping(before):
            raise Refused(f"'{name}' would clash with another use of that name in {before.source.name}")
        _check(after, after.occurrences.all[before.occurrences.all.index(places[0])].target)
        if len(after.diagnostics) > len(before.diagnostics):
            known = {each.message for each in before.diagnostics}
            news = next((each for each in after.diagnostics if each.message not in known), after.diagnostics[0])
            raise Refused(f"with that name, {news.message}")
    return found


def _fresh_builder(draft: Draft) -> FileBuilder:
    """What is only tried must not count as the file's latest version."""
    builder = FileBuilder(draft.path)
    builder.parser = draft.builder.parser
    return builder


def _check(draft: Draft, target: Target) -> None:
    if draft.outline.failures:
        raise Refused(f"{draft.source.name} has a syntax error, so some uses might be missed; mend that first")
    if reason := draft.occurrences.fixed.get(target):
        raise Refused(reason)


def _replaced(text: str, places: list[Occurrence], name: str) -> str:
    ends, starts = [0, *(each.end for each in places)], [*(each.start for each in places), len(text)]
    return name.join(text[end:start] for end, start in zip(ends, starts, strict=True))


def _grouping(draft: Draft) -> list[int]:
    """Which of its names stand for the same thing, whatever they are called."""
    numbers: dict[Target, int] = {}
    return [numbers.setdefault(each.target, len(numbers)) for each in draft.occurrences.all]
