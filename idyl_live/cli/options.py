"""The flags."""

import argparse
import os
from typing import NoReturn
from unicodedata import normalize

from idyl_live import __version__

DEFAULT_PORT = 9000
DEFAULT_LATENCY = "15ms"

_USAGE = """%(prog)s [FILE] [options]              play, and on a terminal watch FILE and open the REPL
       %(prog)s render FILE --for TIME        run a program or a recording as fast as possible
       %(prog)s replay RECORDING              play a recorded run again
       %(prog)s send [FILE] [options]         send code or a command to a session; see send --help
       %(prog)s patch FILE.xipd [-o FILE.pd]  compile a Pure Data patch from text
       %(prog)s lsp                           the language server, which an editor starts"""


class FlagParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}; see {self.prog} --help\n")

    def check_port(self, text: str) -> None:
        if not (text.isdecimal() and len(text) < 10 and 0 < int(text) < 65_536):
            self.error(f"a port is a number from 1 to 65535, not '{text}'")


def parse(arguments: list[str]) -> argparse.Namespace:
    command = arguments[0] if arguments[:1] in (["render"], ["replay"]) else "play"
    parser = _parser()
    options = parser.parse_args(arguments[command != "play" :])
    options.command = command
    options.code = options.code and as_text(options.code)
    options.at = [(time, as_text(text)) for time, text in options.at]
    if options.listen is not None and not options.listen.isdecimal() and options.file is None:
        options.file, options.listen = options.listen, str(DEFAULT_PORT)  # as in `--listen set.idyl`
    if options.web and not options.web.isdecimal() and options.file is None:
        options.file, options.web = options.web, ""
    if options.web_host is not None:
        options.web = options.web or ""
    if options.web not in (None, "", "0"):
        parser.check_port(options.web)
    if options.web is not None and command == "render":
        parser.error("--web belongs to a live run or a replay, not to render")
    if options.stems and options.file is None and options.code is None and _is_a_source(options.stems):
        options.file, options.stems = options.stems, ""  # as in `--stems take.jsonl`
    if options.stems is not None and command != "render":
        parser.error("--stems belongs to render")
    if options.listen_host is not None:
        options.listen = options.listen or str(DEFAULT_PORT)
    if options.token_file and options.listen is None:
        parser.error("--token-file belongs with --listen-host")
    if options.listen is not None:
        parser.check_port(options.listen)
    if options.code is not None and options.file:
        parser.error("give a FILE or -c, not both")
    if command != "render" and (options.length or options.times or options.at or options.output):
        parser.error("--for, --times, --at and -o belong to render")
    if options.start and command == "play":
        parser.error("--from belongs to render and replay")
    options.resume |= options.resume_state
    if command == "replay" and not options.file:
        parser.error("replay needs a recording")
    for flag, is_given in (("--link", options.link), ("--midi-clock", options.midi_clock is not None)):
        if is_given and command != "play":
            parser.error(f"{flag} belongs to a live run, not to {command}")
    if options.link and options.midi_clock is not None:
        parser.error("follow either --link or --midi-clock, not both")
    return options


def _number_or_name(argument: str) -> int | str:
    if not argument.strip():
        raise argparse.ArgumentTypeError("give a number from 0, or a part of a name")
    is_number = argument.isascii() and argument.isdecimal() and len(argument) < 10
    return int(argument) if is_number else normalize("NFC", as_text(argument))


def _is_a_source(path: str) -> bool:
    """One that is misspelt should be reported as missing, and not become a folder."""
    return not os.path.isdir(path) and (os.path.exists(path) or path == "-" or path.endswith((".idyl", ".jsonl")))


def as_text(argument: str) -> str:
    """In a C locale, Python hands over the bytes of an accent undecoded."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


def _parser() -> FlagParser:
    parser = FlagParser(prog="idyl-live", usage=_USAGE, description="Live coding in Idƴl.", allow_abbrev=False)
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="the program; - or piped input reads it from standard input")
    add("--version", action="version", version=f"idyl-live {__version__}")
    add("-c", dest="code", metavar="CODE", help="the program itself")
    add(
        "-p",
        "--process",
        action="append",
        metavar="NAME",
        help="play only this process; repeatable",
    )
    add("--seed", type=int, metavar="N", help="seed of the random numbers (default: 0 in render, else a new one)")
    add("--quant", metavar="TIME", help="make edits, starts and stops wait for the next multiple of TIME")
    align = "keep edits on the bar (default: with a prompt, or when watching the file)"
    add("--align", action=argparse.BooleanOptionalAction, help=align)
    add("--trace", action="store_true", help="show ticks, values, messages and tempo changes on standard error")

    add = parser.add_argument_group("playing").add_argument
    add("--no-repl", action="store_true", help="play without a prompt, and exit when nothing is left to happen")
    add("--vi", action="store_true", help="begin with Vi keys at the prompt; F4 switches")
    add("--watch", action="store_true", help="swap the file in on every save, even with no prompt")
    add("--watch-poll", action="store_true", help="the same by polling, for network and container mounts")
    listen = f"take OSC control on 127.0.0.1 (default port {DEFAULT_PORT}); starts only what -p names"
    add("-l", "--listen", nargs="?", const=str(DEFAULT_PORT), metavar="PORT", help=listen)
    add("--listen-host", metavar="ADDRESS", help="take it from the network too, at this address, or 0.0.0.0 for all")
    add("--token-file", metavar="FILE", help="holds the token that code from the network needs (default: IDYL_TOKEN)")
    add("--web", nargs="?", const="", metavar="PORT", help="serve the stage page on 127.0.0.1, and show its address")
    add("--web-host", metavar="ADDRESS", help="serve it to the network, at this address, or 0.0.0.0 for all")
    add(
        "--latency",
        metavar="TIME",
        help=f"how far the engine runs ahead ({DEFAULT_LATENCY}; more with the synth)",
    )
    add("--link", action="store_true", help="share the tempo and the bar with others, through Ableton Link")
    add("--midi-clock", type=_number_or_name, metavar="PORT", help="follow the MIDI clock that comes from this input")
    add("--resume", action="store_true", help="bring back the code and scenes of the last run (of FILE, if given)")
    add("--resume-state", action="store_true", help="the same, with its tempo, quant, mutes, stops and sliders")
    add = parser.add_argument_group("recording").add_mutually_exclusive_group().add_argument
    add("--record", metavar="PATH", help="record here, and not in the state folder")
    add("--no-record", action="store_true", help="record nothing")

    add = parser.add_argument_group("render").add_argument
    add("--from", dest="start", metavar="TIME", help="get there unheard, and begin at TIME; in replay too")
    add("--for", dest="length", metavar="TIME", help="up to but not including TIME (default: to its end)")
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="write a .wav, .flac, .mid, .png or .svg; repeatable",
    )
    add("--stems", nargs="?", const="", metavar="FOLDER", help="write a file for each process that plays the synth")
    add("--bits", type=int, choices=(16, 24), help="of each sample in a sound file (default: 16)")
    add("--times", action="store_true", help="begin each printed line with its logical milliseconds")
    add("--at", nargs=2, action="append", default=[], metavar=("TIME", "INPUT"), help="enter INPUT as in the REPL then")

    add = parser.add_argument_group("looking without playing").add_argument
    add("--dry-run", action="store_true", help="check the program")
    add("--tokens", action="store_true", help="print its tokens")
    add("--ast", action="store_true", help="print its syntax tree")

    add = parser.add_argument_group("devices").add_argument
    add("-abs", "--audio-buffer-size", type=int, metavar="N", help="frames in each of the synth's buffers")
    add("-asr", "--audio-sample-rate", type=int, metavar="N", help="the synth's sample rate, in render too")
    add("--audio-device", type=_number_or_name, metavar="NAME", help="the synth's sound card, by a part of its name")
    add("--audio-devices", action="store_true", help="list the sound cards")
    add("-md", "--midi-devices", action="store_true", help="list the MIDI ports")

    add = parser.add_argument_group("flags of the reference interpreter, accepted and without effect").add_argument
    add("-ac", "--audio-clock", action="store_true")
    add("-sc", "--system-clock", action="store_true")
    return parser
