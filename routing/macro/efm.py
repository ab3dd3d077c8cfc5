"""The Extended Full-Mesh: a few paths for each ordered pair of a domain's border nodes."""

from collections.abc import Iterable, Sequence
from operator import add, le
from typing import NamedTuple

from ..distances import Weights
from .selection import Outlook, Selection

SPARE_ALTERNATIVES = 10


class Vector(NamedTuple):
    """A path and its weights. Vectors sort in depth-first order of link numbers."""

    arcs: tuple[int, ...]
    weights: Weights
    age: int  # nanoseconds that waves took along it


class Pair(NamedTuple):
    found: int  # the paper's P
    paths: list[Vector]


EFM = dict[int, dict[int, Pair]]  # entry router: exit router: what is kept


class Front:
    """Weight vectors of which none dominates another. Equal vectors dominate each other."""

    def __init__(self) -> None:
        self._members: list[Weights] = []

    def covers(self, weights: Weights) -> bool:
        return any(all(map(le, member, weights)) for member in self._members)

    def admit(self, weights: Weights) -> bool:
        """Add `weights`, unless a member dominates it."""
        if self._members:  # most fronts only ever get one
            if self.covers(weights):
                return False
            self._members = [old for old in self._members if not all(map(le, weights, old))]
        self._members.append(weights)
        return True


def non_dominated(vectors: Iterable[Vector]) -> list[Vector]:
    """The Pareto set, in depth-first order. Of equal vectors the first stays."""
    kept: list[Vector] = []
    for vector in sorted(vectors, key=_rank):
        if not any(all(map(le, other.weights, vector.weights)) for other in kept):
            kept.append(vector)
    return sorted(kept)


def joined(heads: Iterable[Vector], tails: Sequence[Vector], limits: Weights) -> list[Vector]:
    """Every head followed by every tail, without those that break a bound."""
    vectors = []
    for head in heads:
        for tail in tails:
            weights = tuple(map(add, head.weights, tail.weights))
            if all(map(le, weights, limits)):
                vectors.append(Vector(head.arcs + tail.arcs, weights, head.age + tail.age))
    return vectors


def fold(
    candidates: Iterable[Vector], selection: Selection, outlook: Outlook | None = None
) -> list[Vector]:
    """Cut candidates back to the ones that an EFM or a wave keeps.

    Which dominated waves escape pruning depends on timing, so a pruned flood drops them all here.
    """
    ordered = non_dominated(candidates) if selection.prunes else sorted(candidates)
    return [ordered[position] for position in selection.choose(ordered, outlook)]


def shortlist(arrivals: Sequence[Vector]) -> list[Vector]:
    """The arrivals worth keeping, best first: the Pareto set, and the best few of the rest."""
    front = set(non_dominated(arrivals))
    spare = sorted((vector for vector in arrivals if vector not in front), key=_rank)
    return sorted([*front, *spare[:SPARE_ALTERNATIVES]], key=_rank)


def _rank(vector: Vector) -> tuple[Weights, tuple[int, ...]]:
    return vector.weights, vector.arcs
