"""Written music as flows for `seq`: SMNP staffs, .mus files and MIDI files."""

from idyl_live.modules.score.functions import module

__all__ = ["module"]
