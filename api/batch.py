"""`route_all`: many requests on one network."""

from collections.abc import Iterable, Iterator
from typing import Unpack

from ..common.collector import no_collection
from ..routing.results.route import Route
from ..routing.results.showing import Naming
from ..routing.spec import Spec
from ..routing.spec.keywords import ConnectionOptions, spec_from, takes_options, user_files
from ..routing.spec.request_file import Batch, requests_in
from ..topologies.api import Source
from ..topologies.formats import load
from ..topologies.network import Network
from .route import simulate


@takes_options
def route_all(
    network: Source, requests: Batch, **options: Unpack[ConnectionOptions]
) -> Iterator[Route]:
    """A batch, from a CSV file, a pandas table or mappings. Each has `source`, `target` and perhaps
    `max_METRIC` and options of its own. It is much quicker than `route` in a loop."""
    defaults = spec_from(options)
    user_files(defaults.options)  # loads them
    loaded = load(network)
    return find_routes(loaded, requests_in(requests, loaded, defaults), Naming(loaded, network))


def find_routes(
    network: Network, specs: Iterable[Spec], naming: Naming | None = None
) -> Iterator[Route]:
    """Each request has the network to itself."""
    for spec in specs:
        # A simulation that is collected young never sets off a walk over the whole network.
        with no_collection():
            route = simulate(network, spec, batch=True)
        route.naming = naming or route.naming
        yield route
