"""The links that a wave crosses: those that its sender names, and the underlay's for the rest."""

from typing import NamedTuple

from ...common.arcs import link_of
from ..mechanism.actions import Send
from .sites import Sites


class Way(NamedTuple):
    arcs: tuple[int, ...]
    latency: int


class Ways:
    def __init__(self, sites: Sites) -> None:
        self._sites, self._network = sites, sites.network
        self._known: dict[object, Way | None] = {}

    def of(self, router: int, send: Send) -> Way | None:
        """None if the wave cannot get there."""
        key = router, send.via, send.along, send.to
        try:
            return self._known[key]
        except KeyError:
            return self._known.setdefault(key, self._find(router, send))

    def _find(self, router: int, send: Send) -> Way | None:
        route = self._sites.underlay.route
        if send.along is not None:
            return self._over(send.along) or self._over(route(router, send.to))
        if send.via is None:
            return self._over(route(router, send.to))
        tail, head = int(self._network.tails[send.via]), int(self._network.heads[send.via])
        return self._over(route(router, tail), (send.via,), route(head, send.to))

    def _over(self, *legs: tuple[int, ...] | None) -> Way | None:
        arcs: tuple[int, ...] = ()
        for leg in legs:
            if leg is None:
                return None
            arcs += leg
        down = self._sites.down
        if down and not down.isdisjoint([link_of(arc) for arc in arcs]):
            return None
        return Way(arcs, sum(map(self._sites.latencies.__getitem__, arcs)))
