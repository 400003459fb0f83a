"""`idyl-live send`: one message to a session's control port, and its reply.

An editor waits for this at every keystroke that sends, so it loads no parser or compiler.
"""

import errno
import re
import socket
import sys
from argparse import Namespace
from contextlib import suppress
from time import monotonic

from idyl_live.cli.options import DEFAULT_PORT, FlagParser, as_text
from idyl_live.cli.token import read_token
from idyl_live.limits import MAX_SOURCE_BYTES
from idyl_live.live.input.packets import Malformed, Message, pack, unpack
from idyl_live.syntax.diagnostics import IdylError, printable
from idyl_live.syntax.files import guess_note, reason
from idyl_live.syntax.source import NotText, Source, decode

_REFUSED, _NO_SESSION, _NO_REPLY = 1, 3, 4
_LARGEST_DATAGRAM = 65_507
_LONGEST_TIMEOUT = 3_600
_LIST = "/idyl/process/list"
_VERBS = ("start", "stop", "pause", "resume", "mute", "unmute", "solo")
# A place in code that came by OSC, and the quoted line under it.
_PLACE = re.compile(r"^<osc>(?=:(\d+):\d+: .*\n *\d+ \| (?:\.\.\.)?(.*))", re.MULTILINE)
_TOO_LARGE = "the code is too large for one datagram; send a part of it, or save the file that the session watches"
_USAGE = """%(prog)s [FILE | -c CODE] [options]
       %(prog)s --start [NAME ...], or another command"""
_STATUSES = "Exit status: 0 done, 1 refused, 2 a wrong flag, 3 no session, 4 no reply in time."


class _Failed(Exception):
    def __init__(self, message: str, status: int = _REFUSED) -> None:
        super().__init__(message)
        self.status = status


def send(arguments: list[str]) -> int:
    options = _parse(arguments)
    try:
        code = None if options.request else _code(options)
        reply = _ask(pack("/idyl/eval", [code.text, *_token(options)]) if code else pack(*options.request), options)
    except _Failed as failure:
        print(printable(f"error: {failure}"), file=sys.stderr)
        return failure.status
    text = "\n".join(map(str, reply.arguments))
    if reply.address == "/idyl/error":
        print(printable(_placed_in(code, text) if code else text), file=sys.stderr)
        return _REFUSED
    if text:
        print(printable(text))
    return 0


def _parse(arguments: list[str]) -> Namespace:
    parser = _parser()
    options = parser.parse_args(arguments)
    parser.check_port(options.port)
    if not 0 < options.timeout <= _LONGEST_TIMEOUT:
        parser.error(f"--timeout is a number of seconds, above 0 and up to {_LONGEST_TIMEOUT}")
    if options.line is not None and not 0 < options.line < _LARGEST_DATAGRAM:
        parser.error("--line is the number of a line, from 1")
    options.request = _request(options)
    if options.request and (options.name or options.line):
        parser.error("--name and --line belong to code, not to a command")
    if not options.request and options.file is None and options.code is None and sys.stdin.isatty():
        parser.error("there is nothing to send")
    return options


def _parser() -> FlagParser:
    description = "Send code or a command to a session that was started with --listen, and print its reply."
    parser = FlagParser("idyl-live send", _USAGE, description, _STATUSES, allow_abbrev=False)
    add = parser.add_argument_group("what to send, one of").add_mutually_exclusive_group().add_argument
    add("file", nargs="?", metavar="FILE", help="code; - or piped input reads it from standard input")
    add("-c", dest="code", metavar="CODE", help="the code itself")
    for verb in _VERBS:
        alone = "end the solo" if verb == "solo" else "all"
        add(f"--{verb}", nargs="*", metavar="NAME", help=f"{verb} these processes; alone, {alone}")
    add("--tempo", nargs="?", const="", metavar="BPM", help="set the main tempo; alone, show it")
    add("--panic", action="store_true", help="silence everything, and mute all processes")
    add("--list", action="store_true", help="print the names of the processes")

    add = parser.add_argument_group("where the code is from, for its errors").add_argument
    add("--name", metavar="FILE", help="the file that it is part of")
    add("--line", type=int, metavar="N", help="the line of that file on which it begins")

    add = parser.add_argument_group("the session").add_argument
    add("--port", default=str(DEFAULT_PORT), help="its port (default: %(default)s)")
    add("--host", default="127.0.0.1", help="its address (default: %(default)s)")
    add("--token-file", metavar="FILE", help="holds its token, for code to another computer (default: IDYL_TOKEN)")
    add("--timeout", type=float, default=5, metavar="SECONDS", help="how long to wait for it (default: %(default)s)")
    return parser


def _request(options: Namespace) -> tuple[str, list[str]] | None:
    """The address and the arguments of the command, if one was given."""
    for verb in _VERBS:
        if (names := getattr(options, verb)) is not None:
            return f"/idyl/process/{verb}", list(map(as_text, names))
    if options.tempo is not None:
        return "/idyl/tempo", [as_text(options.tempo)]
    if options.panic:
        return "/idyl/panic", []
    return (_LIST, []) if options.list else None


def _token(options: Namespace) -> list[str]:
    """A session on this computer needs none, and may have none."""
    try:
        token = read_token(options.token_file)
    except IdylError as refusal:
        raise _Failed(str(refusal).removeprefix("error: ")) from None
    return [token] if token and not options.host.startswith(("127.", "localhost")) else []


def _code(options: Namespace) -> Source:
    if options.code is not None:
        name, text = "<command line>", as_text(options.code)
    elif options.file in (None, "-"):
        name, text = "<stdin>", _read(None)
    else:
        name, text = options.file, _read(options.file)
    # With blank lines before it the session counts as the editor does, in later warnings too.
    return Source(as_text(options.name or name), "\n" * ((options.line or 1) - 1) + text)


def _read(path: str | None) -> str:
    name = "standard input" if path is None else f"'{as_text(path)}'"
    try:
        with sys.stdin.buffer if path is None else open(path, "rb") as stream:
            data = stream.read(MAX_SOURCE_BYTES + 1)
        if len(data) > MAX_SOURCE_BYTES:
            raise _Failed(_TOO_LARGE)
        text, guessed = decode(data)
    except (OSError, NotText) as problem:
        raise _Failed(f"cannot read {name}: {reason(problem)}") from None
    if guessed:
        print(printable(f"warning: {guess_note(name)}"), file=sys.stderr)
    return text


def _ask(data: bytes, options: Namespace) -> Message:
    """Sends once only: a reply may be late, and a second start or one-off would be heard."""
    if len(data) > _LARGEST_DATAGRAM:
        raise _Failed(_TOO_LARGE)
    place = f"{options.host}:{options.port}"
    try:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as line:
            line.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 18)  # on macOS it limits a datagram
            # Connected, so that a closed port is an error at once, and no one else can answer.
            line.connect((options.host, int(options.port)))
            line.send(data)
            return _reply(line, monotonic() + options.timeout)
    except TimeoutError:
        late = f"no reply from {place} in {options.timeout:g} s; what was sent may still take effect"
        raise _Failed(late, _NO_REPLY) from None
    except ConnectionError:
        how = "idyl-live FILE --listen" + f" {options.port}" * (int(options.port) != DEFAULT_PORT)
        raise _Failed(f"no session is listening on {place}; start one with: {how}", _NO_SESSION) from None
    except (OSError, TypeError) as problem:  # the latter for a name that no host can have
        if getattr(problem, "errno", None) == errno.EMSGSIZE:  # some systems allow less
            raise _Failed(_TOO_LARGE) from None
        raise _Failed(f"cannot reach {place}: {reason(problem)}", _NO_SESSION) from None


def _reply(line: socket.socket, deadline: float) -> Message:
    while (left := deadline - monotonic()) > 0:
        line.settimeout(left)
        with suppress(Malformed):
            for message in unpack(line.recv(_LARGEST_DATAGRAM)):
                if message.address in ("/idyl/ok", "/idyl/error", _LIST):
                    return message
    raise TimeoutError


def _placed_in(code: Source, errors: str) -> str:
    """Names the file. A change can also break code that was sent earlier, perhaps from another; that stays <osc>."""

    def name(place: re.Match[str]) -> str:
        number, quoted = int(place[1]), "".join(place[2].split())
        is_ours = 0 < number <= len(code.lines) and quoted in "".join(printable(code.lines[number - 1]).split())
        return code.name if is_ours else place[0]

    return _PLACE.sub(name, errors)
