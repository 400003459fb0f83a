"""What an instrument that makes sound shares with the writer of sound files."""

from typing import Any, TypeAlias

# A NumPy array. NumPy's own types give up on most arithmetic, and differ from one release to the next.
Signal: TypeAlias = Any

DEFAULT_RATE = 48_000
RATES = 8_000, 192_000


def eased(fraction: Any) -> Any:
    return fraction * fraction * (3 - 2 * fraction)


def within(what: str, number: int, low: int, high: int) -> tuple[int, str]:
    """The nearest number that can be used, and a warning if that is another."""
    kept = min(max(number, low), high)
    return kept, "" if kept == number else f"the {what} goes from {low} to {high}, so {kept} is used, not {number}"
