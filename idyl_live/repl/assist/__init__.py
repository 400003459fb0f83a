"""What the prompt knows of the text being typed. Nothing here changes the session."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from prompt_toolkit.completion import Completer, WordCompleter

from idyl_live.session.editor import Editor


class Problem(NamedTuple):
    start: int
    end: int
    severity: str
    message: str
    hint: str


class Assistant:
    def __init__(self, editor: Editor, watched: Callable[[], Iterable[str]]) -> None:
        self.completer: Completer = WordCompleter(lambda: sorted(editor.scope.names()))

    def problems(self, text: str, cursor: int) -> list[Problem]:
        return []

    def signature(self, text: str, cursor: int) -> tuple[str, str, str, str] | None:
        return None
