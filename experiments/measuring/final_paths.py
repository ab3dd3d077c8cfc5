"""The measure of the Macro-routing paper's Figs. 8 and 9: of all the paths that the top level
finds, the share that meets the bounds.

A search cannot tell, since its waves die on a broken bound and it keeps only the best arrivals. So
this walks the top level again without bounds, over the same EFMs, as the paper's own program did.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from ...agents.search.engines import domain_efm
from ...common.arcs import link_of
from ...common.errors import LimitError
from ...routing.macro.efm import EFM, Vector, fold, joined
from ...routing.macro.search import selection_for
from ...routing.macro.selection import Selection
from ...routing.problem import Problem
from ...routing.solvers.memo import Memo
from ...routing.spec import Options
from ...topologies.network import Floats, Link, Network, Router

_MOST_ROUTES = 10_000  # sequences of domains
_SAMPLE = 1000  # of the paths along one such sequence, where there are more

_Route = list[list[Vector]]  # the choices across a domain, the link to the next, and so on


# Settings that differ only in their bounds draw the same ends, and so have the same final paths.
_found: Memo[tuple[Floats, Floats]] = Memo(2**24, lambda paths: paths[0].nbytes + 500)


def share_within_bounds(problem: Problem, options: Options, seed: int) -> float | None:
    """None where no path is found."""
    selection = selection_for(problem.metrics, np.full(len(problem.metrics), np.inf), options)
    key = problem.source, problem.target, selection, seed, problem.usable.tobytes()
    sums, counts = _found.get(
        problem.network, key, lambda: _paths(problem, selection, options, seed)
    )
    if not len(counts):
        return None
    return float(np.average((sums <= problem.limits).all(axis=1), weights=counts))


def _paths(
    problem: Problem, selection: Selection, options: Options, seed: int
) -> tuple[Floats, Floats]:
    """The final paths' weights, and how many paths each row stands for."""
    level = problem.network.hierarchy.common_level(problem.source, problem.target) - 1
    efm, metrics = _efms(problem, level, selection, options), len(problem.metrics)
    rng, sums, counts = np.random.default_rng(seed), [np.empty((0, metrics))], [np.empty(0)]
    for number, route in enumerate(_routes(problem, level, efm)):
        if number == _MOST_ROUTES:
            raise LimitError(f"`paths_within` follows at most {number:,} sequences of domains")
        if selection.wave_cut:
            carried = [Vector((), (0.0,) * metrics, 0)]
            for choices in route:
                carried = fold(joined(carried, choices, selection.limits), selection)
            route = [carried]
        if all(route):
            sample, paths = _sums(route, metrics, rng)
            sums.append(sample)
            counts.append(np.full(len(sample), paths / len(sample)))
    return np.concatenate(sums), np.concatenate(counts)


def _sums(route: _Route, metrics: int, rng: np.random.Generator) -> tuple[Floats, float]:
    """The weights of the route's paths or of an even sample of them, and how many there are."""
    sums, paths = np.zeros((1, metrics)), 1.0
    for choices in route:
        weights = np.array([vector.weights for vector in choices])
        if len(sums) * len(weights) <= _SAMPLE:
            sums = (sums[:, None] + weights).reshape(-1, metrics)
        else:
            sums = _sampled(sums, rng) + _sampled(weights, rng)
        paths *= len(weights)
    return sums, paths


def _sampled(rows: Floats, rng: np.random.Generator) -> Floats:
    """Each row about equally often, in random order."""
    return rows[rng.permutation(_SAMPLE + -_SAMPLE % len(rows))[:_SAMPLE] % len(rows)]


def _efms(problem: Problem, level: int, selection: Selection, options: Options) -> EFM:
    """Those of all domains at `level`. A link to a router outside makes each of the request's ends
    a border node."""
    network, efm = problem.network, EFM()
    if level:
        outside = Router("\0", ("\0",) * (network.hierarchy.levels - 1))
        metrics, ends = dict.fromkeys(network.metrics, 0.0), (problem.source, problem.target)
        # A link of 0 Mbit/s is in no path.
        usable = zip(network.links, problem.usable[::2] | problem.usable[1::2], strict=True)
        links = [link if allowed else replace(link, bandwidth=0.0) for link, allowed in usable]
        links += [Link(end, len(network.routers), metrics) for end in ends]
        opened = Network([*network.routers, outside], links, directed=network.directed)
        compiled = replace(options, engine="compiled")
        for domain in range(len(network.hierarchy.names[level])):
            efm |= domain_efm(opened, level, domain, selection, compiled)[0]
    return efm


def _routes(problem: Problem, level: int, efm: EFM) -> Iterator[_Route]:
    """Every way from the source to the target that visits each domain once."""
    network = problem.network
    domain, exits = network.hierarchy.member[level].tolist(), defaultdict(list)
    for arc in np.flatnonzero(
        problem.usable & (network.hierarchy.arc_levels == level + 1)
    ).tolist():
        link = Vector(
            (arc,),
            tuple(problem.weights[link_of(arc)].tolist()),
            network.latencies.item(link_of(arc)),
        )
        tail = network.tails.item(arc)
        exits[domain[tail]].append((tail, network.heads.item(arc), link))

    def across(entry: int, end: int) -> _Route:
        pair = efm.get(entry, {}).get(end)
        return [] if entry == end else [pair.paths if pair else []]

    stack: list[tuple[int, _Route, set[int]]] = [(problem.source, [], set())]
    while stack:
        entry, route, visited = stack.pop()
        if domain[entry] == domain[problem.target]:
            if all(whole := route + across(entry, problem.target)):
                yield whole
            continue
        for tail, head, link in exits[domain[entry]]:
            if domain[head] not in visited:
                stack.append(
                    (head, [*route, *across(entry, tail), [link]], {*visited, domain[entry]})
                )
