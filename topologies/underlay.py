"""What Macro-routing takes for granted: managing nodes, and a way to address a distant router.

A real network gets both from its interior routing protocol. Here they are derived from the links
that are up. The underlay only delivers waves; it knows no metric but delay and picks no user's
path. It uses links both ways, even directed ones.
"""

import heapq
from collections.abc import Collection
from functools import cache, lru_cache

import numpy as np

from .network import Network

_Tree = dict[int, tuple[int, int]]  # router: (nanoseconds from the root, the arc that leads here)


class Underlay:
    def __init__(self, network: Network, down: Collection[int] = ()) -> None:
        """`down` holds the numbers of the links that have failed."""
        self.network = network
        self._member: list[list[int]] = network.hierarchy.member.tolist()
        self._neighbours: list[list[tuple[int, int, int]]] = [[] for _ in network.routers]
        latencies = network.latencies.tolist()
        for number in np.flatnonzero(network.passable[::2]).tolist():
            if number not in down:
                link, latency = network.links[number], latencies[number]
                self._neighbours[link.source].append((link.target, latency, 2 * number))
                self._neighbours[link.target].append((link.source, latency, 2 * number + 1))
        self.component = self._components()
        self.managers = self._elect()  # [level][router]; at level 0 each manages itself
        self._managers_tree = cache(self._grow)
        self._recent_tree = lru_cache(maxsize=32)(self._grow)

    def _components(self) -> list[int]:
        component = [-1] * len(self._neighbours)
        for start in range(len(component)):
            stack = [start] if component[start] < 0 else []
            while stack:
                router = stack.pop()
                component[router] = start
                stack += [peer for peer, _, _ in self._neighbours[router] if component[peer] < 0]
        return component

    def _elect(self) -> list[list[int]]:
        """The router of highest degree manages its domain. Where the network has fallen apart,
        each part of a domain elects its own."""
        ranked = sorted(range(len(self.component)), key=lambda r: -len(self._neighbours[r]))
        managers = []
        for member in self._member:
            parts = list(zip(member, self.component, strict=True))
            elected = {parts[router]: router for router in reversed(ranked)}
            managers.append([elected[part] for part in parts])
        return managers

    def arcs_at(self, router: int) -> list[int]:
        """The arcs away from a router, in order of link number, whichever way their links run."""
        return [arc for _, _, arc in self._neighbours[router]]

    def latency(self, a: int, b: int) -> int | None:
        """Nanoseconds along `route(a, b)`, or None where there is no way."""
        found = self._joining_tree(a, b)
        return None if found is None else found[a][0] + found[b][0]

    def route(self, a: int, b: int) -> tuple[int, ...] | None:
        """The quickest arcs from a to b inside the lowest domain that connects them."""
        tree = self._joining_tree(a, b)
        if tree is None:
            return None
        return (*(arc ^ 1 for arc in self._climb(tree, a)), *reversed(self._climb(tree, b)))

    def _climb(self, tree: _Tree, router: int) -> list[int]:
        arcs = []
        while (arc := tree[router][1]) >= 0:
            arcs.append(arc)
            router = int(self.network.tails[arc])
        return arcs

    def _joining_tree(self, a: int, b: int) -> _Tree | None:
        """A tree that is rooted at one of the two and reaches the other."""
        if a == b:
            return {a: (0, -1)}
        if self.component[a] == self.component[b]:
            for level, member in enumerate(self._member):
                if member[a] == member[b]:
                    # Most waves go to or from a managing node, so its tree is the one to share.
                    root = b if self.managers[level][b] == b else a
                    manages = self.managers[level][root] == root
                    tree = (self._managers_tree if manages else self._recent_tree)(root, level)
                    if a in tree and b in tree:
                        return tree
        return None

    def _grow(self, root: int, level: int) -> _Tree:
        member = self._member[level]
        tree: _Tree = {}
        queue = [(0, -1, root)]
        while queue:
            distance, arc, router = heapq.heappop(queue)
            if router not in tree:
                tree[router] = distance, arc
                for peer, latency, onward in self._neighbours[router]:
                    if peer not in tree and member[peer] == member[root]:
                        heapq.heappush(queue, (distance + latency, onward, peer))
        return tree


@lru_cache(maxsize=4)
def underlay_of(network: Network) -> Underlay:
    """The underlay with every link up, shared between requests."""
    return Underlay(network)
