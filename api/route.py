"""`route`, in simulation: the search by any algorithm, then the set-up of its path."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Literal, Unpack

from msgspec.structs import asdict

from ..agents.mechanism.tally import Tally, milliseconds
from ..agents.search.engines import search_in
from ..agents.signalling.connections import Connections
from ..agents.signalling.head_end.circuit import Circuit
from ..agents.signalling.records import Service, SimulatedConnection
from ..agents.transports.faults import Fault, link_fault
from ..agents.transports.simulator import Simulator
from ..common.arcs import Arcs
from ..common.arguments import listed
from ..common.atomic import keep_apart
from ..common.errors import InputError
from ..routing.explicit import GIVEN, given_path
from ..routing.problem import Problem, Request, own_request
from ..routing.results.answer import Answer
from ..routing.results.route import Labels, Route, route_fields
from ..routing.results.showing import Naming
from ..routing.spec.keywords import (
    SearchOptions,
    options_from,
    request_from,
    takes_search_options,
    user_files,
)
from ..routing.spec.options import Options
from ..topologies.api import Source
from ..topologies.formats import inputs, load
from ..topologies.network import Network


@takes_search_options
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
    disjoint: Literal["link", "node"] = "link",
    local_repair: bool = False,
    path: Iterable[Hashable] | None = None,
    sequential: bool = False,
    fail: tuple[Hashable, Hashable] | None = None,
    replay: str | os.PathLike[str] | bool | None = None,
    trace: str | os.PathLike[str] | None = None,
    **options: Unpack[SearchOptions],
) -> Route:
    """Find a path within `bounds`, and set up its labels, in simulation.

    Having no path is no error: see the result's `status` and `reason`.

    network      a NetworkX graph, or a file's name
    bounds       an inclusive upper bound for each metric, such as {"delay": 50}
    minimize     the metric to make least ("cost")
    bandwidth    Mbit/s that every link must have free
    avoid        shared-risk groups (SRLGs) to stay off
    protect      also set up a backup that shares no link with the path
    disjoint     "node", for a backup that shares no router either
    local_repair also set up a bypass round each link
    path         routers: set this path up, with no search
    sequential   set up hop by hop, with PATH and RESV
    fail         two routers: afterwards, fail the link between them and recover
    replay       a page to write, which replays the agents; or True, to show it in a notebook
    trace        a file to write the recording to
    """
    search = options_from(options)
    keep_apart([*inputs(network), *user_files(search)], [replay, trace])
    loaded = load(network)
    service = Service.of(protect, sequential, disjoint, local_repair, path)
    if service.path and source is None and target is None:
        source, target = service.path[0], service.path[-1]
    request = request_from(source, target, bounds, minimize, bandwidth, avoid)
    if source is None and target is None:
        request = own_request(loaded, request, minimize)
    if len(ends := listed(fail)) not in (0, 2):
        raise InputError(f"fail takes the two routers of a link, such as ('a', 'b'), not {fail!r}")
    link = (str(ends[0]), str(ends[1])) if ends else None
    result = simulate(loaded, request, search, service, link, replay, trace)
    result.naming = Naming(loaded, network)
    return result


def simulate(
    network: Network,
    request: Request,
    options: Options,
    service: Service,
    fail: tuple[str, str] | None = None,
    page: str | os.PathLike[str] | bool | None = None,
    trace: str | os.PathLike[str] | None = None,
) -> Route:
    """A backup or a failure needs a connection, so with either the path is set up both ways."""
    simulation = Simulator(network)

    def run() -> Route:
        if not fail and not service.is_connection:
            return find_route(
                simulation, request, options, sequential=service.sequential, path=service.path
            )
        fault = link_fault(network, *fail) if fail else None
        return simulate_connection(simulation, request, options, service, fault)

    if not page and not trace:
        return run()
    from ..agents.tracing.recorder import Recorder
    from .replay import save_recording

    recorder = Recorder(simulation)
    route = run()
    recording = recorder.trace(
        route, route.recoveries if isinstance(route, SimulatedConnection) else ()
    )
    route.replay = save_recording(recording, page, trace)
    return route


def find_route(
    simulation: Simulator,
    request: Request,
    options: Options,
    *,
    batch: bool = False,
    sequential: bool = False,
    path: Sequence[str] = (),
) -> Route:
    """Search, unless the `path` is given, and set the path up in one direction."""
    problem = Problem(simulation.network, request)
    if path:
        answer, tally = Answer("found", [given_path(problem, path)]), Tally()
        route = Route(**route_fields(problem, options, answer) | GIVEN)
    else:
        answer, tally, search_ms = search_in(simulation, problem, options, batch)
        route = Route(**route_fields(problem, options, answer), search_ms=search_ms)
    if answer.paths and answer.paths[0]:
        set_up(simulation, route, answer.paths[0], request.bandwidth, tally, sequential)
    elif answer.paths:
        route.labels = [Labels(route.source, [], [])]
    route.phases, route.naming = tally.phases(), Naming(simulation.network)
    return route


def set_up(
    simulation: Simulator,
    route: Route,
    arcs: Arcs,
    bandwidth: float,
    tally: Tally,
    sequential: bool = False,
    connection: int = 1,
) -> None:
    """Set up a path that is known to have room, one way, and note its labels in `route`."""
    circuit = Circuit(simulation, connection, [arcs], bandwidth)
    simulation.run(circuit.locate())  # a source does this while it searches
    began = simulation.now()
    refusal = simulation.run(circuit.establish(tally, sequential))
    assert refusal is None, refusal
    route.labels = circuit.labels()
    route.setup_ms = milliseconds(simulation.now() - began)
    route.setup_messages = tally.setup_messages()


def simulate_connection(
    simulation: Simulator,
    request: Request,
    options: Options,
    service: Service,
    fault: Fault | None,
) -> SimulatedConnection:
    """Connect both ways as a lab would, and then let something fail."""
    connections = Connections(simulation)
    connected = simulation.run(connections.connect(request, options, service))
    simulation.run(connections.settle())
    recoveries = simulation.run(connections.fail(fault)) if fault and connected.id else []
    result = SimulatedConnection(**asdict(connected), recoveries=recoveries)
    result.naming = Naming(simulation.network)
    return result
