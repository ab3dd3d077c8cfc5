"""The signatures of `route`, `route_all`, `efm` and `write_replay`. The parts do the work."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from .agents.records import Terms
from .agents.routes import DomainEFM, build_efm, find_routes
from .agents.trace import Trace, load_trace
from .replay.page import write_page
from .replay.recording import recorded_route
from .routing.keywords import options_from, request_from
from .routing.request import own_request
from .routing.request_file import read_requests
from .routing.result import Route
from .topologies.api import Source
from .topologies.formats import load


def route(
    network: Source,
    source: Hashable = None,
    target: Hashable = None,
    *,
    bounds: Mapping[str, float] | None = None,
    minimize: str | None = None,
    bandwidth: float = 0.0,
    avoid: Iterable[int] = (),
    protect: bool = False,
    sequential: bool = False,
    fail: tuple[Hashable, Hashable] | None = None,
    replay: str | os.PathLike[str] | None = None,
    trace: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Route:
    """Find a path within `bounds`, and set up its labels, in simulation.

    `options` are the command's: `algorithm`, `selector` (a name or a function), `T`, `prune`,
    `seed` and so on. Having no path is no error: see the result's `status` and `reason`.
    """
    loaded = load(network)
    request = request_from(source, target, bounds, minimize, bandwidth, avoid)
    if source is None and target is None:
        request = own_request(loaded, request, minimize)
    link = (str(fail[0]), str(fail[1])) if fail else None
    terms = Terms(protect, sequential)
    return recorded_route(loaded, request, options_from(options), terms, link, replay, trace)


def route_all(
    network: Source, requests: str | os.PathLike[str] | Iterable[Mapping[str, Any]], **options: Any
) -> Iterator[Route]:
    """A batch, from a CSV file or from mappings with `source`, `target` and perhaps `bounds`,
    `minimize`, `bandwidth` and `avoid`. It is much quicker than `route` in a loop."""
    loaded = load(network)
    if isinstance(requests, str | os.PathLike):
        return find_routes(loaded, read_requests(requests, loaded), options_from(options))
    return find_routes(loaded, (request_from(**asked) for asked in requests), options_from(options))


def efm(
    network: Source,
    domain: Hashable,
    metrics: Sequence[str] = ("cost", "hops"),
    *,
    bounds: Mapping[str, float] | None = None,
    **options: Any,
) -> DomainEFM:
    """The paths that a domain's EFM keeps between its border nodes."""
    return build_efm(load(network), str(domain), metrics, dict(bounds or {}), options_from(options))


def write_replay(trace: Trace | str | os.PathLike[str], page: str | os.PathLike[str]) -> None:
    """Make the page that replays a trace, from `Lab.trace` or from a file."""
    write_page(trace if isinstance(trace, Trace) else load_trace(trace), page)
