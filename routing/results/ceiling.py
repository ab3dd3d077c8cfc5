"""The best that the paper's search can do, whatever its selector and T.

Its waves enter each domain once, at every level. This looks at the whole graph, and serves only to
judge a search afterwards.
"""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from operator import add, le

import numpy as np

from ...common.arcs import Arcs, link_of
from ...common.errors import LimitError
from ..distances import Weights, backward, least
from ..problem import Problem

_Domain = tuple[int, int]  # level, number


def best_without_reentry(problem: Problem, most_steps: int = 200_000) -> Arcs | None:
    """The best feasible path that enters no domain twice, or None if there is no such path.

    It finds the best path, forbids coming back to the domains that this path comes back to, and
    tries again. A search of more than `most_steps` partial paths raises a `LimitError`.
    """
    search, guarded = _Search(problem, most_steps), list[_Domain]()
    while (path := search.best(guarded)) and (twice := reentered(problem, path)):
        guarded += twice
    return path


def needs_reentry(problem: Problem, most_steps: int = 20_000) -> bool:
    """Are there feasible paths, all of which enter a domain twice? False if it cannot tell soon."""
    try:
        best = _Search(problem, most_steps).best(())
        twice = best and reentered(problem, best)
        return bool(twice) and best_without_reentry(problem, most_steps) is None
    except LimitError:
        return False


def reentered(problem: Problem, path: Sequence[int]) -> list[_Domain]:
    """The domains that a path from the source leaves and comes back to."""
    network, twice = problem.network, set()
    for level, domains in enumerate(network.hierarchy.member[1:], 1):
        along = domains[network.stops(problem.source, path)]
        visits = along[np.append(True, along[1:] != along[:-1])].tolist()
        twice |= {(level, domain) for domain in visits if visits.count(domain) > 1}
    return sorted(twice)


class _Search:
    """A* over partial paths, each of which knows the guarded domains that it has been in."""

    def __init__(self, problem: Problem, most_steps: int) -> None:
        self._problem, self._most_steps, self._steps = problem, most_steps, 0
        network, arcs = problem.network, np.flatnonzero(problem.usable)
        ends = network.tails[arcs].tolist(), network.heads[arcs].tolist()
        edges = list(zip(*ends, map(tuple, problem.weights[link_of(arcs)].tolist()), strict=True))
        self._zero = (0.0,) * len(problem.metrics)
        self._ahead = least(backward(edges), {problem.target: self._zero})
        self._leaving = defaultdict(list)
        for arc, (tail, head, weights) in zip(arcs.tolist(), edges, strict=True):
            if head in self._ahead:
                self._leaving[tail].append((arc, head, weights))

    def best(self, guarded: Sequence[_Domain]) -> Arcs | None:
        problem, inside = self._problem, self._inside(guarded)
        limits, source = problem.limits.tolist(), problem.source
        queue: list[tuple[Weights, Arcs, int, Weights, int]]
        queue = [(self._zero, (), source, self._zero, inside[source])]
        settled: dict[int, list[tuple[Weights, int]]] = defaultdict(list)
        while queue:
            _, path, router, weights, seen = heappop(queue)
            if router == problem.target:
                return path
            if any(not s & ~seen and all(map(le, w, weights)) for w, s in settled[router]):
                continue
            settled[router].append((weights, seen))
            self._step()
            left = seen & ~inside[router]
            for arc, head, link in self._leaving[router]:
                further = tuple(map(add, weights, link))
                hope = tuple(map(add, further, self._ahead[head]))
                if not inside[head] & left and all(map(le, hope, limits)):
                    heappush(queue, (hope, (*path, arc), head, further, seen | inside[head]))
        return None

    def _inside(self, guarded: Sequence[_Domain]) -> dict[int, int]:
        """By router: a bit for each guarded domain that holds it."""
        inside: dict[int, int] = defaultdict(int)
        for bit, domain in enumerate(guarded):
            for router in self._problem.network.hierarchy.routers(*domain):
                inside[router] |= 1 << bit
        return inside

    def _step(self) -> None:
        self._steps += 1
        if self._steps > self._most_steps:
            raise LimitError(f"the search passed {self._most_steps:,} partial paths")
