"""Where the stage page listens, and what a browser calls that place."""

import errno
import socket
import sys
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address

DEFAULT_PORT = 7780

# Set aside for documentation, so it is on no local network and the usual route leads to it.
_FAR_AWAY = "192.0.2.1", 9


def listen(host: str, port: int | None) -> socket.socket:
    """Raises OSError, with a reason that can be shown."""
    if port is None:
        with suppress(OSError):
            return listen(host, DEFAULT_PORT)
    try:
        # A name such as localhost may stand for both kinds of address, and IPv4 is the one that every tablet has.
        family, _, _, _, address = min(socket.getaddrinfo(host, None, type=socket.SOCK_STREAM))
        takes_both = address[0] == "::" and socket.has_dualstack_ipv6()
        return socket.create_server((address[0], port or 0, *address[2:]), family=family, dualstack_ipv6=takes_both)
    except (OSError, UnicodeError, OverflowError) as problem:
        raise OSError(_reason(problem, host, port)) from None


def _reason(problem: Exception, host: str, port: int | None) -> str:
    number = getattr(problem, "errno", None)
    if isinstance(problem, socket.gaierror | UnicodeError) or number == errno.EADDRNOTAVAIL:
        return f"'{host}' is not an address of this computer"
    if number == errno.EADDRINUSE:
        return f"port {port} is in use"
    return f"this user may not open port {port}" if number == errno.EACCES else str(problem)


def _plain(address: str) -> IPv4Address | IPv6Address:
    parsed = ip_address(address.partition("%")[0])
    return (isinstance(parsed, IPv6Address) and parsed.ipv4_mapped) or parsed


def is_loopback(address: str) -> bool:
    return _plain(address).is_loopback


def as_in_a_url(address: str) -> str:
    plain = _plain(address)
    return f"[{plain}]" if plain.version == 6 else str(plain)


def origin_of(listener: socket.socket) -> str:
    address, port = listener.getsockname()[:2]
    return f"http://{as_in_a_url(_own_address() if _plain(address).is_unspecified else address)}:{port}"


def _own_address() -> str:
    """One that another device can use. Connecting a UDP socket only chooses a route, and sends nothing."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        with suppress(OSError):
            probe.connect(_FAR_AWAY)
            return str(probe.getsockname()[0])
        # A network that was made for the concert may have no way out.
        return next((each for each in _interface_addresses(probe) if not is_loopback(each)), "127.0.0.1")


def _interface_addresses(probe: socket.socket) -> list[str]:
    found: list[str] = []
    if sys.platform == "win32":
        with suppress(OSError):
            found = socket.gethostbyname_ex(socket.gethostname())[2]  # Windows answers this from its own adapters
    else:
        import fcntl

        get_address = 0x8915 if sys.platform == "linux" else 0xC0206921  # SIOCGIFADDR
        for _, name in socket.if_nameindex():
            with suppress(OSError):
                found.append(socket.inet_ntoa(fcntl.ioctl(probe, get_address, name.encode().ljust(64, b"\0"))[20:24]))
    return found
