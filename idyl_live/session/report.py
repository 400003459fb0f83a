"""The one line that says what a swap did."""

from collections import Counter

from idyl_live.engine.engine import SwapReport

_MOST_NAMED = 6


def describe_swap(report: SwapReport, functions: list[str], took_ms: float) -> str:
    parts = [f"{key}: {text}" for key, outcome in report.processes.items() if (text := _outcome(outcome))]
    if len(parts) > _MOST_NAMED:
        parts[_MOST_NAMED:] = [f"and {len(parts) - _MOST_NAMED} more"]
    names = [*report.constants, *functions]
    if names:
        more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        parts.insert(0, f"{', '.join(names[:_MOST_NAMED])}{more} set")
    return f"{'; '.join(parts) or 'no change'} ({took_ms:.0f} ms)"


def _outcome(outcome: Counter[str] | str) -> str:
    if isinstance(outcome, str):
        return outcome
    if outcome.total() == outcome["kept"]:
        return ""
    return ", ".join(f"{count} {what}" for what, count in outcome.items() if count or what == "kept")
