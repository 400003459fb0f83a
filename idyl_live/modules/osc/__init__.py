"""Open Sound Control over UDP."""

from idyl_live.modules.osc import receiving, sending
from idyl_live.modules.osc.handles import module

__all__ = ["module", "receiving", "sending"]
