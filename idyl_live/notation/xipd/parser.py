"""Text to steps, a line at a time, through grammar/xipd.peg."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

from parsimonious.exceptions import ParseError

from idyl_live.limits import MAX_NESTING, MAX_REPORTED
from idyl_live.notation.xipd import boxes
from idyl_live.notation.xipd import steps as s
from idyl_live.notation.xipd.syntax_hints import check_pairs, explain
from idyl_live.syntax.bounds import TOO_DEEP
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, error
from idyl_live.syntax.grammars import grammar
from idyl_live.syntax.source import Source, Span

# By an operator's first character.
_LOOSENESS = {"*": 0, "/": 0, "+": 1, "-": 1, "<": 2, ">": 2, "&": 3, "|": 4}


@cache
def _line_rule() -> Any:
    return grammar("xipd")["line"]


def parse(source: Source) -> list[s.Step]:
    """Raises IdylError, with a message for each faulty line."""
    reader = _Reader(source)
    problems: list[Diagnostic] = []
    start = 0
    for line in source.lines:
        try:
            if line.lstrip()[:1] not in ("", "#"):
                reader.read(Span(source, start, start + len(line)))
        except IdylError as refusal:
            problems += refusal.diagnostics
            # After a faulty brace, there is no telling which function a line belongs to.
            if len(problems) == MAX_REPORTED or "{" in line or "}" in line:
                break
        start += len(line) + 1
    if reader.open and not problems:
        function, brace = reader.open[-1]
        problems.append(error(f"the '{{' of '{function.name}' is never closed", brace))
    if problems:
        raise IdylError(*problems)
    return reader.top


def _parts(node: Any) -> Iterator[Any]:
    """The nearest matches of named rules below this one."""
    for child in node.children:
        if not child.expr_name:
            yield from _parts(child)
        elif child.expr_name not in ("_", "end"):
            yield child


class _Reader:
    def __init__(self, source: Source) -> None:
        self.top: list[s.Step] = []
        self.open: list[tuple[s.Define, Span]] = []  # with their braces
        self._line = Span(source, 0, 0)
        self._is_sound = True

    def read(self, line: Span) -> None:
        self._line = line
        was_sound, self._is_sound = self._is_sound, False
        check_pairs(line)
        try:
            tree = _line_rule().parse(line.text)
        except ParseError as failure:
            raise IdylError(explain(line, failure.pos)) from None
        for statement in _parts(tree):
            if statement.children[0].expr_name == "close":
                self._close(self._span(statement), was_sound)
            else:
                self._statement(statement.children[0])
        self._is_sound = was_sound

    def _span(self, node: Any) -> Span:
        start = self._line.start + node.start
        return Span(self._line.source, start, start + len(node.text.rstrip()))

    def _add(self, step: s.Step) -> None:
        (self.open[-1][0].body if self.open else self.top).append(step)

    def _statement(self, node: Any) -> None:
        first, *rest = _parts(node)
        span = self._span(first)
        match node.expr_name:
            case "include":
                self._add(s.Include(span, first.text[1:-1]))
            case "array":
                self._add(s.Table(span, boxes.table(first.text[1:-1], span)))
            case "head":
                self._open(first, list(_parts(rest[0])) if rest else [], self._span(node.children[-1]))
            case "return":
                if not self.open:
                    raise IdylError(error("'return' belongs in a function", self._span(node.children[0])))
                self._expression(first)
                self._add(s.Return(span))
            case "naming":
                self._expression(rest[0])
                self._add(s.Name(span, first.text))
            case _:
                for side in (first, *rest):
                    self._expression(side)
                self._add(s.Connect(self._span(node)) if rest else s.Drop(span))

    def _open(self, name: Any, parameters: list[Any], brace: Span) -> None:
        if len(self.open) == MAX_NESTING:
            raise IdylError(error(TOO_DEEP, brace))
        function = s.Define(self._span(name), name.text, tuple(each.text for each in parameters), [])
        self._add(function)
        self.open.append((function, brace))

    def _close(self, brace: Span, is_sound: bool) -> None:
        if not self.open:
            raise IdylError(error("this '}' closes nothing", brace))
        function, _ = self.open.pop()
        # A faulty line may have been the return.
        if is_sound and not any(isinstance(step, s.Return) for step in function.body):
            hint = "end it with a line such as 'return node'"
            raise IdylError(error(f"the function '{function.name}' does not return", function.span, hint))

    def _expression(self, node: Any) -> None:
        self._row(list(_parts(node)))

    def _row(self, row: list[Any]) -> None:
        """Operands and operators by turns. An operator's object is made before its operands."""
        if len(row) == 1:
            self._operand(*_parts(row[0]))
            return
        loosest = max(_LOOSENESS[operator.text[0]] for operator in row[1::2])
        cuts = [at for at in range(1, len(row), 2) if _LOOSENESS[row[at].text[0]] == loosest]
        for at in reversed(cuts):
            self._add(s.Make(self._span(row[at]), boxes.Box("obj", row[at].text)))
        self._row(row[: cuts[0]])
        for at, end in pairwise([*cuts, len(row)]):
            self._row(row[at + 1 : end])
            self._add(s.Call(self._span(row[at]), "op_" if row[at].text.endswith("~") else "op", 3))

    def _operand(self, primary: Any, port: Any = None) -> None:
        node = primary.children[0]
        span = self._span(node)
        match node.expr_name:
            case "number" | "string":
                self._add(s.Make(span, boxes.message(node.text.strip('"'), span)))
            case "object":
                self._add(s.Make(span, boxes.written_object(node.text[1:-1], span)))
            case "group":
                self._expression(*_parts(node))
            case "call":
                name, *listed = _parts(node)
                arguments = list(_parts(listed[0])) if listed else []
                for argument in arguments:
                    self._expression(argument)
                self._add(s.Call(self._span(name), name.text, len(arguments)))
            case _:
                self._add(s.Load(span, node.text))
        if port:
            self._add(s.Pick(self._span(port), int(port.children[2].text)))
