"""A managing node invite its children, floods its domain, and folds the reports into an EFM."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from msgspec.structs import replace

from ...routing.distances import Weights
from ...routing.macro.efm import EFM, Pair, Vector
from ...routing.macro.search import Work
from ..mechanism.actions import Action, Folded, Send
from ..mechanism.credit import WHOLE, ReturnedCredit, split
from ..mechanism.place import Place
from ..mechanism.wave import ProtocolWave
from .explorer import Explore, Scout
from .query import Border, CacheInfo, Delays
from .replies import BestCase, Ready, Refund, Report
from .scouting import Bounds, Briefing, Offer, bounds_within
from .store import Record, domain_cache_info, radius, store_at
from .timer import Poll, Timer
from .transit import Cross

if TYPE_CHECKING:
    from .participants import Invite

_Step = Callable[[], list[Action]]


class Manager(ABC):
    """One domain's part in one search. `roles` has what differs between the top and the rest."""

    def __init__(self, place: Place, invite: "Invite") -> None:
        """`invite` is for its children."""
        self._place, self._invite = place, invite
        self._job, self._level, self._query = invite.job, invite.level, invite.query
        self._selection = self._query.selection_at(self._level)
        self._keeps = self._query.keeps(place.site, self._level)
        self._store = store_at(place, self._level)
        self._version = self._store.version
        self._replies: dict[int, Ready] = {}  # the latest of each child
        self._awaited: set[int] = set()
        # Until it is briefed, its children make offers or its floods are of scouts.
        self._scouting = self._query.scouts and (self._level > 1 or self._selection.scouts_first)
        self._next: _Step = self._scouted if self._scouting and self._level > 1 else self._flood
        self._returned: ReturnedCredit | None = None  # once the flood is on
        self._reports: dict[tuple[int, int], list[Vector]] = defaultdict(list)
        self._rooms: dict[int, Weights] = {}  # after scouts: the origins worth a flood
        self._work = Work()  # its own
        self.timer = Timer(place, self._poll, self._expire)
        self.record: Record | None = None  # once the EFM stands

    def begin(self) -> list[Action]:
        if self._query.selection.precomputed:
            self._store.rely(self._place)
        if self._keeps and (record := self._store.recall(self._query)):
            self._replies = {reply.child: reply for reply in record.replies}
            work = Work(reused=record.work.built + record.work.reused)
            self.record = record._replace(work=work)
            return self._built(self.record)
        children = self._place.site.children.get(self._level, ())
        return self._ask((child, self._invite) for child in children)

    def hear(self, reply: Ready) -> list[Action]:
        late = isinstance(reply, Offer) and not self._scouting
        if late or reply.child not in self._awaited:
            return []
        self.timer.heard()
        self._awaited.remove(reply.child)
        if offer := self._replies.get(reply.child):  # which has named the border nodes already
            reply = replace(reply, borders=offer.borders)
        self._replies[reply.child] = reply
        return [] if self._awaited else self._next()

    def collect(self, wave: Report | Refund) -> list[Action]:
        if self.record or not self._returned:
            return []
        self.timer.heard()
        if isinstance(wave, Report) and isinstance(wave, BestCase) == self._scouting:
            self._reports[wave.origin, wave.end] += wave.vectors
        self._returned.add(wave.credit)
        return self._settle()

    @abstractmethod
    def _scouted(self) -> list[Action]:
        """The children have made their offers, or the scouts are back."""

    @abstractmethod
    def _origins(self) -> dict[int, int]:
        """The routers that its flood starts from, each with the child that holds it."""

    @abstractmethod
    def _choose(self, origin: int, end: int, candidates: list[Vector]) -> list[Vector]:
        """What it keeps of one pair's reports."""

    @abstractmethod
    def _built(self, record: Record) -> list[Action]:
        """Its EFM stands."""

    def _ask(self, waves: Iterable[tuple[int, ProtocolWave]]) -> list[Action]:
        sends = [Send(wave, child) for child, wave in waves]
        self._awaited = {send.to for send in sends}
        return [*sends, *self._start_timer()] if sends else self._next()

    def _brief(self, own: Bounds) -> list[Action]:
        """Pass the bounds on down."""
        offers = [reply for reply in self._children() if isinstance(reply, Offer)]
        bounds = bounds_within(offers, own, [*self._origins()], self._selection.limits)
        # A domain that has its paths chooses as it is briefed, so the flood can set out at once.
        early = self._level == 2 and bool(offers) and not self._selection.scouts_first
        self._scouting, self._next = False, self._settle if early else self._flood
        briefings = (Briefing(self._job, self._level, each) for each in bounds)
        actions = self._ask(zip((offer.child for offer in offers), briefings, strict=True))
        return actions + self._flood() if early else actions

    def _flood(self) -> list[Action]:
        self._returned = ReturnedCredit()
        cache, origins = self._cache_info(), self._origins()
        if cache and (efm := self._store.efms.get(cache.state)) is not None:
            return self._finish(efm, Work(reused=1))
        if not origins:
            self._returned.add(WHOLE)
            return self._settle()
        shares = zip(origins.items(), split(WHOLE, len(origins)), strict=True)
        sends = [Send(self._launch(origin, credit), child) for (origin, child), credit in shares]
        return [*sends, *self._start_timer()]

    def _launch(self, origin: int, credit: int) -> ProtocolWave:
        zero = (0.0,) * len(self._selection.metrics)
        if self._scouting:
            return Scout(self._job, 1, origin, None, zero, credit)
        if self._level == 1:
            room = self._rooms.get(origin, ())
            return Explore(self._job, 1, (origin,), (), zero, 0, credit, room)
        return Cross(self._job, self._level, origin, origin, (), (Vector((), zero, 0),), credit)

    def _settle(self) -> list[Action]:
        return (
            self._conclude()
            if self._returned and self._returned.complete and not self._awaited
            else []
        )

    def _conclude(self) -> list[Action]:
        if self._scouting:
            return self._scouted()
        efm: EFM = {}
        notes: list[Action] = []
        borders = {border.router for border in self._borders()}
        chooses_later = self._chooses_later()
        for (origin, end), candidates in sorted(self._reports.items()):
            kept = self._choose(origin, end, candidates)
            efm.setdefault(origin, {})[end] = Pair(len(candidates), kept)
            if end in borders and not chooses_later:
                notes.append(Folded(self._level, origin, end, candidates, kept))
        self._reports.clear()
        return notes + self._finish(efm, Work(built=int(self._level < self._query.top)))

    def _finish(self, efm: EFM, work: Work) -> list[Action]:
        self.timer.stop()
        replies, cache = self._children(), self._cache_info()
        work = work.plus(self._work, *(reply.work for reply in replies))
        self.record = Record(replies, efm, work, cache)
        if cache and self._level < self._query.top:
            self._store.file(cache.state, efm)
        if self._store.version == self._version:
            self._store.remember(self._query, self.record)
        return self._built(self.record)

    def _chooses_later(self) -> bool:
        return self._query.scouts and self._level == 1 and not self._selection.scouts_first

    def _cache_info(self) -> CacheInfo | None:
        caches = [r.cache for r in self._children() if r.cache and r.work.complete]
        if not self._keeps or not self._work.complete or not 0 < len(caches) == len(self._replies):
            return None
        return domain_cache_info(self._place, self._level, self._query, caches)

    def _children(self) -> list[Ready]:
        return [self._replies[child] for child in sorted(self._replies)]

    def _borders(self) -> list[Border]:
        everyone = (border for reply in self._replies.values() for border in reply.borders)
        return sorted((b for b in everyone if b.reach > self._level), key=lambda b: b.router)

    def _delays(self) -> Delays:
        delays = [reply.delays for reply in self._replies.values()]
        lag = radius(self._place, self._level) + max((e.lag for e in delays), default=0)
        return Delays(sum(delays.links for delays in delays), lag)

    def _start_timer(self) -> list[Action]:
        delays = self._delays()
        return self.timer.start(2 * (delays.lag + delays.links))

    def _poll(self) -> list[Action]:
        children = sorted(self._awaited) if self._level > 1 else ()
        return [Send(Poll(self._job, self._level), child) for child in children]

    def _expire(self) -> list[Action]:
        """Waves were lost: go on with what has come."""
        self._work = self._work.plus(Work(complete=False))
        self._awaited.clear()
        return self._conclude() if self._returned else self._next()
