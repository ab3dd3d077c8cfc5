"""A network as it stands, in the same terms for a simulation and for a lab."""

import math
from collections.abc import Iterable
from functools import lru_cache

from msgspec import Struct
from msgspec.structs import replace

from ..agents.mechanism.events import Event
from ..agents.signalling.records import ConnectionStatus
from ..agents.transports.faults import link_fault, router_fault, srlg_fault
from ..agents.transports.sites import sites_of
from ..lab.control.records import TableRow
from ..routing.results.route import Labels, Path
from ..topologies.network import Network


class Failure(Struct):
    """Something that was failed, and can be restored."""

    name: str
    routers: list[str]  # one, the two of a link, or none for an SRLG
    srlg: int | None
    links: list[int]


class LinkState(Struct):
    """Rates are in Mbit/s, for the fuller direction."""

    metrics: dict[str, float]
    bandwidth: float | None
    reserved: float
    used: float


class ConnectionState(Struct):
    id: int
    source: str
    target: str
    bandwidth: float
    state: str
    route: Path | None
    labels: list[Labels]
    backup: Path | None
    bypasses: list[Path]
    breaks: list[str]
    reason: str | None
    recorded: bool = False

    @classmethod
    def of(cls, status: ConnectionStatus) -> "ConnectionState":
        return cls(*(getattr(status, name) for name in cls.__struct_fields__[:-1]))


class State(Struct):
    down: list[int]
    faults: list[Failure]
    managers: list[list[int]]  # by level, from 1
    links: list[LinkState]
    connections: list[ConnectionState]
    tables: list[TableRow]
    version: int = 0  # rises whenever the rest changes


def link_states(
    network: Network, reserved: Iterable[tuple[int, float]], used: Iterable[tuple[int, float]] = ()
) -> list[LinkState]:
    """`reserved` and `used` pair a link with a rate, once for each direction."""
    states = [
        LinkState(link.metrics, link.bandwidth if link.bandwidth < math.inf else None, 0.0, 0.0)
        for link in network.links
    ]
    for link, rate in reserved:
        states[link].reserved = max(states[link].reserved, rate)
    for link, rate in used:
        states[link].used = max(states[link].used, rate)
    return states


def altered(network: Network, log: Iterable[Event]) -> Network:
    """The network after the changes to its links that the log tells of."""
    for event in log:
        if event.kind == "set" and event.link is not None:
            metrics = dict(event.settings)
            bandwidth = metrics.pop("bandwidth", math.inf)
            link = replace(network.links[event.link], metrics=metrics, bandwidth=bandwidth)
            network = network.with_link(event.link, link)
    return network


@lru_cache(maxsize=1)
def failures(network: Network, names: frozenset[str], down: frozenset[int]) -> list[Failure]:
    """The faults of these names. Each concerns a link that is down."""
    found = {}
    for link in (network.links[number] for number in sorted(down)):
        ends = [network.routers[end].id for end in (link.source, link.target)]
        for fault, routers, srlg in [
            (link_fault(network, *ends), ends, None),
            *((router_fault(network, end), [end], None) for end in ends),
            *((srlg_fault(network, group), [], group) for group in link.srlg),
        ]:
            if fault.name in names:
                found[fault.name] = Failure(fault.name, routers, srlg, sorted(fault.links))
    return list(found.values())


@lru_cache(maxsize=1)
def managers(network: Network, down: frozenset[int]) -> list[list[int]]:
    return sites_of(network, down).underlay.managing_nodes
