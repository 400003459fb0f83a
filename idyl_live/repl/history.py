"""What was entered, kept from run to run."""

from contextlib import suppress
from pathlib import Path

from prompt_toolkit.history import FileHistory, History, InMemoryHistory


class _ForgivingHistory(FileHistory):
    """A full disk must not end the prompt."""

    def store_string(self, string: str) -> None:
        with suppress(OSError):
            super().store_string(string)


def history_in(folder: Path) -> History:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "history").open("a+").close()
    except OSError:
        return InMemoryHistory()
    return _ForgivingHistory(folder / "history")
