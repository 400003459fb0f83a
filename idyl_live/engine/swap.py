"""Installs a process's new code over its old state. docs/architecture.md walks through it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import cast

from idyl_live.analysis.identity import Tree, match_places, match_statements
from idyl_live.compiler.program import CompiledConstant, CompiledStatement
from idyl_live.engine.process import Process, State
from idyl_live.engine.statement import Statement
from idyl_live.runtime.clock import Handle
from idyl_live.runtime.instance import Instance
from idyl_live.runtime.places import move, places_in, release, renew
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.turn import MOVING, PROBING, REHEARSING, RERUNNING, SETTLING
from idyl_live.runtime.values import Value, expired, is_same
from idyl_live.runtime.variables import Variable


class ProcessSwap:
    """Made before the constants and functions change, and applied after; for a paused process, at its resume."""

    def __init__(self, process: Process, *, strikes_notes: bool = True) -> None:
        self.strikes_notes = strikes_notes  # in the lines with no clock, which run again
        self.moved: set[str] = set()  # the meanings of the statements whose slider has moved
        self._process = process
        self._constants: dict[str, tuple[Variable, Value]] = {}  # each that changed, and what the process last saw
        self.match()

    def match(self) -> Counter[str]:
        """Pair the running statements with those of the latest code, and count what will happen."""
        old, new = self._process.statements, self._process.compiled.statements
        self._matched = old, new
        before, after = [each.compiled.placed[0] for each in old], [each.placed[0] for each in new]
        self._is_same_code = before == after and [each.compiled.code for each in old] == [each.code for each in new]
        if self._is_same_code:
            self._matches: Sequence[Statement | None] = old
            self._edited: set[Statement] = set()
            self.counts: Counter[str] = Counter()
            self.counts["kept"] = len(old)
            return self.counts
        pairs = match_statements(before, after)
        self._matches = [old[pairs[position]] if position in pairs else None for position in range(len(new))]
        # The positions of the rest hold the very same text and code, which has at most moved in its file.
        self._other = [
            at
            for at, was in enumerate(self._matches)
            if not was or was.compiled.code is not new[at].code or was.compiled.placed[0] is not after[at]
        ]
        matched = [(was, new[at]) for at in self._other if (was := self._matches[at])]
        self._edited = {was for was, now in matched if _differs(was.compiled, now)}
        changed = len(self._edited | {was for was, now in matched if was.compiled.target != now.target})
        self.counts = Counter(
            kept=len(pairs) - changed, changed=changed, new=len(new) - len(pairs), removed=len(old) - len(pairs)
        )
        if self.counts.total() == self.counts["kept"]:
            moved = sum(was != now for now, was in pairs.items())
            self.counts.update(kept=-moved, moved=moved)
        return self.counts

    def probe(self, constants: set[str] | None) -> None:
        """Have the instances that may be affected note their dt under the old code; with None, all of them.

        A dt such as `rnd(100, 200)` differs at every evaluation, so only comparing the old code with
        the new, under the same conditions, tells whether the edit changed it.
        """
        statements = self._process.statements
        suspects = statements if constants is None else _affected(statements, self._edited | self._slid(), constants)

        def run() -> None:
            for statement in suspects:
                if statement.frame:
                    statement.run_unheard(PROBING)

        self._process.guarded(run)

    def _slid(self) -> set[Statement]:
        statements = self._process.statements if self.moved else ()
        return {each for each in statements if each.compiled.placed.piece.meaning in self.moved}

    def note_constants(self, changed: list[tuple[CompiledConstant, Value]]) -> None:
        for constant, before in changed:
            self._constants.setdefault(constant.key, (constant.cell, before))

    @property
    def changes_anything(self) -> bool:
        read = {key for statement in self._process.statements for key in statement.compiled.code.constants}
        return self.counts.total() != self.counts["kept"] or not read.isdisjoint(self._constants)

    def apply(self) -> None:
        process = self._process
        if process.state is State.RUNNING:
            # Slow code may have come between, and with it a restart or another edit.
            if self._matched[0] is not process.statements or self._matched[1] is not process.compiled.statements:
                self.match()
            process.guarded(self._apply)

    def _apply(self) -> None:
        process = self._process
        rewritten, added = self._install_all()
        edited = self._edited | self._slid() | added
        # During a pause, a constant may have changed and changed back.
        constants = {key for key, (cell, before) in self._constants.items() if not is_same(before, cell.value)}
        if edited or (
            constants and any(not constants.isdisjoint(each.compiled.code.constants) for each in process.statements)
        ):
            self._update(edited, constants, rewritten, added)
        process.set_end()
        process.run_bodies([])

    def _update(
        self, edited: set[Statement], constants: set[str], rewritten: set[Statement], added: set[Statement]
    ) -> None:
        process = self._process
        changed: set[Variable] = set()
        clocked: set[Variable] = set()

        def is_touched(statement: Statement) -> bool:
            if not (changed or constants):
                return statement in edited
            return (
                statement in edited
                or statement.target in changed
                or not changed.isdisjoint(statement.variables)
                or not statement.compiled.code.constants.isdisjoint(constants)
            )

        for statement in process.in_order:
            has_clock = statement.compiled.code.has_clock or not clocked.isdisjoint(statement.watches)
            if is_touched(statement):
                before = object() if statement in added else statement.target.value
                self._bring_up_to_date(statement, has_clock, statement in added, statement in rewritten)
                if not is_same(before, statement.target.value):
                    changed.add(statement.target)
            if has_clock or _found_clock(statement):
                clocked.add(statement.target)
        for statement in process.statements:
            if statement.frame and is_touched(statement):
                if statement.compiled.code.has_handlers:
                    statement.run_unheard(REHEARSING)
                with process.world.turn.running(SETTLING):
                    renew(statement.frame)

    def _install_all(self) -> tuple[set[Statement], set[Statement]]:
        """Gives the statements whose text has changed, and the new ones."""
        process, new = self._process, self._process.compiled.statements
        rewritten: set[Statement] = set()
        added: set[Statement] = set()
        if not self._is_same_code:
            kept, statements = set(self._matches), cast(list[Statement], list(self._matches))
            for statement in [each for each in process.statements if each not in kept]:
                release(statement.frame)
            is_renamed = self._carry_variables()
            for at in range(len(new)) if is_renamed else self._other:
                if (was := self._matches[at]) and was in self._edited and _is_rewritten(was.compiled, new[at]):
                    rewritten.add(was)
                statements[at] = self._install(was, new[at], is_renamed)
                if not was:
                    added.add(statements[at])
        for statement, now in zip(process.statements if self._is_same_code else statements, new, strict=True):
            statement.compiled, statement.sites.placed = now, now.placed
        if not self._is_same_code:
            process.arrange(statements)
        return rewritten, added

    def _carry_variables(self) -> bool:
        """Keep the variables that the new code still names, and say whether any has a new name."""
        process = self._process
        old, new = process.variables, process.compiled.statements
        names = {each.target for each in new}.union(*[each.variables for each in new])
        process.variables = {name: variable for name, variable in old.items() if name in names}
        is_renamed = False
        for was, now in [(self._matches[at], new[at]) for at in self._other]:
            if was and now.target and was.compiled.target != now.target:
                variable = process.variables[now.target] = Variable()
                variable.value, is_renamed = was.target.value, True
        return is_renamed

    def _install(self, was: Statement | None, now: CompiledStatement, is_renamed: bool) -> Statement:
        world = self._process.world
        statement = was or Statement(now, world)
        before, statement.compiled = statement.compiled, now
        if was in self._edited:
            statement.sites = Sites(world, now.placed)
            move(statement.frame, match_places(_tree(before), _tree(now)), statement.sites)
        statement.sites.placed = now.placed
        if not was or was in self._edited:
            statement.is_edited = world.aligns
            statement.connect(self._process.variables)
        elif is_renamed or before.code is not now.code:
            signals = statement.target.frame  # an alias, or a handler, may have pointed it elsewhere
            statement.connect(self._process.variables)
            statement.target.frame = signals
        return statement

    def _bring_up_to_date(self, statement: Statement, has_clock: bool, is_new: bool, is_rewritten: bool) -> None:
        world = self._process.world
        if not is_new and statement.is_timed:
            return
        if has_clock or statement.compiled.code.may_have_clock:
            before = statement.target.value
            statement.run_unheard(SETTLING)
            value, statement.target.value = expired(statement.target.value), before
            if has_clock or _found_clock(statement):
                # One that only reads what changed waits for its tick, unless it has a new call or handle.
                if is_new or is_rewritten or isinstance(value, Handle) or _has_new_call(statement):
                    statement.target.value = value
                return
        with world.turn.running(RERUNNING if self.strikes_notes else MOVING):
            statement.start(world.now)


def _found_clock(statement: Statement) -> bool:
    """Whether a call through a value has turned out to keep time."""
    return statement.compiled.code.may_have_clock and any(
        place.keeps_time_for(statement) for place in places_in(statement.frame)
    )


def _has_new_call(statement: Statement) -> bool:
    return any(type(place) is Instance and place.is_unannounced for place in places_in(statement.frame))


def _affected(statements: list[Statement], edited: set[Statement], constants: set[str]) -> Iterable[Statement]:
    found = (
        {each for each in statements if not constants.isdisjoint(each.compiled.code.constants)} if constants else set()
    )
    found |= edited
    if not found:
        return ()
    targets = {each.target for each in found}
    for _ in range(2):  # a handler may read what is bound below it
        for statement in statements:
            if not targets.isdisjoint(statement.variables):
                found.add(statement)
                targets.add(statement.target)
    return [each for each in statements if each in found]


def _tree(statement: CompiledStatement) -> Tree:
    return Tree(statement.placed.piece.root, statement.code.callees)


def _differs(old: CompiledStatement, new: CompiledStatement) -> bool:
    return old.fingerprint != new.fingerprint or _is_rewritten(old, new)


def _is_rewritten(old: CompiledStatement, new: CompiledStatement) -> bool:
    """A binding that was only renamed is not."""
    before, after = old.placed.piece, new.placed.piece
    skipped = 1 if old.target else 0
    return before is not after and before.tokens[skipped:] != after.tokens[skipped:]
