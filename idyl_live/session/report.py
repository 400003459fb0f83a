"""The one line that says what a swap did."""

from collections import Counter

from idyl_live.engine.engine import Engine
from idyl_live.engine.process import State
from idyl_live.engine.swapper import SwapReport

NO_CHANGE = "no change"
_MOST_NAMED = 6
_REVIVING = {State.STOPPED: "start", State.PAUSED: "resume"}


def describe_swap(report: SwapReport, functions: list[str], removed: list[str], took_ms: float) -> str:
    parts = [f"{key}: {text}" for key, outcome in report.processes.items() if (text := _outcome(outcome))]
    if len(parts) > _MOST_NAMED:
        parts[_MOST_NAMED:] = [f"and {len(parts) - _MOST_NAMED} more"]
    declarations = ([*report.constants, *functions], "set"), (removed, "removed")
    parts[:0] = [f"{_listed(names)} {what}" for names, what in declarations if names]
    return f"{'; '.join(parts) or NO_CHANGE} ({took_ms:.0f} ms)"


def how_to_hear(report: SwapReport, joined: str, engine: Engine) -> str:
    """For the process that an entry joined, or else the only one that was changed while stopped."""
    silent = [key for key, outcome in report.processes.items() if outcome == "changed, still stopped"]
    key = joined or (silent[0] if len(silent) == 1 else "")
    if key not in engine.processes:
        return ""
    process = engine.processes[key]
    verbs = filter(None, (_REVIVING.get(engine.roster.state_of(process)), "unmute" * process.is_muted))
    steps = " and ".join(f":{verb} {key}" for verb in verbs)
    return steps and f"; to hear it, {steps}"


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)


def _outcome(outcome: Counter[str] | str) -> str:
    if isinstance(outcome, str):
        return outcome
    if outcome.total() == outcome["kept"]:
        return ""
    return ", ".join(f"{count} {what}" for what, count in outcome.items() if count or what == "kept")
