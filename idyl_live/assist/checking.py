"""The problems of typed text: where each lies, and which must wait until more is typed."""

import re
import threading
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from idyl_live.assist.dry_run import DryRun
from idyl_live.assist.safe_imports import Unknowable
from idyl_live.limits import MAX_ASSISTED
from idyl_live.session import commands
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.syntax.diagnostics import Diagnostic
from idyl_live.syntax.source import Source
from idyl_live.syntax.tokens import CLOSERS, KEYWORDS, OPEN_ENDED, is_unfinished, significant

_HALF_A_NUMBER = re.compile(r"(?i)(?<![\w.])[0-9.]+(?:m|h|bp?|e[-+]?)\Z")
_OPEN_HEADER = re.compile(r"(?:[ \t]+(?=\w+\Z)|[ \t]*(?!\w+\Z))(\w+)(?:[ \t]*|\([\w \t,!]*(?:=[^()\n]*)?)\Z")
_LINE_HEAD = re.compile(r"(?:[ \t]*(?:process\b[^\n:{]*|\w+[ \t]*):(?!:))?")
_AWAITING = re.compile(
    rf"""\b(?:
        (?:{"|".join(KEYWORDS)})\s*
      | (?:flow|emit|each|process)[ \t]+\w+\s*
      | (?:import|module)\(\s*
      | \w+:  # half of `::`
    )\Z""",
    re.VERBOSE,
)


class Problem(NamedTuple):
    start: int  # equal to `end` if it lies outside the text; the message then begins with its place
    end: int
    severity: str
    message: str
    hint: str


class Checker:
    def __init__(self, builder: ProgramBuilder, could_become: Callable[[str], int | None]) -> None:
        self._builder = builder
        self._could_become = could_become
        self._dry_run: DryRun | None = None
        self._lock = threading.Lock()

    def problems(self, text: str, cursor: int) -> list[Problem]:
        if len(text) > MAX_ASSISTED or commands.interjection(text):
            return []
        found = [each for each in self._all(text) if not _may_get_a_unit(each, text, cursor)]
        begins = self._half_typed(text, cursor) if found else None
        if begins is None:
            return found
        return [each for each in found if not (each.start < each.end and each.start <= cursor and begins < each.end)]

    def _half_typed(self, text: str, cursor: int) -> int | None:
        """Where the word at the cursor begins, if it may yet become something known."""
        before = text[:cursor]
        if re.match(r"\w", text[cursor:]):
            return None
        if number := _HALF_A_NUMBER.search(before, max(0, cursor - 40)):
            return number.start()
        return self._could_become(before)

    def _all(self, text: str) -> list[Problem]:
        found: list[Problem] = []
        with self._lock, suppress(Unknowable):
            dry_run = self._dry_run = self._dry_run or DryRun(self._builder)
            dry_run.begin()
            end = 0
            for entry in commands.separate(text):
                start = text.index(entry, end)
                end = start + len(entry)
                for each in (self._entered if text[end:].strip() else self._still_open)(dry_run, entry):
                    found.append(each._replace(start=start + each.start, end=start + each.end))
        return list(dict.fromkeys(found))

    def _entered(self, dry_run: DryRun, entry: str, ending: str = "") -> list[Problem]:
        playing = self._builder.version.declarations.values()
        earlier = {each.source for item in playing for each in (item.head, *item.statements)}
        return [_placed(each, entry, ending, earlier) for each in dry_run.enter(entry + ending)]

    def _still_open(self, dry_run: DryRun, entry: str) -> list[Problem]:
        """Of the last entry, which may yet grow."""
        if commands.is_command(entry):
            word, *rest = entry.split()
            if not rest and word[1:] in (*commands.COMMANDS, ""):
                return []
            if word != ":watch":
                return self._entered(dry_run, entry)
        ending = _ending(entry)
        found = self._entered(dry_run, entry, ending)
        if ending and found and all(each.start >= len(entry.rstrip()) for each in found) and "\n" in entry.strip():
            # Brackets alone do not finish the last line, and its syntax error hides all else.
            entry = entry.rstrip().rpartition("\n")[0] + "\n"
            found = self._entered(dry_run, entry, _ending(entry))
        settled = _settled(entry, found)
        return [each for each in found if each.start < each.end <= settled or (each.end == 0 and not ending)]


def _may_get_a_unit(problem: Problem, text: str, cursor: int) -> bool:
    is_number = re.fullmatch(r"[0-9.]+", text[problem.start : problem.end])
    return problem.severity == "warning" and problem.end == cursor and bool(is_number)


def _ending(text: str) -> str:
    """What would close unfinished text, so that its finished part can be checked."""
    if not is_unfinished(text):
        return ""
    tokens = list(significant(text))
    closers: list[str] = []
    for token in tokens:
        if token.nesting > 0:
            closers.append(CLOSERS[token.text])
        elif token.nesting:
            closers.pop()
    last = tokens[-1]
    needed = "\n{}" if last.kind == "operator" or last.text == ":" else "\n"
    return OPEN_ENDED.get(last.kind, needed) + "".join(reversed(closers))


def _settled(entry: str, problems: list[Problem]) -> int:
    """How much of the text is what it will be, whatever follows."""
    unexplained = {(each.start, each.end) for each in problems if not each.hint}
    line = entry.rfind("\n") + 1
    # `f(a, b` and `x ` may begin a declaration, unless the name looks like a slip.
    head = _LINE_HEAD.match(entry, line)
    header = _OPEN_HEADER.match(entry, head.end() if head else line)
    if header and header.span(1) in unexplained:
        return line
    awaiting = _AWAITING.search(entry, max(0, len(entry) - 80))
    return awaiting.start() if awaiting else len(entry)


def _placed(diagnostic: Diagnostic, entry: str, ending: str, earlier: set[Source]) -> Problem:
    severity, message, span, hint = diagnostic
    if span is None:
        return Problem(*_place_of_words(message, entry), severity, message, hint)
    typed = Source("", entry + ending).text
    offset = typed.rfind(span.source.text) if span.source.name.startswith("<") else -1
    if offset < 0 or span.source in earlier:
        return Problem(0, 0, severity, f"{span}: {message}", hint)
    start, end = offset + span.start, offset + span.end
    if typed != entry + ending:
        start, end = (_unnormalised(entry + ending, each) for each in (start, end))
    return Problem(start, end, severity, message, hint)


def _place_of_words(message: str, entry: str) -> tuple[int, int]:
    """A message about a command has no place, but quotes the word at fault."""
    for word in re.findall(r"'([^']+)'", message):
        if places := [found.span() for found in re.finditer(rf"(?<!\w){re.escape(word)}(?!\w)", entry)]:
            return places[-1]
    end = len(entry.rstrip())
    return end - len(entry.strip().split(None, 1)[-1]), end


def _unnormalised(text: str, offset: int) -> int:
    return bisect_right(range(len(text) + 1), offset, key=lambda end: len(Source("", text[:end]).text)) - 1
