"""MPAS (Hua, Wu and Wang, 2006): SEARCH joins paths from the tables that PRECOMPUTE made.

A route that climbs to layer m has 2m-1 segments: out of the source's domain in each layer, across
the common domain, and down to the target.
"""

import itertools
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ...common.arcs import link_of
from ...topologies.network import Floats, Ints, Network
from ..kernels import kernel
from ..problem import Problem, usable_arcs
from ..results.answer import Answer, without_loops
from ..spec import Options
from . import exact
from .graph import Flags, Graph, one_way
from .memo import Memo
from .mpas_astar import ragged
from .mpas_tables import Tables, check_pairs


class _Segments(NamedTuple):
    """The table entries that could serve one source and target, as the links of a graph in which
    every way from node 0 to the last node is a whole route."""

    forward: Graph
    backward: Graph
    entries: Ints  # a row each: layer, domain, link, and the routers at its ends
    first: Ints  # entry e crosses `arcs[first[e]:first[e + 1]]`
    arcs: Ints


_tables: Memo[Tables] = Memo(16)
_cached_segments: Memo[_Segments] = Memo(
    2**28, lambda segments: 140 * len(segments.first) + segments.arcs.nbytes + 2000
)


def tables(network: Network, metric: str = "cost", barred: frozenset[int] = frozenset()) -> Tables:
    """The tables of least `metric`. Requests share them, whatever their bounds and whichever links
    are down or full at the moment."""
    return _tables.get(network, (metric, barred), lambda: Tables(network, metric, barred))


def solve(problem: Problem, options: Options) -> Answer:
    """SEARCH in the stored tables. If they have no usable path left, PRECOMPUTE runs again on the
    links that are open now, as the paper's introduction says."""
    network, request = problem.network, problem.request
    ends = problem.source, problem.target
    key = request.minimize, request.bandwidth, problem.rule.kind, ends
    segments = _cached_segments.get(
        network, key, lambda: _segments(tables(network, request.minimize, _barred(problem)), *ends)
    )
    answer = _search(problem, segments, options)
    again = False
    if not answer.paths:
        barred = _barred(problem)
        closed = frozenset(np.flatnonzero(network.passable & ~problem.usable).tolist()) - barred
        if again := bool(closed):
            renewed = tables(network, request.minimize, barred).without(closed)
            answer = _search(problem, _segments(renewed, *ends), options)
    answer.details["recomputed"] = again
    return answer


def _search(problem: Problem, segments: _Segments, options: Options) -> Answer:
    network = problem.network
    usable, weights, candidates = _price(
        segments.forward, segments.first, segments.arcs, problem.usable, problem.weights
    )
    forward, backward = (Graph(*graph[:3], usable, weights) for graph in segments[:2])
    last = len(forward.first) - 2
    routes, _ = exact.search(forward, backward, 0, last, problem.limits, options.max_labels, False)
    if not routes:
        return Answer("not-found", details={"candidates": int(candidates)})
    walk, identifiers, joints = [], [], [network.routers[problem.source].id]
    for entry in (link_of(arc) for arc in routes[0]):
        *identifier, start, end = segments.entries[entry].tolist()
        if start != end:
            walk += segments.arcs[segments.first[entry] : segments.first[entry + 1]].tolist()
            identifiers.append(identifier)
            joints.append(network.routers[end].id)
    details = {"candidates": int(candidates), "identifiers": identifiers, "joints": joints}
    return Answer("found", [without_loops(network, walk)], details=details)


def _barred(problem: Problem) -> frozenset[int]:
    """The arcs that this request could not use even in an idle network."""
    idle = usable_arcs(problem.network, replace(problem.rule, closed=()))
    return frozenset(np.flatnonzero(problem.network.passable & ~idle).tolist())


def _segments(routes: Tables, source: int, target: int) -> _Segments:
    """The paper's Table 2: climb to the common domain, and take entries from each layer."""
    top = routes.hierarchy.common_level(source, target)
    layers = [*range(1, top), *range(top, 0, -1)]
    stops = [routes.borders(layer, source) for layer in range(top)]
    stops += [routes.borders(layer, target) for layer in reversed(range(top))]
    check_pairs(sum(len(here) * len(there) for here, there in itertools.pairwise(stops)))
    offsets = [0, *itertools.accumulate(map(len, stops))]
    rows, paths = [], []
    for stage, layer in enumerate(layers):
        for tail, start in enumerate(stops[stage], offsets[stage]):
            domain = routes.domain(layer, start) + 1
            for head, end in enumerate(stops[stage + 1], offsets[stage + 1]):
                for rank, path in enumerate(routes.paths(layer, start, end), 1):
                    rows.append((tail, head, layer, domain, rank, start, end))
                    paths.append(path)
    table, unweighed = np.array(rows, dtype=np.int64).reshape(-1, 7), np.empty((0, 0))
    forward = one_way(offsets[-1], table[:, 0], table[:, 1], unweighed)
    backward = one_way(offsets[-1], table[:, 1], table[:, 0], unweighed)
    return _Segments(forward, backward, table[:, 2:], *ragged(paths))


@kernel
def _price(
    segments: Graph, first: Ints, arcs: Ints, usable: Flags, weights: Floats
) -> tuple[Flags, Floats, float]:
    """Which entries are open now, their weights, and how many whole routes they make."""
    size, metrics = len(first) - 1, weights.shape[1]
    is_open, totals = np.empty(2 * size, np.bool_), np.empty((size, metrics))
    routes = np.empty(len(segments.first) - 1)
    for node in range(len(routes)):
        routes[node] = node == 0
    for entry in range(size):  # they stand in the order of a route's segments
        free = True
        for metric in range(metrics):
            totals[entry, metric] = 0
        for position in range(first[entry], first[entry + 1]):
            free &= usable[arcs[position]]
            for metric in range(metrics):
                totals[entry, metric] += weights[link_of(arcs[position]), metric]
        is_open[2 * entry], is_open[2 * entry + 1] = free, False
        if free:
            routes[segments.ends[2 * entry]] += routes[segments.ends[2 * entry + 1]]
    return is_open, totals, routes[-1]
