"""MPAS's PRECOMPUTE inside one domain: A* with the SRLG heuristic, repeated on pruned graphs."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ...common.arcs import Arcs, link_of, opposite
from ...topologies.network import Floats, Ints
from ..kernels import inner, kernel
from ..kernels.heap import pop, push
from .graph import Flags, Graph, branch, one_way


class Hop(NamedTuple):
    """A link of a domain's graph: a real arc, or a path across one of its child domains."""

    start: int  # routers
    end: int
    arcs: Arcs
    cost: float
    srlg: Collection[int]
    risks: Collection[int]  # what it is pruned by: its SRLGs and its own links, renumbered


class DomainGraph:
    def __init__(self, routers: Sequence[int], hops: Sequence[Hop], places: Floats) -> None:
        """`places` has a row of coordinates for each router of the network; NaN if unknown."""
        self._hops = hops
        self._nodes = {router: node for node, router in enumerate(routers)}
        starts = np.array([self._nodes[hop.start] for hop in hops], dtype=np.int64)
        ends = np.array([self._nodes[hop.end] for hop in hops], dtype=np.int64)
        costs = np.array([hop.cost for hop in hops], dtype=np.float64)
        self._graph = one_way(len(routers), starts, ends, costs.reshape(-1, 1))
        self._places = _in_cost_units(places[list(routers)], starts, ends, costs)
        numbers: dict[int, int] = {}
        risks = [[numbers.setdefault(risk, len(numbers)) for risk in hop.risks] for hop in hops]
        self._risks, self._risk_count = ragged(risks), len(numbers)
        self._srlg = ragged([hop.srlg for hop in hops])
        self._at_router: dict[int, set[int]] = {}
        for hop in hops:
            self._at_router.setdefault(hop.end, set()).update(hop.srlg)

    def paths(self, start: int, end: int) -> list[Arcs]:
        """The cheapest path, then the cheapest that shares no risk with it, and so on."""
        source, target = self._nodes[start], self._nodes[end]
        goal = np.array(sorted(self._at_router.get(end, ())), dtype=np.int64)
        pruned = np.zeros(self._risk_count, dtype=bool)
        paths: list[Arcs] = []
        while True:
            via = _a_star(
                self._graph, self._places, *self._srlg, goal, *self._risks, pruned, source, target
            )
            if via[target] < 0:
                return paths
            hops = reversed(branch(self._graph.ends, via, target))
            paths.append(tuple(arc for hop in hops for arc in self._hops[link_of(hop)].arcs))


def ragged(rows: Sequence[Collection[int]]) -> tuple[Ints, Ints]:
    """`(first, values)`, with row r at `values[first[r]:first[r + 1]]`."""
    first = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    return first, np.array([value for row in rows for value in row], dtype=np.int64)


def _in_cost_units(places: Floats, starts: Ints, ends: Ints, costs: Floats) -> Floats:
    """Coordinates scaled so that no link costs less than the distance it spans."""
    spans = np.linalg.norm(places[starts] - places[ends], axis=1)
    apart = spans > 1e-100
    if np.isnan(places).any() or not apart.any():
        return np.zeros_like(places)
    return places * min(float((costs[apart] / spans[apart]).min()), 1e100)


@kernel
def closeness(srlg: Ints, goal: Ints) -> float:
    """U = 1/|alpha - beta| for the closest two SRLGs; 1 if they are equal, or a side has none.

    `goal` is sorted.
    """
    gap = np.inf
    for alpha in srlg:
        low, high = 0, len(goal)
        while low < high:
            middle = (low + high) // 2
            gap = min(gap, abs(float(alpha) - float(goal[middle])))
            low, high = (middle + 1, high) if goal[middle] < alpha else (low, middle)
    return 1 / gap if 0 < gap < np.inf else 1.0


@kernel
def _a_star(
    graph: Graph,
    places: Floats,
    srlg_first: Ints,
    srlg: Ints,
    goal: Ints,
    risk_first: Ints,
    risks: Ints,
    pruned: Flags,
    source: int,
    target: int,
) -> Ints:
    """The paper's Table 1. Returns each node's last arc, and prunes the accepted path's risks."""
    first, arcs, ends, _, costs = graph
    size = len(first) - 1
    spent, via, is_open = np.empty(size), np.empty(size, np.int64), np.empty(size, np.bool_)
    for node in range(size):
        spent[node], via[node], is_open[node] = np.inf, -1, node == source
    keys, items = np.empty(len(arcs) + 1), np.empty(len(arcs) + 1, np.int64)
    spent[source] = keys[0] = 0.0
    items[0], queued = source, 1
    while queued and items[0] != target:
        node = items[0]
        queued = pop(keys, items, queued)
        if not is_open[node]:
            continue
        is_open[node] = False
        for slot in range(first[node], first[node + 1]):
            link, end = link_of(arcs[slot]), ends[arcs[slot]]
            cost = spent[node] + costs[link, 0]
            if cost >= spent[end] or _any(pruned, risks, risk_first[link], risk_first[link + 1]):
                continue
            # This reopens a closed node too, which the heuristic needs: it is not consistent.
            spent[end], via[end], is_open[end] = cost, arcs[slot], True
            square = 0.0
            for axis in range(places.shape[1]):
                square += (places[end, axis] - places[target, axis]) ** 2
            factor = closeness(srlg[srlg_first[link] : srlg_first[link + 1]], goal)
            if queued == len(keys):
                keys, items = _doubled(keys, items)
            queued = push(keys, items, queued, cost + factor * math.sqrt(square), end)
    node = target
    while via[node] >= 0:
        for position in range(risk_first[link_of(via[node])], risk_first[link_of(via[node]) + 1]):
            pruned[risks[position]] = True
        node = ends[opposite(via[node])]
    return via


@inner
def _any(flags: Flags, positions: Ints, start: int, stop: int) -> bool:
    while start < stop and not flags[positions[start]]:
        start += 1
    return start < stop


@kernel
def _doubled(keys: Floats, items: Ints) -> tuple[Floats, Ints]:
    more_keys, more_items = np.empty(2 * len(keys)), np.empty(2 * len(keys), np.int64)
    for position in range(len(keys)):
        more_keys[position], more_items[position] = keys[position], items[position]
    return more_keys, more_items
