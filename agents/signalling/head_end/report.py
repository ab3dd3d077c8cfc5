"""A connection in its user's terms. This reads the network, as a management station would."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Literal

from msgspec.structs import replace

from ....common.arcs import Arcs, link_of
from ....routing.explicit import GIVEN, broken_bounds
from ....routing.link_rule import ROUNDING
from ....routing.results.route import Path, route_fields
from ..records import Connected, ConnectionStatus
from .circuit import Circuit
from .finder import NoPath
from .states import State

if TYPE_CHECKING:
    from .connection import Connection


def connected(connection: "Connection") -> Connected:
    working, placement, tally = connection.working, connection.placement, connection.tally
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


def not_connected(connection: "Connection", failure: NoPath) -> Connected:
    answer = replace(connection.placement.answer, paths=[])
    fields = route_fields(connection.placement.problem, connection.options, answer)
    fields |= {"status": failure.status, "reason": failure.reason}
    return Connected(
        **fields, phases=connection.tally.phases(), refusals=connection.placement.refusals
    )


def status_of(connection: "Connection") -> ConnectionStatus:
    routers, working = connection.runtime.network.routers, connection.working
    if working and working.dead and not working.is_bypassed:
        working = None
    state: Literal["up", "down", "searching", "closing"] = "up" if working else "down"
    if connection.state in (State.CLOSING, State.CLOSED):
        state = "closing"
    elif not working and connection.busy:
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
        unfit_spares=_unfit_spares(connection),
        bypasses=_bypasses(connection),
        no_bypass=_no_bypass(connection),
        on_bypass=bool(working and working.dead),
        reason=connection.rerouting.reason if state == "down" else None,
        outage_ms=connection.outages.total_ms,
    )


def breaks(connection: "Connection") -> list[str]:
    """The bounds and reservations that the way its traffic takes no longer meets."""
    assert connection.working
    return _broken(connection, _ways(connection.working, connection.working.dead))


def _unfit_spares(connection: "Connection") -> list[str]:
    """What would be broken if traffic were on a spare, and is not broken now."""
    working, network = connection.working, connection.runtime.network
    if not working:
        return []
    spares = {"the backup": connection.backup.paths} if connection.backup else {}
    for arc in connection.protection.hops(working):
        if arc in working.bypasses and link_of(arc) not in working.dead:
            spares[f"the bypass round {network.describe(arc)}"] = _ways(working, {link_of(arc)})
    already = breaks(connection) if spares else []
    return [
        f"{spare} breaks {broken}"
        for spare, ways in spares.items()
        for broken in _broken(connection, ways)
        if broken not in already
    ]


def _broken(connection: "Connection", ways: Sequence[Arcs]) -> list[str]:
    runtime, request, network = connection.runtime, connection.request, connection.runtime.network
    broken = []
    for way in ways if request.bounds else ():
        broken += broken_bounds(connection.placement.problem, way)
    for arc in (arc for way in ways for arc in way) if request.bandwidth else ():
        reserved = runtime.place(int(network.tails[arc])).bookings.reserved(arc)
        if reserved > (capacity := network.links[link_of(arc)].bandwidth) + ROUNDING:
            booking = f"{request.bandwidth:g} Mbit/s on {network.describe(arc & ~1)}"
            broken.append(f"{booking} ({reserved:g} of {capacity:g} reserved)")
    return list(dict.fromkeys(broken))


def _ways(working: Circuit, dead: Collection[int]) -> tuple[Arcs, ...]:
    """There and back, by the bypasses round these links."""

    def way(arc: int) -> Arcs:
        bypass = working.bypasses.get(arc) if link_of(arc) in dead else None
        return bypass.ways[arc] if bypass else (arc,)

    return tuple(tuple(a for arc in path for a in way(arc)) for path in working.paths)


def _path(connection: "Connection", circuit: Circuit) -> Path:
    return Path.of(connection.runtime.network, circuit.stops[0][0], circuit.paths[0])


def _bypasses(connection: "Connection") -> list[Path]:
    working = connection.working
    if not working:
        return []
    hops = connection.protection.hops(working)
    return [_path(connection, working.bypasses[arc]) for arc in hops if arc in working.bypasses]


def _no_bypass(connection: "Connection") -> list[tuple[str, str]]:
    network, working = connection.runtime.network, connection.working
    return [
        (network.routers[network.tails[arc]].id, network.routers[network.heads[arc]].id)
        for arc in (connection.protection.hops(working) if working else ())
        if working and arc not in working.bypasses
    ]
