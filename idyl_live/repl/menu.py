"""The completions, as rows under the prompt: each with its signature and its line of help."""

from prompt_toolkit.buffer import CompletionState

from idyl_live.repl.panel import Row, columns_of, cut, fitted
from idyl_live.repl.scrollback import PROMPT


def menu(state: CompletionState, width: int, height: int) -> list[Row]:
    chosen, count = state.complete_index, len(state.completions)
    if count > height > 1:
        height -= 1
    first = min(max((chosen or 0) - height // 2, 0), max(count - height, 0))
    shown = state.completions[first : first + height]
    indent = " " * (len(PROMPT) - 2)
    name_width = min(max(columns_of(each.display_text) for each in shown), width // 2)
    rows = []
    for at, completion in enumerate(shown, first):
        style, pointer = ("reverse", "▸ ") if at == chosen else ("", "  ")
        name = fitted(completion.display_text, name_width)
        rows.append([("", indent + pointer), (style, name), ("class:faint", f"  {completion.display_meta_text}")])
    if count > height > 1:
        rows.append([("class:faint", f"{indent}  {count} in all; Tab goes through them")])
    return [cut(row, width - 1) for row in rows]
