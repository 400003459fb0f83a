"""What a run is started with."""

from typing import NamedTuple

from idyl_live.analysis.imports import Folders


class Settings(NamedTuple):
    """All that a run depends on, besides its inputs."""

    seed: int = 0
    only: tuple[str, ...] | None = None  # the processes that start by themselves, if not all
    quant: str | None = None
    folders: Folders | None = None
    align: bool = False
    waits: bool = False  # for the Start of an outside sequencer
