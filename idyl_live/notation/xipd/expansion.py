"""Runs the steps of a file, which makes the boxes and cords of its patch."""

from collections.abc import Iterator
from typing import NamedTuple

from idyl_live.limits import MAX_CALL_DEPTH, MAX_PATCH_BOXES, MAX_PATCH_STEPS, MAX_SOURCE_BYTES
from idyl_live.notation.documents import Document, Fetch
from idyl_live.notation.xipd import steps as s
from idyl_live.notation.xipd.boxes import Box, Patch, Port
from idyl_live.notation.xipd.includes import File, Includes, bundled
from idyl_live.notation.xipd.scopes import Function, Scope, explain_unknown, signature
from idyl_live.notation.xipd.syntax_hints import hint_for_arguments
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.source import Span

_LOADBANG = Port(0)
_SHOWN_LINKS = 6
_TRAIL = 3


class _Frame(NamedTuple):
    steps: Iterator[s.Step]
    scope: Scope
    entered_at: Span | None
    trail: tuple[Span, ...] = ()  # the first few of `_places`, which would be slow to find for every cord


def expand(document: Document, fetch: Fetch) -> Patch:
    return _Expansion(Includes(document, fetch)).run()


class _Expansion:
    def __init__(self, includes: Includes) -> None:
        self._includes = includes
        self._patch = Patch([Box("obj", "loadbang")], {})
        self._tables: set[Box] = set()
        self._characters = 0
        self._stack: list[Port] = []
        # Innermost last. xipd has no conditions, so what is entered a second time would never end.
        self._frames: dict[File | Function, _Frame] = {includes.main: _Frame(iter(includes.main.steps), Scope(), None)}

    def run(self) -> Patch:
        taken = 0
        while self._frames:
            frame = next(reversed(self._frames.values()))
            step = next(frame.steps, None)
            if step is None or isinstance(step, s.Return):
                self._frames.popitem()
                continue
            taken += 1
            if taken > MAX_PATCH_STEPS:
                raise self._too_large(f"{MAX_PATCH_STEPS:,} steps", step.span)
            self._take(step, frame.scope)
        return self._patch

    def _take(self, step: s.Step, scope: Scope) -> None:
        stack = self._stack
        match step:
            case s.Load():
                if (port := scope.node(step.name)) is None:
                    raise self._unknown(step, scope)
                stack.append(port)
            case s.Make():
                stack.append(self._make(step.box, step.span))
            case s.Call():
                self._call(step, scope)
            case s.Pick():
                stack.append(self._pick(stack.pop().box, step))
            case s.Connect():
                inlet = stack.pop()
                self._patch.cords.setdefault((stack.pop(), inlet), self._trail(step.span))
            case s.Name():
                scope.nodes[step.name] = stack.pop()
            case s.Drop():
                stack.pop()
            case s.Define():
                scope.functions[step.name] = Function(step, scope)
            case s.Include():
                file = self._includes.find(step)
                self._enter(file, _Frame(iter(file.steps), scope, step.span), step.span)
            case s.Table() if step.box not in self._tables:
                self._tables.add(step.box)
                self._make(step.box, step.span)

    def _make(self, box: Box, span: Span) -> Port:
        port = Port(len(self._patch.boxes))
        self._characters += len(box.text)
        if port.box == MAX_PATCH_BOXES:
            raise self._too_large(f"{MAX_PATCH_BOXES:,} boxes", span)
        if self._characters > MAX_SOURCE_BYTES:
            raise self._too_large(f"{MAX_SOURCE_BYTES:,} characters", span)
        self._patch.boxes.append(box)
        if box.kind == "msg":
            self._patch.cords[_LOADBANG, port] = ()
        return port

    def _pick(self, box: int, step: s.Pick) -> Port:
        if step.port and self._patch.boxes[box].kind == "msg":
            raise self._refusal(f"a number or a string has no port {step.port}", step.span, "it has only port 0")
        return Port(box, step.port)

    def _call(self, call: s.Call, scope: Scope) -> None:
        function = scope.function(call.name)
        if function is None:
            raise self._unknown(call, scope)
        definition = function.definition
        wanted = len(definition.parameters)
        if wanted != call.given:
            message = f"'{call.name}' takes {wanted} argument{'s' * (wanted != 1)}, but is given {call.given}"
            mend = hint_for_arguments(call.span) if call.given > wanted else ""
            hint = f"it is defined as {signature(definition)}" + (mend and f"; {mend}")
            raise self._refusal(message, call.span, hint)
        first = len(self._stack) - wanted
        inner = Scope(function.scope, dict(zip(definition.parameters, self._stack[first:], strict=True)))
        del self._stack[first:]
        self._enter(function, _Frame(iter(definition.body), inner, call.span), call.span)

    def _enter(self, entered: File | Function, frame: _Frame, span: Span) -> None:
        if entered in self._frames:
            active = list(self._frames)
            names = [_name(each) for each in (*active[active.index(entered) :], entered)]
            what = "includes itself" if isinstance(entered, File) else "calls itself, and that would never end"
            kind = "include cycle" if isinstance(entered, File) else "runaway recursion"
            message = f"{kind}: '{_name(entered)}' {what}"
            raise IdylError(error(message, self._places(span)[0], " -> ".join(_shortened(names))))
        if len(self._frames) > MAX_CALL_DEPTH:
            raise self._refusal(f"calls and includes go too deep: the limit is {MAX_CALL_DEPTH:,}", span)
        self._frames[entered] = frame._replace(trail=self._trail(span))

    def _trail(self, span: Span) -> tuple[Span, ...]:
        outer = next(reversed(self._frames.values())).trail
        return outer if span.source is bundled().source else (span, *outer[: _TRAIL - 1])

    def _places(self, span: Span) -> list[Span]:
        """This one and those that led to it, without any in the bundled file."""
        places = (span, *(frame.entered_at for frame in reversed(self._frames.values())))
        return [each for each in places if each and each.source is not bundled().source]

    def _refusal(self, message: str, span: Span, hint: str = "") -> IdylError:
        place, *callers = self._places(span)
        if place != span:
            message += f", in the bundled {span}"
        if callers:
            message += f" (reached from {', '.join(_shortened([str(each) for each in callers]))})"
        return IdylError(error(message, place, hint))

    def _unknown(self, step: s.Load | s.Call, scope: Scope) -> IdylError:
        to_come = [each for frame in reversed(self._frames.values()) for each in frame.steps]
        message, hint = explain_unknown(step, scope, to_come)
        return self._refusal(message, step.span, hint)

    def _too_large(self, limit: str, span: Span) -> IdylError:
        """Where the count ran out is chance, so this points at the outermost call."""
        calls = (frame.entered_at for entered, frame in self._frames.items() if isinstance(entered, Function))
        place = next(calls, None) or self._places(span)[0]
        hint = "each call makes its nodes anew; name a result to use it twice"
        return IdylError(error(f"the patch grows too large: the limit is {limit}", place, hint))


def _name(entered: File | Function) -> str:
    return entered.source.name if isinstance(entered, File) else entered.definition.name


def _shortened(links: list[str]) -> list[str]:
    half = _SHOWN_LINKS // 2
    return links if len(links) <= _SHOWN_LINKS else [*links[:half], "...", *links[-half:]]
