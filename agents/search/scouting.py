"""Lower bounds: each domain's best cases go up the hierarchy, and bounds on the route come down."""

from collections.abc import Callable, Iterable, Sequence
from itertools import permutations
from math import inf
from operator import le
from typing import NamedTuple

from msgspec import Struct

from ...routing.distances import Edge, Weights, backward, least
from ...routing.macro.efm import EFM, Pair, Vector, fold
from ...routing.macro.selection import Outlook, Selection
from ..mechanism.actions import Action, Folded
from ..mechanism.place import Place
from ..mechanism.wave import SCOUTING, ProtocolWave
from .replies import Offer


class Bounds(Struct, frozen=True, array_like=True):
    """By router: the least that each metric can cost from the source, and to the target. A router
    that no route can pass is left out. Without scouting there are no tables."""

    behind: dict[int, Weights] | None = None
    ahead: dict[int, Weights] | None = None

    def outlook(self, origin: int, end: int, metrics: int) -> Outlook | None:
        if self.behind is None or self.ahead is None:
            return None
        never = (inf,) * metrics
        return Outlook(self.behind.get(origin, never), self.ahead.get(end, never))

    def size(self) -> int:
        return len(self.behind or ()) + len(self.ahead or ())

    def room(self, origin: int, end: int, limits: Weights) -> Weights:
        outlook = self.outlook(origin, end, len(limits))
        return outlook.room(limits) if outlook else limits

    def fits(self, origin: int, end: int, weights: Weights, limits: Weights) -> bool:
        return all(map(le, weights, self.room(origin, end, limits)))

    def select(
        self, origin: int, end: int, paths: list[Vector], selection: Selection
    ) -> list[Vector]:
        """Drop what cannot fit, and let the selector choose among the rest."""
        if self.ahead is not None:
            paths = [p for p in paths if self.fits(origin, end, p.weights, selection.limits)]
        return fold(paths, selection, self.outlook(origin, end, len(selection.metrics)))

    def rooms(self, best: list[Edge], limits: Weights) -> dict[int, Weights]:
        """By origin of a best case that fits: the most that any path from there may weigh."""
        rooms: dict[int, Weights] = {}
        for origin, end, weights in best:
            if self.fits(origin, end, weights, limits):
                room = self.room(origin, end, limits)
                rooms[origin] = tuple(map(max, room, rooms.get(origin, room)))
        return rooms


class AwaitedBriefing(NamedTuple):
    """What a domain that has made its offer does with the bounds that come back."""

    then: Callable[[Bounds], list[Action]]


class Briefing(ProtocolWave, frozen=True):
    """Tells a domain the least that a route can cost before and after each of its border nodes."""

    phase = SCOUTING
    bounds: Bounds

    def run(self, place: Place) -> list[Action]:
        awaited = place.find(self.job, self.level, AwaitedBriefing)
        return awaited.then(self.bounds) if awaited else []


def best_between(routers: Sequence[int], edges: list[Edge], metrics: int) -> tuple[Weights, ...]:
    """What a domain with these border nodes offers."""
    reached = {router: least(edges, {router: (0.0,) * metrics}) for router in routers}
    return tuple(reached[a].get(b, (inf,) * metrics) for a, b in permutations(routers, 2))


def bounds_within(
    offers: Sequence[Offer], own: Bounds, origins: Sequence[int], limits: Weights
) -> list[Bounds]:
    """What each child needs, given a domain's `own` bounds and the `origins` of its flood."""
    edges = [edge for offer in offers for edge in offer.edges()]

    def pick(table: dict[int, Weights], routers: Iterable[int]) -> dict[int, Weights]:
        return {router: table[router] for router in routers if router in table}

    while True:
        behind, ahead = least(edges, own.behind or {}), least(backward(edges), own.ahead or {})
        # The cheapest way may break another bound. Without such edges, the bounds draw tighter.
        fitting = [edge for edge in edges if Bounds(behind, ahead).fits(*edge, limits)]
        if len(fitting) == len(edges) or offers[0].level > 2:
            break
        edges = fitting

    bounds = []
    for offer in offers:
        borders = [border.router for border in offer.borders]
        peers = [k.peer for b in offer.borders for k in b.exits if k.level == offer.level]
        bounds.append(Bounds(pick(behind, [*borders, *origins]), pick(ahead, borders + peers)))
    return bounds


def choose(found: EFM, selection: Selection, bounds: Bounds) -> tuple[EFM, list[Action]]:
    """A lowest domain's EFM, from all that its floods found before it was briefed."""
    efm: EFM = {}
    notes: list[Action] = []
    for origin, pairs in found.items():
        for end, (count, paths) in pairs.items():
            kept = bounds.select(origin, end, paths, selection)
            efm.setdefault(origin, {})[end] = Pair(count, kept)
            notes.append(Folded(1, origin, end, paths, kept))
    return efm, notes
