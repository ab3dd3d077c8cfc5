"""A managing node serves the one above it or, at the top, answers the source."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from msgspec.structs import replace

from ...routing.distances import Edge
from ...routing.macro.efm import EFM, Vector, shortlist
from ...routing.macro.search import Work
from ...routing.macro.splice import Leg, best_cases
from ..mechanism.actions import Action, After, Finish, Send
from ..mechanism.place import Place
from .manager import Manager
from .memory import Memory
from .query import Border, Delays
from .replies import DomainEfm, Outcome, Ready, Retry
from .scouting import Bounds, Offer, best_between, choose
from .splicing import Splicer, legs_of
from .store import Record
from .transit import Cross, Transit

if TYPE_CHECKING:
    from .participants import Invite


class Domain(Manager):
    def __init__(self, place: Place, invite: "Invite", parent: int | None) -> None:
        """Without a `parent`, its EFM is wanted for its own sake."""
        super().__init__(place, invite)
        self._parent = parent
        self._bounds = Bounds()
        self._best: list[Edge] = []  # as its scouts found them
        self._scouted_bytes = 0
        self._transit: Transit | None = None
        self._early: list[Cross] = []  # waves that overtook its briefing
        memory = place.memory(self._job, Memory)
        memory.managers[self._level] = memory.domains[self._level] = self

    def cross(self, wave: Cross) -> list[Action]:
        if self._transit:
            return self._transit.cross(wave)
        self._early.append(wave)
        return []

    def brief(self, bounds: Bounds) -> list[Action]:
        self._bounds = bounds
        self._scouted_bytes += self._bytes(bounds.size())
        if self._level > 1:
            return self._brief(bounds)
        if not self.record:
            self._scouting, self._rooms = False, bounds.rooms(self._best, self._selection.limits)
            return self._flood()
        efm, notes = choose(self.record.efm, self._query.selection, bounds)
        return notes + self._ready(self.record, efm)

    def _scouted(self) -> list[Action]:
        self.timer.stop()
        self._best = best_cases(Leg(*ends, paths) for ends, paths in self._reports.items())
        self._reports.clear()
        self._returned = None
        offers = (reply for reply in self._children() if isinstance(reply, Offer))
        return self._offer(self._best + [edge for offer in offers for edge in offer.edges()])

    def _origins(self) -> dict[int, int]:
        if self._query.mode != "flood" and not self._keeps:
            return {}
        if self._level == 1 and self._bounds.ahead is not None:
            return {router: router for router in sorted(self._rooms)}
        borders = ((b, reply.child) for reply in self._children() for b in reply.borders)
        return {border.router: child for border, child in borders if border.reach > self._level}

    def _choose(self, origin: int, end: int, candidates: list[Vector]) -> list[Vector]:
        return self._bounds.select(origin, end, candidates, self._selection)

    def _built(self, record: Record) -> list[Action]:
        if self._parent is None:
            return [Finish(DomainEfm(self._job, self._level, record.efm))]
        if self._chooses_later():
            return self._offer(best_cases(legs_of(record.efm, self._borders(), 0)))
        return self._ready(record, record.efm)

    def _offer(self, edges: list[Edge]) -> list[Action]:
        routers = [border.router for border in self._borders()]
        best = best_between(routers, edges, len(self._selection.metrics))
        self._scouted_bytes += self._bytes(len(best))
        return self._reply(Offer(*self._heading(), Work(), None, best))

    def _ready(self, record: Record, efm: EFM) -> list[Action]:
        site, borders, cache = self._place.site, self._borders(), record.cache
        self._transit = Transit(site, self._query, self._level + 1, borders, efm, self._bounds)
        if cache and self._query.selection.splices:
            cache = replace(cache, legs=legs_of(efm, borders, self._level))
        work = record.work.plus(Work(scouted=self._scouted_bytes))
        reply = Ready(*self._heading(), work, cache)
        actions = self._reply(replace(reply, borders=()) if self._query.scouts else reply)
        return actions + [action for wave in self._early for action in self._transit.cross(wave)]

    def _heading(self) -> tuple[int, int, int, tuple[Border, ...], Delays]:
        router, borders = self._place.site.router, tuple(self._borders())
        return self._job, self._level + 1, router, borders, self._delays()

    def _reply(self, wave: Ready) -> list[Action]:
        return [] if self._parent is None else [Send(wave, self._parent)]

    def _bytes(self, vectors: int) -> int:
        return 8 * len(self._selection.metrics) * vectors


class Top(Manager):
    def __init__(self, place: Place, invite: "Invite") -> None:
        super().__init__(place, invite)
        self._source, self._target = self._query.source, self._query.target
        self._asked = place.now - place.latency(self._source)  # when the source did, at the latest
        place.memory(self._job, Memory).managers[self._level] = self

    def _scouted(self) -> list[Action]:
        zero = (0.0,) * len(self._selection.metrics)
        return self._brief(Bounds({self._source: zero}, {self._target: zero}))

    def _origins(self) -> dict[int, int]:
        borders = ((b.router, reply.child) for reply in self._children() for b in reply.borders)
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
        self._place.memory(self._job, Memory).splicer = splicer
        return splicer.fetch(self._place, self._job)

    def _answer(
        self, record: Record, arrivals: Sequence[Vector], retry: Retry | None
    ) -> list[Action]:
        """If it leans on stored paths, first wait for news of any change before the request."""
        waits_for_changes = self._query.waits_for_changes and record.work.reused > 0

        def send() -> list[Action]:
            stale = waits_for_changes and self._store.version != self._version
            outcome = Outcome(
                self._job, self._level, tuple(arrivals), record.work, "stale" if stale else retry
            )
            return [Send(outcome, self._source)]

        wait = self._asked + self._delays().lag - self._place.now if waits_for_changes else -1
        return [After(wait + 1, send)] if wait >= 0 else send()
