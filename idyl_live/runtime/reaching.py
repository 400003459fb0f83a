"""What happens when code comes to a temporal call."""

from idyl_live.runtime import memory
from idyl_live.runtime.behaviour import Behaviour
from idyl_live.runtime.instance import Arguments, Instance
from idyl_live.runtime.places import Frame, is_added, vacate
from idyl_live.runtime.sites import Sites
from idyl_live.runtime.timers import Owner
from idyl_live.runtime.turn import REHEARSING, SETTLING


def reach(
    frame: Frame,
    node_id: int,
    sites: Sites,
    behaviour: Behaviour,
    arguments: Arguments,
    live: bool,
    depth: int,
    owner: Owner | None,
    sure: bool,
) -> Instance:
    """Create its instance, or step it if it is due."""
    instance: Instance | None = frame.get(node_id)
    world = sites.world
    if type(instance) is not Instance or instance.behaviour.key != behaviour.key:
        if world.turn.mode is REHEARSING and behaviour.clocked and is_added(frame, node_id):
            with world.turn.running(SETTLING):
                return reach(frame, node_id, sites, behaviour, arguments, live, depth, owner, sure)
        instance = Instance(behaviour, sites[node_id], owner, sure)
        if not world.turn.rehearsing:
            vacate(frame, node_id)
            instance.timeline.quotas.check_instances(instance.site)
            instance.timeline.quotas.instances += 1
            frame[node_id] = instance
            instance.site.built(instance, memory.INSTANCE + memory.SLOT * len(instance.vars))
        instance.give(arguments, depth)
        instance.create(live, depth)
        return instance
    if world.turn.swapping or instance.behaviour is not behaviour:
        instance.belong_to(owner, sure)
        instance.adopt(behaviour, arguments, depth)
    elif behaviour.complete:
        instance.give(arguments, depth)
    else:
        instance.arguments, instance.given = arguments, world.now
    if instance.stamp != world.now == instance.timer.stamp:
        instance.tick(depth)
    elif live and not world.turn.quiet:
        instance.hear(depth)
    return instance
