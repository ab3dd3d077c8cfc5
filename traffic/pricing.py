"""The dual side of the flow LP: the cheapest paths under a price for each arc.

Any prices give an upper bound on the flow. Sell all capacity at those prices, and pay each Mbit/s
whatever its cheapest path costs less than 1: every Mbit/s that is placed is then covered in full.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..common.arcs import Arcs
from ..topologies.network import Floats, Ints, Network

_DETOUR = 1e-10  # added to each arc's price, so that of free paths the shortest is taken
_ROOTS_AT_ONCE = 128  # trees, which take memory in proportion to the network
_MOST_STEPS, _FEWEST_STEPS = 80, 10
_MOST_SCANS = 1e8  # of arcs, over all steps


class Pricing:
    def __init__(self, network: Network, ends: Ints, amounts: Floats, capacity: Floats) -> None:
        """`ends` and `amounts` are by pair of routers, and `capacity` is by arc."""
        self._network, self._ends, self.amounts, self.capacity = network, ends, amounts, capacity
        self._arcs = np.flatnonzero(network.passable & (capacity > 0))
        self._roots = np.unique(ends[:, 0])
        self.ceiling = float(amounts.sum())  # the least upper bound that any prices have given

    def paths(self, prices: Floats, below: Floats) -> dict[Arcs, int]:
        """For each pair that has one, its cheapest path if that costs less than `below`."""
        pairs, arcs = self._cheapest(prices, below)
        paths: dict[int, list[int]] = defaultdict(list)
        for pair, arc in zip(pairs[::-1].tolist(), arcs[::-1].tolist(), strict=True):
            paths[pair].append(arc)
        return {tuple(path): pair for pair, path in paths.items()}

    def descend(self) -> float:
        """Lower the ceiling: again and again, raise the prices of the arcs that the cheapest paths
        would overfill, and cut the others'."""
        limited = self._arcs[np.isfinite(self.capacity[self._arcs])]
        prices, worthwhile = np.zeros(len(self.capacity)), np.ones(len(self.amounts))
        prices[limited] = 0.1
        affordable = int(_MOST_SCANS / (len(self._roots) * len(self._arcs)))
        steps = min(max(affordable, _FEWEST_STEPS), _MOST_STEPS)
        for rate in np.geomspace(0.8, 0.03, steps):
            pairs, arcs = self._cheapest(prices, worthwhile)
            loads = np.bincount(arcs, self.amounts[pairs], len(prices))
            prices[limited] *= np.exp(
                rate * (loads[limited] / self.capacity[limited] - 1).clip(max=1)
            )
        return self.ceiling

    def _cheapest(self, prices: Floats, below: Floats) -> tuple[Ints, Ints]:
        """The paths as a list of pairs and one of arcs, in which each path runs backward."""
        network, ends, size = self._network, self._ends, len(self._network.routers)
        # Of parallel arcs only the cheapest counts, and `unique` takes the first.
        arcs = self._arcs[np.argsort(prices[self._arcs], kind="stable")]
        cells, first = np.unique(
            network.tails[arcs] * size + network.heads[arcs], return_index=True
        )
        arcs = arcs[first]
        places = network.tails[arcs].astype(np.int32), network.heads[arcs].astype(np.int32)
        graph: Any = csr_array((prices[arcs] + _DETOUR, places), shape=(size, size))
        least, steps = np.full(len(ends), math.inf), [np.empty((2, 0), np.int64)]
        for start in range(0, len(self._roots), _ROOTS_AT_ONCE):
            roots = self._roots[start : start + _ROOTS_AT_ONCE]
            distances, parents = dijkstra(graph, indices=roots, return_predecessors=True)
            pairs = np.flatnonzero(np.isin(ends[:, 0], roots))
            trees, routers = roots.searchsorted(ends[pairs, 0]), ends[pairs, 1]
            least[pairs] = distances[trees, routers]
            going = least[pairs] < below[pairs]
            while going.any():
                pairs, trees, routers = pairs[going], trees[going], routers[going]
                before = parents[trees, routers].astype(np.int64)
                steps.append(np.stack([pairs, arcs[cells.searchsorted(before * size + routers)]]))
                routers, going = before, before != roots[trees]
        sold = self.capacity[prices > 0] @ prices[prices > 0]
        self.ceiling = min(self.ceiling, float(sold + self.amounts @ (1 - least).clip(min=0)))
        pairs, arcs = np.concatenate(steps, axis=1)
        return pairs, arcs
