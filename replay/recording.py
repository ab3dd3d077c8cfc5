"""Routing in simulation, with the agents' trace and its page written on request."""

import os

from ..agents.faults import link_fault
from ..agents.records import Rehearsal, Terms
from ..agents.routes import find_route, rehearse
from ..agents.simulation import Simulation
from ..routing.options import Options
from ..routing.request import Request
from ..routing.result import Route
from ..topologies.network import Network


def recorded_route(
    network: Network,
    request: Request,
    options: Options,
    terms: Terms,
    fail: tuple[str, str] | None = None,
    page: str | os.PathLike[str] | None = None,
    trace: str | os.PathLike[str] | None = None,
) -> Route:
    """A backup or a failure needs a connection, so with either the path is set up both ways."""
    simulation = Simulation(network)

    def run() -> Route:
        if not fail and not terms.protect:
            return find_route(simulation, request, options, sequential=terms.sequential)
        fault = link_fault(network, *fail) if fail else None
        return rehearse(simulation, request, options, terms, fault)

    if not page and not trace:
        return run()
    from ..agents.trace import Recorder, save_trace
    from .page import write_page

    recorder = Recorder(simulation)
    route = run()
    recording = recorder.trace(route, route.recoveries if isinstance(route, Rehearsal) else ())
    if trace:
        save_trace(recording, trace)
    if page:
        write_page(recording, page)
    return route
