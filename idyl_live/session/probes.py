"""`:watch` and `:unwatch`."""

from functools import partial

from idyl_live.engine.engine import Engine
from idyl_live.engine.probes import Probe, ProbeSource
from idyl_live.limits import MAX_WATCHES
from idyl_live.runtime.text import show
from idyl_live.session.entries import REPL
from idyl_live.session.inputs import Action, Reply
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.session.transport import Transport
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.source import Source, Span


def probe_label(source: ProbeSource) -> str:
    return source.text if source.among == REPL else f"{source.among}: {source.text}"


def compile_probe(builder: ProgramBuilder, request: str) -> ProbeSource:
    """With no process named, it is the first whose variables make sense of the expression."""
    named, colon, rest = request.partition(":")
    is_named = bool(colon) and named.strip() in builder.process_names and not rest.startswith(":")
    text = rest.strip() if is_named else request
    placed = _expression(builder, text)
    refusal = None
    for among in [named.strip()] if is_named else _binding_any(builder, placed) or [REPL]:
        try:
            return ProbeSource(text, among, builder.expression(placed, among)[0])
        except IdylError as failure:
            refusal = failure
    assert refusal
    raise refusal


def _expression(builder: ProgramBuilder, text: str) -> Placed:
    source = Source("<repl>", text)
    items = builder.parser.parse(source)
    if items and items[0].is_one_line and items[0].name:
        builder.check_process(items[0].name.name)  # `:watch PROCESS: NAME`, with a slip in the process
    statements = n.Binding, n.Function, n.Import, n.ProcessHead, n.Handler, n.Init, n.Control
    if len(items) != 1 or isinstance(items[0].node, statements):
        span = items[:2][-1].span if items else Span(source, 0, len(source.text))
        raise IdylError(error(":watch takes one expression", span, "as in :watch sine(4b) or :watch PROCESS: NAME"))
    placed = items[0].head
    # A watch runs again when its process starts, so one that started it would never let time go on.
    for node in placed.piece.references:
        if isinstance(node, n.Control) and node.verb == "start":
            raise IdylError(error("a watch cannot start a process", placed.span(node), "enter it without :watch"))
    return placed


def _binding_any(builder: ProgramBuilder, expression: Placed) -> list[str]:
    shape = expression.piece.shape
    names = set(shape.names).difference(shape.called)
    binding = [
        key
        for (kind, key), item in builder.version.declarations.items()
        if kind == "process"
        and any(
            isinstance(node, n.Binding) and node.target.name in names
            for placed in item.statements
            for node in placed.piece.nodes
        )
    ]
    return sorted(binding, key=lambda key: key != REPL)


class Probes:
    """As in Transport, a method that gives an Action may run off the engine's thread."""

    def __init__(self, builder: ProgramBuilder, engine: Engine, transport: Transport) -> None:
        self._builder, self._engine, self._say = builder, engine, transport.say
        self.sources: dict[str, ProbeSource] = {}  # by label

    def add(self, request: str) -> Action:
        if not request:
            return self._list
        source = compile_probe(self._builder, request)
        if len(self.sources) >= MAX_WATCHES and probe_label(source) not in self.sources:
            raise IdylError(error(f"at most {MAX_WATCHES} values can be watched", None, ":unwatch takes them away"))
        self.sources = self.sources | {probe_label(source): source}
        return partial(self._begin, list(self.sources.values()), source)

    def remove(self, text: str) -> Action:
        kept = {label: each for label, each in self.sources.items() if text and text not in (label, each.text)}
        if text and len(kept) == len(self.sources):
            raise IdylError(error(f"'{text}' is not being watched", None, did_you_mean(text, self.sources)))
        self.sources = kept
        return partial(self._install, list(kept.values()), f"no longer watching {text or 'anything'}")

    def renewed(self) -> list[Action]:
        """For after a swap: the same expressions, in the program that the builder now has."""
        self.sources = {label: self._again(each) for label, each in self.sources.items()}
        return [partial(self._renew, self.sources)] if self.sources else []

    def _again(self, source: ProbeSource) -> ProbeSource:
        try:
            program = self._builder.expression(_expression(self._builder, source.text), source.among)[0]
        except IdylError as refusal:
            return source._replace(program=None, problem=refusal.diagnostics[0].message)
        return source._replace(program=program, problem="")

    def _renew(self, renewed: dict[str, ProbeSource]) -> Reply:
        # The swap may have waited for the grid, while others came and went.
        playing = [each.source for each in self._engine.probes]
        self._engine.set_probes([renewed.get(probe_label(each), each) for each in playing])
        return Reply(True)

    def _install(self, sources: list[ProbeSource], message: str) -> Reply:
        self._engine.set_probes(sources)
        return self._say(message)

    def _begin(self, sources: list[ProbeSource], new: ProbeSource) -> Reply:
        self._engine.set_probes(sources)
        problem = next(each.problem for each in self._engine.probes if each.source is new)
        return self._say(f"watching {probe_label(new)}" + (problem and f", but {problem}"))

    def _list(self) -> Reply:
        return self._say("\n".join(map(_reading, self._engine.probes)) or "nothing is being watched")


def _reading(probe: Probe) -> str:
    return f"{probe_label(probe.source)} = {f'({probe.problem})' if probe.problem else show(probe.value)}"
