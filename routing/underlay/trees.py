"""The best ways from one router through its domain, by Dijkstra's algorithm."""

import heapq
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...common.arcs import link_of
from ...topologies.network import Ints, Network

PEER, LATENCY, TIE, ARC = range(4)  # the columns of `Hops.rows`
_LINK = 2**40  # in a sum of tie-breaks, it outweighs the random parts of 4,096 links


class Hops(NamedTuple):
    first: Ints  # router r is left by `rows[first[r]:first[r + 1]]`
    rows: Ints


def hops_along(network: Network, first: Ints, arcs: Ints) -> Hops:
    """Of equally quick ways, the best has the least sum of tie-breaks."""
    ties = _LINK + np.random.default_rng(0).integers(_LINK // 4096, size=len(network.links))
    columns = network.heads[arcs], network.latencies[link_of(arcs)], ties[link_of(arcs)], arcs
    return Hops(first, np.column_stack(columns))


class Tree:
    """It grows only as far as it has been asked to reach."""

    via: Mapping[int, int] | memoryview  # by router: the last arc of its way from the root
    bytes: int  # roughly what it takes

    def __init__(self, hops: Hops, member: Ints, root: int) -> None:
        """`member` has each router's domain."""
        self._hops, self._member, self._domain = hops, member.data, member.item(root)
        self._via: dict[int, int] = {}
        self._queue = [(0, 0, -1, root)]
        self.via = self._via

    def reach(self, goal: int) -> bool:
        """Does a way inside the domain lead there?"""
        via, queue, member = self._via, self._queue, self._member
        first, rows = self._hops.first.data, self._hops.rows
        while queue and goal not in via:
            distance, ties, arc, router = heapq.heappop(queue)
            if router not in via:
                via[router] = arc
                for peer, latency, tie, onward in rows[first[router] : first[router + 1]].tolist():
                    if peer not in via and member[peer] == self._domain:
                        heapq.heappush(queue, (distance + latency, ties + tie, onward, peer))
        self.bytes = 100 * len(via) + 200 * len(queue)
        return goal in via
