"""A network as a Mininet."""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from subprocess import Popen
from typing import Any

from mininet.net import Mininet

from ...common.arcs import arcs_of
from ...controller.openflow import DEEPEST_STACK, HOST_PORT, host_mac
from ..control.home import Home
from . import devices, namespaces, ovs
from .daemons import Daemon
from .layout import Layout, address, host_name, switch_name
from .nodes import CoreLink, Host, HostLink, Interface, Switch
from .packet_sockets import PortSockets

_LINK_MTU = 1500 + 4 * DEEPEST_STACK  # a host's, and room for the labels

Mininet.inited = True  # or it would change the whole machine's kernel settings


class Emulation(Mininet):  # type: ignore[misc]
    def __init__(self, layout: Layout, home: Home, supervisor: int) -> None:
        """`supervisor` is that process's id, as the caller sees it."""
        super().__init__(switch=Switch, host=Host, controller=None, intf=Interface, build=False)
        self.layout, self._home, self._supervisor = layout, home, supervisor
        self.taps: dict[int, int] = {}  # arc: the descriptor of the device that it leaves by
        self.daemons: list[Daemon] = []  # that run the switches
        self._sockets = [PortSockets() for _ in layout.daemons]
        self._access = [self._add_router(router) for router in range(len(layout.network.routers))]
        for link in layout.links:
            arcs = arcs_of([link])
            switches = [self.switches[layout.tail(arc)] for arc in arcs]
            self.addLink(*switches, *(layout.ports[arc] for arc in arcs), CoreLink)

    def build(self) -> None:
        """Make the namespaces and the devices."""
        self._home.namespaces.mkdir()
        for namespace in dict.fromkeys(node.namespace for node in self.values()):
            namespaces.create(namespace)
        for routers in self.layout.daemons:
            with namespaces.inside(self.switches[routers[0]].namespace):
                batch = "".join(self._access[router].commands() for router in routers)
                ovs.run(["ip", "-batch", "-"], input=batch)
        for arc in self.layout.ports:
            with namespaces.inside(self.switches[self.layout.tail(arc)].namespace):
                self.taps[arc] = devices.create_tap(self.layout.interface(arc), _LINK_MTU)
        super().build()

    def start(self, connected: Callable[[int], bool]) -> None:
        """Start each domain's Open vSwitch. `connected` says whether a router's switch is."""

        def start_domain(routers: list[int]) -> Daemon:
            namespace = self.switches[routers[0]].namespace
            bridges = [self.switches[router].bridge() for router in routers]
            return ovs.start(
                self._home.ovs, namespace, bridges, lambda: all(map(connected, routers))
            )

        with ThreadPoolExecutor(2 * (cpu_count() or 1)) as pool:
            self.daemons += pool.map(start_domain, self.layout.daemons)

    def switch_connected(self, router: int) -> None:
        """Tune the sockets of its daemon, which has opened them by now and may be a new process."""
        number = self.layout.daemon(router)
        self._sockets[number].adopt(self.daemons[number].process.pid)

    def unread(self) -> Counter[int]:
        """By router: the frames that its switch was too slow to read."""
        counts = Counter[int]()
        for routers, sockets in zip(self.layout.daemons, self._sockets, strict=True):
            by_device = sockets.overruns()
            for router in routers if by_device else ():
                counts[router] = sum(by_device[name] for name in self.switches[router].intfNames())
        return counts

    def routers_of(self, daemon: Daemon) -> list[int]:
        """The routers whose switches it runs. The controller and the relay run none."""
        return dict(zip(self.daemons, self.layout.daemons, strict=True)).get(daemon, [])

    def _add_router(self, router: int) -> HostLink:
        name, folder, ip = host_name(router), self._home.namespaces, address(router)
        host = self.addHost(name, namespace=folder / name, spawn=self._spawn, ip=ip)
        domain = folder / self.layout.domain(router)
        switch = self.addSwitch(switch_name(router), namespace=domain, spawn=self._spawn)
        settings = {"addr1": host_mac(router), "params1": {"ip": ip}}
        link: HostLink = self.addLink(host, switch, 0, HOST_PORT, HostLink, **settings)
        return link

    def _spawn(self, namespace: str, command: list[str], **options: Any) -> "Popen[Any]":
        path = self._home.namespace(self._supervisor, namespace)
        options.setdefault("env", ovs.environment(self._home.ovs))
        return namespaces.spawn(self._supervisor, path, command, **options)
