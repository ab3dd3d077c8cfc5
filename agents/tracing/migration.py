"""Bringing a trace of format 1 or 2 up to format 3."""

from typing import TypeVar

from ...common.arcs import link_of
from ...topologies.network import additive
from .format import FORMAT_VERSION, Edge, Flight, Trace

_T = TypeVar("_T")
_NEW_NAMES = {
    "summon": "invite",
    "present": "joining",
    "nudge": "poll",
    "verdict": "outcome",
    "homeward": "response",
}


def migrate(trace: Trace) -> None:
    """Give the kinds of wave their new names, and say which waves searched for a bypass."""
    trace.format_version, trace.kinds = FORMAT_VERSION, _renamed(trace.kinds)
    scenes = [scene for episode in trace.episodes for scene in episode.scenes]
    for scene in scenes:
        scene.sent = _renamed(scene.sent)
        for flight in scene.flights:
            flight.kind = _NEW_NAMES.get(flight.kind, flight.kind)
    if trace.choice:
        standby = [f for scene in scenes if scene.purpose == "standby" for f in scene.flights]
        _mark_bypass_waves(standby, trace.choice.metrics, trace.network.links)


def _renamed(by_kind: dict[str, _T]) -> dict[str, _T]:
    return {_NEW_NAMES.get(kind, kind): value for kind, value in by_kind.items()}


def _mark_bypass_waves(flights: list[Flight], asked: tuple[str, ...], links: list[Edge]) -> None:
    """A bypass is the quickest way round a link, whatever metrics were `asked` for, so its waves
    have one weight. If the request has one too, the links' values show which of the two it is."""
    quickest = "delay" if all("delay" in link.metrics for link in links) else "hops"
    values = dict(enumerate(link.metrics | {"hops": 1} for link in links))

    def error(metric: str, arcs: tuple[int, ...], weight: float) -> float:
        along = (values.get(link_of(arc), {}).get(metric, 0) for arc in arcs)
        return abs(weight - sum(additive(metric, value) for value in along))

    for flight in flights:
        if flight.paths and len(flight.paths[0][1]) == 1:
            arcs, (weight,) = flight.paths[0]
            if len(asked) > 1 or error(quickest, arcs, weight) < error(asked[0], arcs, weight):
                flight.metrics = (quickest,)
