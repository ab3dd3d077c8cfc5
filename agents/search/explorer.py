"""Phase 2 at a router: waves clone themselves along the links of a lowest domain."""

from collections import defaultdict
from operator import add, le

from ...common.arcs import opposite
from ...routing.distances import Weights
from ...routing.macro.efm import Front, Vector
from ..mechanism.actions import Action, Died, Send
from ..mechanism.credit import split
from ..mechanism.place import Place
from ..mechanism.site import Port
from ..mechanism.wave import PATHS, ProtocolWave
from .query import Border, Exit, Query
from .replies import BestCase, Refund, Report, unexpected


class Explore(ProtocolWave, frozen=True):
    """Floods a lowest domain, router by router."""

    phase = PATHS
    routers: tuple[int, ...]  # its origin first
    arcs: tuple[int, ...]
    weights: Weights
    launched: int  # by its origin's clock, in nanoseconds
    credit: int
    room: Weights = ()  # after scouting: what it may weigh, in place of the request's bounds

    def run(self, place: Place) -> list[Action]:
        if explorer := place.find(self.job, 1, Explorer):
            return explorer.explore(self, place.now)
        return unexpected(place, self.job, self.level, self.credit)

    def payload(self) -> int:
        return 8 * (len(self.weights) + len(self.room)) + 4 * len(self.arcs)


class Scout(ProtocolWave, frozen=True):
    """Floods a lowest domain for the least that each metric can be, and carries no path."""

    phase = PATHS
    origin: int
    arc: int | None  # that it came by
    weights: Weights
    credit: int

    def run(self, place: Place) -> list[Action]:
        if explorer := place.find(self.job, 1, Explorer):
            return explorer.scout(self)
        return unexpected(place, self.job, self.level, self.credit)

    def payload(self) -> int:
        return 8 * len(self.weights)


class Explorer:
    """A router's part in one search. It checks its links once, when it is invited."""

    def __init__(self, place: Place, query: Query) -> None:
        site = place.site
        self._router, self._manager = site.router, site.managers[1]
        self._selection = query.selection_at(1)
        self._fronts: dict[int, Front] = defaultdict(Front)  # by origin
        self._least: dict[int, Weights] = {}  # likewise
        usable, refused = place.split_ports(query.rule, query.top)
        self._open = [(port, query.weights(port)) for port in usable]
        self._refused = [Died(cause, port.arc) for port, cause in refused if port.level == 1]
        terminal = site.router in query.ends
        self._reach = query.top + 1 if terminal else query.reach(site)
        self._final = terminal and query.top == 1 and site.router == query.target
        # Any router may be the end of a later request that is spliced from stored paths.
        self._reports = self._reach > 1 or (query.selection.splices and query.keeps(site, 1))

    def borders(self) -> tuple[Border, ...]:
        """Itself, if it is a border node."""
        exits = tuple(
            Exit(port.arc, port.level, port.peer, port.peer_manager, weights, port.latency)
            for port, weights in self._open
            if port.level > 1
        )
        return (Border(self._router, self._reach, exits),) if self._reach > 1 else ()

    def explore(self, wave: Explore, now: int) -> list[Action]:
        origin = wave.routers[0]
        launched = wave.launched if wave.arcs else now
        # The target prunes no wave: even a dominated arrival is an alternative.
        prunes = self._selection.prunes and not self._final
        if prunes and not self._fronts[origin].admit(wave.weights):
            return [Died("dominated"), self._refund(wave)]

        actions: list[Action] = [Died("arrived")] if self._final else [*self._refused]
        onward = [] if self._final else self._onward(wave, actions)
        reports = self._reports and self._router != origin
        if not onward and not self._final:
            actions.append(Died("dead end"))
        if not onward and not reports:
            return [*actions, self._refund(wave)]

        credits = split(wave.credit, len(onward) + reports)
        if reports:
            path = Vector(wave.arcs, wave.weights, now - launched)
            report = Report(wave.job, 1, origin, self._router, (path,), credits.pop())
            actions.append(Send(report, self._manager))
        for (port, weights), credit in zip(onward, credits, strict=True):
            routers, arcs = (*wave.routers, port.peer), (*wave.arcs, port.arc)
            clone = Explore(wave.job, 1, routers, arcs, weights, launched, credit, wave.room)
            actions.append(Send(clone, port.peer, via=port.arc))
        return actions

    def scout(self, wave: Scout) -> list[Action]:
        before = self._least.get(wave.origin)
        least = self._least[wave.origin] = tuple(map(min, wave.weights, before or wave.weights))
        if least == before:
            return [Died("dominated"), self._refund(wave)]
        onward = [
            (p, link) for p, link in self._open if p.level == 1 and opposite(p.arc) != wave.arc
        ]
        reports = self._reports and self._router != wave.origin
        if not onward and not reports:
            return [Died("dead end"), self._refund(wave)]

        credits, actions = split(wave.credit, len(onward) + reports), list[Action]()
        if reports:
            best = (Vector((), least, 0),)
            report = BestCase(wave.job, 1, wave.origin, self._router, best, credits.pop())
            actions.append(Send(report, self._manager))
        for (port, link), credit in zip(onward, credits, strict=True):
            clone = Scout(wave.job, 1, wave.origin, port.arc, tuple(map(add, least, link)), credit)
            actions.append(Send(clone, port.peer, via=port.arc))
        return actions

    def _onward(self, wave: Explore, deaths: list[Action]) -> list[tuple[Port, Weights]]:
        """The links to clone onto. A clone that would die on arrival is never sent."""
        onward = []
        for port, link in self._open:
            if port.level > 1:
                continue
            if port.peer in wave.routers:
                deaths.append(Died("loop", port.arc))
                continue
            weights = tuple(map(add, wave.weights, link))
            if all(map(le, weights, wave.room or self._selection.limits)):
                onward.append((port, weights))
            else:
                deaths.append(Died("bound", port.arc))
        return onward

    def _refund(self, wave: Explore | Scout) -> Send:
        return Send(Refund(wave.job, 1, wave.credit), self._manager)
