"""How `pareto` looks near the source first. The agents and the engine both go by these rules.

A *ring* is one flood from the source, router by router, with no regard to managing nodes.
"""

from collections.abc import Iterator, Sequence
from operator import add, le
from typing import Literal

from msgspec import Struct

from ..distances import Weights
from .efm import Vector, non_dominated, shortlist
from .selection import Selection

FIRST_HOPS = 3
Fate = Literal["on", "loop", "bound", "dominated", "far"]


class Ring(Struct, frozen=True, array_like=True):
    hops: int | None = None  # the most links that a wave may cross
    home: bool = False  # waves stay in the source's domain
    known: tuple[Weights, ...] = ()  # of the paths found so far, which a wave must be able to beat

    def step(
        self,
        limits: Weights,
        routers: Sequence[int],
        weights: Weights,
        link: tuple[int, int, Weights],
    ) -> tuple[Fate, Weights]:
        """Does a wave that has passed `routers` go on over a link (its peer, level and weights)?"""
        peer, level, added = link
        if peer in routers:
            return "loop", weights
        further = tuple(map(add, weights, added))
        if not all(map(le, further, limits)):
            return "bound", further
        if self.known and any(all(map(le, rival, further)) for rival in self.known):
            return "dominated", further
        spent = self.hops is not None and len(routers) > self.hops
        return "far" if spent or (self.home and level > 1) else "on", further

    def payload(self, arcs: Sequence[int], weights: Weights) -> int:
        return 8 * len(weights) * (1 + len(self.known)) + 4 * len(arcs)


class Rings:
    """The rings of one search. Flood each, and `record` what it found."""

    def __init__(self, selection: Selection, homes: Sequence[Sequence[int]]) -> None:
        """`homes` has each end's domain at every level."""
        source, target = homes
        together = source[1] == target[1]
        # Between domains, stored paths give the answer sooner than a ring would.
        wanted = selection.exhaustive and (together or not selection.precomputed)
        self._blind = [Ring(hops=FIRST_HOPS)] if wanted else []
        if wanted and together and len(source) > 2:
            self._blind.append(Ring(home=True))
        self.arrivals: list[Vector] = []
        self.settled = False  # no path that the arrivals do not dominate can lie further out

    def __iter__(self) -> Iterator[Ring]:
        for ring in self._blind:
            if not self.arrivals and not self.settled:
                yield ring
        if self.arrivals and not self.settled:
            yield Ring(known=tuple(path.weights for path in non_dominated(self.arrivals)))

    def record(self, arrivals: Sequence[Vector], stopped: bool) -> None:
        """`stopped`: the ring's limit stopped a wave that could have gone on."""
        self.arrivals = shortlist([*self.arrivals, *arrivals])
        self.settled = not stopped
