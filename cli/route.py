from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..common.atomic import keep_apart
from ..common.errors import InputError
from ..common.progress import with_progress
from .connection_report import show_protection, show_recoveries
from .flags import JsonFlag, ReplayFlag, TraceFlag, grouped
from .network_flags import NetworkFile, NetworkFlags
from .output import say, show_json
from .report import show_batch, show_route
from .request_flags import RequestFlags
from .search_flags import SearchFlags
from .service_flags import ServiceFlags

if TYPE_CHECKING:
    from ..routing.problem import Request
    from ..routing.spec.options import Options
    from ..topologies.network import Network


@grouped
def command(
    file: NetworkFile,
    source: Annotated[
        str | None, Argument(metavar="SRC", help="The first router's name or id.")
    ] = None,
    target: Annotated[str | None, Argument(metavar="DST", help="The last router's.")] = None,
    *,
    wanted: RequestFlags,
    requests: Annotated[
        Path | None,
        Option(metavar="FILE.csv", help="A batch, with columns source, target and max_METRIC."),
    ] = None,
    search: SearchFlags,
    service: ServiceFlags,
    fail: Annotated[
        tuple[str, str] | None,
        Option(metavar="U V", help="Then fail the link between two routers, and recover."),
    ] = None,
    replay: ReplayFlag = None,
    trace: TraceFlag = None,
    reading: NetworkFlags,
    json: JsonFlag = False,
) -> None:
    """Find a path within bounds, and set up its labels.

    This runs in simulation. With no routers, it solves the request that comes with the file.

    Example: macroroute route net.json 1.5 8.2 --max delay=240
    """
    from ..agents.signalling.records import SimulatedConnection
    from ..api.route import simulate
    from ..routing.problem import own_request
    from ..routing.spec.keywords import user_files

    asked = service.service()
    if requests and (source or fail or asked.is_connection or asked.path or replay or trace):
        raise InputError(
            "--requests goes without routers, --path, --protect, --local-repair, --fail, "
            "--replay and --trace"
        )
    if asked.path and source is None:
        source, target = asked.path[0], asked.path[-1]
    if source is not None and target is None:
        raise InputError(f"name a target after the source {source!r}")
    options, request = search.options(), wanted.request(source or "", target or "")
    keep_apart([*reading.inputs(file), *user_files(options)], [replay, trace])
    network = reading.load(file)
    if requests:
        _batch(network, requests, request, options, service.sequential, reading, json)
        return
    if source is None:
        request = own_request(network, request, wanted.minimize)
    route = simulate(network, request, options, asked, fail, replay, trace)
    if json:
        show_json(route)
    else:
        show_route(route)
        if isinstance(route, SimulatedConnection) and route.id:
            show_protection(route)
            if fail:
                show_recoveries(route.recoveries, route.naming)
    if replay:
        say(f"Open {replay} to watch the agents.")
    raise Exit(0 if route.status == "found" else 1)


def _batch(
    network: "Network",
    file: Path,
    defaults: "Request",
    options: "Options",
    sequential: bool,
    reading: NetworkFlags,
    json: bool,
) -> None:
    from ..api.batch import find_routes
    from ..routing.spec.request_file import read_requests

    requests = read_requests(
        file, network, defaults, encoding=reading.encoding, decimal=reading.decimal
    )
    routes = find_routes(network, requests, options, sequential)
    if json:
        for route in routes:
            show_json(route)
    else:
        show_batch(network.metrics, list(with_progress(routes, len(requests), "Routing")))
