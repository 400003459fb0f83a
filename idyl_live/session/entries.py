"""Sorts what is typed in the REPL into declarations, statements of the process `repl`, and expressions."""

import re
from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

from idyl_live.analysis.loading import check_top_level, is_declaration
from idyl_live.compiler.program import CompiledProgram, CompiledStatement
from idyl_live.session.retyped_lines import retyped_lines
from idyl_live.session.versions import Declarations, keyed
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, IdylError
from idyl_live.syntax.parser import Parser
from idyl_live.syntax.pieces import Item, Piece, Placed
from idyl_live.syntax.source import Source
from idyl_live.syntax.tokens import scan

REPL = "repl"
_INDENT = "    "
_REPL_KEY = ("process", REPL)
_FLOWS = n.FlowList, n.Generator, n.Record

Compile = Callable[[Declarations], CompiledProgram]


class Entry(NamedTuple):
    declarations: Declarations | None  # the whole program, if the entry changes it
    once: list[Placed]  # expressions and controls
    joined: str = ""  # the process that takes some of it, if any
    warnings: tuple[Diagnostic, ...] = ()


def sort_entry(items: list[Item], playing: Declarations, parser: Parser, compile_: Compile) -> Entry:
    if problems := check_top_level(filter(is_declaration, items)):
        raise IdylError(*problems)
    joining = _joining(items, playing, parser, compile_)
    declared = keyed(item for item in items if is_declaration(item) and item not in joining)
    once = [item.head for item in items if not is_declaration(item) and item not in joining]
    if not declared and not joining:
        return Entry(None, once)
    declarations = playing | declared
    before = _statements(declarations)
    statements = _grown([each for each in before if ("name", _target(each)) not in declared], joining)
    grown = declarations if statements == before else _with_repl(declarations, statements, parser)
    processes = [name for kind, name in grown if kind == "process"]
    warnings = retyped_lines(before, [item.head for item in joining], statements, processes)
    return Entry(grown, once, REPL if joining else "", tuple(warnings))


def _joining(items: list[Item], playing: Declarations, parser: Parser, compile_: Compile) -> list[Item]:
    """The handlers, and the bindings and calls that watch a clock. Only compiling them tells which do."""
    variables = {_target(each) for each in _statements(playing)} | {_target(item.head) for item in items}
    candidates = [item for item in items if _may_join(item, variables)]
    if all(isinstance(item.node, n.Handler) for item in candidates):
        return candidates
    trial = {key: item for key, item in playing.items() if key[0] != "process"}
    trial |= keyed(item for item in items if is_declaration(item) and not isinstance(item.node, n.ProcessHead))
    for name in filter(None, (_target(item.head) for item in candidates)):
        trial["name", name] = parser.parse(Source("", f"{name} = 0"))[0]
    known = _statements(playing)
    program = compile_(_with_repl(trial, [*known, *(item.head for item in candidates)], parser))
    builders = {code.name for code, placed in program.functions if not code.behaviour and _gives_flow(placed)}
    ticking = {_target(each) for each in known}
    joining = []
    for item, statement in zip(candidates, program.processes[0].statements[-len(candidates) :], strict=True):
        if _joins(statement, ticking, builders):
            joining.append(item)
            ticking.add(statement.target)
    return joining


def _may_join(item: Item, variables: set[str | None]) -> bool:
    node = item.node
    if isinstance(node, n.Binding) and node.target.name.isidentifier():
        below = n.walk(node.value)
        return any(isinstance(each, n.Call | n.Delay) or getattr(each, "name", "") in variables for each in below)
    return isinstance(node, n.Handler) or _acts(node)


def _acts(node: n.Node) -> bool:
    if isinstance(node, n.Selection):
        return any(_acts(each) or isinstance(each, n.Control) for each in node.options)
    return any(map(_acts, node.statements)) if isinstance(node, n.Block) else isinstance(node, n.Call)


def _gives_flow(function: Placed) -> bool:
    return isinstance(getattr(function.piece.root, "output", None), _FLOWS)


def _joins(statement: CompiledStatement, ticking: set[str | None], builders: set[str]) -> bool:
    root, code = statement.placed.piece.root, statement.code
    if not isinstance(root, n.Binding):
        return (
            isinstance(root, n.Handler)
            or code.has_clock
            or (code.can_play_pattern and statement.has_pattern)
            or any(statement.variables[at] in ticking for at in code.watches)
        )
    # A flow with live slots is a declaration; and a constant could not see the process's variables.
    callee = root.value.callee if isinstance(root.value, n.Call) else None
    is_flow = isinstance(root.value, _FLOWS) or (isinstance(callee, n.Name | n.Scoped) and callee.name in builders)
    return (code.has_clock and not is_flow) or not ticking.isdisjoint(statement.variables)


def _grown(statements: list[Placed], joining: list[Item]) -> list[Placed]:
    for placed in (item.head for item in joining):
        root = placed.piece.root
        runs_once = isinstance(root, n.At | n.Each | n.Catch)
        same = (
            position
            for position, each in enumerate(statements)
            if (_target(each) == _target(placed) if _target(placed) else each.piece.meaning == placed.piece.meaning)
        )
        # Entering a line again must not double a voice; but a one-off may well be wanted twice.
        position = None if runs_once else next(same, None)
        if position is None:
            statements.append(placed)
        elif any(_target(each) in placed.piece.shape.names for each in statements[position + 1 :]):
            # It now reads what was bound after it, so it moves down with all that depends on it.
            statements = _moved_down(statements, position, placed)
        else:
            statements[position] = placed
    return statements


def _moved_down(statements: list[Placed], position: int, placed: Placed) -> list[Placed]:
    staying, moving = statements[:position], [placed]
    for each in statements[position + 1 :]:
        depends = any(_target(moved) in each.piece.shape.names for moved in moving)
        (moving if depends else staying).append(each)
    return staying + moving


def _statements(declarations: Declarations) -> list[Placed]:
    return list(declarations[_REPL_KEY].statements) if _REPL_KEY in declarations else []


def _target(placed: Placed) -> str | None:
    return placed.piece.root.target.name if isinstance(placed.piece.root, n.Binding) else None


def _with_repl(declarations: Declarations, statements: list[Placed], parser: Parser) -> Declarations:
    """The process gets a text of its own, for `:save`; its statements still point to where they were typed."""
    head = declarations[_REPL_KEY].full_head if _REPL_KEY in declarations else f"process {REPL}: {{"
    item = parser.parse(Source("<repl>", "\n".join([head, *map(_indented, statements), "}"])))[0]
    return declarations | {_REPL_KEY: item._replace(statements=tuple(statements))}


def _indented(placed: Placed) -> str:
    """One step in, whatever margin it had. Lines that begin inside a string are part of its value."""
    text = placed.piece.text
    if "\n" in text:
        first = placed.source.lines[placed.source.position(placed.span().start)[0] - 1]
        margin = re.compile(rf"\n(?!\n)[ \t]{{0,{len(first) - len(first.lstrip())}}}")
        text = "".join(
            each.text if each.kind == "string" else margin.sub("\n" + _INDENT, each.text) for each in scan(text)
        )
    return _INDENT + (f"({text})" if text[0] == "-" else text)


def with_expression(playing: Declarations, placed: Placed, parser: Parser, among: str = REPL) -> Declarations:
    """A program whose one process ends by binding the expression, to a name that no one can write."""
    value = deepcopy(placed.piece.root)
    if isinstance(value, n.Name) and value.name in ("stop", "pause", "resume"):
        value = _at(n.Block([value]), value)
    binding = _at(n.Binding(_at(n.Name("="), value), value, emits=False), value)
    last, own = placed._replace(piece=Piece(binding, placed.piece.text)), ("process", among)
    declarations = {key: item for key, item in playing.items() if key[0] != "process" or key == own}
    if among != REPL and own in playing:
        return declarations | {own: playing[own]._replace(statements=(*playing[own].statements, last))}
    return _with_repl(declarations, [*_statements(declarations), last], parser)


def _at(node: n.AnyNode, place: n.Node) -> n.AnyNode:
    return n.placed(node, place.start, place.end)
