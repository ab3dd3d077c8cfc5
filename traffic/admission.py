"""`admit`: place demands one after another, each reserving what it needs."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from ..agents.search.engines import search_in
from ..agents.transports.simulator import Simulator
from ..api.route import set_up
from ..common.arcs import Arcs
from ..common.atomic import keep_apart
from ..common.errors import InputError
from ..routing.problem import Problem, Request
from ..routing.results.route import route_fields
from ..routing.results.showing import Naming
from ..routing.spec.keywords import (
    SearchOptions,
    options_from,
    request_from,
    takes_search_options,
    user_files,
)
from ..routing.spec.options import Options
from ..routing.spec.request_file import Batch
from ..topologies.api import Source
from ..topologies.formats import inputs, load
from ..topologies.network import Network
from .demands import read_demands
from .gravity import capacities
from .lab_admission import connect_all
from .records import Admission, Placement, Progress, link_loads, summed_up

if TYPE_CHECKING:
    from ..lab.client.lab import Lab


@takes_search_options
def admit(
    network: "Source | Lab",
    demands: Batch | None = None,
    *,
    scale: float = 1.0,
    bounds: Mapping[str, float] | None = None,
    minimize: str | None = None,
    bandwidth: float = 0.0,
    avoid: Iterable[int] = (),
    draw: str | os.PathLike[str] | None = None,
    **options: Unpack[SearchOptions],
) -> Admission:
    """Place demands in turn. Each takes one path, one way, or is refused.

    `demands` is `"gravity"` or what `route_all` takes; by default, the network's own. `bounds`,
    `minimize`, `bandwidth` and `avoid` hold for those that state none. `draw` names a file for the
    map, coloured by load. `seed` also seeds the gravity model.

    Given a `Lab`, it makes a connection for each demand, and `options` are those of `Lab.connect`.
    """
    lab: Any = network if hasattr(network, "connect") else None
    search = options_from({"seed": options.get("seed", 0)} if lab else options)
    check_picture(draw, [*inputs(network), demands, *user_files(search)])
    loaded = lab.network if lab else load(network)
    defaults = request_from("", "", bounds, minimize, bandwidth, avoid)
    wanted = read_demands(loaded, demands, scale=scale, seed=search.seed, defaults=defaults)
    admission = connect_all(lab, wanted, options) if lab else place_all(loaded, wanted, search)
    admission.name_by(Naming(loaded, network))
    if draw:
        draw_load(loaded, admission, draw)
    return admission


def check_picture(file: str | os.PathLike[str] | None, sources: Iterable[object]) -> None:
    """Refuse a name that cannot be drawn to, before the work."""
    if not isinstance(file, str | os.PathLike | None):
        raise InputError(f"draw takes a file's name, such as 'load.png', not {file!r}")
    if file:
        from ..topologies.drawing import format_of  # matplotlib is slow to import

        keep_apart(sources, [file])
        format_of(file)
        if not os.path.isdir(folder := os.path.dirname(os.path.realpath(file))):
            raise InputError(f"cannot write {file}: there is no folder {folder}")


def draw_load(network: Network, admission: Admission, file: str | os.PathLike[str]) -> None:
    from ..topologies.drawing import Drawing

    use = np.zeros(len(network.tails))
    for arc in admission.links:
        backward = network.index(arc.source) != network.links[arc.link].source
        use[2 * arc.link + backward] = arc.use
    Drawing(network, use=use).save(file)


def place_all(
    network: Network, demands: Sequence[Request], options: Options, progress: Progress = iter
) -> Admission:
    """In simulation."""
    simulation, capacity = Simulator(network), capacities(network)
    reserved = np.zeros(len(capacity))  # by arc
    placements: list[Placement] = []
    paths: list[Arcs] = []
    for demand in progress(demands):
        problem = Problem(network, demand, free=capacity - reserved)
        answer, tally, search_ms = search_in(simulation, problem, options, batch=True)
        fields = route_fields(problem, options, answer)
        placement = Placement(**fields, search_ms=search_ms, bandwidth=float(demand.bandwidth))
        if answer.paths and (arcs := answer.paths[0]):
            paths.append(arcs)
            reserved[list(arcs)] += demand.bandwidth
            # Agents know only what their routers have booked, so they set the path up as well.
            if search_ms is not None:
                set_up(simulation, placement, arcs, demand.bandwidth, tally, connection=len(paths))
        placement.phases = tally.phases()
        placements.append(placement)

    def bound() -> tuple[float, bool]:
        from .bound import most_flow  # SciPy is slow to import

        return most_flow(network, demands, paths)

    return summed_up(network, placements, link_loads(network, reserved), bound)
