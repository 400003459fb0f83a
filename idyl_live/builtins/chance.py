"""Random numbers, from the stream of the process that asks."""

from math import ceil, floor

from idyl_live.extension.module import Module
from idyl_live.runtime.operators import finite, spread
from idyl_live.runtime.sites import Site
from idyl_live.runtime.values import Flow, Value

module = Module("chance")


@module.native("rnd")
def rnd(site: Site, lo: Value = None, hi: Value = None, step: Value = None) -> Value:
    """A random number from lo up to hi.

    `rnd()` is from 0 up to 1, and `rnd(hi)` from 0 up to hi. With a step it is one of lo, lo + step, ... as far as
    hi, which can come too.

    Example: on metro(0.25b): hit("hat", rnd(0.2, 0.8))
    """
    if isinstance(lo, Flow) or isinstance(hi, Flow):
        return spread(rnd, site, lo, hi, step)
    low, high = _bounds(site, lo, hi, 1.0)
    return _draw(site, low, high, abs(site.number(step)))


@module.native("rndi")
def rndi(site: Site, lo: Value = None, hi: Value = None, step: Value = None) -> Value:
    """A random whole number, both ends included.

    It takes its arguments as `rnd` does, and is from 0 to 100 with no bounds.

    Example: on metro(0.5b): play(rndi(60, 72))
    """
    if isinstance(lo, Flow) or isinstance(hi, Flow):
        return spread(rndi, site, lo, hi, step)
    low, high = _bounds(site, lo, hi, 100.0)
    return _draw(site, float(ceil(low)), float(max(ceil(low), floor(high))), max(abs(site.number(step)) // 1, 1.0))


def _bounds(site: Site, lo: Value, hi: Value, usual: float) -> list[float]:
    """One bound alone is the upper one."""
    if hi is None:
        lo, hi = 0.0, usual if lo is None else lo
    return sorted((site.number(lo), site.number(hi)))


def _draw(site: Site, low: float, high: float, step: float) -> float:
    chance = site.world.random()
    if not step:
        return finite(site, low + chance * (high - low))
    return finite(site, low + chance * (((high - low) / step + 1e-9) // 1 + 1) // 1 * step)


@module.native("seed", effect=True)
def seed(site: Site, n: Value = None) -> None:
    """Restarts this process's random numbers at a known place.

    With no n it moves them to a new place, which follows from the seed of the run and so can be replayed.

    Example: on metro(2b): seed(7)
             on metro(0.5b): play(rndi(60, 72))
    """
    # With no number the new stream is unforeseeable, yet a replay finds the same one.
    fresh = f"{site.world.seed} {site.world.time} {site.world.timeline.random.random()}"
    site.world.timeline.reseed(fresh if n is None else repr(site.number(n)))
