"""`render`, and the flags that look at a program without playing it."""

import gc
import sys
from argparse import Namespace
from math import inf
from operator import itemgetter

from idyl_live.cli.program import first_input, settings_from
from idyl_live.runtime.host import Host
from idyl_live.session import offline
from idyl_live.session.commands import parse_time
from idyl_live.session.core import Core
from idyl_live.session.inputs import Input
from idyl_live.session.recording import is_recording, read_recording
from idyl_live.session.streams import StreamHost
from idyl_live.syntax.source import Source


def inspect(options: Namespace) -> int:
    from idyl_live.syntax.outline import token_lines, tree_lines

    core, given = Core(Host(), settings_from(options, 0)), first_input(options)
    source = core.editor.source(given.name)[0] if given.names_a_file else Source(given.name, given.text)
    for line in token_lines(source) if options.tokens else ():
        print(line)
    for line in tree_lines(core.editor.parser.parse(source)) if options.ast else ():
        print(line)
    if options.dry_run:
        for warning in core.check(given):
            print(warning, file=sys.stderr)
        print(f"{source.name}: no errors", file=sys.stderr)
    return 0


def render(options: Namespace) -> int:
    host = StreamHost(sys.stdout, sys.stderr, times=options.times, tracing=options.trace)
    recording = read_recording(options.file) if options.file and is_recording(options.file) else None
    core = Core(host, recording.settings if recording else settings_from(options, 0))
    clock = core.world.clock
    until = parse_time(options.length, clock, "--for").ms if options.length else inf
    first, *inputs = recording.inputs if recording else [(0.0, first_input(options))]
    inputs += [(parse_time(time, clock, "--at").ms, Input("entry", text)) for time, text in options.at]
    inputs.sort(key=itemgetter(0))
    is_whole_recording = recording is not None and until == inf
    if recording:
        core.world.cuts = recording.cuts
        for note in recording.notes:
            host.report(0.0, note)
    try:
        core.take(first[1])
        gc.freeze()
        gc.enable()
        offline.render(
            core, inputs, recording.end if recording and is_whole_recording else until, inclusive=is_whole_recording
        )
    finally:
        core.close()
    return 0
