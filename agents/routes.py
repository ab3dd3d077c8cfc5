"""Routing in simulation: the search by any algorithm, then the set-up of its path."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import permutations
from typing import TYPE_CHECKING, TypeVar

from msgspec import Struct, field
from msgspec.structs import asdict, replace

from ..routing.answer import Answer, Flood, without_loops
from ..routing.efm import EFM, Pair
from ..routing.macro import selection_for
from ..routing.options import Options
from ..routing.request import Problem, Request, limits_of
from ..routing.result import Labels, Path, Result, Route, route_fields
from ..routing.selection import Selection
from ..routing.solvers import solver
from ..topologies.errors import InputError, LimitError, unknown
from ..topologies.network import Network
from .circuit import Circuit
from .connections import Connections
from .faults import Fault
from .records import Rehearsal, Terms
from .search import aggregate, search
from .simulation import Simulation
from .tally import Tally, milliseconds

if TYPE_CHECKING:
    import networkx as nx

_ENGINES = ("auto", "agents", "compiled")
# The agents report more than the compiled engine, and start sooner. So `auto` lets them send a
# second or two's worth of waves before the engine takes over, unless the network has too many
# weights (links × the request's metrics) for them to stand a chance.
_AGENTS_UP_TO_WAVES = 30_000
_AGENTS_UP_TO_WEIGHTS = 4_000

_Outcome = TypeVar("_Outcome")


def solve(problem: Problem, options: Options, batch: bool = False) -> Answer:
    """The search alone. In a `batch`, Macro-routing runs compiled."""

    def simulate(options: Options) -> Answer:
        simulation = Simulation(problem.network)
        return simulation.run(search(simulation, problem, options, Tally()))

    answer = _by_agents(simulate, options, problem.weights.size, batch)
    return answer or _compiled(problem, options)


def find_route(
    simulation: Simulation,
    request: Request,
    options: Options,
    *,
    batch: bool = False,
    sequential: bool = False,
) -> Route:
    """Search, and set the path up. A simulation that is observed always runs real agents."""
    problem = Problem(simulation.network, request)

    def simulate(options: Options) -> tuple[Answer, Tally, float | None]:
        tally, began = Tally(), simulation.now()
        answer = simulation.run(search(simulation, problem, options, tally))
        return answer, tally, milliseconds(simulation.now() - began)

    if simulation.observers:
        options = replace(options, engine="agents")
    simulated = _by_agents(simulate, options, problem.weights.size, batch)
    answer, tally, search_ms = simulated or (_compiled(problem, options), Tally(), None)
    if answer.floods and not simulated:
        # The engine encodes no waves. It knows their path data, but not their size on the wire.
        payload = sum(flood.payload for flood in answer.floods)
        answer.details = {"engine": "compiled", "payload_bytes": payload}
    route = Route(**route_fields(problem, options, answer), search_ms=search_ms)
    if answer.paths and answer.paths[0]:
        circuit, began = (
            Circuit(simulation, 1, answer.paths[:1], request.bandwidth),
            simulation.now(),
        )
        refusal = simulation.run(circuit.establish(tally, sequential))
        assert refusal is None, refusal  # nothing else holds bandwidth
        route.labels = circuit.labels()
        route.setup_ms = milliseconds(simulation.now() - began)
        route.setup_messages = tally.setup_messages()
    elif answer.paths:
        route.labels = [Labels(route.source, [], [])]
    route.phases = tally.phases()
    return route


def find_routes(
    network: Network, requests: Iterable[Request], options: Options, sequential: bool = False
) -> Iterator[Route]:
    """Each request has the network to itself."""
    for request in requests:
        yield find_route(Simulation(network), request, options, batch=True, sequential=sequential)


def rehearse(
    simulation: Simulation, request: Request, options: Options, terms: Terms, fault: Fault | None
) -> Rehearsal:
    """Connect both ways as a lab would, and then let something fail."""
    connections = Connections(simulation)
    connected = simulation.run(connections.connect(request, options, terms))
    recoveries = simulation.run(connections.fail(fault)) if fault and connected.id else []
    return Rehearsal(**asdict(connected), recoveries=recoveries)


def _by_agents(
    simulate: Callable[[Options], _Outcome], options: Options, weights: int, batch: bool = False
) -> _Outcome | None:
    """What the agents make of a search, or None if it is not for them."""
    if options.engine not in _ENGINES:
        raise unknown("engine", options.engine, _ENGINES)
    if options.algorithm != "macro" or options.engine == "compiled":
        return None
    if options.engine == "auto" and (batch or weights > _AGENTS_UP_TO_WEIGHTS):
        return None
    if options.engine == "agents" or options.max_waves <= _AGENTS_UP_TO_WAVES:
        return simulate(options)
    try:
        return simulate(replace(options, max_waves=_AGENTS_UP_TO_WAVES))
    except LimitError:
        return None


def _compiled(problem: Problem, options: Options) -> Answer:
    if options.algorithm != "macro":
        return solver(options.algorithm)(problem, options)
    selection_for(problem.metrics, problem.limits, options)  # a mistyped name need not wait
    from ..routing import engine

    return engine.solve(problem, options)


class BorderPair(Struct):
    from_: str = field(name="from")
    to: str
    found: int  # the paths that reached the managing node: the paper's P
    paths: list[Path]  # those kept


class DomainEFM(Result):
    domain: str
    metrics: list[str]
    selector: str
    borders: list[str]
    waves: int
    pairs: list[BorderPair]

    def to_networkx(self) -> "nx.MultiDiGraph[str]":
        """The border nodes, with an edge for each kept path that carries its `path` and totals."""
        import networkx as nx

        graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
        graph.add_nodes_from(self.borders)
        graph.add_edges_from(
            (pair.from_, pair.to, kept.metrics | {"path": kept.path})
            for pair in self.pairs
            for kept in pair.paths
        )
        return graph


def build_efm(
    network: Network,
    domain: str,
    metrics: Sequence[str],
    bounds: dict[str, float],
    options: Options,
) -> DomainEFM:
    """One domain's EFM, as its managing node builds it."""
    level, number = network.hierarchy.find(domain)
    names = tuple(dict.fromkeys([*metrics, *bounds]))
    if not names:
        raise InputError("an EFM needs at least one metric")
    for name in names:
        network.weights(name)
    selection = selection_for(names, limits_of(names, bounds), options)
    efm, floods = _aggregate(network, level, number, selection, options)
    is_border = network.hierarchy.borders(level)
    borders = {
        r: network.routers[r].id for r in network.hierarchy.routers(level, number) if is_border[r]
    }
    pairs = []
    for origin, end in permutations(borders, 2):
        found, kept = efm.get(origin, {}).get(end, Pair(0, []))
        paths = [Path.of(network, origin, without_loops(network, vector.arcs)) for vector in kept]
        pairs.append(BorderPair(borders[origin], borders[end], found, paths))
    waves = sum(flood.waves for flood in floods)
    return DomainEFM(domain, list(names), options.selector, list(borders.values()), waves, pairs)


def _aggregate(
    network: Network, level: int, domain: int, selection: Selection, options: Options
) -> tuple[EFM, list[Flood]]:
    def simulate(options: Options) -> tuple[EFM, list[Flood]]:
        simulation, tally = Simulation(network), Tally()
        procedure = aggregate(simulation, level, domain, selection, tally, options.max_waves)
        return simulation.run(procedure), tally.floods()

    # One domain may be small whatever the network's size, so the agents always get to try.
    if simulated := _by_agents(simulate, options, weights=0):
        return simulated
    from ..routing import engine

    return engine.aggregate(network, level, domain, selection, options.max_waves)
