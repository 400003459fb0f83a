"""What the prompt knows of the text being typed. Nothing here changes the session, and nothing raises."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from idyl_live.assist.checking import Checker, Problem
from idyl_live.assist.completion import Completer
from idyl_live.assist.signatures import signature_at
from idyl_live.assist.strings import Offer
from idyl_live.assist.vocabulary import Vocabulary
from idyl_live.session.program_builder import ProgramBuilder

__all__ = ["Assistant", "Problem"]


class Assistant:
    """For any thread. Of the builder it reads only what an edit replaces whole."""

    def __init__(self, builder: ProgramBuilder, watched: Callable[[], Iterable[str]]) -> None:
        self._vocabulary = Vocabulary(builder)
        self._completer = Completer(self._vocabulary, watched)
        self._checker = Checker(builder, self._completer.could_become)

    def completions(self, text: str, cursor: int, *, is_requested: bool) -> tuple[str, list[Offer]]:
        """What is typed of the word at the cursor, and what could replace that."""
        with suppress(Exception):  # a missing menu harms nobody, and a prompt that dies does
            return self._completer.completions(text, cursor, is_requested=is_requested)
        return "", []

    def problems(self, text: str, cursor: int) -> list[Problem]:
        """What Enter would say, less what more typing at the cursor may mend."""
        with suppress(Exception):  # a fault of ours is Enter's to report
            return self._checker.problems(text, cursor)
        return []

    def signature(self, text: str, cursor: int) -> tuple[str, str, str, str] | None:
        """Of the call around the cursor: the text before its present parameter, that, the rest, and a summary."""
        with suppress(Exception):
            return signature_at(self._vocabulary, text[:cursor])
        return None
