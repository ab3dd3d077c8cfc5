"""`admit` on a running network: a connection for each demand."""

import math
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from msgspec.structs import asdict, replace

from ..agents.control.backend import Backend
from ..agents.signalling.records import Connected, ConnectionStatus
from ..common.errors import MacrorouteError
from ..routing.explicit import UnfitPath, refused
from ..routing.problem import Problem
from ..routing.results.route import Path
from ..routing.spec import Spec
from ..topologies.network import Network
from .records import Admission, LinkLoad, Progress, summed_up

AT_ONCE = 8  # in a lab, where each waits for real delays


class ConnectedDemand(Connected, kw_only=True):
    bandwidth: float


def connect_all(net: Backend, specs: Sequence[Spec], progress: Progress = iter) -> Admission:
    """Requests start in order. An error or an interrupt undoes the whole batch."""
    requests, planned = [spec.request for spec in specs], net.network

    def connect(spec: Spec) -> Connected:
        try:
            return net.establish(spec)
        except UnfitPath as error:
            return Connected(**refused(Problem(planned, spec.request), spec, str(error)))

    futures: list[Future[Connected]] = []
    with ThreadPoolExecutor(AT_ONCE if net.live else 1) as pool:
        try:
            for spec in specs:
                futures.append(pool.submit(connect, spec))
            outcomes = [future.result() for future in progress(futures)]
        except BaseException:
            pool.shutdown(cancel_futures=True)
            _undo(net, futures)
            raise
    status, rows = net.status(read_switches=False), {c.id: n for n, c in enumerate(outcomes, 1)}
    for row in status.connections:
        if row.displaced_by and row.id in rows:
            outcomes[rows[row.id] - 1] = _displaced(planned, outcomes[rows[row.id] - 1], row, rows)
    placements = [
        ConnectedDemand(**asdict(outcome), bandwidth=float(request.bandwidth))
        for request, outcome in zip(requests, outcomes, strict=True)
    ]
    loads = [
        LinkLoad(use.link, use.source, use.target, use.bandwidth, use.reserved)
        for use in status.links
    ]
    network = _as_set(planned, loads)

    def bound() -> tuple[float, bool]:
        from .bound import most_flow

        # A connection reserves its bandwidth in both directions.
        back = [replace(one, source=one.target, target=one.source) for one in requests]
        both_ways, exact = most_flow(network, [*requests, *back])
        return both_ways / 2, exact

    return summed_up(network, placements, loads, bound)


def _displaced(
    network: Network, first: Connected, now: ConnectionStatus, rows: dict[int | None, int]
) -> Connected:
    """A demand as it stands after others took its bandwidth. `rows` numbers the demands."""
    others = (f"demand {rows[n]}" if n in rows else f"connection {n}" for n in now.displaced_by)
    route, by = now.route or Path([], [], {}), f"displaced by {' and '.join(others)}"
    return replace(
        first,
        **asdict(route),
        status="found" if now.route else "not-found",
        reason=by if now.route else f"{by}; {now.reason}",
        domains=["/".join(network.routers[network.index(id)].domain) for id in route.path],
        labels=now.labels,
        backup=now.backup,
        bypasses=now.bypasses,
        alternatives=[],
        return_path=[],
        return_labels=[],
    )


def _as_set(planned: Network, loads: Sequence[LinkLoad]) -> Network:
    """The network with the bandwidths that its links now have, after any `lab set`."""
    now = {load.link: math.inf if load.bandwidth is None else load.bandwidth for load in loads}
    links = [replace(k, bandwidth=now.get(n, k.bandwidth)) for n, k in enumerate(planned.links)]
    return Network(planned.routers, links, directed=planned.directed)


def _undo(net: Backend, futures: Sequence[Future[Connected]]) -> None:
    made = (f.result().id for f in futures if not f.cancelled() and not f.exception())
    with suppress(MacrorouteError):  # the lab itself may be what failed
        for id in filter(None, made):
            net.disconnect(id)
