"""The layout: the entry, a line of advice or the completions, and the panel."""

from prompt_toolkit.application import get_app
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.enums import EditingMode
from prompt_toolkit.filters import Condition, has_completions, is_done
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding.vi_state import InputMode
from prompt_toolkit.layout import AnyContainer, ConditionalContainer, Dimension, HSplit, Layout, Window
from prompt_toolkit.layout.controls import BufferControl, FormattedTextControl
from prompt_toolkit.layout.processors import (
    AfterInput,
    AppendAutoSuggestion,
    HighlightMatchingBracketProcessor,
    TabsProcessor,
)
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.widgets import SearchToolbar

from idyl_live.live.feed.messages import Snapshot
from idyl_live.repl.advice import Advice
from idyl_live.repl.menu import menu
from idyl_live.repl.panel import Row, panel
from idyl_live.repl.scrollback import CONTINUATION, PROMPT
from idyl_live.repl.tips import Tips
from idyl_live.syntax.lexer import IdylLexer

# On a terminal of this many rows or more, the roll is open at first.
_ROOMY = 20
_MOST_ADVICE_ROWS = 3


class View:
    def __init__(self, buffer: Buffer, advice: Advice, tips: Tips, rows: int) -> None:
        self.snapshot = Snapshot()
        self.has_roll = rows >= _ROOMY
        self._buffer, self._advice, self._tips = buffer, advice, tips
        search = SearchToolbar(ignore_case=True)
        control = BufferControl(
            buffer,
            lexer=PygmentsLexer(IdylLexer),
            search_buffer_control=search.control,
            preview_search=True,
            input_processors=[
                advice,
                HighlightMatchingBracketProcessor("()[]{}"),
                AppendAutoSuggestion(),
                AfterInput(self._tip),
                TabsProcessor(char1=" ", char2=" "),
            ],
        )
        entry = Window(control, wrap_lines=True, dont_extend_height=True, get_line_prefix=_prefix)
        # It is wrapped already. Wrapping unchanged text, prompt_toolkit would remember its height at every redraw.
        words = Window(
            FormattedTextControl(lambda: list(self._words())),
            height=lambda: Dimension.exact(self._advice_rows()),
        )
        below = Window(FormattedTextControl(self._below), height=lambda: Dimension.exact(len(self._rows())))
        unless_searching = Condition(lambda: not get_app().layout.is_searching)
        parts: list[AnyContainer] = [search, ConditionalContainer(words, unless_searching), below]
        self.layout = Layout(HSplit([entry, ConditionalContainer(HSplit(parts), ~is_done)]), entry)
        self._drawn: tuple[int, list[Row]] = -1, []

    def _tip(self) -> StyleAndTextTuples:
        tip = self._tips.current
        return [("class:faint", f"{tip}   (→ takes this)")] if tip and not self._buffer.text else []

    def _words(self) -> Row:
        return self._advice.words(self._buffer.text, get_app().output.get_size().columns - 1)

    def _advice_rows(self) -> int:
        """Never none, so that the panel does not jump whenever advice comes and goes."""
        return min(1 + sum(text.count("\n") for _, text in self._words()), _MOST_ADVICE_ROWS)

    def _rows(self) -> list[Row]:
        app = get_app()
        if self._drawn[0] != app.render_counter:
            rows, columns = app.output.get_size()
            # A long entry gets the screen, and output is never left less than half of it.
            height = max(min(rows // 2 - 1, rows - self._buffer.document.line_count - _MOST_ADVICE_ROWS), 2)
            shown = panel(self.snapshot, columns, height, has_roll=self.has_roll, mode=_mode())
            if has_completions() and self._buffer.complete_state:
                choices = menu(self._buffer.complete_state, columns, max(min(height - 1, 7), 1))
                shown = [*choices, *shown[: max(len(shown) - len(choices), 1)]]
            self._drawn = app.render_counter, shown
        return self._drawn[1]

    def _below(self) -> StyleAndTextTuples:
        return [part for row in self._rows() for part in (*row, ("", "\n"))][:-1]  # type: ignore[return-value]


def _prefix(line: int, wraps: int) -> StyleAndTextTuples:
    if wraps:
        return [("", " " * len(PROMPT))]
    return [("class:faint", CONTINUATION) if line else ("class:prompt", PROMPT)]


def _mode() -> str:
    app = get_app()
    if app.editing_mode != EditingMode.VI:
        return ""
    return "vi" if app.vi_state.input_mode == InputMode.NAVIGATION else "vi insert"
