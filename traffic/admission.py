"""`admit`: place demands one after another, each reserving what it needs."""

import os
from collections.abc import Iterable, Sequence
from typing import Unpack

import numpy as np

from ..agents.control.backend import Backend
from ..agents.search.engines import runs_waves
from ..agents.transports.simulator import Simulator
from ..api.route import find_path, set_up
from ..api.simulation import Simulation
from ..common.arcs import Arcs
from ..common.atomic import keep_apart
from ..common.errors import InputError
from ..routing.ledger import Ledger
from ..routing.problem import Problem
from ..routing.results.showing import Naming
from ..routing.spec import Request, Spec
from ..routing.spec.keywords import (
    ConnectionOptions,
    spec_from,
    takes_options,
    user_files,
)
from ..routing.spec.request_file import Batch
from ..topologies.api import Source
from ..topologies.formats import inputs, load
from ..topologies.network import Network
from .connecting import connect_all
from .demands import read_demands
from .gravity import capacities
from .records import Admission, Placement, Progress, link_loads, summed_up


@takes_options
def admit(
    network: "Source | Backend",
    demands: Batch | None = None,
    *,
    scale: float = 1.0,
    draw: str | os.PathLike[str] | None = None,
    **options: Unpack[ConnectionOptions],
) -> Admission:
    """Place demands in turn. Each takes one path, one way, or is refused.

    `demands` is `"gravity"` or what `route_all` takes; by default, the network's own. The options
    hold for the demands that state none, and `seed` also seeds the gravity model. `draw` names a
    file for the map, coloured by load.

    Given a `Lab` or a `Simulation`, it makes a connection there for each demand, which reserves
    both ways. So it does if any demand asks for a backup or bypasses, or has a priority.
    """
    defaults = spec_from(options)
    check_picture(draw, [*inputs(network), demands, *user_files(defaults.options)])
    loaded = network.network if isinstance(network, Backend) else load(network)
    seed = defaults.options.seed
    wanted = read_demands(loaded, demands, scale=scale, seed=seed, defaults=defaults)
    admission = place_all(network if isinstance(network, Backend) else loaded, wanted)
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
    network: Network | Backend, demands: Sequence[Spec], progress: Progress = iter
) -> Admission:
    if isinstance(network, Backend):
        return connect_all(network, demands, progress)
    usual = Request().priority
    if any(spec.service.is_connection or spec.request.priority != usual for spec in demands):
        return connect_all(Simulation(network), demands, progress)
    return _plan(network, demands, progress)


def _plan(network: Network, demands: Sequence[Spec], progress: Progress) -> Admission:
    """One way, and with no connections to keep, so the compiled engine can do the searches."""
    simulator, ledger = Simulator(network), Ledger(capacities(network))
    placements: list[Placement] = []
    paths: list[Arcs] = []
    # Agents know only what their routers have booked, so for them each path is set up as well.
    books = any(runs_waves(spec.options) for spec in demands)
    for spec in progress(demands):
        problem, bandwidth = (
            Problem(network, spec.request, free=ledger.free),
            spec.request.bandwidth,
        )
        fields, arcs, tally = find_path(simulator, problem, spec, batch=True)
        placement = Placement(**fields, bandwidth=float(bandwidth))
        if arcs:
            paths.append(arcs)
            ledger.reserve(arcs, bandwidth)
            if books or spec.service.sequential:
                set_up(simulator, placement, arcs, spec, tally, connection=len(paths))
        placement.phases = tally.phases()
        placements.append(placement)

    def bound() -> tuple[float, bool]:
        from .bound import most_flow  # SciPy is slow to import

        return most_flow(network, [spec.request for spec in demands], paths)

    return summed_up(network, placements, link_loads(network, ledger.reserved), bound)
