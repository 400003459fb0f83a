"""Answers each HTTP request: with a refusal, with one of the page's files, or by letting it open the socket.

The token is in every address, since a cookie would also go to any other server on the same host. The page itself is
at `/?token=TOKEN`, and all else is under `/TOKEN/`, so that its scripts can import each other by plain names.
"""

from hmac import compare_digest
from http import HTTPStatus
from pathlib import Path
from urllib.parse import parse_qs

from websockets.datastructures import Headers
from websockets.http11 import Request, Response

from idyl_live.web.addresses import as_in_a_url, is_loopback

_FOLDER = Path(__file__).with_name("page")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'{socket}; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)


class Gate:
    def __init__(self, host: str, token: str) -> None:
        self._host, self._token = host.lower(), token.encode()
        # A request is only ever looked up here, so no path of its making reaches the disk.
        self._files = {each.name: each.read_bytes() for each in _FOLDER.iterdir() if each.suffix in _TYPES}
        self._files["index.html"] = self._files["index.html"].replace(b"{token}", self._token)

    def answer(self, request: Request, address: str, port: int) -> Response | None:
        """None lets it open the socket. The address and the port are those at which it arrived."""
        hosts, origins = request.headers.get_all("Host"), request.headers.get_all("Origin")
        if len(hosts) != 1 or (host := hosts[0].lower()) not in self._own_names(address, port):
            return _refusal(HTTPStatus.FORBIDDEN, "The stage page does not go by that name.")
        token, name = _token_and_name(request.path)
        if origins != [f"http://{host}"] and (origins or name == "socket"):
            return _refusal(HTTPStatus.FORBIDDEN, "Only the stage page itself may ask for this.")
        if not compare_digest(token.encode(errors="replace"), self._token):
            return _refusal(HTTPStatus.FORBIDDEN, "Open the whole address that Idƴl Live printed. :web shows it again.")
        if getattr(request, "method", "GET") != "GET":  # older releases of websockets refuse the others themselves
            return _refusal(HTTPStatus.METHOD_NOT_ALLOWED, "The stage page can only be read.")
        if name == "socket":
            return None
        if name not in self._files:
            return _refusal(HTTPStatus.NOT_FOUND, "The stage page has no such file.")
        # Older browsers do not count a WebSocket as 'self'.
        return _response(HTTPStatus.OK, _TYPES[Path(name).suffix], self._files[name], f" ws://{host}")

    def _own_names(self, address: str, port: int) -> set[str]:
        """Any other name is one that a foreign site has pointed at this computer."""
        names = {as_in_a_url(address), self._host, *["localhost"] * is_loopback(address)}
        return {f"{name}:{port}" for name in names} | (names if port == 80 else set())


def _token_and_name(target: str) -> tuple[str, str]:
    path, _, query = target.partition("?")
    if path == "/":
        return parse_qs(query).get("token", [""])[0], "index.html"
    token, _, name = path.removeprefix("/").partition("/")
    return token, name


def _refusal(status: HTTPStatus, text: str) -> Response:
    return _response(status, "text/plain", f"{text}\n".encode())


def _response(status: HTTPStatus, kind: str, body: bytes, socket: str = "") -> Response:
    headers = {
        "Content-Type": f"{kind}; charset=utf-8",
        "Content-Length": str(len(body)),
        "Connection": "close",
        "Cache-Control": "no-store",
        "Content-Security-Policy": _POLICY.format(socket=socket),
        "Cross-Origin-Resource-Policy": "same-origin",
        "Referrer-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
    }
    return Response(status.value, status.phrase, Headers(headers), body)
