"""The command line."""

import gc
import io
import os
import signal
import sys
from contextlib import suppress


def main(arguments: list[str] | None = None) -> int:
    if arguments is None:
        _restart_in_utf8()
    # Loading makes much that lasts and little garbage. Whatever plays turns this on again.
    gc.disable()
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # it was closed; in this order, each gets its own descriptor back
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        if arguments[:1] == ["lsp"]:
            return _serve_editor(arguments[1:])
        return _run_tool(arguments) if arguments[:1] in (["send"], ["patch"]) else _run(arguments)
    except KeyboardInterrupt:
        return 130


def _restart_in_utf8() -> None:
    """In a C locale with its UTF-8 mode turned off, Python can open no path that has an accent."""
    if sys.getfilesystemencoding() == "ascii" and "utf8" not in sys._xoptions:
        os.environ["PYTHONUTF8"] = "1"  # for the devices' processes
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def _serve_editor(arguments: list[str]) -> int:
    from argparse import ArgumentParser
    from importlib.util import find_spec

    about = "The language server. An editor starts it, and speaks to it on standard input and output."
    parser = ArgumentParser("idyl-live lsp", description=about)
    parser.add_argument("--stdio", action="store_true", help="changes nothing; some editors always give it")
    parser.parse_args(arguments)
    if not find_spec("pygls"):
        from idyl_live.extension.device import missing

        print(f"error: {missing('the language server', 'pygls')}", file=sys.stderr)
        return 1
    from idyl_live import __version__
    from idyl_live.lsp.server import serve

    return serve(__version__)


def _run_tool(arguments: list[str]) -> int:
    """A command that plays nothing, and has flags of its own."""
    try:
        if arguments[0] == "send":
            from idyl_live.cli.send import send

            status = send(arguments[1:])
        else:
            from idyl_live.cli.patch import patch

            gc.enable()  # the parser leaves garbage at every line
            status = patch(arguments[1:])
        sys.stdout.flush()
    except OSError as problem:
        return _explain(problem)
    return status


def _run(arguments: list[str]) -> int:
    from idyl_live.cli.options import parse

    options = parse(arguments)
    if options.command != "render":
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # until the live loop takes it over

    from idyl_live.session.streams import OutputClosed
    from idyl_live.syntax.diagnostics import IdylError

    try:
        if options.midi_devices or options.audio_devices:
            from idyl_live.cli.devices import list_devices

            status = list_devices(midi=options.midi_devices, audio=options.audio_devices)
        elif (is_looking := options.tokens or options.ast or options.dry_run) or options.command == "render":
            from idyl_live.cli import offline

            status = offline.inspect(options) if is_looking else offline.render(options)
        else:
            from idyl_live.cli import live

            status = live.replay(options) if options.command == "replay" else live.play(options)
        sys.stdout.flush()
    except IdylError as refusal:
        print(refusal, file=sys.stderr)
        return 1
    except (OutputClosed, OSError) as problem:
        return _explain(problem.__cause__ if isinstance(problem, OutputClosed) else problem)
    return status


def _explain(problem: BaseException | None) -> int:
    # Or Python would try once more to write what is left, and complain.
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if isinstance(problem, BrokenPipeError):
        return 0
    print(f"error: {problem}", file=sys.stderr)
    return 1
