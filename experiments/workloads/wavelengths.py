"""The wavelengths and ports that connections hold. Routers convert between wavelengths freely."""

import heapq

import numpy as np

from ...common.arcs import Arcs
from ...topologies.network import Network


class Wavelengths:
    def __init__(self, network: Network, per_arc: int, ports: int) -> None:
        self._network = network
        self._free = np.full(len(network.tails), per_arc)
        self._add_ports = np.full(len(network.routers), ports)
        self._drop_ports = self._add_ports.copy()
        self._held: list[tuple[float, Arcs]] = []

    def closed(self, now: float, source: int, target: int) -> list[int]:
        """The arcs that a connection which starts `now` cannot use."""
        while self._held and self._held[0][0] <= now:
            self._change(heapq.heappop(self._held)[1], +1)
        closed = self._free == 0
        if not self._add_ports[source] or not self._drop_ports[target]:
            closed |= self._network.tails == source
        return [int(arc) for arc in np.flatnonzero(closed)]

    def hold(self, path: Arcs, until: float) -> None:
        self._change(path, -1)
        heapq.heappush(self._held, (until, path))

    def _change(self, path: Arcs, by: int) -> None:
        self._free[list(path)] += by
        self._add_ports[self._network.tails[path[0]]] += by
        self._drop_ports[self._network.heads[path[-1]]] += by
