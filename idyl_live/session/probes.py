"""`:watch` and `:unwatch`."""

from functools import partial

from idyl_live.engine.engine import Engine
from idyl_live.engine.probes import Watch, Watched
from idyl_live.limits import MAX_WATCHES
from idyl_live.runtime.text import show
from idyl_live.session.entries import REPL
from idyl_live.session.inputs import Action, Reply
from idyl_live.session.program_builder import Editor
from idyl_live.session.transport import Transport
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.source import Source, Span


def watch_label(watched: Watched) -> str:
    return watched.text if watched.among == REPL else f"{watched.among}: {watched.text}"


def compile_watch(editor: Editor, request: str) -> Watched:
    """With no process named, it is the first whose variables make sense of the expression."""
    named, colon, rest = request.partition(":")
    is_named = bool(colon) and named.strip() in editor.process_names and not rest.startswith(":")
    text = rest.strip() if is_named else request
    placed = _expression(editor, text)
    refusal = None
    for among in [named.strip()] if is_named else _binding_any(editor, placed) or [REPL]:
        try:
            return Watched(text, among, editor.expression(placed, among)[0])
        except IdylError as failure:
            refusal = failure
    assert refusal
    raise refusal


def _expression(editor: Editor, text: str) -> Placed:
    source = Source("<repl>", text)
    items = editor.parser.parse(source)
    if items and items[0].is_one_line and items[0].name:
        editor.check_process(items[0].name.name)  # `:watch PROCESS: NAME`, with a slip in the process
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


def _binding_any(editor: Editor, expression: Placed) -> list[str]:
    shape = expression.piece.shape
    names = set(shape.names).difference(shape.called)
    binding = [
        key
        for (kind, key), item in editor.version.declarations.items()
        if kind == "process"
        and any(
            isinstance(node, n.Binding) and node.target.name in names
            for placed in item.statements
            for node in placed.piece.nodes
        )
    ]
    return sorted(binding, key=lambda key: key != REPL)


class Watching:
    """As in Transport, a method that gives an Action may run off the engine's thread."""

    def __init__(self, editor: Editor, engine: Engine, transport: Transport) -> None:
        self._editor, self._engine, self._say = editor, engine, transport.say
        self.watched: dict[str, Watched] = {}  # by label

    def add(self, request: str) -> Action:
        if not request:
            return self._list
        watched = compile_watch(self._editor, request)
        if len(self.watched) >= MAX_WATCHES and watch_label(watched) not in self.watched:
            raise IdylError(error(f"at most {MAX_WATCHES} values can be watched", None, ":unwatch takes them away"))
        self.watched = self.watched | {watch_label(watched): watched}
        return partial(self._begin, list(self.watched.values()), watched)

    def remove(self, text: str) -> Action:
        kept = {label: each for label, each in self.watched.items() if text and text not in (label, each.text)}
        if text and len(kept) == len(self.watched):
            raise IdylError(error(f"'{text}' is not being watched", None, did_you_mean(text, self.watched)))
        self.watched = kept
        return partial(self._install, list(kept.values()), f"no longer watching {text or 'anything'}")

    def renewed(self) -> list[Action]:
        """For after a swap: the same expressions, in the program that the editor now has."""
        self.watched = {label: self._again(each) for label, each in self.watched.items()}
        return [partial(self._renew, self.watched)] if self.watched else []

    def _again(self, watched: Watched) -> Watched:
        try:
            program = self._editor.expression(_expression(self._editor, watched.text), watched.among)[0]
        except IdylError as refusal:
            return watched._replace(program=None, problem=refusal.diagnostics[0].message)
        return watched._replace(program=program, problem="")

    def _renew(self, renewed: dict[str, Watched]) -> Reply:
        # The swap may have waited for the grid, while others came and went.
        playing = [each.watched for each in self._engine.watches]
        self._engine.watch([renewed.get(watch_label(each), each) for each in playing])
        return Reply(True)

    def _install(self, watched: list[Watched], message: str) -> Reply:
        self._engine.watch(watched)
        return self._say(message)

    def _begin(self, watched: list[Watched], new: Watched) -> Reply:
        self._engine.watch(watched)
        problem = next(each.problem for each in self._engine.watches if each.watched is new)
        return self._say(f"watching {watch_label(new)}" + (problem and f", but {problem}"))

    def _list(self) -> Reply:
        return self._say("\n".join(map(_reading, self._engine.watches)) or "nothing is being watched")


def _reading(watch: Watch) -> str:
    return f"{watch_label(watch.watched)} = {f'({watch.problem})' if watch.problem else show(watch.value)}"
