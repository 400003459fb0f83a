"""What a place keeps between its calls."""

from collections.abc import Callable

from idyl_live.extension.inlets import Inlet
from idyl_live.limits import MAX_FILES_AND_PORTS
from idyl_live.runtime import memory
from idyl_live.runtime.clock import Handle
from idyl_live.runtime.places import Holder
from idyl_live.runtime.players import Player
from idyl_live.runtime.sites import Site


def hold(site: Site, holder: Holder, key: object, opener: Callable[[], Handle | None]) -> Handle | None:
    """The handle that this place opened with these arguments, opened now if need be."""
    world, handle = site.world, holder.handles.get(key)
    if world.turn.rehearsing:
        return handle
    # An edit of the arguments closes what the place held; but in a loop, not what an earlier turn just got.
    is_edit, holder.asked = world.turn.swapping and holder.asked != world.now, world.now
    if handle and not handle.closed:
        return handle
    if not world.timeline.may_open:
        site.warn("a watched expression opens nothing", "bind it to a name, and watch that")
        return None
    if is_edit:
        holder.release()
    if len(holder.handles).bit_count() == 1:  # at every opening, this would take quadratic time
        holder.handles = {each: kept for each, kept in holder.handles.items() if not kept.closed}
    handle = opener()
    if handle:
        holder.handles[key] = handle
        _count(site, holder, handle)
    return handle


def _count(site: Site, holder: Holder, handle: Handle) -> None:
    """Past a limit the process stops, which closes this handle with its others."""
    site.world.timeline.quotas.add_handle(site, handle)
    if isinstance(handle, Inlet) or getattr(holder.opener, "key", "") == "files::open":
        shared = handle.key if isinstance(handle, Inlet) else id(handle)
        if not site.world.usage.files_and_ports.fits(shared, handle, MAX_FILES_AND_PORTS):
            raise site.overrun(f"this would pass the limit of {MAX_FILES_AND_PORTS:,} open files and ports")


def player_at(site: Site, holder: Holder, kind: type[Player]) -> Handle:
    if kind not in holder.handles:
        holder.handles[kind] = kind(site.world)
        site.built(holder, memory.INSTANCE)
    return holder.handles[kind]
