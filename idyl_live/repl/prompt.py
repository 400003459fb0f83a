"""The prompt, in a thread of its own, with the session's output scrolling above it."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.formatted_text import FormattedText
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.input import Input as TerminalInput
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.output import Output
from prompt_toolkit.renderer import print_formatted_text

from idyl_live.live.printer import Line
from idyl_live.repl.keys import key_bindings
from idyl_live.repl.look import STYLE
from idyl_live.session.commands import separate
from idyl_live.syntax.diagnostics import printable
from idyl_live.syntax.lexer import IdylLexer

_PROMPT = "idƴl> "
_REDRAW_EVERY = 0.025
# Output is shown in full up to this many lines at once, and this many a second after that.
_LINES_AT_ONCE = 1_000
_LINES_A_SECOND = 250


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


def thinned(lines: list[Line], allowed: int) -> list[Line]:
    """Every message, but of a flood of output only the end."""
    excess = sum(line.kind in ("output", "trace") for line in lines) - allowed
    kept = [Line(0.0, f"({excess:,} lines left out)", "trace")] if excess > 0 else []
    for line in lines:
        if excess > 0 and line.kind in ("output", "trace"):
            excess -= 1
        else:
            kept.append(line)
    return kept


class Prompt:
    def __init__(self, history: History, terminal: tuple[TerminalInput, Output] | None = None) -> None:
        self.on_entry: Callable[[str], object] = lambda text: None
        self.on_interrupt: Callable[[], object] = lambda: None
        self.on_end: Callable[[], object] = lambda: None
        self._session: PromptSession[str] = PromptSession(
            FormattedText([("class:prompt", _PROMPT)]),
            multiline=True,
            prompt_continuation=FormattedText([("class:continuation", "... ".rjust(len(_PROMPT)))]),
            lexer=PygmentsLexer(IdylLexer),
            style=STYLE,
            include_default_pygments_style=False,
            history=history,
            auto_suggest=AutoSuggestFromHistory(),
            key_bindings=key_bindings(lambda: self.on_interrupt()),
            input=terminal and terminal[0],
            output=terminal and terminal[1],
        )
        self._loop = asyncio.new_event_loop()
        self._is_closing = False
        self._allowed, self._shown_at = float(_LINES_AT_ONCE), monotonic()
        self._thread = threading.Thread(target=self._run, name="prompt", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """Give the terminal back as it was."""
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._leave)
            self._thread.join(0.4)

    def _leave(self) -> None:
        self._is_closing, app = True, self._session.app
        if app.is_running and not app.is_done:
            app.erase_when_done = True
            app.exit(exception=EOFError)

    def _run(self) -> None:
        try:
            # Raw between two prompts as well, or keys typed just then would be echoed.
            with self._session.app.input.raw_mode():
                self._loop.run_until_complete(self._read_entries())
        except (EOFError, OSError):
            pass
        finally:
            self.on_end()

    async def _read_entries(self) -> None:
        while not self._is_closing:
            text = await self._session.prompt_async(handle_sigint=False)
            for entry in separate(text):
                self.on_entry(entry)

    def show(self, lines: list[Line]) -> None:
        """The printer's sink. It waits for the screen, so a flood piles up in the printer's bounded queue."""
        allowed = min(self._allowed + (monotonic() - self._shown_at) * _LINES_A_SECOND, _LINES_AT_ONCE)
        self._allowed, self._shown_at = max(allowed - len(lines), 0), monotonic()
        shown = thinned(lines, int(allowed))
        text = FormattedText([(f"class:{line.kind}", printable(line.text) + "\n") for line in shown])
        drawn = threading.Event()
        self._loop.call_soon_threadsafe(self._draw, text, drawn)
        while not drawn.wait(0.02):
            if self._thread.ident and not self._thread.is_alive():
                self._draw(text, drawn)
        sleep(_REDRAW_EVERY)

    def _draw(self, text: FormattedText, drawn: threading.Event) -> None:
        app = self._session.app
        try:
            if app.is_running:
                app.renderer.erase()
            print_formatted_text(app.output, text, STYLE, color_depth=app.color_depth)
            app.invalidate()
        finally:
            drawn.set()
