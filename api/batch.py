"""`route_all`: many requests on one network."""

import os
from collections.abc import Iterable, Iterator
from typing import Unpack

from ..agents.transports.simulator import Simulator
from ..common.collector import no_collection
from ..routing.problem import Request
from ..routing.results.route import Route
from ..routing.results.showing import Naming
from ..routing.spec.keywords import SearchOptions, options_from, takes_search_options, user_files
from ..routing.spec.options import Options
from ..routing.spec.request_file import Batch, read_requests, requests_from
from ..topologies.api import Source
from ..topologies.formats import load
from ..topologies.network import Network
from .route import find_route


@takes_search_options
def route_all(
    network: Source, requests: Batch, **options: Unpack[SearchOptions]
) -> Iterator[Route]:
    """A batch, from a CSV file, a pandas table or mappings. Each has `source`, `target` and perhaps
    `max_METRIC`, `bounds`, `minimize`, `bandwidth` and `avoid`. It is much quicker than `route` in
    a loop."""
    search = options_from(options)
    user_files(search)  # loads them
    loaded = load(network)
    batch: Iterable[Request]
    if isinstance(requests, str | os.PathLike):
        batch = read_requests(requests, loaded)
    else:
        batch = requests_from(requests, loaded)
    return find_routes(loaded, batch, search, naming=Naming(loaded, network))


def find_routes(
    network: Network,
    requests: Iterable[Request],
    options: Options,
    sequential: bool = False,
    naming: Naming | None = None,
) -> Iterator[Route]:
    """Each request has the network to itself."""
    for request in requests:
        # A simulation that is collected young never sets off a walk over the whole network.
        with no_collection():
            route = find_route(
                Simulator(network), request, options, batch=True, sequential=sequential
            )
        route.naming = naming or route.naming
        yield route
