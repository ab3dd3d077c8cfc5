"""Drawing requests: their ends, and their bounds by each paper's rule."""

import math
from collections.abc import Sequence
from random import Random

import numpy as np
from msgspec.structs import replace

from ...common.errors import InputError
from ...routing.problem import Problem
from ...routing.solvers import mefpa, solver
from ...routing.solvers.graph import blend, both_ways, branch, dijkstra
from ...routing.spec import Options, Request
from ...topologies.network import Floats, Network
from ..definition.study import Requests

_TRIES = 2000
_SIGMA = 0.16  # SA_MCP's, so that 99.7% of the coefficients fall within 0.5 of the mean


def draw_request(
    network: Network,
    wanted: Requests,
    rng: Random,
    source: int | None = None,
    demands: Sequence[tuple[int, int, float]] = (),
) -> Request:
    """A request between two routers that a path joins. A `source` is kept if it has a target.
    With `demands`, a pair of routers is as likely as its demand is large."""
    size = len(network.routers)
    unbounded = dict.fromkeys(wanted.metrics, math.inf)
    shared = replace(wanted.shared, bounds=unbounded, minimize=wanted.metrics[0])
    for attempt in range(_TRIES if size > 1 else 0):
        start = rng.randrange(size) if source is None or attempt > _TRIES / 2 else source
        end = rng.randrange(size)
        if demands:
            start, end, _ = rng.choices(demands, [demand[2] for demand in demands])[0]
        if start == end or (wanted.ends == "apart" and not _apart(network, start, end)):
            continue
        request = replace(shared, source=network.routers[start].id, target=network.routers[end].id)
        problem = Problem(network, request)
        if len(set(problem.stops)) < len(problem.stops):
            continue
        legs = map(problem.leg, range(len(problem.stops) - 1)) if request.via else [problem]
        shares = [_bounds(leg, wanted, rng) for leg in legs]
        if all(share is not None for share in shares):
            drawn = np.array(shares).sum(axis=0)
            bounds = {
                metric: float(f"{network.value(metric, weight) * (1 + wanted.slack):.13g}")
                for metric, weight in zip(problem.metrics, drawn.tolist(), strict=True)
            }
            return replace(request, bounds=bounds | wanted.max)
    hint = "; try `ends: any`" if wanted.ends == "apart" else ""
    raise InputError(f"{_TRIES:,} draws found no source and target that suit the requests{hint}")


def _apart(network: Network, a: int, b: int) -> bool:
    """Are their top-level domains distinct and not neighbours? Without domains, the routers."""
    domain = network.hierarchy.member[-2]
    joined = (domain[network.tails] == domain[a]) & (domain[network.heads] == domain[b])
    return bool(domain[a] != domain[b] and not joined.any())


def _bounds(problem: Problem, wanted: Requests, rng: Random) -> Floats | None:
    """As weights, in the order of `problem.metrics`. None if these ends do not suit the rule."""
    k = len(problem.metrics)
    axes = np.eye(k).tolist()
    if _least_energy(problem, axes[0]) is None:
        return None
    match wanted.bounds:
        case "none":
            return problem.limits
        case "pareto":
            front = solver("exact")(problem, Options(algorithm="exact", front=True)).paths
            return np.array(rng.choice(sorted(problem.weigh(path).tolist() for path in front)))
        case "random":  # each bound lies near what the path that is least in the one before weighs
            paths = np.array([_least_energy(problem, axis) for axis in axes])
            return np.array([rng.uniform(0.8, 1.2) * paths[m - 1, m] for m in range(k)])
        case "weighted":
            return _least_energy(problem, [rng.random() for _ in range(k)])
        case "uniform" | "normal" | "ab-normal":
            first = _coefficient(wanted.bounds, rng)
            return _least_energy(problem, [first, 1 - first])
        case "unknown":
            points = mefpa.RoutingTable(problem, wanted.unknown_b).unknown_points(problem.target)
            return np.array(points[rng.randrange(len(points))]) if len(points) else None


def _coefficient(law: str, rng: Random) -> float:
    if law == "uniform":
        return rng.random()
    centre, most = (0.5, 1.0) if law == "normal" else (0.0, 0.5)
    while not 0 <= (coefficient := rng.gauss(centre, _SIGMA)) <= most:
        pass
    return coefficient


def _least_energy(problem: Problem, coefficients: Sequence[float]) -> Floats | None:
    """The weights of the path that is least in a mix of the metrics, each scaled to a heaviest
    link of 1."""
    heaviest = problem.weights.max(axis=0, initial=0, where=np.isfinite(problem.weights))
    lengths = blend(problem.weights, np.array(coefficients) / np.where(heaviest, heaviest, 1))
    backward = both_ways(problem, problem.usable)[1]
    tree = dijkstra(backward, lengths, problem.target, math.inf)
    if tree.distance[problem.source] == math.inf:
        return None
    return problem.weigh(branch(backward.ends, tree.via, problem.source))
