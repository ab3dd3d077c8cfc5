"""What every algorithm returns."""

from collections.abc import Sequence
from typing import Any, Literal

from msgspec import Struct

from ...common.arcs import Arcs
from ...topologies.network import Network

Status = Literal["found", "infeasible", "not-found"]  # infeasible only when proven


class Flood(Struct):
    """The waves that crossed a link in search of paths, at one level of the hierarchy."""

    level: int
    waves: int = 0
    payload: int = 0  # bytes of path data: 8 per weight and 4 per link that the waves named


class Answer(Struct):
    status: Status
    paths: list[Arcs] = []  # best first; the rest are alternatives
    complete: bool = True  # False when waves were lost, so that a better path may exist
    floods: list[Flood] = []
    details: dict[str, Any] = {}  # what only this algorithm has to say; plain JSON values
    rejected: int = 0  # without a path: how many a user's algorithm offered, all out of bounds


def without_loops(network: Network, walk: Sequence[int]) -> Arcs:
    """Cut the cycles out of a walk. No weight grows, since none is negative."""
    arcs: list[int] = []
    departures: dict[int, int] = {}  # router: the position in `arcs` of the arc that leaves it
    for arc in walk:
        departures[int(network.tails[arc])] = len(arcs)
        arcs.append(arc)
        position = departures.get(int(network.heads[arc]))
        if position is not None:
            for dropped in arcs[position:]:
                del departures[int(network.tails[dropped])]
            del arcs[position:]
    return tuple(arcs)
