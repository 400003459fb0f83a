"""Puts a live run together from its parts."""

import os
import sys
from argparse import Namespace
from contextlib import ExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING

from idyl_live.analysis.processes import key_of
from idyl_live.cli.excerpt import core_for, start_of
from idyl_live.cli.options import DEFAULT_LATENCY
from idyl_live.cli.page import StagePage
from idyl_live.cli.program import first_input, has_keyboard, settings_from
from idyl_live.cli.token import read_token
from idyl_live.extension.device import Setup
from idyl_live.live.driver import Driver
from idyl_live.live.host import LiveHost
from idyl_live.live.input.recorded_inputs import RecordedInputs
from idyl_live.live.output import recorder
from idyl_live.live.output.printer import stream_sink
from idyl_live.session.amounts import parse_time
from idyl_live.session.core import Prepared
from idyl_live.session.excerpts import Excerpt
from idyl_live.session.inputs import Input
from idyl_live.session.offline import last_program, last_state
from idyl_live.session.recording import Recording, is_recording, read_recording
from idyl_live.session.settings import Settings
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.files import reason

if TYPE_CHECKING:
    from idyl_live.cli.prompting import Console


def replay(options: Namespace) -> int:
    recording = read_recording(options.file)
    start = start_of(options, recording)
    with ExitStack() as cleanup:
        console = _console(options) if _has_prompt(options) else None
        driver = _driver(options, recording.settings, console, cleanup, recording)
        core, live_host = driver.core, driver.host
        core.follow(recording)
        for note in recording.notes:
            live_host.report(0.0, note)
        program = core.prepare(recording.inputs[0][1])
        if isinstance(core.host, Excerpt):
            driver.on_start, core.host.has_prompt = core.host.arrive, bool(console)
        if console:
            if options.record:
                recorder.check_room(options.record)
            _prepare_recording(driver, options)
            driver.stays_up, driver.on_takeover = True, partial(_take_over, driver, options)
            _watch(driver, cleanup, polling=options.watch_poll)
            cleanup.callback(console.close)
            greeting = (
                f"replaying {options.file}, which lasts {recording.end / 1000:.0f}s.\nYour first edit takes over."
            )
            console.open(driver, vi=options.vi, greeting=greeting)
        _offer_page(driver, options, cleanup)
        return driver.play(program, RecordedInputs(recording, has_performer=bool(console)), start)


def _take_over(driver: Driver, options: Namespace) -> None:
    host, live_host = driver.core.host, driver.host
    live_host.take_input(driver.submit)
    _start_recording(live_host, options)
    live_host.say("you have taken over" + "; a new recording holds all that led here" * bool(live_host.recorder))
    if isinstance(host, Excerpt) and host.parts:
        parts, host.parts = host.parts, None
        if others := [name for name in driver.core.engine.processes if name not in parts]:
            driver.submit(Input("entry", f":mute {' '.join(others)}"))


def _has_prompt(options: Namespace) -> bool:
    is_wanted = not options.no_repl and options.file != "-"
    return is_wanted and has_keyboard() and sys.stdout.isatty() and not _is_a_background_job()


def _is_a_background_job() -> bool:
    """The shell would stop one that touched the terminal."""
    if sys.platform != "win32":
        with suppress(OSError):
            return os.tcgetpgrp(sys.stdin.fileno()) != os.getpgrp()
    return False


def _prepare_recording(driver: Driver, options: Namespace) -> None:
    if not options.no_record:
        driver.host.recorder = recorder.Recorder(options.record, driver.core.settings, driver.host.warn)


def _start_recording(live_host: LiveHost, options: Namespace) -> None:
    if live_host.recorder:
        if options.record and (aside := recorder.make_room(options.record)):
            live_host.say(f"the earlier recording is now {aside}")
        live_host.recorder.start()


def play(options: Namespace) -> int:
    has_prompt = _has_prompt(options)
    token = read_token(options.token_file) if options.listen else None
    if options.resume:
        given = _resumed(options.file, with_state=options.resume_state)
    elif options.file and is_recording(options.file):
        raise IdylError(
            error(f"'{options.file}' is a recording", None, f"play it with: idyl-live replay {options.file}")
        )
    else:
        given = first_input(options, may_be_empty=has_prompt or bool(options.listen))
    with ExitStack() as cleanup:
        console = _console(options) if has_prompt else None
        watches = has_prompt or options.watch or options.watch_poll
        follows, has_page = options.midi_clock is not None, options.web is not None
        settings = settings_from(options, int.from_bytes(os.urandom(4)), usually_aligns=watches or follows)
        driver = _driver(options, settings._replace(waits=follows), console, cleanup)
        core, live_host = driver.core, driver.host
        program = core.prepare(given)
        driver.stays_up, live_host.on_message = bool(watches or follows or options.listen or has_page), driver.submit
        driver.wants_link, driver.midi_clock = options.link, options.midi_clock
        if options.listen:
            _listen(driver, options, token, cleanup)
            live_host.say(_processes_held(driver))
        _prepare_recording(driver, options)
        _start_recording(live_host, options)
        if watches:
            _watch(driver, cleanup, polling=options.watch_poll)
        if console:
            cleanup.callback(console.close)
            console.open(driver, vi=options.vi)
        _offer_page(driver, options, cleanup)
        return driver.play(program)


def _driver(
    options: Namespace,
    settings: Settings,
    console: "Console | None",
    cleanup: ExitStack,
    recording: Recording | None = None,
) -> Driver:
    live_host = console.host if console else LiveHost(stream_sink(1), stream_sink(2), tracing=options.trace)
    cleanup.callback(live_host.close)
    core = core_for(options, live_host, settings, recording)
    latency = parse_time(options.latency or DEFAULT_LATENCY, core.world.clock, "--latency").ms / 1000
    audio = options.audio_sample_rate, options.audio_buffer_size
    live_host.setup = Setup(latency, *audio, may_lengthen=not options.latency, card=options.audio_device)
    return Driver(core, live_host)


def _resumed(file: str | None, *, with_state: bool) -> Input:
    recording = read_recording(file if file and is_recording(file) else recorder.last_recording(file))
    given = last_program(recording)
    # Imports and the files that the program opens are named from the folder that it ran in.
    with suppress(OSError):
        os.chdir(recording.settings.folders.working if recording.settings.folders else ".")
    return given._replace(state=last_state(recording)) if with_state else given


def _listen(driver: Driver, options: Namespace, token: str | None, cleanup: ExitStack) -> None:
    from idyl_live.live.input.control import ControlPort, TokenCheck

    port, host = int(options.listen), options.listen_host
    # An editor on this computer goes on using the loopback, whichever address the tablet has.
    for each in filter(None, (host, "127.0.0.1")):
        try:
            submit = partial(driver.submit, is_remote=True)
            control = ControlPort((each, port), TokenCheck(token), submit, driver.host, driver.core.builder)
        except OSError as problem:
            place = f"port {port}" + f" of {host}" * (each == host)
            raise IdylError(error(f"cannot listen on {place}: {reason(problem)}")) from None
        listener = control.listener
        control.subscribers.follow(driver.core.world.sliders)
        cleanup.callback(listener.close)
        listener.start()
        code = "code with the token" if token else "no code"
        remark = "" if listener.host.startswith("127.") else f"; anyone there can start and stop, and send {code}"
        driver.host.say(f"listening for OSC on {listener.host}:{port}{remark}")
        if listener.host in ("0.0.0.0", "127.0.0.1"):
            break


def _offer_page(driver: Driver, options: Namespace, cleanup: ExitStack) -> None:
    page = StagePage(driver, options.web_host)
    cleanup.callback(page.close)
    driver.host.on_page = page.request
    if options.web is not None:
        page.serve(options.web)


def _processes_held(driver: Driver) -> str:
    names = driver.core.builder.process_names
    playing = [key_of(name, names) for name in driver.core.settings.only or ()]
    listed = ", ".join(name + " (playing)" * (name in playing) for name in names)
    return f"processes: {listed}" if listed else "there are no processes yet"


def _watch(driver: Driver, cleanup: ExitStack, *, polling: bool) -> None:
    from idyl_live.live.input.file_watcher import FileWatcher, read_all

    def follow(prepared: Prepared) -> None:
        builder = driver.core.builder
        # A pipe can be read only once.
        is_file = builder.path and (os.path.isfile(builder.path) or not os.path.exists(builder.path))
        own = builder.watched | {builder.path} if builder.path and is_file else frozenset[str]()
        paths, recorded = own if builder.path else builder.watched, driver.inputs.recorded
        # What a replay reads is from the recording, and that the disk differs from it is no save.
        watcher.watch(paths, read_all(paths) if recorded else prepared.input.files or {})

    watcher = FileWatcher(lambda files: driver.submit(Input("save"), None, files), driver.host.warn, polling=polling)
    driver.inputs.on_prepared = follow
    cleanup.callback(watcher.close)


def _console(options: Namespace) -> "Console":
    from idyl_live.cli.prompting import Console

    return Console(tracing=options.trace)
