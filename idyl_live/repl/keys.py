"""What Enter and Ctrl-C do."""

from collections.abc import Callable

from prompt_toolkit.filters import is_searching
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from idyl_live.session.commands import is_command
from idyl_live.syntax.tokens import is_unfinished, significant

_INDENT = "    "


def _depth(text: str) -> int:
    """How far to indent the next line; inside a string, not at all."""
    tokens = list(significant(text))
    if tokens and tokens[-1].kind == "open_string":
        return 0
    return sum(token.nesting for token in tokens)


def key_bindings(interrupt: Callable[[], object]) -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching)
    def run_or_continue(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if is_command(buffer.text) or not is_unfinished(buffer.text):
            buffer.validate_and_handle()
        else:
            new_line(event)

    @keys.add("escape", "enter")
    def new_line(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        buffer.insert_text("\n" + _INDENT * _depth(buffer.document.text_before_cursor))

    @keys.add("}")
    def close_brace(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.document.current_line_before_cursor.isspace() and buffer.document.text_before_cursor.endswith(
            _INDENT
        ):
            buffer.delete_before_cursor(len(_INDENT))
        buffer.insert_text("}")

    @keys.add("c-c", filter=~is_searching)
    @keys.add("<sigint>")
    def clear_line(event: KeyPressEvent) -> None:
        event.current_buffer.reset()
        interrupt()

    return keys
