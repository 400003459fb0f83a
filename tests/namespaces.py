"""Hosts on a network of their own, in fresh Linux network namespaces that nothing joins to this machine's."""

import ctypes
import os
import subprocess
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

from tests.performing import COMMAND, PATIENCE, Performance, Synth, lacking, need, until

_CLONE_NEWNET = 0x40000000


def _ip(*arguments):
    return subprocess.run(["ip", *arguments], check=True, capture_output=True, timeout=PATIENCE).stdout


class Host:
    """It has a loopback of its own, and `address` on the network. All that it starts ends with the network."""

    def __init__(self, name, address, cleanup):
        self.name, self.address, self._cleanup = name, address, cleanup
        self._prefix = ["ip", "netns", "exec", name]

    def run(self, *command, **options):
        return subprocess.run(
            [*self._prefix, *map(str, command)], capture_output=True, encoding="utf-8", timeout=PATIENCE, **options
        )

    def start(self, *command, cwd=None):
        """Any program, watched as a Performance is."""
        return self._keep(Performance(list(map(str, command)), cwd, command=self._prefix))

    def perform(self, *arguments, cwd=None):
        return self.start(*COMMAND, *arguments, cwd=cwd)

    def synth(self):
        """A Synth on this host's loopback."""
        return self._keep(self.call(Synth))

    def call(self, function, *arguments):
        """Call it on a thread inside the namespace. A socket that it makes stays there, whoever uses it."""

        def inside():
            with open(f"/run/netns/{self.name}") as namespace:
                if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), _CLONE_NEWNET):
                    raise OSError(ctypes.get_errno(), "cannot enter the namespace")
            return function(*arguments)

        with ThreadPoolExecutor(1) as thread:
            return thread.submit(inside).result()

    def _keep(self, thing):
        return self._cleanup.enter_context(closing(thing))


class Network:
    """A veth cable runs from each host to a bridge, which has a namespace too."""

    def __init__(self, cleanup):
        self._cleanup, self._name, self._hosts = cleanup, f"idyl-{uuid.uuid4().hex[:8]}", []
        self._add_namespace(self._name)
        _ip("-n", self._name, "link", "add", "hub", "up", "type", "bridge", "mcast_snooping", "0")

    def host(self, *, plugged=True):
        number = len(self._hosts) + 1
        host = Host(f"{self._name}-{number}", f"10.77.0.{number}", self._cleanup)
        self._hosts.append(host)
        self._add_namespace(host.name)
        far_end = "peer", "name", self._port(host), "netns", self._name
        _ip("-n", host.name, "link", "add", "eth0", "type", "veth", *far_end)
        _ip("-n", host.name, "address", "add", f"{host.address}/24", "dev", "eth0")
        for namespace, interface in ((host.name, "lo"), (host.name, "eth0"), (self._name, self._port(host))):
            _ip("-n", namespace, "link", "set", interface, "up")
        # The kernel may take a second to notice a cable.
        until(lambda: b"state UP" in _ip("-n", host.name, "link", "show", "eth0"))
        if plugged:
            self.plug(host)
        return host

    def plug(self, host):
        _ip("-n", self._name, "link", "set", self._port(host), "master", "hub")
        until(lambda: b"state forwarding" in _ip("-n", self._name, "-details", "link", "show", self._port(host)))

    def _port(self, host):
        return f"port{self._hosts.index(host)}"

    def _add_namespace(self, name):
        _ip("netns", "add", name)
        self._cleanup.callback(_ip, "netns", "delete", name)


@contextmanager
def private_network():
    need("ip")
    if os.geteuid() != 0:
        lacking("network namespaces need root")
    with ExitStack() as cleanup:
        try:
            network = Network(cleanup)
        except subprocess.CalledProcessError as refusal:
            lacking(f"cannot make a network namespace: {refusal.stderr.decode().strip()}")
        yield network
