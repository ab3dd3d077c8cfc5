"""MPAS's routing tables, by layer and domain. A layer is a level of the hierarchy."""

import copy
import itertools
from collections.abc import Iterator

import numpy as np

from ...common.arcs import Arcs, link_of
from ...common.errors import LimitError
from ...common.groups import Group
from ...topologies.geometry import sites
from ...topologies.network import Floats, Network
from ..problem import Problem
from .mpas_astar import DomainGraph, Hop

_MOST_PAIRS = 1_000_000


class Tables:
    """A domain's nodes are its routers in layer 1, and above that its children's border routers.
    Its table has the paths between every two of them.

    Each pair's paths are computed when first needed and then kept, so a large network pays only
    for the pairs that it uses. No path uses a `barred` arc.
    """

    def __init__(self, network: Network, metric: str, barred: frozenset[int]) -> None:
        self.hierarchy = hierarchy = network.hierarchy
        self._costs = network.weights(metric).tolist()
        self._places = _places(network)
        # The method measures how far apart two groups' numbers are, so a name gets a free number.
        names = [group for group in network.srlgs if isinstance(group, str)]
        numbers: dict[Group, int] = {g: g for g in network.srlgs if isinstance(g, int)}
        numbers |= {name: n for n, name in enumerate(names, max(numbers.values(), default=0) + 1)}
        self._srlg = [[numbers[group] for group in link.srlg] for link in network.links]
        self._nodes: dict[tuple[int, int], list[int]] = {}
        self._borders: dict[tuple[int, int], list[int]] = {}
        for layer in range(hierarchy.levels):
            members, parents = hierarchy.member[layer : layer + 2].tolist()
            for router in np.flatnonzero(hierarchy.borders(layer) | (layer == 0)).tolist():
                self._borders.setdefault((layer, members[router]), []).append(router)
                self._nodes.setdefault((layer + 1, parents[router]), []).append(router)
        self._links: dict[tuple[int, int], list[Hop]] = {}
        for arc in sorted(set(np.flatnonzero(network.passable).tolist()) - barred):
            layer, tail = hierarchy.arc_levels.item(arc), network.tails.item(arc)
            hops = self._links.setdefault((layer, self.domain(layer, tail)), [])
            hops.append(self._hop(tail, network.heads.item(arc), (arc,)))
        self._graphs: dict[tuple[int, int], DomainGraph] = {}
        self._paths: dict[tuple[int, int, int], list[Arcs]] = {}
        self._earlier: Tables | None = None  # it answers for the domains that have not changed
        self._changed: set[tuple[int, int]] = set()

    def without(self, closed: frozenset[int]) -> "Tables":
        """The tables that PRECOMPUTE would make with these arcs gone too."""
        later = copy.copy(self)
        later._earlier, later._graphs, later._paths = self, {}, {}
        later._links, later._changed = {}, set()
        for (layer, domain), hops in self._links.items():
            kept = later._links[layer, domain] = [h for h in hops if h.arcs[0] not in closed]
            if len(kept) < len(hops):
                above = range(layer, self.hierarchy.levels + 1)
                later._changed |= {(n, self.domain(n, hops[0].start)) for n in above}
        return later

    def domain(self, layer: int, router: int) -> int:
        return self.hierarchy.member.item(layer, router)

    def borders(self, layer: int, router: int) -> list[int]:
        """Those of the router's domain. In layer 0 a router is its own domain and border."""
        return self._borders.get((layer, self.domain(layer, router)), [])

    def paths(self, layer: int, start: int, end: int) -> list[Arcs]:
        """Between two nodes of one domain, cheapest first. No two share an SRLG or a link."""
        if start == end:
            return [()]
        if self._earlier and (layer, self.domain(layer, start)) not in self._changed:
            return self._earlier.paths(layer, start, end)
        if (layer, start, end) not in self._paths:
            graph = self._graph(layer, self.domain(layer, start))
            self._paths[layer, start, end] = graph.paths(start, end)
        return self._paths[layer, start, end]

    def entries(self) -> Iterator[tuple[tuple[int, int, int], Arcs]]:
        """Every path of every table, after its [layer, domain, link] identifier."""
        for (layer, domain), routers in sorted(self._nodes.items()):
            for start, end in itertools.permutations(routers, 2):
                for rank, path in enumerate(self.paths(layer, start, end), 1):
                    yield (layer, domain + 1, rank), path

    def paths_found(self, problem: Problem | None = None) -> int:
        """How many paths the tables hold; given a problem, how many are open and in its bounds."""
        return sum(
            problem is None or bool(problem.usable[list(path)].all() and problem.fits(path))
            for _, path in self.entries()
        )

    def _graph(self, layer: int, domain: int) -> DomainGraph:
        if (layer, domain) not in self._graphs:
            routers = self._nodes[layer, domain]
            children = {self.domain(layer - 1, r): self.borders(layer - 1, r) for r in routers}
            check_pairs(sum(len(borders) * (len(borders) - 1) for borders in children.values()))
            crossings = [
                self._hop(start, end, path)
                for borders in children.values()
                for start, end in itertools.permutations(borders, 2)
                for path in self.paths(layer - 1, start, end)
            ]
            hops = self._links.get((layer, domain), []) + crossings
            self._graphs[layer, domain] = DomainGraph(routers, hops, self._places)
        return self._graphs[layer, domain]

    def _hop(self, start: int, end: int, arcs: Arcs) -> Hop:
        links = [link_of(arc) for arc in arcs]
        srlg = {group for link in links for group in self._srlg[link]}
        # Every link is also a risk of its own, so that pruning always removes the accepted path.
        risks = [2 * group for group in srlg] + [2 * link + 1 for link in links]
        return Hop(start, end, arcs, sum(self._costs[link] for link in links), srlg, risks)


def check_pairs(pairs: int) -> None:
    if pairs > _MOST_PAIRS:
        raise LimitError(
            f"MPAS would need paths between {pairs:,} pairs of border routers, and its limit is "
            f"{_MOST_PAIRS:,}; use domains with fewer borders, or another algorithm"
        )


def _places(network: Network) -> Floats:
    """Coordinates in which distance is a straight line; NaN where a router has none."""
    points, geographic = sites([router.attrs for router in network.routers])
    places = np.array([point or (np.nan, np.nan) for point in points], dtype=np.float64)
    if not geographic:
        return places
    east, north = np.radians(places).T
    ring = np.cos(north)
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])
