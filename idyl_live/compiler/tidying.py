"""Takes out of generated code the instructions that were only convenient to write."""

import re
from collections import Counter

_TEMPORARY = re.compile(r"\bt\d+\b")
_COPY = re.compile(r"(\w+(?: = \w+\[\d+\])?) = (t\d+)")
_TYPE_OF = re.compile(r"\btype\((\w+|\w+ := [^]]+\])\) is")  # an attribute is quicker to get than a call
_ASSIGNS = re.compile(r"(try: |except FAULTS: |)(t\d+) = ")


def tidy(lines: list[tuple[str, str]]) -> list[str]:
    """Each line comes with the text of a comment to end it, or none."""
    uses = Counter(_TEMPORARY.findall("\n".join(line for line, _ in lines)))
    kept: list[tuple[str, str, str]] = []
    for line, comment in lines:
        indent = line[: len(line) - len(line.lstrip())]
        code = _TYPE_OF.sub(r"(\1).__class__ is", line.lstrip())
        if kept and kept[-1][:2] == (indent, "pass"):
            kept.pop()
        if code == "pass" and len(indent) <= len(kept[-1][0]):
            continue
        if not ((copy := _COPY.fullmatch(code)) and _assign_directly(kept, indent, copy[1], copy[2], uses)):
            kept.append((indent, code, comment))
    return [f"{indent}{code}#{comment}" if comment else indent + code for indent, code, comment in kept]


def _assign_directly(
    kept: list[tuple[str, str, str]], indent: str, target: str, temporary: str, uses: Counter[str]
) -> bool:
    """Where the lines just before compute a temporary only for it to be copied, make them assign the copy."""
    count = 2 if kept[-1][1].startswith("except FAULTS") else 1
    found = [_ASSIGNS.match(code) if its_indent == indent else None for its_indent, code, _ in kept[-count:]]
    if uses[temporary] != count + 1 or not all(each and each[2] == temporary for each in found):
        return False
    kept[-count:] = [(indent, code.replace(temporary, target, 1), comment) for _, code, comment in kept[-count:]]
    return True
