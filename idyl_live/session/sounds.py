"""The places where a program names a voice, a drum or the like that does not exist."""

from collections.abc import Collection, Iterator

from idyl_live.analysis.modules import implicit_choices
from idyl_live.analysis.program import Program
from idyl_live.analysis.sources import Code, calls_in
from idyl_live.analysis.symbols import Definition
from idyl_live.instruments.synth.banks import names_in
from idyl_live.runtime.natives import Choices, Native
from idyl_live.runtime.sites import locate
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, did_you_mean, warning
from idyl_live.syntax.source import Span


def choices_of(function: Native | Definition, parameter: str) -> Choices | None:
    return function.choices.get(parameter) if isinstance(function, Native) else None


def choices_among(names: Collection[str]) -> Choices | None:
    """Those that have them all, if any do."""
    return next((each for each, _ in implicit_choices().values() if names and each.words.keys() >= set(names)), None)


def sample_names(program: Program, folder: str) -> dict[str, str] | None:
    """Those of the banks that it opens, each with a few words. None if only running it would tell."""
    names: dict[str, str] = {}
    for call in program.sources.calls("synth::samples"):
        for _, node in program.sources.of(call.code, call.node.arguments[0].value):
            if not isinstance(node, n.Text):
                return None
            names |= dict.fromkeys(names_in(locate(folder, call.code.placed.source.name, node.value)), "a sample")
    return names


def unknown_sounds(program: Program, folder: str, since: Program | None = None) -> list[Diagnostic]:
    """The warnings that playing would give, for names that are written out. `folder` is where the run began.

    The processes that mean what they meant in the program `since` are left out, unless its samples were others.
    """
    since = since if since and sample_names(since, folder) == sample_names(program, folder) else None
    found: list[Diagnostic] = []
    same = {id(each.known) for each in since.processes if each.known} if since else ()
    touched = [each for each in program.processes if id(each.known) not in same]
    for callee in [each for each in program.sources.called.values() if type(each) is Native and each.choices]:
        for parameter, kind in callee.choices.items():
            if (samples := sample_names(program, folder) if kind.takes_samples else {}) is None:
                continue
            choices = kind._replace(words=kind.words | samples)
            in_processes = (call for process in touched for _, call in calls_in(process, callee.key))
            for call in (*program.sources.calls_in_declarations(callee.key), *in_processes):
                if given := call.argument(parameter):
                    found += [
                        each for pair in program.sources.of(call.code, given) for each in _unknown(*pair, choices)
                    ]
    return list(dict.fromkeys(found))


def _unknown(code: Code, node: n.Node, kind: Choices) -> Iterator[Diagnostic]:
    for word, span in _words(code, node):
        if word not in kind.words and not (kind.takes_samples and word.partition(":")[0] in kind.words):
            hint = did_you_mean(word, kind.words) or f"try: {', '.join(list(kind.words)[:30])}"
            yield warning(f"there is no {kind.kind} named '{word}'", span, hint)


def _words(code: Code, node: n.Node) -> Iterator[tuple[str, Span]]:
    if isinstance(node, n.Text) and node.value:
        yield node.value, code.placed.span(node)
    if isinstance(node, n.Pattern):
        from idyl_live.syntax.patterns.tree import atoms

        first = code.placed.offset + node.start + 1
        for word, start, end in atoms(node.tree):  # type: ignore[arg-type]
            if isinstance(word, str):
                yield word, Span(code.placed.source, first + start, first + end)
