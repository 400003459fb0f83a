"""`--from`, and `-p` on a recording."""

from argparse import Namespace

from idyl_live.analysis.processes import key_of
from idyl_live.assist import manual
from idyl_live.cli.program import chosen_processes
from idyl_live.runtime.clock import DEFAULT_BPM, Clock
from idyl_live.runtime.host import Host
from idyl_live.runtime.timers import MICROSECOND
from idyl_live.session.amounts import parse_time
from idyl_live.session.core import Core
from idyl_live.session.excerpts import Excerpt
from idyl_live.session.offline import process_names
from idyl_live.session.recording import Recording
from idyl_live.session.settings import Settings
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error


def start_of(options: Namespace, recording: Recording | None) -> float:
    start = parse_time(options.start, Clock(DEFAULT_BPM), "--from").ms if options.start else 0.0
    if recording and start > recording.end + MICROSECOND:
        raise past_the_end(options, "the recording", recording.end)
    return start


def past_the_end(options: Namespace, what: str, end: float) -> IdylError:
    return IdylError(error(f"--from {options.start} is past the end of {what}, which lasts {end / 1000:.6g}s"))


def core_for(options: Namespace, host: Host, settings: Settings, recording: Recording | None) -> Core:
    """It plays everything, and its host lets out what was asked for."""
    start, parts = start_of(options, recording), _parts(options, recording) if recording else None
    core = Core(Excerpt(host, start, parts) if start or parts else host, settings, manual)
    if isinstance(core.host, Excerpt):
        core.host.speaker = lambda: core.world.process_name
    return core


def _parts(options: Namespace, recording: Recording) -> tuple[str, ...] | None:
    parts = chosen_processes(options)
    known = process_names(recording) if parts else []
    parts = tuple(key_of(name, known) for name in parts)
    for name in parts:
        if name not in known:
            hint = did_you_mean(name, known) or (f"there are: {', '.join(known)}" if known else "there are none")
            raise IdylError(error(f"the recording has no process named '{name}'", None, hint))
    return parts or None
