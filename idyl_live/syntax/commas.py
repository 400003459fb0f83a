"""`1,5b` among arguments or slots is two values, but may have been meant as one."""

import re
from collections.abc import Iterator

from idyl_live.syntax.tokens import Token, significant

_SUSPECT = re.compile(r"(?<![\w.])([0-9]++),([0-9]++(ms|s|hz|bpm|b))(?!\w)", re.IGNORECASE)


def decimal_commas(text: str) -> Iterator[re.Match[str]]:
    """The likely ones. `play(60,1b)` and `f(0,1,5b)` are only written tightly."""
    suspects = {found.end(1): found for found in _SUSPECT.finditer(text)}
    for commas in _comma_lists(text) if suspects else ():
        others = [comma for comma in commas if comma.start not in suspects]
        is_spaced = any(text[comma.end].isspace() for comma in others)
        for found in filter(None, (suspects.get(comma.start) for comma in commas)):
            if is_spaced or (not others and (len(found[1]) == 1 or found[3].lower() in ("hz", "bpm"))):
                yield found


def _comma_lists(text: str) -> Iterator[list[Token]]:
    """The commas of each pair of round or square brackets."""
    opened: list[list[Token]] = []
    for token in significant(text):
        if token.nesting > 0:
            opened.append([])
        elif opened and token.text == ",":
            opened[-1].append(token)
        elif opened and token.nesting < 0:
            commas = opened.pop()
            if token.text != "}":
                yield commas
