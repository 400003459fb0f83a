"""The context in which the code for one body is written."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from idyl_live.analysis.symbols import Definition, Local, ProcessVariable, Unit
from idyl_live.compiler import ir
from idyl_live.compiler.emitter import Emitter
from idyl_live.compiler.freshness import ALWAYS, Condition, Fresh, any_of, passing_terms, when_stamped
from idyl_live.compiler.linkage import Linkage
from idyl_live.compiler.names import DEPTH, FRAME, WORLD, rt
from idyl_live.compiler.operands import ANY, EXPIRES, Operand
from idyl_live.limits import MAX_CALL_DEPTH
from idyl_live.syntax import nodes as n

_EXPIRE_SLOT = WORLD.dot("expiring_slots").dot("append")


class Depth:
    """How deep the calls are that some code makes: a count, which in a function is added to its own depth."""

    __slots__ = ("code", "count", "is_relative")

    def __init__(self, count: int, *, is_relative: bool) -> None:
        self.count = count
        self.is_relative = is_relative
        self.code = ir.Operation("+", DEPTH, ir.Constant(count)) if is_relative else ir.Constant(count)

    def deeper(self) -> Depth:
        return Depth(self.count + 1, is_relative=self.is_relative)


AT_THE_TOP, IN_A_FUNCTION = Depth(1, is_relative=False), Depth(1, is_relative=True)


class Watch:
    """What makes watched code run, gathered while it is written."""

    def __init__(self, owner: ir.Expression, starting: Fresh, needed: Fresh, now: ir.Expression) -> None:
        self.owner = owner
        self.starting = starting
        self.needed = needed
        self.now = now
        self.variables: set[ProcessVariable] = set()
        self.clocks: list[int] = []  # the places whose ticks make it fresh
        self.has_clock = False  # one of those surely ticks
        self.may_tick = False  # something may wake it, if only to be sampled
        self.gated: set[Condition] = set()  # those that went into a gate
        self.can_be_quiet = False  # it may be woken and yet find nothing fresh
        self.guards: list[ir.If] = []  # tests that matter only then
        self.skipped: ir.Name | None = None  # a flag: its outermost call was not made
        self.may_skip = False  # some code sets that
        self.stamps: dict[ir.Name, Fresh] = {}


class Writer:
    """Without a `watch` it writes a body, in which everything counts as fresh."""

    def __init__(self, linker: Linkage, out: Emitter, unit: Unit, sites: ir.Expression, depth: Depth) -> None:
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
        self.unread: dict[Local, tuple[Operand, ir.Statement]] = {}  # loads to drop unless the old value is read
        self.stores: dict[Local, ir.Expression] = {}  # the list that holds a variable of an instance
        self.cells: dict[ProcessVariable, ir.Name] = {}
        self.literals: dict[int, ir.Name] = {}  # those passed in, by node id
        self.instance: ir.Name | None = None
        self.variables: ir.Expression = ir.NONE
        self.on_stop: Callable[[], object] | None = None  # writes `stop` in a temporal function
        self.skips: frozenset[Local] = frozenset()  # not assigned in this pass
        self.timed_bodies: list[tuple[n.At | n.Each, list[Local]]] = []
        self.uses_frame = False
        self.makes_calls = False
        self.is_inlined = False
        self.is_depth_checked = False  # on the way to this point
        self.returning: n.Node | None = None  # a selection whose options may return their values themselves
        self.frame_code: ir.Expression = FRAME

    def value(self, node: n.Node, tail: Fresh | None = None) -> Operand:
        """Write the expression. With `tail`, it is outermost, and that is what is fresh around it."""
        raise NotImplementedError

    def statement(self, node: n.Node, tail: Fresh | None = None) -> Operand:
        raise NotImplementedError

    def another(self, unit: Unit, sites: ir.Expression, depth: Depth) -> Writer:
        return type(self)(self.linker, self.out, unit, sites, depth)

    @property
    def frame(self) -> ir.Expression:
        self.uses_frame = True
        return self.frame_code

    @property
    def owner(self) -> ir.Expression:
        return self.watch.owner if self.watch else ir.NONE

    @property
    def starting(self) -> Fresh:
        """When a literal or a constant is fresh."""
        return self.watch.starting if self.watch else ALWAYS

    def site(self, node: n.Node) -> ir.Expression:
        return ir.Item(self.sites, ir.Constant(node.id))

    def check_depth(self, node: n.Call, name: str) -> None:
        self.makes_calls = True
        if self.depth.is_relative and not self.is_depth_checked:
            self.is_depth_checked = True
            with self.out.block(ir.If(ir.Operation(">", DEPTH, ir.Constant(MAX_CALL_DEPTH - self.depth.count)))):
                self.out.add(ir.Raise(rt.too_deep(self.site(node), self.out.constant(name))))

    # Freshness

    def test(self, fresh: Fresh) -> ir.Expression:
        if not self.watch:
            return ir.TRUE
        self.out.is_freshness_read |= bool(passing_terms(fresh))
        return any_of(fresh)

    def gate(self, fresh: Fresh) -> ir.Expression:
        """The test for something that goes into a gate."""
        if self.watch:
            self.watch.can_be_quiet = True
            self.watch.gated |= fresh
        return self.test(fresh)

    def stamped(self, name: ir.Name) -> Fresh:
        if not self.watch:
            return ALWAYS
        stamps = self.watch.stamps
        return stamps.get(name) or stamps.setdefault(name, when_stamped(name, self.watch.now))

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
    def outermost(self, tail: Fresh | None, fresh: Fresh, result: ir.Name | None) -> Iterator[None]:
        """Around a call. An outermost one is made only if something is fresh; or else `result` is nil."""
        watch = self.watch
        if tail is None or not watch:
            yield
            return
        unchecked = self.changed(is_depth_checked=self.is_depth_checked)
        guard = ir.If(any_of(tail | fresh | watch.needed))
        watch.guards.append(guard)
        with self.out.block(guard), unchecked:
            yield
        with self.out.otherwise(guard):
            if result:
                self.out.set(result, ir.NONE)
            if watch.skipped:
                watch.may_skip = True
                self.out.set(watch.skipped, ir.TRUE)

    def note_skipped(self, flag: ir.Name, tail: Fresh | None) -> None:
        """After a call, whose flag is nil if the callee did not make its own outermost call."""
        if tail is not None and self.watch and self.watch.skipped:
            self.watch.may_skip = True
            self.out.add(ir.If(ir.same(flag, ir.NONE), body=[ir.Assign(self.watch.skipped, ir.TRUE)]))

    def finish_watch(self) -> None:
        assert self.watch
        self.out.is_freshness_read |= self.watch.can_be_quiet
        for guard in () if self.watch.can_be_quiet else self.watch.guards:
            guard.set_test(ir.TRUE)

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
            return Operand(self.out.assign(self.stores[local][local.slot]), ANY, self.starting)
        operand = self.locals[local]
        if local in self.unread and operand is self.unread[local][0]:
            del self.unread[local]
        return operand

    def bind(self, local: Local, operand: Operand) -> None:
        """Give a local its first value, or a new one."""
        if local in self.locals:
            name = self.locals[local].code
            self.out.set(name, operand.code)
        else:
            name = self.out.assign(operand.code, ir.VARIABLE) if local.is_assigned else operand.code
        self.locals[local] = operand._replace(code=name)

    def store(self, values: ir.Expression, slot: int, operand: Operand) -> None:
        self.out.set(values[slot], operand.code)
        if test := expiry_test(operand):
            self.out.add(ir.If(test, body=[ir.Do(_EXPIRE_SLOT(ir.Tuple(values, ir.Constant(slot))))]))


def expiry_test(operand: Operand) -> ir.Expression | None:
    """Whether the value lasts only for this instant. There is no test if it surely lasts longer."""
    code = operand.code
    if not operand.kind & EXPIRES or code is rt.REST:
        return None
    return ir.either(ir.same(code, rt.TRIGGER), ir.HasType(code, rt.Row))


def _unsure(operand: Operand) -> Operand:
    return Operand(operand.code, ANY, operand.fresh)
