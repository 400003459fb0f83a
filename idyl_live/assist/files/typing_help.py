"""The prompt's completion and signatures, at a place in a file."""

from idyl_live.assist.code import NEEDS
from idyl_live.assist.completion import Completer
from idyl_live.assist.files.draft import Draft
from idyl_live.assist.signatures import signature_at
from idyl_live.assist.strings import Offer
from idyl_live.assist.vocabulary import Vocabulary
from idyl_live.session.commands import is_command
from idyl_live.syntax import nodes as n


def completions(draft: Draft, offset: int, *, is_requested: bool) -> tuple[str, list[Offer]]:
    """What is typed of the word there, and what could replace that."""
    if (typed := _typed(draft, offset)) is None:
        return "", []
    return Completer(_vocabulary(draft), tuple).completions(typed, len(typed), is_requested=is_requested)


def signature(draft: Draft, offset: int) -> tuple[str, str, str, str] | None:
    typed = _typed(draft, offset)
    return None if typed is None else signature_at(_vocabulary(draft), typed)


def import_for(draft: Draft, offer: Offer) -> tuple[int, str] | None:
    """The line that an offered name needs, and where to put it: with the other imports, or else above all code."""
    if not offer.meta.startswith(NEEDS):
        return None
    line, items = offer.meta.removeprefix(NEEDS).partition(": ")[0], draft.outline.items
    first = next((item.span.start for item in items if isinstance(item.node, n.Import)), None)
    if first is not None:
        return first, f"{line}\n"
    # A comment with a blank line below it is about the file, and any other about the declaration.
    above = draft.source.text[: items[0].span.start if items else 0]
    start = above.rfind("\n\n") + 2 if "\n\n" in above and "/*" not in above else 0
    return start or (above.find("\n") + 1 if above.startswith("#!") else 0), f"{line}\n\n"


def _vocabulary(draft: Draft) -> Vocabulary:
    builder = draft.as_playing()
    return Vocabulary(builder, builder.parser)


def _typed(draft: Draft, offset: int) -> str | None:
    """The declaration up to there, as if it were at the prompt while the rest of the file plays."""
    item = draft.outline.item_before(offset - 1)
    typed = draft.source.text[item.span.start if item else 0 : offset]
    return None if draft.is_too_long or is_command(typed.rpartition("\n")[2]) else typed
