"""What a module must do later whatever becomes of the process that asked, such as ending a note."""

from __future__ import annotations

from collections.abc import Callable

from idyl_live.runtime.quotas import Quotas
from idyl_live.runtime.timers import Now, Timeline, Timer
from idyl_live.runtime.values import Time


class BackgroundTimers:
    """Plays as a process would, and before all of them: a note ends before the next one begins."""

    order = -2

    def __init__(self, world: Now) -> None:
        self._timeline = Timeline(world, "background")
        self._timeline.process = self
        self._actions: dict[Timer, tuple[Callable[[], None], Quotas]] = {}

    def after(self, delay: Time, action: Callable[[], None]) -> Timer:
        timer = self._timeline.after(delay, self._timeline.world.present)
        asker = self._timeline.world.timeline.quotas
        asker.waiting += 1
        self._actions[timer] = action, asker
        return timer

    def cancel(self, timer: Timer) -> None:
        self._take(timer)
        self._timeline.drop(timer)

    def _take(self, timer: Timer) -> Callable[[], None] | None:
        if timer not in self._actions:
            return None
        action, asker = self._actions.pop(timer)
        asker.waiting -= 1
        return action

    def play(self) -> None:
        for timer in self._timeline.begin_instant():
            if action := self._take(timer):
                action()
