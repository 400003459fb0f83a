"""Rolls a run of look-alike statements into one loop, which saves a Python call for each of them."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any, NamedTuple

from idyl_live.compiler.emitter import execute
from idyl_live.compiler.support import ABSENT
from idyl_live.compiler.templates import StatementCode

Link = tuple[Any, ...]

# Looking up the statement's own instance, which a row can hold instead. If that one is ever replaced,
# it no longer ticks, and so the code takes the general way to its successor.
_LOOKUP = re.compile(r" try: (s\d+) = frame\[(\d+)\]")

_CONSTANT = re.compile(r"\bK\d+\b")

# What an ordinary tick does not run: comments, the careful forms, and the general way to an instance.
_SELDOM_RUN = re.compile(r"#.*|except FAULTS:.*| else K\d+\(me\.sites.*|^  s\d+ = reach\(.*")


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
    lines: list[str] = []
    lookups: list[tuple[int, int]] = []
    in_row: dict[str, int] = {}
    start, linked = 0, sum(len(step.code.link_names) for step in steps)
    for number, (code, is_sure) in enumerate(steps):
        namespace |= {_CONSTANT.sub(rf"\g<0>_{number}", name): value for name, value in code.namespace.items()}
        positions = {name: position for position, name in enumerate(code.link_names, start)}
        body = []
        for line in code.body:
            if found := _LOOKUP.match(line):
                positions[found[1]] = linked + len(lookups)
                lookups.append((start, int(found[2])))
            elif not line.startswith(" except KeyError:"):
                body.append(line)
        guard = [] if is_sure else [f" if {' or '.join(f'{name}.stamp == now' for name in code.watched_names)}:"]
        usual = "\n".join(_SELDOM_RUN.sub("", line) for line in [*guard, *body])
        mention = re.compile(rf"(?<![.\w])({'|'.join(positions)})\b")
        # A live slot's function takes these as parameters, so there they must stay names.
        needed = positions if " def " in usual else mention.findall(usual)
        in_row |= {f"{name}_{number}": positions[name] for name in needed}
        renamed = {
            name: f"{name}_{number}" if name in needed else f"links[id(row)][{at}]" for name, at in positions.items()
        }
        for line in [*guard, *(" " * len(guard) + line for line in body)]:
            relinked = "".join(renamed.get(part, part) for part in mention.split(line))
            lines.append(" " + _CONSTANT.sub(rf"\g<0>_{number}", relinked))
        start += len(code.link_names)
    # A row has at least two items, or `itemgetter` would give no tuple.
    names = ", ".join([*in_row, *["_"] * (2 - len(in_row))])
    execute(["def run(rows, links, now):", " for row in rows:", f"  {names} = row", *lines], namespace)
    return _Loop(namespace["run"], lookups, itemgetter(*in_row.values(), *[0] * (2 - len(in_row))))
