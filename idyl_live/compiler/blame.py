"""A fault inside a bundled function is reported at the call in the user's own text.

Running code keeps no record of its callers, since that would cost time at every tick. So when a
fault does happen, the Python stack is searched: for each generated line that calls into a library, the
code's namespace holds the expression for that call's site, to be worked out from the line's variables.
"""

import inspect
from types import FrameType
from typing import Any

from idyl_live.compiler.emitter import BLAMED, GENERATED_FILE
from idyl_live.compiler.ir import Attribute, Call, Constant, Expression, Item, Name
from idyl_live.compiler.names import SELF
from idyl_live.runtime.overrun import Overrun
from idyl_live.runtime.sites import Site, Sites


class LibrarySites(Sites):
    __slots__ = ()

    def __missing__(self, node_id: int) -> Site:
        site = self[node_id] = _LibrarySite(self, node_id)
        return site


class _LibrarySite(Site):
    __slots__ = ()

    def warn(self, message: str, hint: str = "") -> float:
        caller = _users_call()
        return caller.warn(message, hint or f"inside, at {self.span}") if caller else super().warn(message, hint)

    def users_call(self) -> Site | None:
        return _users_call()

    def overrun(self, message: str) -> Overrun:
        return Site.overrun(_users_call() or self, message)


def _users_call() -> Site | None:
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_code.co_filename == GENERATED_FILE:
            blamed = frame.f_globals[BLAMED].get(frame.f_lineno)
            # An instance knows its own call, even when it steps with no caller.
            instance = frame.f_locals.get(SELF.text)
            site = _value(blamed, frame) if blamed else instance and instance.site
            if type(site) is Site:
                return site
    return None


def _value(expression: Expression, frame: FrameType) -> Any:
    """Knows only the few forms that the way to a site is made of."""
    if isinstance(expression, Constant):
        return expression.value
    if isinstance(expression, Name):
        scopes = (frame.f_locals, frame.f_globals, frame.f_builtins)
        return next(scope[expression.text] for scope in scopes if expression.text in scope)
    first, *rest = (_value(part, frame) for part in expression.parts)
    if isinstance(expression, Attribute):
        return getattr(first, expression.name)
    if isinstance(expression, Item):
        return first[rest[0]]
    assert isinstance(expression, Call)
    return first(*rest)
