"""How much two versions of a text have in common at their ends."""

from collections.abc import Callable


def common_ends(old: str, new: str) -> tuple[int, int]:
    """The lengths at the beginning and at the end, which never overlap."""
    shorter = min(len(old), len(new))
    head = _longest(shorter, lambda start, end: old[start:end] == new[start:end])
    tail = _longest(
        shorter - head,
        lambda start, end: old[len(old) - end : len(old) - start] == new[len(new) - end : len(new) - start],
    )
    return head, tail


def _longest(most: int, agree: Callable[[int, int], bool]) -> int:
    low, high = 0, most
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if agree(low, middle) else (low, middle - 1)
    return low
