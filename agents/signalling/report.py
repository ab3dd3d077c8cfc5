"""A connection in its user's terms. This reads the network, as a management station would."""

from typing import TYPE_CHECKING, Literal

from msgspec.structs import replace

from ...routing.link_rule import ROUNDING
from ...routing.result import Path, route_fields
from ..mechanism.tally import Tally
from .circuit import Circuit
from .finder import NoPath
from .given import GIVEN, broken_bounds
from .records import Connected, ConnectionStatus

if TYPE_CHECKING:
    from .connection import Connection


def connected(connection: "Connection", tally: Tally) -> Connected:
    working, placement = connection.working, connection.placement
    assert working
    paths = list(dict.fromkeys([working.paths[0], *(there for there, _ in placement.alternatives)]))
    answer = replace(placement.answer, status="found", paths=paths)
    fields = route_fields(connection.placement.problem, connection.options, answer)
    if connection.service.path:
        fields |= GIVEN
    return Connected(
        **fields,
        id=connection.id,
        labels=working.labels(),
        return_path=[connection.runtime.network.routers[r].id for r in working.stops[1]],
        return_labels=working.labels(1),
        backup=_path(connection, connection.backup) if connection.backup else None,
        unprotected=connection.protection.unprotected,
        bypasses=_bypasses(connection),
        no_bypass=_no_bypass(connection),
        refusals=placement.refusals,
        phases=tally.phases(),
        search_ms=placement.search_ms,
        setup_ms=placement.setup_ms,
        setup_messages=tally.setup_messages(),
    )


def not_connected(connection: "Connection", tally: Tally, failure: NoPath) -> Connected:
    answer = replace(connection.placement.answer, paths=[])
    fields = route_fields(connection.placement.problem, connection.options, answer)
    fields |= {"status": failure.status, "reason": failure.reason}
    return Connected(**fields, phases=tally.phases(), refusals=connection.placement.refusals)


def status_of(connection: "Connection") -> ConnectionStatus:
    routers, working = connection.runtime.network.routers, connection.working
    if working and working.dead and not working.is_bypassed:
        working = None
    state: Literal["up", "down", "searching", "closing"] = "up" if working else "down"
    if connection.closing:
        state = "closing"
    elif not working and (connection.opening or connection.busy):
        state = "searching"
    return ConnectionStatus(
        id=connection.id,
        source=routers[connection.source].id,
        target=routers[connection.target].id,
        bandwidth=connection.request.bandwidth,
        state=state,
        route=_path(connection, working) if working else None,
        labels=working.labels() if working else [],
        backup=_path(connection, connection.backup) if connection.backup else None,
        breaks=breaks(connection) if working else [],
        bypasses=_bypasses(connection),
        no_bypass=_no_bypass(connection),
        on_bypass=bool(working and working.dead),
        reason=connection.mending.reason if state == "down" else None,
        outage_ms=connection.outages.total_ms,
    )


def breaks(connection: "Connection") -> list[str]:
    """The bounds and reservations that the way its traffic takes no longer meets."""
    working, runtime, bandwidth = (
        connection.working,
        connection.runtime,
        connection.request.bandwidth,
    )
    assert working
    ways = [tuple(a for arc in path for a in _way(working, arc)) for path in working.paths]
    broken = []
    if connection.request.bounds:
        broken = [
            bound for way in ways for bound in broken_bounds(connection.placement.problem, way)
        ]
    for arc in (arc for way in ways for arc in way) if bandwidth else ():
        network = runtime.network
        reserved = runtime.place(int(network.tails[arc])).bookings.reserved(arc)
        if reserved > (capacity := network.links[arc >> 1].bandwidth) + ROUNDING:
            link = network.describe(arc & ~1)
            broken.append(f"{bandwidth:g} Mbit/s on {link} ({reserved:g} of {capacity:g} reserved)")
    return list(dict.fromkeys(broken))


def _way(working: Circuit, arc: int) -> tuple[int, ...]:
    bypass = working.bypasses.get(arc) if arc >> 1 in working.dead else None
    return bypass.paths[0] if bypass else (arc,)


def _path(connection: "Connection", circuit: Circuit) -> Path:
    return Path.of(connection.runtime.network, circuit.stops[0][0], circuit.paths[0])


def _hops(connection: "Connection") -> list[int]:
    """The arcs that should each have a bypass. On undirected links, those of the way there."""
    if not connection.working or not connection.service.local_repair:
        return []
    there, back = connection.working.paths
    return [*there, *back] if connection.runtime.network.directed else [*there]


def _bypasses(connection: "Connection") -> list[Path]:
    bypasses = connection.working.bypasses if connection.working else {}
    return [_path(connection, bypasses[arc]) for arc in _hops(connection) if arc in bypasses]


def _no_bypass(connection: "Connection") -> list[tuple[str, str]]:
    network, bypasses = (
        connection.runtime.network,
        connection.working and connection.working.bypasses,
    )
    return [
        (network.routers[network.tails[arc]].id, network.routers[network.heads[arc]].id)
        for arc in _hops(connection)
        if not {arc, arc if network.directed else arc ^ 1} <= set(bypasses or ())
    ]
