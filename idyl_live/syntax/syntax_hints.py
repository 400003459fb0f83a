"""Plain words for a syntax error."""

import re
import unicodedata
from itertools import pairwise, takewhile

from idyl_live.syntax.diagnostics import Diagnostic, error
from idyl_live.syntax.source import Source, Span
from idyl_live.syntax.tokens import CLOSERS, KEYWORDS, Token, significant

# What to say that we expected, by grammar rule. The first that applies is the most telling.
_EXPECTED = (
    ("atom", "a value"),
    ("kw_dur", "'dur='"),
    ("kw_in", "'in'"),
    ("colon", "':'"),
    ("close_paren", "',' or ')'"),
    ("close_bracket", "',' or ']'"),
    ("name", "a name"),
    ("open_brace", "'{'"),
    ("equals", "'='"),
    ("open_paren", "'('"),
)

UNITS = ("ms", "s", "hz", "bpm", "b")

_NO_IF = "there is no 'if'; a selection is written: condition ? if_false; if_true"
_FUNCTION = "a function is written: name(x) = x * 2"
_DECIMALS = "write decimals with a point: 1.5"
_CURLY_QUOTE = re.compile("[\u201c\u201d\u201e\u00ab\u00bb]")
_INVISIBLE = re.compile(r"(?<=\w)[\u200b\u2060\ufeff]+\w")
_QUOTED = re.compile(r'\A#![^\n]*|//[^\n]*|/\*.*?(?:\*/|\Z)|("[^"]*+("?))', re.DOTALL)
_BRACKET = re.compile(r"([][(){}])|" + _QUOTED.pattern, re.DOTALL)
# Hints look no further back along a line than this.
_NEARBY = 500
_DEFINERS = ("def", "define", "function", "fn", "func", "lambda")
# Words that begin a statement in other languages. On its line, such a word explains any syntax error.
_FOREIGN_STATEMENTS = {
    **dict.fromkeys(("if", "elif", "elsif", "else", "then", "unless"), _NO_IF),
    **dict.fromkeys(("for", "while"), "a loop is written: each i in 4: ..."),
    **dict.fromkeys(_DEFINERS, _FUNCTION),
    **dict.fromkeys(("let", "var", "const"), "a binding needs no keyword: x = 1"),
    **dict.fromkeys(("live_loop", "in_thread"), "write a process: process drums: { on metro(1b): ... }"),
    **dict.fromkeys(
        ("sleep", "wait"), "nothing sleeps; to do something later: @(1b): ..., or often: on metro(1b): ..."
    ),
    "return": "a function gives the value of its expression: name(x) = x * 2",
    "use_bpm": "write tempo(120)",
    "use_synth": 'name the voice in the call: play(60, voice="saw")',
}
_WORDS = {
    **_FOREIGN_STATEMENTS,
    **dict.fromkeys(("do", "end"), "a body stands in braces: { ... }"),
    **dict.fromkeys(("true", "false", "True", "False"), "write 1 and 0, or ! and _"),
    **dict.fromkeys(("puts", "console"), "write print(...)"),
    **dict.fromkeys(("quit", "exit"), "to leave, type :quit at the prompt"),
    "process": "it belongs at the top level of a file",
    **{word: f'write {word}("name"), at the top level of a file' for word in ("import", "module")},
    **dict.fromkeys(("age", "dt"), "only a temporal function has it"),
    **dict.fromkeys(("start", "stop", "pause", "resume"), "a process is controlled like this: stop drums"),
    "emit": "it begins a statement; as an option it needs braces: { emit name = ... }",
    "loop": "to repeat: on metro(1b): ...",
    "and": "write '&' for \"and\"",
    "or": "write '|' for \"or\"",
    "not": 'for "not", write x == 0',
    "help": "type :help at the prompt",
    "ls": "type :list at the prompt to see the processes",
}
# What follows a function's name where the brackets were left out, as in `play 60`.
_LOOSE_ARGUMENT = re.compile(r'[ \t]+("[^"\n]*"|[\w.]++(?![ \t]*[=(]))')

# What people bring from other languages and word processors: text at the place, and a hint.
_HINTS = (
    (r"(?<=&)&", "write '&' for \"and\""),
    (r"(?<=\|)\|", "write '|' for \"or\""),
    (r"(?<=!)[\w(]", "'!' is a trigger; for \"not\", write x == 0"),
    (r"(?<=\b[a-gA-G])#[0-9]\b", 'a sharp is written s, as in cs4, after import("music")'),
    (r"#", "a comment begins with '//'"),
    (_CURLY_QUOTE.pattern, 'this is a curly quote; a string needs straight ones: "..."'),
    ("[\u2018\u2019]", "this is a curly quote; a delay needs a straight one: '(x)"),
    ("[\u2212\u2013\u2014]", "this is a typographic dash; write '-'"),
    (r"(?<=[-+*/])=", "write it in full: x = x + 1"),
    (r"(?<=\*)\*", "write pow(x, y)"),
    (r"(?<=')[^(]", 'a string needs double quotes: "..."'),
    (r"(?i)[0-9.]++(?!(?:ms|s|hz|bpm|b)\b|e[-+]?[0-9])[^\W\d]", "the units are ms, s, hz, bpm and b"),
    (r"(?<=[0-9]),[0-9]|(?<=[0-9],)[0-9]", _DECIMALS),
    (r"(?<===)=|(?<=!=)=", "write '==' or '!=' to compare"),
    (r"=>|(?<==)>|(?<=-)>", _FUNCTION),
    (r"(?<=\w\+)\+", "write it in full: x = x + 1"),
    (r"=(?!=)", "write '==' to compare"),
)
_PROCESS_HEAD = re.compile(r"process\b[^\n:{]*:")
_LABEL = re.compile(r"(?!init\b)[^\W\d]\w*+:(?!:)")


def explain(source: Source, start: int, failed_at: int, expected: set[str]) -> Diagnostic:
    """Why the text from `start` on stopped making sense at `failed_at`."""
    opened: list[Token] = []
    previous = None
    tokens = significant(source.text, start)
    for token in tokens:
        if token.kind == "open_pattern":
            return error("this pattern is never closed", Span(source, token.start, token.start + 1), "end it with `")
        if token.kind in ("open_string", "open_comment"):
            return _never_closed(source, _unclosed_string(source.text) or token)
        if token.end > failed_at:
            break
        previous = token
        if token.text in CLOSERS:
            opened.append(token)
        elif opened and token.text == CLOSERS[opened[-1].text]:
            opened.pop()
    else:
        return _ends_early(source, previous, opened, expected)

    if (unclosed := _unclosed_string(source.text)) and unclosed.start < failed_at:
        return _never_closed(source, unclosed)
    line_start = source.text.rfind("\n", 0, token.start) + 1
    if opened and opened[-1].start < line_start and _PROCESS_HEAD.match(source.text, line_start):
        return _never_closed(source, _closed_too_far_left(source.text, start, line_start) or opened[-1])
    label = _LABEL.fullmatch(source.text, previous.start, token.end) if previous and token.text == ":" else None
    if opened and label and label.start() == line_start and _stays_open(source.text, opened[0]):
        return _never_closed(source, _closed_too_far_left(source.text, start, line_start) or opened[-1])
    hint = hint_for_token(source.text, token, opened)
    is_in_process = len(opened) == 1 and source.text[start : opened[0].start].rstrip().endswith(":")
    if label and is_in_process and opened[0].text == "{" and not source.text[line_start : label.start()].strip():
        hint = hint or "a process cannot stand inside braces; move this line to the top level"
    if label and not opened and start < label.start() == line_start:
        hint = hint or "the line before does not end, so it runs on into this one"
    if not opened and re.match(r"process\b", source.text[start:]) and (token.text == ":" or not hint):
        hint = "a process is written: process name: { ... }"
    begins_line = previous is not None and "\n" in source.text[previous.end : token.start]
    closes = token.text in CLOSERS.values()
    if opened and not hint and (begins_line or closes) and _stays_open(source.text, opened[-1]):
        return _never_closed(source, opened[-1])
    found = f"a {token.kind}" if token.kind in ("string", "pattern") else f"'{token.text}'"
    if token.kind == "unknown" and not token.text.isascii():
        found += f" ({unicodedata.name(token.text, 'an unknown character').lower()})"
    wanted = "" if "statement" in expected or token.kind == "unknown" else _wanted(expected)
    message = f"expected {wanted}, but found {found}" if wanted else f"unexpected {found}"
    return error(message, Span(source, token.start, token.end), hint)


def _closed_too_far_left(text: str, start: int, end: int) -> Token | None:
    """When a body lacks its brace it takes its parent's, and only the indentation tells."""
    opened: list[Token] = []
    for token in takewhile(lambda each: each.start < end, significant(text, start)):
        if token.text == "{":
            opened.append(token)
        elif token.text == "}" and opened and _indentation(text, token) < _indentation(text, opener := opened.pop()):
            return opener
    return None


def _indentation(text: str, token: Token) -> int:
    start = text.rfind("\n", 0, token.start) + 1
    before = text[start : min(token.start, start + 200)]
    return len(before) - len(before.lstrip())


def hint_for_word(span: Span) -> str:
    """What to write instead of a name that means nothing here."""
    word, before = span.text, span.source.text[max(0, span.start - 40) : span.start].rstrip(" ")
    if _INVISIBLE.match(span.source.text, span.end) or _INVISIBLE.match(span.source.text, max(0, span.start - 1)):
        return "an invisible character splits this word; type it again"
    if word.lower() in UNITS and before[-1:].isdigit():
        return f"a unit is glued to its number: 100{word}"
    return _FUNCTION if re.split(r"\W", before)[-1] in _DEFINERS else _WORDS.get(word, "")


def hint_for_call(span: Span) -> str:
    """If an argument follows this name with no brackets, the call as it should be written."""
    found = _LOOSE_ARGUMENT.match(span.source.text, span.end)
    if not found or found[1] in KEYWORDS or found[1] in _WORDS:
        return ""
    return f"a call needs brackets: {span.text}({found[1]})"


def _unclosed_string(text: str) -> Token | None:
    """A missing quote turns the rest inside out; the first string to span lines is the likely start."""
    strings = [found for found in _QUOTED.finditer(text) if found[1]]
    if not strings or strings[-1][2]:
        return None
    first = next((found for found in strings if "\n" in found[1]), strings[-1])
    return Token("string", first[1], first.start())


def _wanted(expected: set[str]) -> str:
    return next((words for rule, words in _EXPECTED if rule in expected), "")


def hint_for_token(text: str, token: Token, opened: list[Token]) -> str:
    line = text[text.rfind("\n", 0, token.start) + 1 : token.start][-_NEARBY:]
    if hint := _foreign_statement(line + token.text):
        return hint
    if head := _PROCESS_HEAD.match(line) or _LABEL.match(line):
        line = line[head.end() :]
    for pattern, hint in _HINTS:
        if re.compile(pattern).match(text, token.start):
            return hint
    if opened and opened[-1].text == "[" and re.search(r"(?i)[\[\s][0-9]+,[0-9]+(?:ms|s|hz|bpm|b)\s+$", line):
        return _DECIMALS
    if token.text == ":" and "?" in line:
        return "a selection is written: condition ? if_false; if_true"
    if re.search(r"[0-9]\s+$", line) and token.text.lower() in UNITS:
        return f"a unit is glued to its number: 100{token.text}"
    if symbol := re.compile(r"(?<![\w)\]]):([^\W\d]\w*)").match(text, token.start):
        called = re.search(r"(\w+)[ \t]+$", line)
        if not line.strip() and not opened:
            return "a :command is an entry of its own, and cannot stand in code"
        is_note = re.fullmatch(r"(?i)[a-g][sb]?[0-9]", symbol[1])
        meant = symbol[1].lower() if is_note else f'"{symbol[1]}"'
        return "there are no symbols; write " + (f"{called[1]}({meant})" if called else meant)
    if token.text == "{" and re.search(r"(?:^|[{:])\s*(?:(?:on|each|catch)\s|@)[^:{]*$", line.replace("::", "")):
        return "a colon comes before the body: on metro(1b): { ... }"
    if token.text == ":" and opened and opened[-1].text == "(" and re.search(r"[(,]\s*\w+$", line):
        return "an argument is named with '=': amp=0.5"
    if token.text == "," and (call := re.match(r"\s*([^\W\d]\w*)[ \t]+[\w.\"]+$", line)) and call[1] not in KEYWORDS:
        return f"a call needs brackets: {call[1]}(...)"
    return _WORDS[token.text] if token.text in ("and", "or", "do") else ""


def _foreign_statement(line: str) -> str:
    for word, following in pairwise(significant(line)):
        # As a name of the user's own, it would be followed by an operator, a comma or the like.
        begins = following.kind in ("name", "number", "time") or (
            following.start > word.end and following.text in "({:"
        )
        is_sure = word.text in ("if", "else", "for", "while", "function") and following.text in "({:"
        if word.text in _FOREIGN_STATEMENTS and (begins or is_sure):
            return _FOREIGN_STATEMENTS[word.text]
    return ""


def _ends_early(source: Source, last: Token | None, opened: list[Token], expected: set[str]) -> Diagnostic:
    if opened and (last is None or last.kind != "operator"):
        return _never_closed(source, opened[-1])
    end = last.end if last else 0
    return error(f"expected {_wanted(expected) or 'more'}, but the text ends here", Span(source, end, end))


def _stays_open(text: str, opener: Token) -> bool:
    waiting = []
    for found in _BRACKET.finditer(text, opener.start):
        if found[1] in CLOSERS:
            waiting.append(CLOSERS[found[1]])
        elif found[1]:
            if found[1] != waiting.pop():
                return True
            if not waiting:
                return False
    return True


def _never_closed(source: Source, token: Token) -> Diagnostic:
    span = Span(source, token.start, token.start + 1)
    if token.text in CLOSERS:
        return error(f"this '{token.text}' is never closed", span, f"it needs a '{CLOSERS[token.text]}'")
    if token.kind == "open_comment":
        return error("this comment is never closed", span, "it needs a '*/'")
    is_curly = _CURLY_QUOTE.search(token.text.partition("\n")[0])
    return error("this string is never closed", span, "it needs a '\"'" + (", not a curly quote" if is_curly else ""))
