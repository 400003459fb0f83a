"""Rolls a run of look-alike statements into one loop, which saves a Python call for each of them."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from idyl_live.compiler.emitter import execute
from idyl_live.compiler.support import ABSENT
from idyl_live.compiler.templates import StatementCode

# Looking up the statement's own instance, which a row can hold instead. If that one is ever replaced,
# it no longer ticks, and so the code takes the general way to its successor.
_LOOKUP = re.compile(r" try: (s\d+) = frame\[(\d+)\]")


class Step(NamedTuple):
    code: StatementCode
    is_sure: bool  # or else it runs only if a variable that it watches is fresh


@lru_cache(maxsize=32)
def fuse(steps: tuple[Step, ...]) -> Callable[[list[tuple[Any, ...]], int], None]:
    """A function of `(rows, now)`, where a row joins the `columns` of one round of the statements."""
    namespace: dict[str, Any] = {}
    names: list[str] = []
    lines: list[str] = []
    for position, (code, is_sure) in enumerate(steps):
        # Constants have names of their own in every statement; only the links could clash.
        namespace |= code.namespace
        own, body = [*code.link_names], []
        for line in code.body:
            if found := _LOOKUP.match(line):
                own.append(found[1])
            elif not line.startswith(" except KeyError:"):
                body.append(line)
        names += [f"{name}_{position}" for name in own]
        guard = [] if is_sure else [f" if {' or '.join(f'{name}.stamp == now' for name in code.watched_names)}:"]
        link = re.compile(rf"(?<![.\w])({'|'.join(own)})\b")
        body = [*guard, *(" " * len(guard) + line for line in body)]
        lines += [" " + link.sub(rf"\1_{position}", line) for line in body]
    execute(["def run(rows, now):", f" for {', '.join(names)} in rows:", *lines], namespace)
    fused: Callable[[list[tuple[Any, ...]], int], None] = namespace["run"]
    return fused


def columns(code: StatementCode, links: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """What each of these statements, all of one shape, puts into its row."""
    node_ids = [int(found[2]) for found in map(_LOOKUP.match, code.body) if found]
    for node_id in node_ids:
        links = [(*link, link[0].get(node_id, ABSENT)) for link in links]
    return links
