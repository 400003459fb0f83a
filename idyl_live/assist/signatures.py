"""The call that the cursor is in, and the parameter that is being given."""

from typing import NamedTuple

from idyl_live.analysis.symbols import Definition
from idyl_live.assist.context import Level
from idyl_live.assist.help.entries import describe
from idyl_live.assist.vocabulary import Names, Vocabulary
from idyl_live.limits import MAX_ASSISTED, MAX_NESTING
from idyl_live.runtime.natives import Native
from idyl_live.syntax import nodes as n
from idyl_live.syntax.tokens import significant


class OpenCall(NamedTuple):
    callee: Definition | Native
    level: Level
    is_method: bool = False  # its first argument stands before the dot

    @property
    def free(self) -> list[str]:
        """The parameters that no earlier argument has taken."""
        earlier, parameters = self.level.labels[:-1], self.callee.signature.parameters
        by_position = [each.name for each in parameters if not each.named_only and each.name not in earlier]
        taken = {*earlier, *by_position[: earlier.count(None) + self.is_method]}
        return [each.name for each in parameters if each.name not in taken]

    @property
    def parameter(self) -> str:
        """The one that the present argument is for; `...` if it is a further one."""
        free, signature = self.free, self.callee.signature
        by_position = (each.name for each in signature.parameters if each.name in free and not each.named_only)
        return self.level.labels[-1] or next(by_position, "..." * signature.variadic)

    def written(self) -> dict[str, tuple[int, int]]:
        """Where each parameter stands in the signature that help shows."""
        text = describe(self.callee.name, self.callee).signature
        places: dict[str, tuple[int, int]] = {}
        depth = start = 0
        for token in significant(text):
            depth += token.nesting
            if (depth, token.text) in ((1, ","), (0, ")")):
                part = text[start : token.start].strip()
                name = "..." if "..." in part.partition("=")[0] else part.partition("=")[0].rstrip("! ")
                places[name] = text.index(part, start), text.index(part, start) + len(part)
            if depth == 1 and token.text in ("(", ","):
                start = token.end
        return places


def open_call(names: Names) -> OpenCall | None:
    for level in reversed(names.context.levels[-MAX_NESTING:]):
        if level.bracket == "(":
            is_method = names.context.at(level.position - 2) == "."
            written = (
                n.Name(names.context.at(level.position - 1)) if is_method else names.operand_before(level.position)
            )
            callee = names.find(written, called=True)
            if isinstance(callee, Native) and callee.repeating and "dt" in level.labels:
                callee = callee.repeating
            if isinstance(callee, Definition | Native):
                return OpenCall(callee, level, is_method)
    return None


def signature_at(vocabulary: Vocabulary, before: str) -> tuple[str, str, str, str] | None:
    names = vocabulary.at_end_of(before) if len(before) <= MAX_ASSISTED else None
    call = open_call(names) if names and not names.context.in_comment else None
    if call is None:
        return None
    entry = describe(call.callee.name, call.callee)
    text = entry.signature
    start, end = call.written().get(call.parameter, (len(text), len(text)))
    return text[:start], text[start:end], text[end:], entry.summary
