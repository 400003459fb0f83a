"""The context in which the code for one body is written."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from idyl_live.analysis.symbols import Definition, Local, ProcessVariable, Unit
from idyl_live.compiler.emitter import Emitter
from idyl_live.compiler.operands import ALWAYS, ANY, EXPIRES, NUMBER, Fresh, Operand, passing_terms
from idyl_live.syntax import nodes as n

if TYPE_CHECKING:
    from idyl_live.compiler.linker import Linker


class Watch:
    """What makes watched code run, gathered while it is written."""

    def __init__(self, owner: str, starting: str, needed: str, now: str) -> None:
        self.owner = owner  # the Python expressions for these four
        self.starting = frozenset([starting])
        self.needed = frozenset([needed])
        self.now = now
        self.variables: set[ProcessVariable] = set()
        self.clocks: list[int] = []  # the places whose ticks make it fresh
        self.has_clock = False  # one of those surely ticks
        self.may_tick = False  # something may wake it, if only to be sampled
        self.gated: set[str] = set()  # the conditions that went into a gate
        self.can_be_quiet = False  # it may be woken and yet find nothing fresh
        self.guards: list[int] = []  # lines that matter only then
        self.skipped: str | None = None  # a flag: its outermost call was not made


class Writer:
    """Without a `watch` it writes a body, in which everything counts as fresh."""

    def __init__(self, linker: Linker, out: Emitter, unit: Unit, sites: str, depth: str) -> None:
        self.linker = linker
        self.out = out
        self.unit = unit
        self.sites = sites
        self.depth = depth  # of the calls made here
        self.watch: Watch | None = None
        self.is_sure = False  # this point is reached whenever the owner wakes
        self.is_sampled = False  # within an argument that an instance only samples
        self.is_heard = True  # a variable read here wakes the owner
        self.function: Definition | None = None
        self.locals: dict[Local, Operand] = {}
        self.unread: dict[Local, tuple[Operand, int]] = {}  # loads to drop unless the old value is read
        self.stores: dict[Local, str] = {}  # the list that holds a variable of an instance
        self.cells: dict[ProcessVariable, str] = {}
        self.literals: dict[int, str] = {}  # those passed in, by node id
        self.instance: str | None = None
        self.variables = ""
        self.on_stop = ""  # the line for `stop` in a temporal function
        self.skips: frozenset[Local] = frozenset()  # not assigned in this pass
        self.timed_bodies: list[tuple[n.At | n.Each, list[Local]]] = []
        self.uses_frame = False
        self.makes_calls = False
        self.is_inlined = False
        self.is_depth_checked = False  # on the way to this point
        self.returning: n.Node | None = None  # a selection whose options may return their values themselves
        self.frame_name = "frame"

    def value(self, node: n.Node, tail: Fresh | None = None) -> Operand:
        """Write the expression. With `tail`, it is outermost, and that is what is fresh around it."""
        raise NotImplementedError

    def statement(self, node: n.Node, tail: Fresh | None = None) -> Operand:
        raise NotImplementedError

    def another(self, unit: Unit, sites: str, depth: str) -> Writer:
        return type(self)(self.linker, self.out, unit, sites, depth)

    @property
    def frame(self) -> str:
        self.uses_frame = True
        return self.frame_name

    @property
    def owner(self) -> str:
        return self.watch.owner if self.watch else "None"

    @property
    def starting(self) -> Fresh:
        """When a literal or a constant is fresh."""
        return self.watch.starting if self.watch else ALWAYS

    def site(self, node: n.Node) -> str:
        return f"{self.sites}[{node.id}]"

    # Freshness

    def test(self, fresh: Fresh) -> str:
        if not self.watch:
            return "True"
        self.out.is_freshness_read |= bool(passing_terms(fresh))
        return any_of(fresh)

    def gate(self, fresh: Fresh) -> str:
        """The test for something that goes into a gate."""
        if self.watch:
            self.watch.can_be_quiet = True
            self.watch.gated |= fresh
        return self.test(fresh)

    def stamped(self, name: str) -> Fresh:
        return frozenset([f"{name}.stamp == {self.watch.now}"]) if self.watch else ALWAYS

    def note_clock(self, node: n.Node, *, is_sure: bool = True) -> None:
        """The place ticks or, where only running it can tell, might."""
        if not self.watch:
            return
        self.watch.may_tick = True
        if self.is_sampled:
            self.watch.can_be_quiet = True
        else:
            self.watch.clocks.append(node.id)
            self.watch.has_clock |= is_sure

    @contextmanager
    def only_if_fresh(self, fresh: Fresh, result: str | None) -> Iterator[None]:
        """Around an outermost call. If it is not made, `result` is nil and must not be used."""
        watch = self.watch
        assert watch
        unchecked = self.changed(is_depth_checked=self.is_depth_checked)
        with self.out.block(f"if {any_of(fresh | watch.needed)}:") as guard, unchecked:
            watch.guards.append(guard)
            yield
        with self.out.block("else:"):
            if result:
                self.out.line(f"{result} = None")
            if watch.skipped:
                self.out.line(f"{watch.skipped} = True")

    def finish_watch(self) -> None:
        assert self.watch
        self.out.is_freshness_read |= self.watch.can_be_quiet
        for guard in () if self.watch.can_be_quiet else self.watch.guards:
            self.out.rewrite(guard, "if True:")

    @contextmanager
    def changed(self, **attributes: object) -> Iterator[None]:
        before = {name: getattr(self, name) for name in attributes}
        self.__dict__.update(attributes)
        yield
        self.__dict__.update(before)

    # Variables

    @contextmanager
    def branch(self, *, loops_over: list[n.Node] | None = None) -> Iterator[None]:
        """Around code that may not run, or run many times: forget what its assignments make unsure."""
        for statement in loops_over or ():
            for node in n.walk(statement):
                target = self.unit.uses.get(node.target.id) if isinstance(node, n.Binding) else None
                if isinstance(target, Local) and target in self.locals:
                    self.locals[target] = _unsure(self.read(target))
        before = dict(self.locals)
        with self.changed(is_sure=False, is_depth_checked=self.is_depth_checked):
            yield
        after, self.locals = self.locals, before
        for local in before:
            if after[local] is not before[local]:
                self.locals[local] = _unsure(self.read(local))

    def read(self, local: Local) -> Operand:
        if local not in self.locals:
            return Operand(self.out.assign(f"{self.stores[local]}[{local.slot}]"), ANY, self.starting)
        operand = self.locals[local]
        if local in self.unread and operand is self.unread[local][0]:
            del self.unread[local]
        return operand

    def bind(self, local: Local, operand: Operand) -> None:
        """Give a local its first value, or a new one."""
        if local in self.locals:
            name = self.locals[local].code
            self.out.line(f"{name} = {operand.code}")
        else:
            name = self.out.assign(operand.code, "x") if local.is_assigned else operand.code
        self.locals[local] = operand._replace(code=name)

    def store(self, values: str, slot: int, operand: Operand) -> None:
        self.out.line(f"{values}[{slot}] = {operand.code}")
        self.expire(operand, f"W.expiring_slots.append(({values}, {slot}))")

    def expire(self, operand: Operand, line: str) -> None:
        if operand.kind & EXPIRES and operand.code != "REST":
            quick_no = f"type({operand.code}) is not float and " if operand.kind & NUMBER else ""
            with self.out.block(f"if {quick_no}({operand.code} is TRIGGER or type({operand.code}) is Row):"):
                self.out.line(line)


def any_of(fresh: Fresh) -> str:
    # Flags and stamps first: the start of a statement is the rarest reason.
    terms = sorted(fresh, key=lambda term: (not term.startswith(("g", "s", "v")), term))
    return "True" if "True" in fresh else f"({' or '.join(terms) or 'False'})"


def _unsure(operand: Operand) -> Operand:
    return Operand(operand.code, ANY, operand.fresh)
