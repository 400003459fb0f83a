"""Code that runs on a stack of its own, so that it can be left in the middle and taken up again."""

from __future__ import annotations

from collections.abc import Callable

from greenlet import GreenletExit, getcurrent, greenlet


class Job:
    __slots__ = ("_action", "_caller", "_idle", "_problem", "_stack", "is_one_turn", "was_left")

    def __init__(self, action: Callable[[], object], idle: list[greenlet], *, is_one_turn: bool) -> None:
        """`idle` holds the stacks of finished jobs, since a new one costs several microseconds."""
        self.is_one_turn = is_one_turn  # leaving it holds up nothing but the turn that is running
        self.was_left = False
        self._action, self._idle = action, idle
        self._stack = idle.pop() if idle else greenlet(Job._work)
        self._problem: BaseException | None = None

    def run(self) -> None:
        """Until it ends or leaves."""
        self._caller = getcurrent()
        self._stack.switch(self)
        if self._problem:
            raise self._problem

    def leave(self) -> None:
        """From inside. Returns when it is run again."""
        self.was_left = True
        self._caller.switch()

    def _work(self) -> None:
        while True:
            try:
                self._action()
            except GreenletExit:
                raise
            except BaseException as problem:
                self._problem = problem
            self._idle.append(self._stack)
            self = self._caller.switch()
