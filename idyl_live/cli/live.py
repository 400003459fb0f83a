"""Puts a live run together from its parts."""

import os
import sys
from argparse import Namespace
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

from idyl_live.cli.options import DEFAULT_LATENCY
from idyl_live.cli.program import first_input, has_keyboard, settings_from
from idyl_live.cli.token import read_token
from idyl_live.devices.device import Setup
from idyl_live.live import recorder
from idyl_live.live.driver import Driver
from idyl_live.live.printer import stream_sink
from idyl_live.live.stage import Stage
from idyl_live.session.commands import parse_time
from idyl_live.session.core import Core, Settings
from idyl_live.session.inputs import Input
from idyl_live.session.offline import last_program
from idyl_live.session.recording import is_recording, read_recording
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.files import reason

if TYPE_CHECKING:
    from idyl_live.cli.prompting import Console


def replay(options: Namespace) -> int:
    recording = read_recording(options.file)
    with ExitStack() as cleanup:
        driver = _driver(options, recording.settings, None, cleanup)
        driver.core.world.cuts = recording.cuts
        for note in recording.notes:
            driver.stage.report(0.0, note)
        return driver.replay(driver.core.prepare(recording.inputs[0][1]), recording.inputs[1:], recording.end)


def play(options: Namespace) -> int:
    has_prompt = has_keyboard() and sys.stdout.isatty() and not options.no_repl and options.file != "-"
    token = read_token(options.token_file) if options.listen else None
    if options.resume:
        given = _resumed(options.file)
    elif options.file and is_recording(options.file):
        raise IdylError(
            error(f"'{options.file}' is a recording", None, f"play it with: idyl-live replay {options.file}")
        )
    else:
        given = first_input(options, may_be_empty=has_prompt or bool(options.listen))
    with ExitStack() as cleanup:
        console = _console(options) if has_prompt else None
        watches = has_prompt or options.watch or options.watch_poll
        settings = settings_from(options, int.from_bytes(os.urandom(4)), usually_aligns=watches)
        driver = _driver(options, settings, console, cleanup)
        core, stage = driver.core, driver.stage
        program = core.prepare(given)
        driver.stays_up, stage.on_message = bool(watches or options.listen), driver.submit
        driver.wants_link = options.link
        if options.listen:
            _listen(driver, options, token, cleanup)
        if not options.no_record:
            if options.record and (aside := recorder.make_room(options.record)):
                stage.say(f"the earlier recording is now {aside}")
            stage.recorder = recorder.Recorder(options.record, core.settings, stage.warn)
        if watches:
            _watch(driver, cleanup, polling=options.watch_poll)
        if console:
            cleanup.callback(console.close)
            console.open(driver, vi=options.vi)
        return driver.play(program)


def _driver(options: Namespace, settings: Settings, console: "Console | None", cleanup: ExitStack) -> Driver:
    stage = console.stage if console else Stage(stream_sink(1), stream_sink(2), tracing=options.trace)
    cleanup.callback(stage.close)
    core = Core(stage, settings)
    latency = parse_time(options.latency or DEFAULT_LATENCY, core.world.clock, "--latency").ms / 1000
    stage.setup = Setup(latency, options.audio_sample_rate, options.audio_buffer_size, not options.latency)
    return Driver(core, stage)


def _resumed(file: str | None) -> Input:
    recording = read_recording(file if file and is_recording(file) else recorder.last_recording(file))
    given = last_program(recording)
    # Imports and the files that the program opens are named from the folder that it ran in.
    with suppress(OSError):
        os.chdir(recording.settings.folders.working if recording.settings.folders else ".")
    return given


def _listen(driver: Driver, options: Namespace, token: str | None, cleanup: ExitStack) -> None:
    from idyl_live.live.control import ControlPort, Door

    port, host = int(options.listen), options.listen_host
    # An editor on this computer goes on using the loopback, whichever address the tablet has.
    for each in filter(None, (host, "127.0.0.1")):
        try:
            listener = ControlPort((each, port), Door(token), driver.submit, driver.stage).listener
        except OSError as problem:
            place = f"port {port}" + f" of {host}" * (each == host)
            raise IdylError(error(f"cannot listen on {place}: {reason(problem)}")) from None
        cleanup.callback(listener.close)
        listener.start()
        code = "code with the token" if token else "no code"
        remark = "" if listener.host.startswith("127.") else f"; anyone there can start and stop, and send {code}"
        driver.stage.say(f"listening for OSC on {listener.host}:{port}{remark}")
        if listener.host in ("0.0.0.0", "127.0.0.1"):
            break


def _watch(driver: Driver, cleanup: ExitStack, *, polling: bool) -> None:
    from idyl_live.live.watcher import Watcher

    driver.watcher = Watcher(
        lambda files: driver.submit(Input("save"), None, files), driver.stage.warn, polling=polling
    )
    cleanup.callback(driver.watcher.close)


def _console(options: Namespace) -> "Console":
    from idyl_live.cli.prompting import Console

    return Console(tracing=options.trace)
