"""`render`, and the flags that look at a program without playing it."""

import gc
import signal
import sys
from argparse import Namespace
from collections import deque
from contextlib import closing
from functools import partial
from math import inf
from operator import itemgetter
from typing import TYPE_CHECKING

from idyl_live.cli.excerpt import core_for, past_the_end, start_of
from idyl_live.cli.program import first_input, settings_from
from idyl_live.runtime.host import Host
from idyl_live.session import offline
from idyl_live.session.amounts import parse_time
from idyl_live.session.core import Core
from idyl_live.session.excerpts import Excerpt
from idyl_live.session.inputs import Input
from idyl_live.session.recording import is_recording, read_recording
from idyl_live.session.streams import StreamHost
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.source import Source

if TYPE_CHECKING:
    from idyl_live.rendering.host import TakeHost

# With no deadline to keep, few long collections cost less than many short ones: most of all in a runaway.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def inspect(options: Namespace) -> int:
    from idyl_live.syntax.outline import token_lines, tree_lines

    core, given = Core(Host(), settings_from(options, 0)), first_input(options)
    source = core.builder.source(given.name)[0] if given.names_a_file else Source(given.name, given.text)
    for line in token_lines(source) if options.tokens else ():
        print(line)
    for line in tree_lines(core.builder.parser.parse(source)) if options.ast else ():
        print(line)
    if options.dry_run:
        for warning in core.check(given):
            print(warning, file=sys.stderr)
        print(f"{source.name}: no errors", file=sys.stderr)
    return 0


def render(options: Namespace) -> int:
    if options.output or options.stems is not None:
        _render_to_files(options)
    else:
        _run(options, StreamHost(sys.stdout, sys.stderr, times=options.times, tracing=options.trace))
    return 0


def _render_to_files(options: Namespace) -> None:
    from idyl_live.rendering.host import TakeHost
    from idyl_live.rendering.outputs import Outputs
    from idyl_live.rendering.progress import Progress

    outputs = Outputs(options.output, options.file, options.audio_sample_rate, options.stems, options.bits or 16)
    with closing(Progress(sys.stderr)) as progress:
        host = TakeHost(sys.stdout, sys.stderr, progress, outputs.needs, times=options.times, tracing=options.trace)
        _run(options, host, host)
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that a draft is cleared away
        sys.unraisablehook = _repeat_lost_signal
        outputs.write(host.take, progress, partial(host.status, host.take.end))


def _repeat_lost_signal(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops what a signal raises inside a `__del__`, and wasmtime runs those all the time."""
    from _thread import interrupt_main
    from threading import Timer

    if number := {KeyboardInterrupt: signal.SIGINT, SystemExit: signal.SIGTERM}.get(lost.exc_type):
        Timer(0.01, interrupt_main, [number]).start()  # later, or it would be lost in here too
    else:
        sys.__unraisablehook__(lost)


def _run(options: Namespace, host: Host, taker: "TakeHost | None" = None) -> None:
    recording = read_recording(options.file) if options.file and is_recording(options.file) else None
    core = core_for(options, host, recording.settings if recording else settings_from(options, 0), recording)
    clock, start = core.world.clock, start_of(options, recording)
    until = parse_time(options.length, clock, "--for").ms if options.length else inf
    if start and start >= until:
        hint = f"--for says where it ends, so for that length write --for {(start + until) / 1000:g}s"
        raise IdylError(error(f"--from {options.start} is past the end, which is at {options.length}", None, hint))
    first, *inputs = recording.inputs if recording else [(0.0, first_input(options))]
    inputs += [(parse_time(time, clock, "--at").ms, Input("entry", text)) for time, text in options.at]
    inputs.sort(key=itemgetter(0))
    is_whole_recording = recording is not None and until == inf
    if recording:
        until = recording.end if is_whole_recording else until
        core.follow(recording)
        for note in recording.notes:
            host.report(0.0, note)
    if taker:
        taker.start = start
    try:
        core.take(first[1])
        gc.freeze()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        gc.enable()
        if taker:
            taker.begin(core.world, until, last_input=inputs[-1][0] if inputs else 0.0)
        watch, later = taker.watch if taker else None, [each for each in inputs if each[0] >= start]
        if start:
            _skip_to(start, options, core, inputs, goes_on=bool(recording or later))
        offline.render(core, later, until, inclusive=is_whole_recording, watch=watch)
        if taker:
            is_cut = bool(options.length) and not core.has_quit
            taker.end(core.world.time, is_cut=is_cut, rings_on=core.engine.is_idle and not core.has_quit)
    finally:
        core.close()


def _skip_to(start: float, options: Namespace, core: Core, inputs: list[tuple[float, Input]], *, goes_on: bool) -> None:
    last = deque([0.0], maxlen=1)
    offline.render(core, inputs, start, watch=last.append)
    if core.has_quit or (core.engine.is_idle and not goes_on):
        raise past_the_end(options, "the piece", max([*last, *(time for time, _ in inputs if time < start)]))
    assert isinstance(core.host, Excerpt)
    core.host.arrive()
