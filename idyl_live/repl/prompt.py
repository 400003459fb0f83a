"""The prompt, in a thread of its own, with the session's output scrolling above it."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import sleep
from typing import Any

from prompt_toolkit.application import Application
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.completion import ThreadedCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.enums import EditingMode
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import History
from prompt_toolkit.input import Input as TerminalInput
from prompt_toolkit.output import Output, create_output
from prompt_toolkit.renderer import print_formatted_text

from idyl_live.assist.assistant import Assistant
from idyl_live.live.feed.messages import Snapshot
from idyl_live.live.output.printer import Line
from idyl_live.repl.advice import Advice
from idyl_live.repl.completer import IdylCompleter
from idyl_live.repl.keys import key_bindings
from idyl_live.repl.scrollback import Scrollback, echo
from idyl_live.repl.theme import STYLE
from idyl_live.repl.tips import Tips
from idyl_live.repl.view import View
from idyl_live.session.commands import is_command, separate

_REDRAW_EVERY = 0.025


class Prompt:
    """It shows output from the moment that it exists, and takes keys once it is opened."""

    def __init__(self, terminal: tuple[TerminalInput, Output] | None = None) -> None:
        self.on_entry: Callable[[str], object] = lambda text: None
        self.on_interrupt: Callable[[], object] = lambda: None
        self.on_end: Callable[[], object] = lambda: None
        self._input = terminal[0] if terminal else None
        self._output = terminal[1] if terminal else create_output()
        # Nothing here needs to know where the cursor is, and a terminal that does not answer would draw a warning.
        vars(self._output)["enable_cpr"] = False
        self._scrollback = Scrollback()
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(self._survive)
        self._is_closing = False
        self._faults: set[str] = set()
        self._app: Application[None] | None = None
        self._thread = threading.Thread(target=self._run, name="prompt", daemon=True)

    def open(self, history: History, assistant: Assistant, tips: Tips, *, vi: bool = False) -> None:
        self._tips = tips
        self._buffer = Buffer(
            history=history,
            completer=ThreadedCompleter(IdylCompleter(assistant)),
            complete_while_typing=True,
            auto_suggest=AutoSuggestFromHistory(),
            accept_handler=self._accept,
            on_text_changed=lambda buffer: advice.consider(buffer.text, buffer.cursor_position),
            on_cursor_position_changed=lambda buffer: advice.consider(buffer.text, buffer.cursor_position),
        )
        advice = Advice(assistant, self._invalidate)
        self._view = View(self._buffer, advice, tips, self._output.get_size().rows)
        self._app = Application(
            self._view.layout,
            STYLE,
            include_default_pygments_style=False,
            key_bindings=key_bindings(self._view, tips, lambda: self.on_interrupt()),
            editing_mode=EditingMode.VI if vi else EditingMode.EMACS,
            reverse_vi_search_direction=True,  # as in a shell, `/` looks back through the history
            erase_when_done=True,
            terminal_size_polling_interval=0.2,
            input=self._input,
            output=self._output,
        )
        self._app.ttimeoutlen = 0.05  # or Esc would take half a second to leave Vi's insert mode
        self._thread.start()

    def close(self) -> None:
        """Give the terminal back as it was."""
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._leave)
            self._thread.join(1.0)

    # From any thread

    def show(self, lines: list[Line]) -> None:
        """The printer's sink. It waits for the screen, so a flood piles up in the printer's bounded queue."""
        text, drawn = self._scrollback.styled(lines, self._output.get_size().columns), threading.Event()

        def draw() -> None:
            try:
                if not drawn.is_set():
                    self._draw(text, is_whole=True)
            finally:
                drawn.set()

        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(draw)
        while self._thread.is_alive() and not drawn.wait(0.02):
            pass
        draw()
        sleep(_REDRAW_EVERY)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._view.snapshot = snapshot
        self._invalidate()

    def has_roll(self) -> bool:
        return self._view.has_roll

    def offer(self, code: str) -> None:
        """Put it in the prompt, after anything that has been typed meanwhile."""

        def put() -> None:
            self._buffer.document = Document("\n".join(filter(None, (self._buffer.text, code))))

        self._loop.call_soon_threadsafe(put)

    def _invalidate(self) -> None:
        if self._app:
            self._app.invalidate()

    # The prompt's own thread

    def _run(self) -> None:
        assert self._app
        try:
            with suppress(EOFError, OSError):
                self._loop.run_until_complete(
                    self._app.run_async(self._leave_if_closing, set_exception_handler=False, handle_sigint=False)
                )
        finally:
            self.on_end()

    def _leave(self) -> None:
        self._is_closing = True
        self._leave_if_closing()

    def _leave_if_closing(self) -> None:
        if self._is_closing and self._app and self._app.is_running and not self._app.is_done:
            self._app.exit()

    def _survive(self, loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        """A fault in a key or in drawing must end neither the prompt nor, with it, the music."""
        fault = repr(context.get("exception", context["message"]))
        if isinstance(context.get("exception"), OSError):  # the terminal has gone
            self._leave()
        elif fault not in self._faults:
            self._faults.add(fault)
            self._draw([("class:error", f"error: a fault in Idƴl Live's prompt: {fault}\n")])

    def _accept(self, buffer: Buffer) -> bool:
        self._draw(echo(buffer.text))
        if buffer.text.strip() and not is_command(buffer.text):
            self._tips.entered(buffer.text)
        for entry in separate(buffer.text):
            self.on_entry(entry)
        return False

    def _draw(self, text: StyleAndTextTuples, *, is_whole: bool = False) -> None:
        """With `is_whole`, the prompt is back below it in the same write, and so does not flicker."""
        app = self._app if self._app and self._app.is_running and not self._app.is_done else None
        with _one_write(self._output):
            if app:
                # Erasing would turn bracketed paste off, and a paste in that moment would run line by line.
                renderer = app.renderer
                takes_pastes, renderer._bracketed_paste_enabled = renderer._bracketed_paste_enabled, False
                renderer.erase()
                renderer._bracketed_paste_enabled = takes_pastes
            print_formatted_text(self._output, text, STYLE, color_depth=self._output.get_default_color_depth())
            if app and is_whole:
                app._redraw()
            else:
                self._invalidate()


@contextmanager
def _one_write(output: Output) -> Iterator[None]:
    vars(output)["flush"] = lambda: None
    try:
        yield
    finally:
        vars(output).pop("flush", None)
        output.flush()
