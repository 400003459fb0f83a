"""What the Pure Data device is told."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from idyl_live.instruments.pd.messages import Atom
from idyl_live.runtime.events import Control, Event, Meaning, written

_CURVES_OF_A_LIST = 4  # a longer one is a table


@dataclass(slots=True)
class Send(Event):
    patch: int
    receiver: str
    atoms: tuple[Atom, ...]
    instrument, verb = "pd", "send"

    def call(self) -> str:
        return written("pd_send", self.receiver, *self.atoms)

    def meanings(self) -> Iterable[Meaning]:
        numbered = enumerate(self.atoms[:_CURVES_OF_A_LIST], 1)
        numbers = ((place, atom) for place, atom in numbered if isinstance(atom, float))
        return [Control(f"pd {self.receiver}" + f" {place}" * (place > 1), atom, self.patch) for place, atom in numbers]

    def setting(self) -> tuple[int, Hashable] | None:
        return (self.patch, self.receiver) if self.atoms else None


@dataclass(slots=True)
class Restore(Event):
    patch: int
    values: list[tuple[str, Sequence[Atom]]]
    instrument, verb, is_shared = "pd", "restore", True

    def call(self) -> str:
        return "a patch gets its last values again"
