"""The assistant's completions, as prompt_toolkit wants them."""

from collections.abc import Iterator

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from idyl_live.assist.assistant import Assistant
from idyl_live.syntax.diagnostics import printable


class IdylCompleter(Completer):
    def __init__(self, assistant: Assistant) -> None:
        self._assistant = assistant

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        typed, offers = self._assistant.completions(
            document.text, document.cursor_position, is_requested=complete_event.completion_requested
        )
        for text, meta, shown in offers:
            yield Completion(text, -len(typed), printable(shown or text), printable(" ".join(meta.split())))
