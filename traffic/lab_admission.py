"""`admit` in a lab: a batch of connections, several at a time."""

import math
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING

from msgspec.structs import asdict, replace

from ..agents.signalling.records import Connected
from ..common.errors import MacrorouteError
from ..routing.spec import Spec
from ..topologies.network import Network
from .records import Admission, LinkLoad, Progress, summed_up

if TYPE_CHECKING:
    from ..lab.client.lab import Lab

AT_ONCE = 8


class LabPlacement(Connected, kw_only=True):
    bandwidth: float


def connect_all(lab: "Lab", specs: Sequence[Spec], progress: Progress = iter) -> Admission:
    """Requests start in order. An error or an interrupt undoes the whole batch."""
    requests = [spec.request for spec in specs]
    futures: list[Future[Connected]] = []
    with ThreadPoolExecutor(AT_ONCE) as pool:
        try:
            for spec in specs:
                futures.append(pool.submit(lab.establish, spec))
            outcomes = [future.result() for future in progress(futures)]
        except BaseException:
            pool.shutdown(cancel_futures=True)
            _undo(lab, futures)
            raise
    placements = [
        LabPlacement(**asdict(outcome), bandwidth=float(request.bandwidth))
        for request, outcome in zip(requests, outcomes, strict=True)
    ]
    loads = [
        LinkLoad(use.link, use.source, use.target, use.bandwidth, use.reserved)
        for use in lab.status(read_switches=False).links
    ]
    network = _as_set(lab.network, loads)

    def bound() -> tuple[float, bool]:
        from .bound import most_flow

        # A connection reserves its bandwidth in both directions.
        back = [replace(one, source=one.target, target=one.source) for one in requests]
        both_ways, exact = most_flow(network, [*requests, *back])
        return both_ways / 2, exact

    return summed_up(network, placements, loads, bound)


def _as_set(planned: Network, loads: Sequence[LinkLoad]) -> Network:
    """The network with the bandwidths that its links now have, after any `lab set`."""
    now = {load.link: math.inf if load.bandwidth is None else load.bandwidth for load in loads}
    links = [replace(k, bandwidth=now.get(n, k.bandwidth)) for n, k in enumerate(planned.links)]
    return Network(planned.routers, links, directed=planned.directed)


def _undo(lab: "Lab", futures: Sequence[Future[Connected]]) -> None:
    made = (f.result().id for f in futures if not f.cancelled() and not f.exception())
    with suppress(MacrorouteError):  # the lab itself may be what failed
        for id in filter(None, made):
            lab.disconnect(id)
