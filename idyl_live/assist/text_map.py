"""Carries places from one version of a text to another."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import accumulate

_WORDS = re.compile(r"\w+|\W")
# Comparing takes quadratic time, so a change of more lines or words than this counts as a change of them all.
_MOST_COMPARED = 1_000

_Kept = tuple[int, int, int]  # its start before, its start after, and its length


class TextMap:
    def __init__(self, before: str, after: str) -> None:
        self._length = len(after)
        self._kept: list[_Kept] = []
        lines = before.splitlines(keepends=True), after.splitlines(keepends=True)
        for was, now, length in _kept(*lines, 0, 0, are_lines=True):
            if self._kept and (last := self._kept[-1])[0] + last[2] == was and last[1] + last[2] == now:
                self._kept[-1] = last[0], last[1], last[2] + length
            elif length:
                self._kept.append((was, now, length))

    def moved(self, start: int, end: int) -> tuple[int, int] | None:
        """Where that part is now, or None if any of it was changed."""
        was, now, length = self._before(start)
        return (now + start - was, now + end - was) if end <= was + length else None

    def near(self, offset: int) -> int:
        """Where it is now or, if it was changed, where that change begins."""
        was, now, length = self._before(offset)
        return now + min(offset - was, length)

    def changes(self) -> list[tuple[int, int]]:
        """The parts of the new text that the old did not have."""
        ends = [0, *(now + length for _, now, length in self._kept)]
        starts = [*(now for _, now, _ in self._kept), self._length]
        return [(end, start) for end, start in zip(ends, starts, strict=True) if end < start]

    def _before(self, offset: int) -> _Kept:
        position = bisect_right(self._kept, offset, key=lambda each: each[0])
        return self._kept[position - 1] if position else (0, 0, 0)


def _kept(old: list[str], new: list[str], was: int, now: int, *, are_lines: bool) -> Iterator[_Kept]:
    """Lines are compared first, and then the words of those that differ."""
    olds, news = list(accumulate(map(len, old), initial=was)), list(accumulate(map(len, new), initial=now))
    done = 0, 0
    for first, second, count in _blocks(old, new):
        if are_lines and done[0] < first and done[1] < second:
            words = (_WORDS.findall("".join(each)) for each in (old[done[0] : first], new[done[1] : second]))
            yield from _kept(next(words), next(words), olds[done[0]], news[done[1]], are_lines=False)
        yield olds[first], news[second], olds[first + count] - olds[first]
        done = first + count, second + count


def _blocks(old: list[str], new: list[str]) -> Iterator[tuple[int, int, int]]:
    shorter = min(len(old), len(new))
    head = next((at for at in range(shorter) if old[at] != new[at]), shorter)
    tail = next((at for at in range(shorter - head) if old[~at] != new[~at]), shorter - head)
    middles = old[head : len(old) - tail], new[head : len(new) - tail]
    yield 0, 0, head
    if max(map(len, middles)) <= _MOST_COMPARED:
        for first, second, count in SequenceMatcher(None, *middles).get_matching_blocks()[:-1]:
            yield head + first, head + second, count
    yield len(old) - tail, len(new) - tail, tail
