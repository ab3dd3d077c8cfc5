"""`lab status`: what the agents have promised, beside what the switches and links report."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from msgspec.structs import asdict

from ...agents.signalling.connections import Connections
from ...common.arcs import link_of
from ...controller.lsp import follow
from ...controller.openflow import cookie
from ...controller.readback import Readback
from ...topologies.network import Network
from ..control.records import (
    Difference,
    LinkUse,
    LiveConnection,
    Process,
    Site,
    Status,
    TableRow,
    Traffic,
)
from ..network.daemons import Daemon
from ..network.layout import Layout, address, host_name, router_address, switch_name
from .addresses import Addresses
from .link_control import LinkControl
from .switches import Switches

Readbacks = Mapping[int, Readback]  # by router


def site(network: Network, router: int) -> Site:
    return Site(
        router=network.routers[router].id,
        domain="/".join(network.routers[router].domain),
        switch=switch_name(router),
        host=host_name(router),
        ip=address(router),
        router_ip=router_address(router),
        name=network.names[router],
    )


@dataclass
class Inspector:
    name: str
    controller: str
    layout: Layout
    switches: Switches
    link_control: LinkControl
    daemons: Sequence[Daemon]
    connections: Connections
    addresses: Addresses

    async def status(self, read_switches: bool) -> Status:
        readbacks = await self.switches.read() if read_switches else {}
        routers = range(len(self.switches.tables))
        asked = routers if read_switches else ()
        return Status(
            name=self.name,
            controller=self.controller,
            switches_connected=self.switches.connected(),
            routers=[site(self.layout.network, router) for router in routers],
            processes=[Process(d.name, d.process.pid, d.restarts) for d in self.daemons],
            failed=sorted(fault.name for fault in self.connections.faults),
            connections=[self._connection(number, readbacks) for number in self.connections.table],
            tables=[row for router in asked for row in self._table(router, readbacks.get(router))],
            links=self._links(),
            strain=self.link_control.strain(),
            differences=[each for item in readbacks.items() for each in self._differences(*item)],
            unread=[self._id(router) for router in asked if router not in readbacks],
        )

    def _links(self) -> list[LinkUse]:
        network, reserved, rows = self.connections.network, self.connections.reserved(), []
        for arc in self.layout.ports:
            cut, *counts = self.link_control.counters(arc)
            down = cut or self.connections.is_dead(link_of(arc))
            bandwidth = network.links[link_of(arc)].bandwidth
            rows.append(
                LinkUse(
                    link_of(arc),
                    self._id(network.tails[arc]),
                    self._id(network.heads[arc]),
                    "down" if down else "up",
                    bandwidth if bandwidth < math.inf else None,
                    reserved.get(arc, 0.0),
                    *counts,
                )
            )
        return rows

    def _connection(self, number: int, readbacks: Readbacks) -> LiveConnection:
        connection = self.connections.table[number]
        ends = connection.source, connection.target
        source_ip, target_ip = self.addresses.held(number, *ends)
        sent, returned = (_traffic(number, readbacks.get(end)) for end in ends)
        row = LiveConnection(
            **asdict(connection.status()),
            source_ip=source_ip,
            target_ip=target_ip,
            sent=sent,
            returned=returned,
        )
        if row.state == "up" and any(self._is_broken(number, end, readbacks) for end in ends):
            row.state = "broken"
        return row

    def _is_broken(self, number: int, ingress: int, readbacks: Readbacks) -> bool:
        tables = self.switches.tables
        first = tables[ingress].flows.get(cookie(number, None))
        flows = [flow for flow, _ in follow(self.layout.network, tables, first)] if first else []
        return any(
            flow.cookie in readback.faults
            for flow in flows
            if (readback := readbacks.get(flow.rule.router))
        )

    def _table(self, router: int, readback: Readback | None) -> Iterator[TableRow]:
        for key, flow in (
            readback.wanted if readback else self.switches.tables[router].flows
        ).items():
            if readback and key in readback.faults:
                continue
            packets, size = readback.counters[key] if readback else (None, None)
            yield TableRow.of(self.layout.network, flow.rule, packets, size)

    def _differences(self, router: int, readback: Readback) -> Iterator[Difference]:
        for key, fault in readback.faults.items():
            flow = readback.wanted[key]
            yield Difference(self._id(router), fault, flow.rule.connection, flow.match)
        for entry in readback.strays:
            yield Difference(self._id(router), "stray", None, entry.match)

    def _id(self, router: int) -> str:
        return self.layout.network.routers[router].id


def _traffic(number: int, ingress: Readback | None) -> Traffic | None:
    if ingress and (matched := ingress.counters.get(cookie(number, None))):
        return Traffic(*matched, ingress.policed.get(number, 0))
    return None
