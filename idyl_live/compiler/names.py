"""The fixed names of generated code."""

from idyl_live.compiler.ir import Name
from idyl_live.compiler.support import SUPPORT

WORLD, TURN = Name("W"), Name("T")

# Parameters of the functions of a statement.
NOW, FRAME, ME, TARGET, CAPTURED = map(Name, ("now", "frame", "me", "target", "captured"))
# Of a function, and of a live slot.
DEPTH, FRESH_BITS, OWNER, OWN = map(Name, ("depth", "fresh", "owner", "own"))
SELF = Name("s0")  # the instance, in a pass of a temporal function
SITES = Name("h0")  # those of a constant

QUIET, REHEARSING = TURN.dot("quiet"), TURN.dot("rehearsing")
BEFORE_EFFECT = TURN.dot("before_effect")()


class _SupportNames:
    def __init__(self) -> None:
        vars(self).update({name: Name(name) for name in SUPPORT})

    def __getattr__(self, name: str) -> Name:
        raise AttributeError(f"generated code has no '{name}'")


# What support.py offers at run time: `rt.reach(...)` builds a call of `reach`.
rt = _SupportNames()
