"""OSC's address patterns: `?`, `*`, `[a-z]`, `[!a]` and `{a,b}` within a part, and `//` for any number of parts.

Matching follows all the ways at once, so no pattern can make it take long.
"""

import re
from functools import lru_cache

_SIGNS = re.compile(r"[*?\[{]|//")
_TOKEN = re.compile(r"\*+|\[[^\]]*\]|\{[^}]*\}|.", re.DOTALL)
_IN_A_SET = re.compile(r"(.)(?:-(.))?", re.DOTALL)


def is_pattern(address: str) -> bool:
    return bool(_SIGNS.search(address))


def matches(pattern: str, address: str) -> bool:
    parts, reached = address.split("/")[1:], {0}
    for wanted in pattern.split("/")[1:]:
        if wanted:
            reached = {at + 1 for at in reached if at < len(parts) and _matches_part(wanted, parts[at])}
        else:
            reached = set(range(min(reached), len(parts)))
        if not reached:
            return False
    return len(parts) in reached


@lru_cache(maxsize=4096)
def _matches_part(pattern: str, part: str) -> bool:
    reached = {0}
    for token in _TOKEN.findall(pattern):
        if token[0] == "*":
            reached = set(range(min(reached), len(part) + 1))
        elif token[0] == "{" and len(token) > 1:
            words = set(token[1:-1].split(","))
            reached = {at + len(word) for at in reached for word in words if part.startswith(word, at)}
        else:
            reached = {at + 1 for at in reached if at < len(part) and _takes(token, part[at])}
        if not reached:
            return False
    return len(part) in reached


def _takes(token: str, character: str) -> bool:
    if len(token) == 1:
        return token in ("?", character)
    ranges = _IN_A_SET.findall(token[1:-1].removeprefix("!"))
    return any(low <= character <= (high or low) for low, high in ranges) != token.startswith("[!")
