"""What children and floods send to a managing node, and the `Inbox` that gathers it there."""

from collections import defaultdict
from collections.abc import Callable
from itertools import permutations

from msgspec.structs import replace

from ...routing.distances import Edge, Weights
from ...routing.macro.efm import Vector
from ...routing.macro.search import Work
from ..mechanism.actions import Action, Died, Send
from ..mechanism.credit import ReturnedCredit
from ..mechanism.place import Place
from ..mechanism.wave import PARTICIPANTS, PATHS, SCOUTING, ProtocolWave
from .query import Border, CacheInfo, Delays
from .timer import Timer


class Ready(ProtocolWave, frozen=True):
    """A domain names its border nodes to the managing node above, once its own EFM is built."""

    phase = PATHS
    child: int
    borders: tuple[Border, ...]
    delays: Delays
    work: Work
    cache: CacheInfo | None  # if it is to be stored

    def run(self, place: Place) -> list[Action]:
        inbox = place.find(self.job, self.level, Inbox)
        return inbox.take_reply(self) if inbox else []


class Joining(Ready, frozen=True):
    """A router answers its invitation."""

    phase = PARTICIPANTS


class Offer(Ready, frozen=True):
    """A domain offers the best case for each pair of its border nodes, before it chooses."""

    phase = SCOUTING
    best: tuple[Weights, ...]  # for the `permutations` of its border nodes

    def edges(self) -> list[Edge]:
        """Its best cases, and its links to the other children."""
        pairs = permutations((border.router for border in self.borders), 2)
        return [(a, b, best) for (a, b), best in zip(pairs, self.best, strict=True)] + [
            (border.router, link.peer, link.weights)
            for border in self.borders
            for link in border.exits
            if link.level == self.level
        ]


class Report(ProtocolWave, frozen=True):
    """Paths between two border nodes, for the managing node."""

    phase = PATHS
    origin: int
    end: int
    vectors: tuple[Vector, ...]
    credit: int

    def run(self, place: Place) -> list[Action]:
        inbox = place.find(self.job, self.level, Inbox)
        return inbox.take_credit(self) if inbox else []


class BestCase(Report, frozen=True):
    """The least of each metric that scouts found between two border nodes."""


class Refund(ProtocolWave, frozen=True):
    """A dead wave's credit, for the managing node."""

    phase = PATHS
    credit: int

    def run(self, place: Place) -> list[Action]:
        inbox = place.find(self.job, self.level, Inbox)
        return inbox.take_credit(self) if inbox else []


class Inbox:
    """What a managing node has received in one search, and what it still waits for."""

    def __init__(
        self, place: Place, job: int, level: int, then: Callable[[], list[Action]]
    ) -> None:
        """It calls `then` each time that all it waits for has come, or its timer has run out."""
        self._place, self._level, self._then = place, level, then
        self.replies: dict[int, Ready] = {}  # the latest of each child
        self.reports: dict[tuple[int, int], list[Vector]] = defaultdict(list)  # by origin and end
        self.awaited: set[int] = set()  # children
        self.credit: ReturnedCredit | None = None  # while a flood runs
        self.scouting = False  # it takes offers and best cases, and no paths yet
        self.complete = True  # no wave was given up as lost
        self._timer = Timer(place, job, level, self.awaited, self._expire)
        place.keep(job, level, self)

    def take_reply(self, reply: Ready) -> list[Action]:
        late = isinstance(reply, Offer) and not self.scouting
        if late or reply.child not in self.awaited:
            return []
        self.awaited.remove(reply.child)
        if offer := self.replies.get(reply.child):  # which has named the border nodes already
            reply = replace(reply, borders=offer.borders)
        self.replies[reply.child] = reply
        return self._received()

    def take_credit(self, wave: Report | Refund) -> list[Action]:
        if not self.credit:
            return []
        if isinstance(wave, Report) and isinstance(wave, BestCase) == self.scouting:
            self.reports[wave.origin, wave.end] += wave.vectors
        self.credit.add(wave.credit)
        return self._received()

    def wait(self, sends: list[Send]) -> list[Action]:
        """Send these waves, and wait for the children that are `awaited` and for any `credit`."""
        if not sends:
            return self._received()
        delays = self.delays()
        return [*sends, *self._timer.start(2 * (delays.lag + delays.links))]

    def end_flood(self) -> None:
        """Forget the reports, and ignore any that come late."""
        self.credit, self._timer.running = None, False
        self.reports.clear()

    def children(self) -> list[Ready]:
        return [self.replies[child] for child in sorted(self.replies)]

    def offers(self) -> list[Offer]:
        return [reply for reply in self.children() if isinstance(reply, Offer)]

    def borders(self) -> list[Border]:
        """The border nodes of its own domain."""
        everyone = (border for reply in self.replies.values() for border in reply.borders)
        return sorted((b for b in everyone if b.reach > self._level), key=lambda b: b.router)

    def delays(self) -> Delays:
        below = [reply.delays for reply in self.replies.values()]
        lag = self._place.radius(self._level) + max((each.lag for each in below), default=0)
        return Delays(sum(each.links for each in below), lag)

    def _received(self) -> list[Action]:
        self._timer.heard()
        waiting = self.awaited or (self.credit and not self.credit.complete)
        return [] if waiting else self._then()

    def _expire(self) -> list[Action]:
        """Waves were lost: go on with what has come."""
        self.complete = False
        self.awaited.clear()
        return self._then()


def unexpected(place: Place, job: int, level: int, credit: int) -> list[Action]:
    """End a flooding wave at a place whose invitation was lost. Its managing node knows that."""
    return [Died("dead end"), Send(Refund(job, level, credit), place.site.managers[level])]
