"""What a place keeps between its calls."""

from collections.abc import Callable

from idyl_live.runtime.clock import Handle
from idyl_live.runtime.places import Holder
from idyl_live.runtime.players import Player
from idyl_live.runtime.world import Site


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


def player_at(site: Site, holder: Holder, kind: type[Player]) -> Handle:
    return holder.handles.get(kind) or holder.handles.setdefault(kind, kind(site.world))
