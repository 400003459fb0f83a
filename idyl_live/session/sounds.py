"""The places where a program names a voice, a drum or the like that does not exist."""

from collections.abc import Collection, Iterator

from idyl_live.analysis.modules import implicit_choices
from idyl_live.analysis.program import Program
from idyl_live.analysis.sources import Code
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
    for call in program.sources.calls.get("synth::samples", ()):
        for _, node in program.sources.of(call.code, call.node.arguments[0].value):
            if not isinstance(node, n.Text):
                return None
            names |= dict.fromkeys(names_in(locate(folder, call.code.placed.source.name, node.value)), "a sample")
    return names


def unknown_sounds(program: Program, folder: str) -> list[Diagnostic]:
    """The warnings that playing would give, for names that are written out. `folder` is where the run began."""
    found: list[Diagnostic] = []
    for calls in program.sources.calls.values():
        for parameter, kind in calls[0].callee.choices.items() if isinstance(calls[0].callee, Native) else ():
            samples = sample_names(program, folder) if kind.takes_samples else {}
            for call in calls if samples is not None else ():
                given, words = call.argument(parameter), kind.words | (samples or {})
                for code, node in program.sources.of(call.code, given) if given else ():
                    found += _unknown(code, node, kind._replace(words=words))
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
