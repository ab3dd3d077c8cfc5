"""A network's hierarchy as arrays. What does not depend on the request is worked out once."""

from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from ...common.arcs import link_of
from ...topologies.network import Ints, Network
from ..underlay import underlay_of
from .tables import EXIT, PIECE, Borders, Level, Records

_Flags = NDArray[np.bool_]


class Layout:
    def __init__(self, network: Network) -> None:
        self.network = network
        self._member = network.hierarchy.member
        self._routers = np.arange(len(network.routers))
        everyone = np.ones(len(network.routers), dtype=bool)
        self._all = [self._borders(level, everyone) for level in range(len(self._member))]
        self.arcs = np.zeros(len(network.tails), PIECE)
        self.arcs["start"], self.arcs["length"] = np.arange(len(self.arcs)), 1
        self.arcs["age"] = network.latencies.repeat(2)
        lowest = self._all[1]
        self._bits = np.empty_like(self._routers)
        self._bits[lowest.routers] = (
            1 << self._routers - lowest.first[lowest.domain[lowest.routers]]
        )
        self.reach = cache(self._reach)
        self._exits = cache(self._all_exits)

    @cached_property
    def component(self) -> Ints:
        return np.array(underlay_of(self.network).component)

    def invited(self, source: int, top: int) -> _Flags:
        """By router: does it take part? An invitation reaches only those joined to the source."""
        flags: _Flags = self._member[top] == self._member[top, source]
        flags &= self.component == self.component[source]
        return flags

    def _reach(self, top: int) -> Ints:
        """By router: the highest level among its links, those above `top` aside."""
        network, reach = self.network, np.ones_like(self._routers)
        levels = network.hierarchy.arc_levels
        arcs = np.flatnonzero(network.passable[::2].repeat(2) & (levels <= top))
        np.maximum.at(reach, network.tails[arcs], levels[arcs])
        return reach

    def levels(self, reach: Ints, top: int, usable: _Flags, timed: bool) -> list[Level]:
        """Levels 1 to `top`. A router is a border node below its `reach`. Only a `timed` flood
        needs the underlay's latencies."""
        levels, below = [], self._all[0]
        for level in range(1, top + 1):
            above, whole = self._borders(level, reach > level), self._all[level]
            first, exits, arcs = self._exits(level, timed)
            if not (open_ := usable[arcs]).all():
                first, exits = np.append(0, open_.cumsum())[first], exits[open_]
            sites = whole.first, whole.routers
            levels.append(Level(below, above, first, exits, *sites, self._bits, level == 1))
            below = above
        return levels

    def _borders(self, level: int, flags: _Flags) -> Borders:
        domain, routers = self._member[level], self._routers[flags]
        routers = routers[domain[routers].argsort(kind="stable")]
        first = domain[routers].searchsorted(np.arange(domain.max() + 2))
        return Borders(domain, first, routers, flags, np.empty_like(domain))

    def _all_exits(self, level: int, timed: bool) -> tuple[Ints, Records, Ints]:
        network = self.network
        _, arcs = network.outgoing
        arcs = arcs[network.hierarchy.arc_levels[arcs] == level]
        exits = np.zeros(len(arcs), EXIT)
        exits["arc"], exits["peer"] = arcs, network.heads[arcs]
        exits["flight"] = network.latencies[link_of(arcs)]
        if timed and level > 1:
            underlay = underlay_of(network)
            managers = underlay.managers[level - 1]
            ends = zip(network.tails[arcs].tolist(), network.heads[arcs].tolist(), strict=True)
            exits["flight"] += np.array(
                [
                    (underlay.latency(managers[tail], tail) or 0)
                    + (underlay.latency(head, managers[head]) or 0)
                    for tail, head in ends
                ],
                dtype=np.int64,
            )
        return network.tails[arcs].searchsorted(np.arange(len(self._routers) + 1)), exits, arcs


@lru_cache(maxsize=8)
def layout_of(network: Network) -> Layout:
    return Layout(network)
