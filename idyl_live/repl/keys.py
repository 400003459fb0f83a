"""The keys that differ from prompt_toolkit's own. docs/repl.md lists them."""

from collections.abc import Callable

from prompt_toolkit.application import get_app
from prompt_toolkit.enums import EditingMode
from prompt_toolkit.filters import Condition, emacs_insert_mode, emacs_mode, is_searching, vi_insert_mode
from prompt_toolkit.key_binding import KeyBindings, KeyBindingsBase, KeyPressEvent, merge_key_bindings
from prompt_toolkit.key_binding.bindings.auto_suggest import load_auto_suggest_bindings
from prompt_toolkit.key_binding.bindings.search import start_reverse_incremental_search
from prompt_toolkit.key_binding.vi_state import InputMode

from idyl_live.repl.tips import Tips
from idyl_live.repl.view import View
from idyl_live.session.commands import is_command
from idyl_live.syntax.tokens import is_unfinished, significant

_INDENT = "    "
_typing = (emacs_insert_mode | vi_insert_mode) & ~is_searching
_is_empty = Condition(lambda: not get_app().current_buffer.text) & ~is_searching


@Condition
def _in_indentation() -> bool:
    document = get_app().current_buffer.document
    return document.cursor_position_row > 0 and not document.current_line_before_cursor.strip()


@Condition
def _menu_is_unused() -> bool:
    state = get_app().current_buffer.complete_state
    return state is not None and state.complete_index is None


def _depth(text: str) -> int:
    """How far to indent the next line; inside a string, not at all."""
    tokens = list(significant(text))
    if tokens and tokens[-1].kind == "open_string":
        return 0
    return sum(token.nesting for token in tokens)


def key_bindings(view: View, tips: Tips, interrupt: Callable[[], object]) -> KeyBindingsBase:
    return merge_key_bindings([load_auto_suggest_bindings(), _entry_keys(tips), _session_keys(view, interrupt)])


def _entry_keys(tips: Tips) -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching)
    @keys.add("c-j", filter=~is_searching)
    def run_or_continue(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        event.app.vi_state.input_mode = InputMode.INSERT
        if is_command(buffer.text) or not is_unfinished(buffer.text):
            buffer.validate_and_handle()
        else:
            new_line(event)

    @keys.add("escape", "enter", filter=emacs_mode & ~is_searching)
    @keys.add("c-o", filter=_typing)
    def new_line(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        buffer.insert_text("\n" + _INDENT * _depth(buffer.document.text_before_cursor))

    @keys.add("}", filter=_typing)
    @keys.add("]", filter=_typing)
    def close_bracket(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if _in_indentation() and buffer.document.text_before_cursor.endswith(_INDENT):
            buffer.delete_before_cursor(len(_INDENT))
        buffer.insert_text(event.data)

    @keys.add("tab", filter=_typing)
    def indent_or_complete(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state:
            buffer.complete_next()
        elif _in_indentation():
            buffer.insert_text(_INDENT)
        else:
            buffer.start_completion(select_first=True)

    # A menu that came up by itself must not take the arrows from someone who is editing lines.
    @keys.add("up", filter=_menu_is_unused)
    @keys.add("down", filter=_menu_is_unused & Condition(lambda: "\n" in get_app().current_buffer.text))
    def leave_menu(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        buffer.complete_state = None
        (buffer.auto_up if event.key_sequence[0].key == "up" else buffer.auto_down)()

    @keys.add("right", filter=_is_empty)
    def take_tip(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text(tips.current, fire_event=False)

    keys.add("c-r", filter=vi_insert_mode & ~is_searching)(start_reverse_incremental_search)
    return keys


def _session_keys(view: View, interrupt: Callable[[], object]) -> KeyBindings:
    keys = KeyBindings()

    @keys.add("c-c", filter=~is_searching)
    @keys.add("<sigint>")
    def clear_line(event: KeyPressEvent) -> None:
        event.current_buffer.reset()
        event.app.vi_state.input_mode = InputMode.INSERT
        interrupt()

    @keys.add("c-d", filter=_is_empty)
    def leave(event: KeyPressEvent) -> None:
        event.app.exit()

    @keys.add("c-z")
    def ignore(event: KeyPressEvent) -> None:
        """Suspending would stop the music."""

    @keys.add("f2")
    @keys.add("c-t", filter=_is_empty)
    def toggle_roll(event: KeyPressEvent) -> None:
        view.has_roll = not view.has_roll

    @keys.add("f4")
    def toggle_vi(event: KeyPressEvent) -> None:
        event.app.editing_mode = EditingMode.EMACS if event.app.editing_mode == EditingMode.VI else EditingMode.VI
        event.app.vi_state.input_mode = InputMode.INSERT

    return keys
