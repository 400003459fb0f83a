"""Ending a computation that takes too long, and doing so again in a replay."""

import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

from idyl_live.compiler.emitter import GENERATED_FILE

# More than a large process runs in an honest instant, and fewer than fit in the second that slow code gets.
_LINES_IN_A_REPLAY = 500_000


class Interrupted(BaseException):
    """Raised into a program's code from outside."""


class Cancelled(Interrupted):
    """The same, when its process is stopped."""


def run_briefly(action: Callable[[], None], is_counting: Callable[[], bool] = lambda: True) -> None:
    """Where the recorded run was interrupted, a replay counts lines, having no clock to go by."""
    left = _LINES_IN_A_REPLAY

    def count(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal left
        if frame.f_code.co_filename != GENERATED_FILE:
            return None
        left -= is_counting()
        if left < 0:
            raise Interrupted
        return count

    before = sys.gettrace()
    sys.settrace(count)
    try:
        action()
    finally:
        sys.settrace(before)
