"""Plain words for a one-line process that holds no statement, or more than one."""

from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, error
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.source import Span
from idyl_live.syntax.syntax_hints import hint_for_call, hint_for_token
from idyl_live.syntax.tokens import significant

# A longer mend is shown in outline.
_LONGEST_QUOTED = 100


def nothing_after_colon(head: Span) -> Diagnostic:
    # With no width, the prompt does not mark it while the statement has yet to be typed.
    place = head._replace(start=head.end)
    hint = f"begin it on this line, or open braces here: {_outline(head.text)}"
    return error("expected a statement after the colon", place, hint)


def second_statement(head: Placed, first: Placed, second: Placed, *, is_process: bool) -> Diagnostic:
    source = head.source
    place = Span(source, second.offset, second.offset + len(second.piece.text))
    message = "a process with no braces holds one statement, and this is a second"
    if is_process:
        return error("a process with no braces ends its line", place, "begin the next process on a new line")
    *_, last = significant(first.piece.text)
    before = Span(source, first.offset + last.start, first.offset + last.end)
    mend = hint_for_token(source.text, next(significant(source.text, place.start)), [])
    # `play 60` lacks brackets, but `x = y  print(x)` does not.
    mend = mend or (hint_for_call(before) if last.kind == "name" else "")
    return error(message, place, mend or f"put them in braces: {_in_braces(head, first, place)}")


def _in_braces(head: Placed, first: Placed, second: Span) -> str:
    """After `on x: a`, a second statement was surely meant for the handler too."""
    text, start, node = head.source.text, first.offset, first.piece.root
    while isinstance(node, n.Handler) and node.body and first.piece.text[: node.body[0].start].rstrip()[-1] == ":":
        node = node.body[0]
        start = first.offset + node.start
    end = second.end
    for token in significant(text, end):
        if "\n" in text[end : token.start] or end - head.offset > _LONGEST_QUOTED:
            break
        end = token.end
    mend = f"{text[head.offset : start].rstrip()} {{ {text[start:end].strip()} }}"
    return _outline(head.piece.text) if "\n" in mend or len(mend) > _LONGEST_QUOTED else mend


def _outline(head: str) -> str:
    return ("process name:" if "\n" in head or len(head) > _LONGEST_QUOTED else head) + " { ... }"
