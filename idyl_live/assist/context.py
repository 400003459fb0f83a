"""Reads the text before the cursor, which is seldom a program yet, by its tokens."""

from dataclasses import dataclass, field
from functools import lru_cache

from idyl_live.syntax.tokens import Token, labels, scan

_WORDS = ("name", "keyword")


@dataclass
class Level:
    """The top level, or what an open bracket holds."""

    bracket: str = ""
    position: int = -1  # of the bracket, among the tokens
    process: str | None = None  # whose body it is
    labels: list[str | None] = field(default_factory=lambda: [None])  # of each argument so far
    leading: list[str] = field(default_factory=list)  # the name that begins each, in case they are parameters
    declared: dict[str, int] = field(default_factory=dict)  # where the declaration of each name begins
    passing: list[str] = field(default_factory=list)  # parameters and loop variables of the present statement


class Context:
    def __init__(self, text: str) -> None:
        self.text = text
        self.word = ""  # the part of a name before the cursor
        self.string: str | None = None  # the same, of a string
        self.pattern: str | None = None  # and of a pattern
        self.levels = [Level()]
        self.processes: list[str] = []
        self.imports: list[int] = []  # where each begins
        every = list(scan(text))
        last = every[-1] if every else Token("space", "", 0)
        self.in_comment = last.kind == "open_comment" or (last.kind == "comment" and not last.text.startswith("/*"))
        self.in_number = any(each.kind in ("number", "time") for each in every[-1 - (last.kind in _WORDS) :])
        if last.kind == "open_string":
            self.string = every.pop().text[1:]
        elif last.kind == "open_pattern":
            self.pattern = every.pop().text[1:]
        elif last.kind in (*_WORDS, "rest"):
            self.word = every.pop().text
        self.tokens = [each for each in every if each.kind not in ("space", "comment")]
        self._closed = Level()
        self._labels = {each.start for each in labels(text)}
        self._heading: str | None = None  # the name of a process whose colon is still to come
        self._outside: dict[str, int] = {}  # what was declared before the present one-line process
        for position, token in enumerate(self.tokens):
            self._take(position, token)
        if self._begins_statement(len(self.tokens), Token("name", "", len(text))):
            self._end_statement()

    def at(self, position: int) -> str:
        return self.tokens[position].text if 0 <= position < len(self.tokens) else ""

    @property
    def previous(self) -> str:
        return self.at(len(self.tokens) - 1)

    @property
    def follows_on_line(self) -> bool:
        return bool(self.tokens) and "\n" not in self.text[self.tokens[-1].end :]

    def operand_before(self, position: int) -> str:
        """The text of the name that ends before this token, with its calls, indexes and members."""
        at, depth = position - 1, 0
        while at >= 0:
            token = self.tokens[at]
            depth += token.nesting
            if depth == 0 and not token.nesting:
                if token.kind not in _WORDS:
                    break
                if self.at(at - 1) not in (".", "::"):
                    return self.text[token.start : self.tokens[position - 1].end]
                at -= 1
            elif depth > 0:
                break
            at -= 1
        return ""

    def _begins_statement(self, position: int, token: Token) -> bool:
        before = self.tokens[position - 1] if position else token
        goes_on = "operator" in (before.kind, token.kind) or before.text in (":", ",", ";") or token.text == ";"
        return self.levels[-1].bracket in ("", "{") and not goes_on and "\n" in self.text[before.end : token.start]

    def _end_statement(self) -> None:
        level = self.levels[-1]
        level.passing = []
        if not level.bracket and level.process is not None:
            level.process, level.declared = None, self._outside

    def _take(self, position: int, token: Token) -> None:
        level, before = self.levels[-1], self.at(position - 1)
        if (level.passing or level.process is not None) and self._begins_statement(position, token):
            self._end_statement()
        owner = None if level.bracket else self._follow_head(position, token)
        if token.kind in _WORDS:
            if before in ("(", ","):
                level.leading.append(token.text)
            if before == "process":
                self.processes.append(token.text)
            if token.text == "in" and self.at(position - 2) in ("each", "["):
                level.passing.append(before)
            if token.text in ("import", "module") and not level.bracket:
                self.imports.append(self.tokens[position - 2].start if before == "=" and position > 1 else token.start)
        elif token.text == "=" and position:
            self._equals(position, level)
        elif token.text == ",":
            level.labels.append(None)
        elif token.kind == "punctuation" and token.nesting > 0:
            self.levels.append(Level(token.text, position, owner))
        elif token.kind == "punctuation" and token.nesting and level.bracket:
            self._closed = self.levels.pop()

    def _follow_head(self, position: int, token: Token) -> str | None:
        """Gives the process whose body this token opens. With no braces, the top level stands for the body."""
        top, following = self.levels[0], self.at(position + 1)
        if token.start in self._labels:
            self._heading = token.text
            self.processes.append(token.text)
        elif token.text == "process" and following not in ("=", "("):
            self._heading = following if following.isidentifier() else ""
        elif token.text == ":" and self._heading is not None and following != "{":
            top.process, self._heading, self._outside = self._heading, None, dict(top.declared)
        elif token.text == "{" and self.at(position - 1) == ":":
            owner, self._heading = self._heading, None
            return owner
        return None

    def _equals(self, position: int, level: Level) -> None:
        target = self.tokens[position - 1]
        if level.bracket == "(":
            level.labels[-1] = target.text
        elif level.bracket == "[":
            level.passing.append(target.text)
        else:
            if target.text == ")" and self._closed.position > 0:
                target = self.tokens[self._closed.position - 1]
                is_temporal = "dt" in self._closed.leading
                level.passing = [*self._closed.leading, *["age"] * is_temporal]
            if target.kind in _WORDS and not (self.at(position - 2) == "," and target.text in ("dt", "dur")):
                level.declared[target.text] = target.start


@lru_cache(maxsize=2)  # the menu, the signature and the check all ask about one text
def context_of(text: str) -> Context:
    return Context(text)
