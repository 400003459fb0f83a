"""The effects that the program holds, in the order of their lines."""

from collections.abc import Callable

from idyl_live.instruments.synth.events import MASTER, SetEffects
from idyl_live.instruments.synth.loading import Loader
from idyl_live.limits import MAX_EFFECTS, MAX_EFFECTS_IN_ALL
from idyl_live.runtime.places import Place, places_in
from idyl_live.runtime.players import Player
from idyl_live.runtime.sites import Site
from idyl_live.runtime.world import World


class EffectLine(Player):
    """One call of `fx` or `master`."""

    rings_on = True

    def __init__(self, world: World, place: Place, is_master: bool) -> None:
        super().__init__(world)
        self.place, self.channel = place, MASTER if is_master else self.process
        self.wanted: tuple[int, str, dict[str, float | str]] | None = None
        self.is_over = False
        self._chains: Chains = world.modules.shared.get("effects") or world.modules.shared.setdefault(
            "effects", Chains(world)
        )

    def set(self, site: Site, sound: str, arguments: dict[str, float | str], as_written: Callable[[], str]) -> None:
        if (wanted := (self.number, sound, arguments)) != self.wanted and self._chains.has_room(site, self):
            self.wanted = wanted
            self._chains.add(self, as_written())

    def hush(self) -> None:
        """A solo must not take the effects off the whole mix."""
        is_muted = getattr(self.timeline.process, "is_muted", False)
        if self.wanted and not (self.channel == MASTER and is_muted and not self.closed):
            self.wanted = None
            self._chains.remove(self)

    def close(self) -> None:
        super().close()
        if self.wanted:
            self.is_over = True
            self._chains.send(self.channel, "an effect rings out")


class Chains:
    def __init__(self, world: World) -> None:
        self._world = world
        self._lines: dict[str, list[EffectLine]] = {}
        self._numbers: dict[str, int] = {}
        world.modules.after_swap.append(self._follow_edit)

    def has_room(self, site: Site, line: EffectLine) -> bool:
        lines = [each for each in self._lines.get(line.channel, ()) if not each.is_over]
        if line in lines:
            return True
        if len(lines) >= MAX_EFFECTS:
            site.warn(f"this passes the limit of {MAX_EFFECTS} effects in a row, and is left out")
        elif sum(not each.is_over for chain in self._lines.values() for each in chain) >= MAX_EFFECTS_IN_ALL:
            site.warn(f"this passes the limit of {MAX_EFFECTS_IN_ALL} effects in all, and is left out")
        else:
            return True
        return False

    def add(self, line: EffectLine, as_written: str) -> None:
        lines = self._lines.setdefault(line.channel, [])
        if line not in lines:
            # Those that its process left ringing when it last ended.
            for old in [each for each in lines if each.is_over and each.process == line.process]:
                old.wanted = None
                lines.remove(old)
            lines.append(line)
            _sort(lines)
        self.send(line.channel, as_written)

    def remove(self, line: EffectLine) -> None:
        self._lines[line.channel].remove(line)
        self.send(line.channel, "an effect is removed", line.number)

    def send(self, channel: str, as_written: str, removed: int | None = None) -> None:
        lines = self._lines[channel]
        number = self._numbers.get(channel) or self._numbers.setdefault(channel, -next(Loader.of(self._world).numbers))
        wanted = tuple(each.wanted for each in lines if each.wanted)
        event = SetEffects(number, channel, wanted, all(each.is_over for each in lines), as_written, removed)
        self._world.post(event, None if channel == MASTER else channel)

    def make_way(self) -> None:
        """For a new sound. An effect of the whole mix rings out after its process only if nothing else plays on."""
        for line in [each for each in self._lines.get(MASTER, ()) if each.is_over]:
            line.hush()

    def _follow_edit(self) -> None:
        for channel, lines in self._lines.items():
            before = list(lines)
            _sort(lines)
            if lines != before:
                self.send(channel, "the effects change places")


def _sort(lines: list[EffectLine]) -> None:
    ranks: dict[Place, tuple[int, int]] = {}
    for process in {each.timeline.process for each in lines} if len(lines) > 1 else ():
        places = (place for each in getattr(process, "statements", ()) for place in places_in(each.frame))
        ranks |= {place: (getattr(process, "order", 0), at) for at, place in enumerate(places)}
    lines.sort(key=lambda each: ranks.get(each.place, (getattr(each.timeline.process, "order", 0), len(ranks))))
