"""The underlines in what is being typed, and the line beneath that explains them or the call at the cursor."""

import threading
from collections.abc import Callable
from contextlib import suppress

from prompt_toolkit.layout.processors import Processor, Transformation, TransformationInput
from prompt_toolkit.layout.utils import explode_text_fragments

from idyl_live.assist.assistant import Assistant, Problem
from idyl_live.repl.panel import Row, cut
from idyl_live.repl.scrollback import wrapped
from idyl_live.syntax.diagnostics import printable

# Typing must rest this long before it is judged, so that a word is not underlined while it grows.
_PAUSE = 0.2
_GOES_ON = "Enter runs it once all is closed; Ctrl-C clears it"


class Advice(Processor):
    """Works in a thread of its own, and only ever on the latest text."""

    def __init__(self, assistant: Assistant, on_change: Callable[[], object]) -> None:
        self._assistant, self._on_change = assistant, on_change
        self._wanted = "", 0
        self._judged: tuple[str, list[Problem]] = "", []
        self._signature: tuple[str, str, str, str] | None = None
        self._changed = threading.Event()
        threading.Thread(target=self._run, name="advice", daemon=True).start()

    def consider(self, text: str, cursor: int) -> None:
        self._wanted = text, cursor
        self._changed.set()

    def _run(self) -> None:
        while True:
            self._changed.wait()
            self._changed.clear()
            text, cursor = self._wanted
            with suppress(Exception):  # advice is never worth the prompt
                self._signature = self._assistant.signature(text, cursor)
                self._on_change()
                if not self._changed.wait(_PAUSE):
                    self._judged = text, self._assistant.problems(text, cursor)
                    self._on_change()

    def _problems(self, text: str) -> list[Problem]:
        """While typing goes on further along, what was found before that stands."""
        judged, problems = self._judged
        if judged == text:
            return problems
        return [each for each in problems if 0 < each.end < len(judged) and text.startswith(judged[: each.end + 1])]

    def words(self, text: str, width: int) -> Row:
        """A problem in full, in whole words; a signature on one row, slid along to show the present parameter."""
        if problems := self._problems(text):
            first = min(problems, key=lambda each: each.severity != "error")
            words = f"{first.severity}: {first.message}" + (first.hint and f"; {first.hint}")
            return [(f"class:{first.severity}", wrapped(printable(words), width + 1))]
        if not self._signature and text.rstrip(" ").endswith("\n"):
            return cut([("class:faint", _GOES_ON)], width)
        if not text or not self._signature:
            return []
        before, parameter, after, summary = map(printable, self._signature)
        if (excess := len(before + parameter) + 2 - width) > 0:
            before = "…" + before[excess + 1 :]
        return cut([("class:faint", before), ("bold", parameter), ("class:faint", f"{after}  {summary}")], width)

    def apply_transformation(self, given: TransformationInput) -> Transformation:
        problems = self._problems(given.document.text)
        if not problems:
            return Transformation(given.fragments)
        fragments = explode_text_fragments(given.fragments)
        line_start = given.document.translate_row_col_to_index(given.lineno, 0)
        for problem in problems:
            for at in range(max(problem.start - line_start, 0), min(problem.end - line_start, len(fragments))):
                fragments[at] = f"{fragments[at][0]} class:{problem.severity} underline", fragments[at][1]
        return Transformation(fragments)
