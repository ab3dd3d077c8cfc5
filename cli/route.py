from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..common.atomic import keep_apart
from ..common.errors import InputError
from ..common.progress import with_progress
from ..routing.spec import Spec
from .connection_report import show_protection, show_recoveries
from .flags import JsonFlag, ReplayFlag, TraceFlag, grouped
from .network_flags import NetworkFile, NetworkFlags
from .output import say, show_json
from .report import show_batch, show_route
from .spec_flags import SpecFlags


@grouped
def command(
    file: NetworkFile,
    source: Annotated[
        str | None, Argument(metavar="SRC", help="The first router's name or id.")
    ] = None,
    target: Annotated[str | None, Argument(metavar="DST", help="The last router's.")] = None,
    *,
    requests: Annotated[
        Path | None,
        Option(metavar="FILE.csv", help="A batch, with columns source, target and max_METRIC."),
    ] = None,
    asked: SpecFlags,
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
    from ..api.route import simulate, with_ends
    from ..routing.spec.keywords import user_files

    spec = asked.spec()
    if requests and (source or fail or replay or trace):
        raise InputError("--requests goes without routers, --fail, --replay and --trace")
    if source is not None and target is None:
        raise InputError(f"name a target after the source {source!r}")
    keep_apart([*reading.inputs(file), *user_files(spec.options)], [replay, trace])
    if requests:
        _batch(file, requests, spec, reading, json)
        return
    network = reading.load(file)
    spec = with_ends(network, spec, source, target, asked.given.get("minimize"))
    route = simulate(network, spec, fail or (), replay, trace)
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
    file: NetworkFile, rows: Path, defaults: Spec, reading: NetworkFlags, json: bool
) -> None:
    from ..api.batch import find_routes
    from ..routing.spec.request_file import read_requests

    network = reading.load(file)
    requests = read_requests(
        rows, network, defaults, encoding=reading.encoding, decimal=reading.decimal
    )
    routes = find_routes(network, requests)
    if json:
        for route in routes:
            show_json(route)
    else:
        show_batch(network.metrics, list(with_progress(routes, len(requests), "Routing")))
