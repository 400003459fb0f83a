"""The one line that says what a swap did."""

from collections import Counter

from idyl_live.engine.engine import SwapReport

_MOST_NAMED = 6


def describe_swap(report: SwapReport, functions: list[str], removed: list[str], took_ms: float) -> str:
    parts = [f"{key}: {text}" for key, outcome in report.processes.items() if (text := _outcome(outcome))]
    if len(parts) > _MOST_NAMED:
        parts[_MOST_NAMED:] = [f"and {len(parts) - _MOST_NAMED} more"]
    declarations = ([*report.constants, *functions], "set"), (removed, "removed")
    parts[:0] = [f"{_listed(names)} {what}" for names, what in declarations if names]
    silent = [key for key, outcome in report.processes.items() if outcome == "changed, still stopped"]
    hint = f"; to hear it, :start {silent[0]}" if len(silent) == 1 else ""
    return f"{'; '.join(parts) or 'no change'} ({took_ms:.0f} ms){hint}"


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)


def _outcome(outcome: Counter[str] | str) -> str:
    if isinstance(outcome, str):
        return outcome
    if outcome.total() == outcome["kept"]:
        return ""
    return ", ".join(f"{count} {what}" for what, count in outcome.items() if count or what == "kept")
