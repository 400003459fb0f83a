"""Open Sound Control over UDP."""

from idyl_live.instruments.osc import receiving, sending
from idyl_live.instruments.osc.handles import module

__all__ = ["module", "receiving", "sending"]
