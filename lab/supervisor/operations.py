"""What a running lab does for its clients. Each public method is a verb of the control socket."""

import asyncio
from importlib import import_module

from ...agents import signalling
from ...agents.custom.launch import LaunchResult
from ...agents.mechanism.events import Event
from ...agents.mechanism.labels import Rule
from ...agents.signalling.connections import Connections
from ...agents.signalling.records import Connected, Recovery
from ...agents.tracing.format import Trace
from ...agents.tracing.recordings import Recordings
from ...agents.transports.faults import Fault, LinkChange, link_fault, router_fault, srlg_fault
from ...agents.transports.hellos import HELLO_MS
from ...agents.transports.tasks import unattended
from ...common.arcs import arcs_of
from ...common.errors import InputError, LimitError
from ...controller.openflow import DEEPEST_STACK
from ...routing.macro.selection import load_selector
from ...routing.problem import Problem
from ...routing.spec import Spec, user_code
from ..control.home import Home
from ..control.records import Site, Status, Tap
from ..network.daemons import Daemon
from ..network.layout import SUBNETS, Layout
from . import status
from .addresses import Addresses
from .link_control import LinkControl
from .programs import ProcessHost, launch_for_caller
from .switches import Switches
from .transport import LiveRuntime


class Operations:
    def __init__(
        self,
        home: Home,
        layout: Layout,
        switches: Switches,
        link_control: LinkControl,
        daemons: list[Daemon],
        controller: str,
        hello_ms: float = HELLO_MS,
    ) -> None:
        self._layout, self._network = layout, layout.network
        self._addresses = Addresses(home.namespaces)
        self._runtime = LiveRuntime(
            layout, home.namespaces, switches.tables, link_control, self._admitted
        )
        self._runtime.hellos.interval_ms = hello_ms
        self._connections = Connections(self._runtime, DEEPEST_STACK)
        self._recordings = Recordings(self._runtime, self._connections)
        self._runtime.listeners.append(self._tidy)
        parts = layout, switches, link_control, daemons, self._connections, self._addresses
        self._inspector = status.Inspector(home.name, controller, *parts)

    async def connect(self, spec: Spec, record: bool, folder: str) -> Connected:
        """`folder` is where the client's own selector may be."""
        problem, options = Problem(self._network, spec.request), spec.options
        ends = problem.source, problem.target
        rivals = [c for c in self._connections.table.values() if {c.source, c.target} == {*ends}]
        if len(rivals) >= SUBNETS:
            raise LimitError(f"two routers can have at most {SUBNETS} connections at once")
        if options.method.by_agents:
            load_selector(options.selector, problem.metrics, folder, fresh=True)
        elif options.method.own:
            user_code.adopt(ProcessHost(options.algorithm, folder), options.algorithm)
        if spec.service.protect:  # now, since loading it during a recovery would hold every wave up
            await asyncio.to_thread(import_module, ".head_end.pairs", signalling.__name__)
        connect = self._recordings.connect if record else self._connections.connect
        result = await self._runtime.run(connect(spec), undo=self._abandon)
        if result.id is not None:
            result.source_ip, result.target_ip = self._addresses.of(result.id, *ends)
        return result

    async def disconnect(self, number: int) -> list[Recovery]:
        return await self._runtime.run(self._connections.disconnect(number))

    async def launch(
        self, router: str, address: str, wave: str, max_waves: int, record: bool
    ) -> tuple[LaunchResult, Trace | None]:
        return await launch_for_caller(self._runtime, router, address, wave, max_waves, record)

    async def trace(self, number: int | None) -> Trace:
        return self._recordings.trace(number)

    async def fail(self, routers: list[str], srlg: int | None, silent: bool) -> list[Recovery]:
        return await self._runtime.run(self._connections.fail(self._fault(routers, srlg), silent))

    async def restore(self, routers: list[str], srlg: int | None) -> list[Recovery]:
        return await self._runtime.run(self._connections.restore(self._fault(routers, srlg)))

    async def set(self, u: str, v: str, change: LinkChange) -> list[Recovery]:
        links = link_fault(self._network, u, v).links
        return await self._runtime.run(self._connections.set(links, change))

    async def reoptimize(self, number: int | None) -> list[Recovery]:
        return await self._runtime.run(self._connections.reoptimize(number))

    async def events(self, since: int) -> list[Event]:
        return [event for event in self._connections.events if event.serial > since]

    async def site(self, router: str) -> Site:
        return status.site(self._network, self._network.index(router))

    async def tap(self, u: str, v: str) -> Tap:
        near, far = self._network.index(u), self._network.index(v)
        arcs = [
            arc
            for arc in arcs_of(sorted(link_fault(self._network, u, v).links))
            if self._layout.tail(arc) == near and arc in self._layout.ports
        ]
        if not arcs:
            raise InputError(f"the link from {u!r} to itself carries nothing")
        ends = self._network.routers[near].id, self._network.routers[far].id
        return Tap(ends, self._layout.domain(near), [self._layout.interface(a) for a in arcs])

    async def status(self, read_switches: bool) -> Status:
        return await self._inspector.status(read_switches)

    def _abandon(self, connected: Connected) -> None:
        """Its client left just as it came up, and will never learn its number."""
        if connected.id is not None:
            self._runtime.start(self._connections.disconnect(connected.id), unattended)

    def _tidy(self, event: Event) -> None:
        if event.kind == "closed" and event.connection is not None:
            self._addresses.release(event.connection)

    def _fault(self, routers: list[str], srlg: int | None) -> Fault:
        match routers:
            case [] if srlg is not None:
                return srlg_fault(self._network, srlg)
            case [router] if srlg is None:
                return router_fault(self._network, router)
            case [u, v] if srlg is None:
                return link_fault(self._network, u, v)
        raise InputError("name one router, the two routers of a link, or an SRLG")

    def _admitted(self, ingress: Rule) -> tuple[str, str]:
        connection = self._connections.table[ingress.connection]
        egress = connection.source + connection.target - ingress.router
        return self._addresses.of(connection.id, ingress.router, egress)
