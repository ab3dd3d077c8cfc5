"""A managing node serves the one above it or, at the top, answers the source."""

from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from ...routing.distances import Edge
from ...routing.macro.efm import EFM, Vector, shortlist
from ...routing.macro.search import Work
from ...routing.macro.splice import Leg, best_cases
from ..mechanism.actions import Action, After, Finish, Send
from ..mechanism.place import Place
from .manager import Manager
from .outcomes import DomainEfm, Outcome, Retry
from .query import Border, Delays, Query
from .replies import Offer, Ready
from .scouting import AwaitedBriefing, Bounds, best_between, choose
from .splicing import Splicer, legs_of
from .store import Record
from .transit import EarlyWaves, Transit


class Domain(Manager):
    """A managing node below the top."""

    def __init__(
        self, place: Place, job: int, level: int, query: Query, parent: int | None
    ) -> None:
        """Without a `parent`, only this domain's EFM is wanted."""
        super().__init__(place, job, level, query)
        self._parent = parent
        self._bounds = Bounds()
        self._best: list[Edge] = []  # as its scouts found them
        self._scouted_bytes = 0
        self._early = EarlyWaves()
        place.keep(job, level + 1, self._early)

    def _briefed(self, bounds: Bounds) -> list[Action]:
        self._bounds = bounds
        self._scouted_bytes += self._bytes(bounds.size())
        if self._level > 1:
            return self._brief(bounds)
        if record := self._place.find(self._job, 1, Record):
            efm, notes = choose(record.efm, self._query.selection, bounds)
            return notes + self._ready(record, efm)
        self._inbox.scouting, self._rooms = False, bounds.rooms(self._best, self._selection.limits)
        return self._flood()

    def _scouted(self) -> list[Action]:
        self._best = best_cases(Leg(*ends, paths) for ends, paths in self._inbox.reports.items())
        self._inbox.end_flood()
        offers = self._inbox.offers()
        return self._offer(self._best + [edge for offer in offers for edge in offer.edges()])

    def _origins(self) -> dict[int, int]:
        if self._query.mode != "flood" and not self._keeps:
            return {}
        if self._level == 1 and self._bounds.ahead is not None:
            return {router: router for router in sorted(self._rooms)}
        borders = ((b, reply.child) for reply in self._inbox.children() for b in reply.borders)
        return {border.router: child for border, child in borders if border.reach > self._level}

    def _choose(self, origin: int, end: int, candidates: list[Vector]) -> list[Vector]:
        return self._bounds.select(origin, end, candidates, self._selection)

    def _built(self, record: Record) -> list[Action]:
        if self._parent is None:
            return [Finish(DomainEfm(self._job, self._level, record.efm))]
        if self._chooses_later():
            return self._offer(best_cases(legs_of(record.efm, self._inbox.borders(), 0)))
        return self._ready(record, record.efm)

    def _offer(self, edges: list[Edge]) -> list[Action]:
        routers = [border.router for border in self._inbox.borders()]
        best = best_between(routers, edges, len(self._selection.metrics))
        self._scouted_bytes += self._bytes(len(best))
        self._place.keep(self._job, self._level + 1, AwaitedBriefing(self._briefed))
        return self._reply(Offer(*self._heading(), Work(), None, best))

    def _ready(self, record: Record, efm: EFM) -> list[Action]:
        site, borders, cache = self._place.site, self._inbox.borders(), record.cache
        transit = Transit(site, self._query, self._level + 1, borders, efm, self._bounds)
        self._place.keep(self._job, self._level + 1, transit)
        if cache and self._query.selection.splices:
            cache = replace(cache, legs=legs_of(efm, borders, self._level))
        work = record.work.plus(Work(scouted=self._scouted_bytes))
        reply = Ready(*self._heading(), work, cache)
        actions = self._reply(replace(reply, borders=()) if self._query.scouts else reply)
        return actions + [action for wave in self._early for action in transit.cross(wave)]

    def _heading(self) -> tuple[int, int, int, tuple[Border, ...], Delays]:
        router, borders = self._place.site.router, tuple(self._inbox.borders())
        return self._job, self._level + 1, router, borders, self._inbox.delays()

    def _reply(self, wave: Ready) -> list[Action]:
        return [] if self._parent is None else [Send(wave, self._parent)]

    def _bytes(self, vectors: int) -> int:
        return 8 * len(self._selection.metrics) * vectors


class Top(Manager):
    """The managing node whose domain holds all participants."""

    def __init__(self, place: Place, job: int, query: Query) -> None:
        super().__init__(place, job, query.top, query)
        self._source, self._target = query.source, query.target
        self._asked = place.now - place.latency(self._source)  # when the source did, at the latest

    def _scouted(self) -> list[Action]:
        zero = (0.0,) * len(self._selection.metrics)
        return self._brief(Bounds({self._source: zero}, {self._target: zero}))

    def _origins(self) -> dict[int, int]:
        borders = (
            (b.router, reply.child) for reply in self._inbox.children() for b in reply.borders
        )
        return {router: child for router, child in borders if router in self._query.ends[:1]}

    def _choose(self, origin: int, end: int, candidates: list[Vector]) -> list[Vector]:
        return shortlist(candidates)

    def _built(self, record: Record) -> list[Action]:
        if self._query.mode != "splice":
            pair = record.efm.get(self._source, {}).get(self._target)
            return self._answer(record, pair.paths if pair else (), None)
        if not record.cache:  # waves were lost
            return self._answer(record, (), "flood")
        splicer = Splicer(self._query, record, partial(self._answer, record))
        self._place.keep(self._job, self._level, splicer)
        return splicer.fetch(self._place, self._job)

    def _answer(
        self, record: Record, arrivals: Sequence[Vector], retry: Retry | None
    ) -> list[Action]:
        """If it uses stored paths, first wait for news of any change before the request."""
        cautious = self._query.cautious and record.work.reused > 0

        def send() -> list[Action]:
            stale = cautious and self._store.version != self._version
            outcome = Outcome(
                self._job, self._level, tuple(arrivals), record.work, "stale" if stale else retry
            )
            return [Send(outcome, self._source)]

        wait = self._asked + self._inbox.delays().lag - self._place.now if cautious else -1
        return [After(wait + 1, send)] if wait >= 0 else send()
