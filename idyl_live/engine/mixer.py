"""Which processes are heard. One that is not goes on computing, and so keeps its time."""

from collections.abc import Collection, Mapping

from idyl_live.engine.process import Process


class Mixer:
    def __init__(self) -> None:
        self.muted: set[str] = set()
        self.soloed: set[str] = set()  # while there are any, they alone are heard

    def change(self, verb: str, names: Collection[str], processes: Mapping[str, Process]) -> None:
        """`mute`, `unmute` or `solo`."""
        if verb == "solo":
            self.soloed = set(names)
        elif not names:
            self.muted, self.soloed = set(processes) if verb == "mute" else set(), set()
        elif verb == "unmute":
            self.muted -= set(names)
            self.soloed |= set(names if self.soloed else ())
        elif self.soloed and self.soloed <= set(names):
            # Muting the last soloist must not bring the whole band in.
            self.muted, self.soloed = set(processes), set()
        else:
            self.muted |= set(names)
            self.soloed -= set(names)
        self.apply(processes)

    def apply(self, processes: Mapping[str, Process]) -> None:
        self.muted &= processes.keys()
        self.soloed &= processes.keys()
        for key, process in processes.items():
            was, process.is_muted = process.is_muted, key not in self.soloed if self.soloed else key in self.muted
            if process.is_muted and not was:
                process.timeline.hush()
