"""A fault inside a bundled function is reported at the call in the user's own text.

Running code keeps no record of its callers, since that would cost time at every tick. So when a
fault does happen, the Python stack is searched: a generated line that calls into a library ends
in a comment, which is the expression for that call's site. It is generated like the line itself, from
numbered names alone, and is evaluated among the same few built-ins.
"""

import inspect

from idyl_live.compiler.emitter import GENERATED_FILE, LINES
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

    def overrun(self, message: str) -> Overrun:
        return Site.overrun(_users_call() or self, message)


def _users_call() -> Site | None:
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_code.co_filename == GENERATED_FILE:
            comment = frame.f_globals[LINES][frame.f_lineno - 1].partition("#")[2]
            # An instance knows its own call, even when it steps with no caller.
            instance = frame.f_locals.get("s0")
            site = eval(comment, frame.f_globals, frame.f_locals) if comment else instance and instance.site
            if type(site) is Site:
                return site
    return None
