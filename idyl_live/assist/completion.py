"""The menu of completions."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from idyl_live.assist import code
from idyl_live.assist.code import Menu
from idyl_live.assist.strings import Offer, files, one_of
from idyl_live.assist.vocabulary import Vocabulary, last_entry
from idyl_live.limits import MAX_ASSISTED
from idyl_live.session.commands import COMMANDS
from idyl_live.syntax.diagnostics import printable

_MOST_OFFERS = 400
_TAKING_PROCESSES = ("start", "restart", "stop", "pause", "resume", "mute", "unmute", "solo", "remove")
_ALIGNMENTS = {"on": "edits keep to the bar", "off": "edits count from the last tick"}
_QUANTA = {"off": "changes take effect at once", "1b": "on the next beat", "4b": "on the next bar"}


class IdylCompleter(Completer):
    def __init__(self, vocabulary: Vocabulary, watched: Callable[[], Iterable[str]]) -> None:
        self._vocabulary = vocabulary
        self._watched = watched

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        with suppress(Exception):  # a missing menu harms nobody, and a prompt that dies does
            yield from self.completions(document, is_requested=complete_event.completion_requested)

    def completions(self, document: Document, *, is_requested: bool) -> list[Completion]:
        if len(document.text) > MAX_ASSISTED or (not is_requested and re.match(r"\w", document.current_char)):
            return []
        typed, offers, is_eager = self._menu(document.text_before_cursor)
        if not (is_requested or is_eager or typed not in ("", "_")):
            return []
        found: dict[str, Offer] = {}
        for offer in islice(offers, _MOST_OFFERS):
            found.setdefault(offer.text, offer)
        if not is_requested and list(found) == [typed]:
            return []
        return [
            Completion(text, -len(typed), printable(shown or text), printable(" ".join(meta.split())))
            for text, meta, shown in found.values()
        ]

    def could_become(self, before: str) -> int | None:
        """Where the last word begins, if it is the beginning of something that may stand there."""
        typed, offers, _ = self._menu(before)
        # More letters bring neither an import nor the quotes around a whole name.
        is_half = typed and any(not each.meta.startswith(code.NEEDS) and each.text != f'"{typed}"' for each in offers)
        return len(before) - len(typed) if is_half else None

    def _menu(self, before: str) -> Menu:
        if names := self._vocabulary.at_end_of(before):
            return code.menu(self._vocabulary, names)
        word, rest = re.split(r"\s+|\Z", last_entry(before).lstrip()[1:], maxsplit=1)
        if before.endswith(":" + word) and not rest:
            return Menu(word, _commands(word), is_eager=True)
        typed, offers = self._argument(word.removesuffix("!"), rest)
        return Menu(typed, offers, is_eager=True)

    def _argument(self, command: str, rest: str) -> tuple[str, Iterable[Offer]]:
        vocabulary, folders = self._vocabulary, self._vocabulary.builder.folders
        if command in _TAKING_PROCESSES:
            *given, typed = re.split(r"[\s,]+", rest)
            return typed, code.processes(typed, [name for name in vocabulary.processes if name not in given])
        match command:
            case "vars":
                return rest, code.processes(rest, vocabulary.processes)
            case "show" | "edit" | "help" | "h" | "?":
                return self._name(command, rest)
            case "load" | "reload" | "save":
                typed = rest.lstrip("\"'")
                return typed, files(".idyl")(typed, folders)
            case "quant":
                return rest, one_of(_QUANTA)(rest, folders)
            case "align":
                return rest, one_of(_ALIGNMENTS)(rest, folders)
            case "mark" | "back":
                return rest, one_of(dict.fromkeys(vocabulary.builder.scenes, "a scene"))(rest, folders)
            case "unwatch":
                return rest, one_of(dict.fromkeys(self._watched(), ""))(rest, folders)
        return rest, ()

    def _name(self, command: str, rest: str) -> tuple[str, Iterable[Offer]]:
        vocabulary, is_help = self._vocabulary, command not in ("show", "edit")
        if is_help and rest.startswith(":"):
            return rest[1:], _commands(rest[1:])
        names = vocabulary.at_end_of(rest)
        if names is None or names.context.word != rest:
            return code.menu(vocabulary, names)[:2] if names and "::" in rest else (rest, ())
        offers = [*code.processes(rest, vocabulary.processes), *code.own_names(names)]
        if is_help or (rest and command == "show"):
            offers += [*(_commands(rest) if is_help else ()), *code.library_names(names)]
        return rest, [*offers, *(code.unimported_names(names) if is_help else ())]


def _commands(typed: str) -> Iterator[Offer]:
    for name, command in COMMANDS.items():
        if name.startswith(typed):
            yield Offer(name, command.help, f"{name} {command.arguments}".rstrip())
