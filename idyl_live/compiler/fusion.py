"""Rolls a run of look-alike statements into one loop, which saves a Python call for each of them."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any, NamedTuple

from idyl_live.compiler import ir
from idyl_live.compiler.emitter import BLAMED, execute
from idyl_live.compiler.freshness import STALE, any_of, when_stamped
from idyl_live.compiler.names import FRAME, NOW, QUIET, REHEARSING, rt
from idyl_live.compiler.printing import printed
from idyl_live.compiler.support import ABSENT
from idyl_live.compiler.templates import StatementCode
from idyl_live.compiler.walking import names_in, replaced_in, statements_in

Link = tuple[Any, ...]

_ROWS, _ROW, _LINKS, _UNUSED = map(ir.Name, ("rows", "row", "links", "_"))
_WHOLE_ROW = _LINKS[rt.id(_ROW)]
# No swap runs a loop, so these tests are left to Python's compiler to drop.
_WHILE_PLAYING = dict.fromkeys((QUIET, REHEARSING), ir.FALSE)


class Step(NamedTuple):
    code: StatementCode
    is_sure: bool  # or else it runs only if a variable that it watches is fresh


class _Loop(NamedTuple):
    run: Callable[..., None]
    lookups: list[tuple[int, int]]  # where a frame is in the joined links, and the place in it to add after them
    row_of: Callable[[Link], Link]


def rolled(steps: tuple[Step, ...], rounds: list[Link]) -> Callable[[int], None]:
    """A step that runs every round. Each is given as the links of its statements, joined."""
    loop = _write_loop(steps)
    for position, node_id in loop.lookups:
        rounds = [(*links, links[position].get(node_id, ABSENT)) for links in rounds]
    rows = list(map(loop.row_of, rounds))
    return partial(loop.run, rows, dict(zip(map(id, rows), rounds, strict=True)))


@lru_cache(maxsize=32)
def _write_loop(steps: tuple[Step, ...]) -> _Loop:
    """A row holds only what a tick reads: with thousands of voices, time goes in fetching memory."""
    namespace: dict[str, Any] = {}
    body: list[ir.Statement] = []
    lookups: list[tuple[int, int]] = []
    in_row: dict[ir.Name, int] = {}
    start, linked = 0, sum(len(step.code.link_names) for step in steps)
    for number, (code, is_sure) in enumerate(steps):
        block, places = _without_lookups(code.body)
        block = replaced_in(block, _WHILE_PLAYING, in_functions=False)
        if not is_sure:
            block = [ir.If(any_of(STALE.union(*(when_stamped(name, NOW) for name in code.watched_names))), body=block)]
        positions = {name: position for position, name in enumerate(code.link_names, start)}
        for instance, node_id in places.items():
            positions[instance] = linked + len(lookups)
            lookups.append((start, node_id))
        # The steps share one function and one namespace, so each has names of its own for what it is given.
        values: dict[ir.Expression, ir.Expression] = {name: _WHOLE_ROW[at] for name, at in positions.items()}
        for name in _usual_names(block):
            if name in positions:
                values[name] = own = _numbered(name, number)
                in_row[own] = positions[name]
        namespace |= code.namespace
        for name in code.globals:
            values[name] = own = _numbered(name, number)
            namespace[own.text] = namespace.pop(name.text)
        body += replaced_in(block, values)
        start += len(code.link_names)
    # A row has at least two items, or `itemgetter` would give no tuple.
    missing = 2 - len(in_row)
    loop = ir.For(_ROW, _ROWS, body=[ir.Assign(ir.Tuple(*in_row, *[_UNUSED] * missing), _ROW), *body])
    lines, namespace[BLAMED] = printed([ir.Def(ir.Name("run"), _ROWS, _LINKS, NOW, body=[loop])])
    execute(lines, namespace)
    return _Loop(namespace["run"], lookups, itemgetter(*in_row.values(), *[0] * missing))


def _without_lookups(block: list[ir.Statement]) -> tuple[list[ir.Statement], dict[ir.Name, int]]:
    """Take out the lookups of the statement's own instances, which a row can hold instead, and give their places.

    If such an instance is ever replaced, it no longer ticks, and so the code takes the general way to its successor.
    """
    kept: list[ir.Statement] = []
    places: dict[ir.Name, int] = {}
    for statement in block:
        if isinstance(statement, ir.Lookup) and statement.parts[1] is FRAME:
            instance, _, key, _ = statement.parts
            assert isinstance(instance, ir.Name) and isinstance(key, ir.Constant) and isinstance(key.value, int)
            places[instance] = key.value
        else:
            kept.append(statement)
    return kept, places


def _usual_names(block: list[ir.Statement]) -> Iterable[ir.Name]:
    """Those that an ordinary tick reads. A live slot's parameters are among them, and so stay names."""
    return dict.fromkeys(names_in(statements_in(block), seldom=False))


def _numbered(name: ir.Name, step: int) -> ir.Name:
    return ir.Name(f"{name.text}_{step}", name.role, name.serial)
