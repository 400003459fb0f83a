"""osc_out, osc_in and osc_close."""

from idyl_live.extension.handles import hold
from idyl_live.extension.inlets import Inlet, inlets_at
from idyl_live.extension.module import Module
from idyl_live.runtime.clock import Handle
from idyl_live.runtime.host import Address
from idyl_live.runtime.places import Holder
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import Value, type_name
from idyl_live.runtime.world import World

module = Module("osc", about="Open Sound Control over UDP.")

LOOPBACK = "127.0.0.1"


class Output(Handle):
    def __init__(self, address: Address, bundled: bool) -> None:
        self.address = address
        self.bundled = bundled
        self.closed = False  # each message reads this, and an attribute of the class is slower to read

    def __str__(self) -> str:
        return f"<osc_out {self.address[0]}:{self.address[1]}>"

    def close(self) -> None:
        self.closed = True


class Input(Inlet):
    """Several places may listen on one port; it stays bound until the last lets go."""

    def __init__(self, world: World, address: Address) -> None:
        if not inlets_at(world, ("osc", address)):
            world.host.listen(address)
        super().__init__(world, ("osc", address))
        self.address = address

    def __str__(self) -> str:
        return f"<osc_in {self.address[1]}>"

    def close(self) -> None:
        if not self.closed:
            super().close()
            if not inlets_at(self.world, self.key):
                self.world.host.stop_listening(self.address)


def address_of(site: Site, host: Value, port: Value) -> Address | None:
    number = float(port) if isinstance(port, str) and port.isdecimal() else site.number(port)
    if not 1 <= number <= 65_535:
        site.warn(f"a port is a number from 1 to 65535, not {as_string(port)}")
    elif not isinstance(host, str) or not host:
        site.warn(f'a host is a string such as "{LOOPBACK}"')
    else:
        return host, int(number)
    return None


@module.native("osc_out", holds=True)
def osc_out(site: Site, holder: Holder, host: Value, port: Value, bundle: Value = None) -> Value:
    """Opens an OSC output.

    With `bundle=!` its messages leave early, in bundles tagged with their time.

    Example: out = osc_out("127.0.0.1", 57120)
    """
    address, bundled = address_of(site, host, port), site.number(bundle) != 0
    return hold(site, holder, (address, bundled), lambda: address and Output(address, bundled))


@module.native("osc_in", holds=True)
def osc_in(site: Site, holder: Holder, port: Value, host: Value = LOOPBACK) -> Value:
    """Opens an OSC input.

    Only this computer can reach it, unless `host` names a network address.

    Example: pads = osc_in(9001)
    """
    address = address_of(site, host, port)

    def opener() -> Handle | None:
        try:
            return address and Input(site.world, address)
        except OSError as problem:
            site.warn(f"cannot listen on port {as_string(port)}: {problem.strerror or problem}")
            return None

    return hold(site, holder, address, opener)


@module.native("osc_close", effect=True)
def osc_close(site: Site, h: Value) -> None:
    """Closes an OSC input or output.

    Example: out = osc_out("127.0.0.1", 57120)
             osc_close(out)
    """
    if isinstance(h, Input | Output):
        h.close()
    elif h is not None:
        site.warn(f"{type_name(h)} is not an OSC handle")
