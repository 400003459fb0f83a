"""How Python code offers names to programs."""

from collections.abc import Callable
from typing import TypeVar

from idyl_live.runtime.clock import Handle
from idyl_live.runtime.natives import Native
from idyl_live.runtime.places import Holder
from idyl_live.runtime.values import Value
from idyl_live.runtime.world import Site

Implementation = TypeVar("Implementation", bound=Callable[..., Value])


class Module:
    def __init__(self, name: str) -> None:
        self.name = name
        self.names: dict[str, Native | float] = {}

    def function(
        self, name: str, *, effect: bool = False, holds: bool = False
    ) -> Callable[[Implementation], Implementation]:
        """Offer a function, or a subclass of Temporal. See Native for the options."""

        def register(implementation: Implementation) -> Implementation:
            self.names[name] = Native(name, implementation, effect=effect, holds=holds)
            return implementation

        return register


def hold(site: Site, holder: Holder, key: object, opener: Callable[[], Handle | None]) -> Handle | None:
    """The handle that this place opened with these arguments, opened now if need be."""
    world, handle = site.world, holder.handles.get(key)
    if world.rehearsing:
        return handle
    # An edit of the arguments closes what the place held; but in a loop, not what an earlier turn just got.
    is_edit, holder.asked = world.swapping and holder.asked != world.now, world.now
    if handle and not handle.closed:
        return handle
    if is_edit:
        holder.release()
    holder.handles = {each: kept for each, kept in holder.handles.items() if not kept.closed}
    handle = opener()
    if handle:
        holder.handles[key] = handle
    return handle
