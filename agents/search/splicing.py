"""With stored EFMs, `pareto` needs no flood: the top managing node splices the route.

It has its children's EFMs. From the domains that hold an end it fetches their children's, and from
the two lowest the paths between that end and the border nodes.
"""

from collections.abc import Callable, Sequence

from msgspec import Struct

from ...common.arcs import opposite
from ...routing.macro.efm import EFM, Vector
from ...routing.macro.splice import Leg, splice
from ..mechanism.actions import Action, Send
from ..mechanism.place import Place
from ..mechanism.wave import PATHS, ProtocolWave
from .outcomes import Retry
from .query import Border, Query
from .store import Record, store_at

SOURCE, TARGET = 0, 1


class Subgraph(Struct, frozen=True, array_like=True):
    """What one domain adds to the graph that routes are spliced from. At level 0: the
    paths between the source or the target and the border nodes of its domain."""

    level: int
    number: int
    legs: tuple[Leg, ...]


def legs_of(efm: EFM, borders: Sequence[Border], level: int) -> tuple[Leg, ...]:
    """The EFM of a domain of `level`, and its links to the domains beside it."""
    routers = {border.router for border in borders}
    across = [
        Leg(origin, end, pair.paths)
        for origin, pairs in efm.items()
        for end, pair in pairs.items()
        if end in routers
    ]
    out = [
        Leg(border.router, link.peer, [Vector((link.arc,), link.weights, link.latency)])
        for border in borders
        for link in border.exits
        if link.level == level + 1
    ]
    return (*across, *out)


class Fetch(ProtocolWave, frozen=True):
    """Goes down to the domain of the source or the target, and gathers the stored paths there."""

    phase = PATHS
    query: Query
    side: int  # SOURCE or TARGET
    subgraphs: tuple[Subgraph, ...]

    def run(self, place: Place) -> list[Action]:
        record = place.find(self.job, self.level, Record)
        record = record or store_at(place, self.level).recall(self.query)
        if record is None:
            return self._reply(place, (), "stale")
        if self.level > 1:
            return self.descend(place, record, self.subgraphs + _subgraphs(record, self.level))
        end = (self.query.source, self.query.target)[self.side]
        legs = [Leg(b, end, pairs[end].paths) for b, pairs in record.efm.items() if end in pairs]
        if self.side == SOURCE:
            # The floods ran from the border nodes, so their paths must be reversed.
            arcs = {arc for reply in record.replies if reply.cache for arc in reply.cache.arcs}
            if any(opposite(arc) not in arcs for arc in arcs):
                return self._reply(place, (), "flood")
            legs = [leg.reversed() for leg in legs]
        return self._reply(place, (*self.subgraphs, Subgraph(0, self.side, tuple(legs))))

    def descend(
        self, place: Place, record: Record, subgraphs: tuple[Subgraph, ...]
    ) -> list[Action]:
        home = self.query.homes[self.side][self.level - 1]
        for reply in record.replies:
            if reply.cache and reply.cache.domain == home:
                fetch = Fetch(self.job, self.level - 1, self.query, self.side, subgraphs)
                return [Send(fetch, reply.child)]
        return self._reply(place, ())  # no links lead there

    def _reply(
        self, place: Place, subgraphs: tuple[Subgraph, ...], retry: Retry | None = None
    ) -> list[Action]:
        top = self.query.top
        return [Send(Fetched(self.job, top, subgraphs, retry), place.site.managers[top])]


class Fetched(ProtocolWave, frozen=True):
    """Brings the stored paths around one end to the top managing node."""

    phase = PATHS
    subgraphs: tuple[Subgraph, ...]
    retry: Retry | None

    def run(self, place: Place) -> list[Action]:
        splicer = place.find(self.job, self.level, Splicer)
        return splicer.take(self) if splicer else []


class Splicer:
    """The top managing node's part. It calls `then` with the routes."""

    def __init__(
        self,
        query: Query,
        record: Record,
        then: Callable[[Sequence[Vector], Retry | None], list[Action]],
    ) -> None:
        self._query, self._record, self._then = query, record, then
        self._fetched: list[Fetched] = []

    def fetch(self, place: Place, job: int) -> list[Action]:
        fetches = (Fetch(job, self._query.top, self._query, side, ()) for side in (SOURCE, TARGET))
        return [action for fetch in fetches for action in fetch.descend(place, self._record, ())]

    def take(self, wave: Fetched) -> list[Action]:
        self._fetched.append(wave)
        if len(self._fetched) < 2:
            return []
        query, (one, other) = self._query, self._fetched
        if retry := one.retry or other.retry:
            return self._then((), retry)
        subgraphs = _subgraphs(self._record, query.top) + one.subgraphs + other.subgraphs
        by_domain = {(subgraph.level, subgraph.number): subgraph.legs for subgraph in subgraphs}
        legs = [leg for domain in sorted(by_domain) for leg in by_domain[domain]]
        return self._then(splice(legs, query.source, query.target, query.selection.limits), None)


def _subgraphs(record: Record, level: int) -> tuple[Subgraph, ...]:
    """Those of a domain's children."""
    caches = (reply.cache for reply in record.replies if reply.cache)
    return tuple(Subgraph(level - 1, cache.domain, cache.legs) for cache in caches)
