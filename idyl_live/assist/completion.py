"""The menu of completions."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from idyl_live.assist import code
from idyl_live.assist.code import Menu
from idyl_live.assist.strings import Offer, files, one_of
from idyl_live.assist.vocabulary import Vocabulary, last_entry
from idyl_live.limits import MAX_ASSISTED
from idyl_live.session.commands import COMMANDS, command_named

_MOST_OFFERS = 400


class Completer:
    def __init__(self, vocabulary: Vocabulary, watched: Callable[[], Iterable[str]]) -> None:
        self._vocabulary = vocabulary
        self._watched = watched

    def completions(self, text: str, cursor: int, *, is_requested: bool) -> tuple[str, list[Offer]]:
        if len(text) > MAX_ASSISTED or (not is_requested and re.match(r"\w", text[cursor : cursor + 1])):
            return "", []
        typed, offers, is_eager = self._menu(text[:cursor])
        if not (is_requested or is_eager or typed not in ("", "_")):
            return "", []
        found: dict[str, Offer] = {}
        for offer in islice(offers, _MOST_OFFERS):
            found.setdefault(offer.text, offer)
        return typed, list(found.values()) if is_requested or list(found) != [typed] else []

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

    def _argument(self, word: str, rest: str) -> tuple[str, Iterable[Offer]]:
        vocabulary, folders = self._vocabulary, self._vocabulary.builder.folders
        match takes := command.takes if (command := command_named(word)) else "":
            case "processes":
                *given, typed = re.split(r"[\s,]+", rest)
                return typed, code.processes(typed, [name for name in vocabulary.processes if name not in given])
            case "process":
                return rest, code.processes(rest, vocabulary.processes)
            case "name" | "topic":
                return self._name(word, rest, is_help=takes == "topic")
            case "file":
                typed = rest.lstrip("\"'")
                return typed, files(".idyl")(typed, folders)
            case "scene":
                return rest, one_of(dict.fromkeys(vocabulary.builder.scenes, "a scene"))(rest, folders)
            case "slider":
                return rest, one_of(dict.fromkeys(vocabulary.builder.slider_names, "a slider"))(rest, folders)
            case "watch":
                return rest, one_of(dict.fromkeys(self._watched(), ""))(rest, folders)
            case dict():
                return rest, one_of(takes)(rest, folders)
        return rest, ()

    def _name(self, command: str, rest: str, *, is_help: bool) -> tuple[str, Iterable[Offer]]:
        vocabulary = self._vocabulary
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
