"""The keys that differ from prompt_toolkit's own. docs/guide/prompt.md lists them."""

from collections.abc import Callable

from prompt_toolkit.application import get_app
from prompt_toolkit.buffer import Buffer, CompletionState
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document
from prompt_toolkit.enums import EditingMode
from prompt_toolkit.filters import Condition, emacs_insert_mode, emacs_mode, is_searching, vi_insert_mode
from prompt_toolkit.key_binding import KeyBindings, KeyBindingsBase, KeyPressEvent, merge_key_bindings
from prompt_toolkit.key_binding.bindings.auto_suggest import load_auto_suggest_bindings
from prompt_toolkit.key_binding.bindings.search import start_reverse_incremental_search
from prompt_toolkit.key_binding.vi_state import InputMode

from idyl_live.repl.tips import Tips
from idyl_live.repl.view import View
from idyl_live.session.commands import interjection, is_command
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
    if tokens and tokens[-1].kind == "open_pattern":
        return _depth(text[: tokens[-1].start]) + 1
    bodies = [0]  # outside the brackets and in each, how many hang from a colon at the end of a line
    for token, end in zip(tokens, [*(each.start for each in tokens[1:]), None], strict=False):
        if token.nesting > 0:
            bodies.append(0)
        elif token.nesting and len(bodies) > 1:
            bodies.pop()
        if (end is None or "\n" in text[token.end : end]) and token.kind != "operator" and token.text != ",":
            bodies[-1] = bodies[-1] + 1 if token.text == ":" else 0
    return len(bodies) - 1 + sum(bodies)


def _follows(event: KeyPressEvent, *keys: str) -> bool:
    return any(each.key in keys for each in event.previous_key_sequence[-1:])


def _drop_given_indentation(event: KeyPressEvent) -> None:
    """Pasted lines bring their own, and not every terminal says that they are pasted."""
    buffer = event.current_buffer
    if _in_indentation() and _follows(event, "c-m", "c-j"):
        buffer.delete_before_cursor(len(buffer.document.current_line_before_cursor))


def _complete(buffer: Buffer, step: Callable[[], None]) -> None:
    """The menu is made here and now, since one made in the background would come after the next keys."""
    if buffer.complete_state is None or buffer.complete_state.complete_index is None:
        found = list(buffer.completer.get_completions(buffer.document, CompleteEvent(completion_requested=True)))
        buffer.complete_state = CompletionState(buffer.document, found) if found else None
    step()


def key_bindings(view: View, tips: Tips, interrupt: Callable[[], object]) -> KeyBindingsBase:
    return merge_key_bindings([load_auto_suggest_bindings(), _entry_keys(tips), _session_keys(view, interrupt)])


def _entry_keys(tips: Tips) -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching)
    @keys.add("c-j", filter=~is_searching)
    def run_or_continue(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        event.app.vi_state.input_mode = InputMode.INSERT
        if command := interjection(buffer.text):
            unfinished = buffer.text.rpartition("\n")[0]
            buffer.text = command
            buffer.validate_and_handle()
            buffer.document = Document(unfinished)
        elif is_command(buffer.text) or not is_unfinished(buffer.text):
            buffer.validate_and_handle()
        else:
            new_line(event)

    @keys.add("escape", "enter", filter=emacs_mode & ~is_searching)
    @keys.add("c-o", filter=_typing)
    def new_line(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        _drop_given_indentation(event)
        buffer.insert_text("\n" + _INDENT * _depth(buffer.document.text_before_cursor))

    @keys.add(" ", filter=_typing & _in_indentation)
    def indent_by_hand(event: KeyPressEvent) -> None:
        _drop_given_indentation(event)
        event.current_buffer.insert_text(" ")

    @keys.add("}", filter=_typing & _in_indentation)
    @keys.add("]", filter=_typing & _in_indentation)
    @keys.add(")", filter=_typing & _in_indentation)
    def close_bracket(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.document.text_before_cursor.endswith(_INDENT) and not _follows(event, " ", "c-i"):
            buffer.delete_before_cursor(len(_INDENT))
        buffer.insert_text(event.data)

    @keys.add("tab", filter=_typing)
    def indent_or_complete(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        is_pasted = bool(event.key_processor.input_queue)
        if is_pasted:
            _drop_given_indentation(event)
        if _in_indentation() or (is_pasted and not buffer.text.strip()):
            buffer.insert_text(_INDENT)
        else:
            _complete(buffer, buffer.complete_next)

    @keys.add("s-tab", filter=_typing)
    def complete_backwards(event: KeyPressEvent) -> None:
        _complete(event.current_buffer, event.current_buffer.complete_previous)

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
