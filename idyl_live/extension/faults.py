"""A module that raises costs a warning."""

import os
from collections.abc import Callable

from idyl_live.runtime.overrun import Overrun
from idyl_live.runtime.sites import Site
from idyl_live.runtime.values import Value

_PACKAGE = os.path.join(os.path.dirname(os.path.dirname(__file__)), "")

# A module may call `sys.exit`, and that must not end the show either.
FAULTS = (Exception, SystemExit)


class Skipped(Exception):
    """The call cannot be made. Whatever there was to say about it has been said."""


def is_ours(file: str) -> bool:
    return file.startswith(_PACKAGE)


def explain(problem: BaseException) -> tuple[str, str]:
    """What went wrong, and where in the module's own Python."""
    place, trace = "", problem.__traceback__
    if isinstance(problem, SyntaxError):
        return f"SyntaxError: {problem.msg}", f"at {problem.filename}:{problem.lineno}"
    while trace and not place:
        file = trace.tb_frame.f_code.co_filename
        if not is_ours(file) and not file.startswith("<") and "importlib" not in file:
            while trace.tb_next and trace.tb_next.tb_frame.f_code.co_filename == file:
                trace = trace.tb_next
            place = f"at {file}:{trace.tb_lineno}"
        trace = trace.tb_next
    return f"{type(problem).__name__}: {problem}".removesuffix(": "), place


def guarded(site: Site, name: str, action: Callable[..., Value], *arguments: object) -> Value:
    """The action's result, or nil and a warning."""
    try:
        return action(*arguments)
    except Skipped:
        return None
    except Overrun:
        raise
    except FAULTS as problem:
        what, where = explain(problem)
        site.warn(f"'{name}' failed: {what}", where)
        return None
