"""Patterns: functions from a span of time to the events in it.

All of this loads when a program first has a pattern. It then gives the rest of the runtime its way in.
"""

from idyl_live.runtime.patterns import core, making, picture, playing
from idyl_live.runtime.values import Pattern, PatternOperations

Pattern.operations = PatternOperations(core.value_now, making.spread, playing.play, playing.step, picture.picture)
