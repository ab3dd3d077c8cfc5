"""Preparing for a failure: a stored alternative, a backup, and bypasses."""

from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial

from msgspec.structs import replace

from ....common.arcs import Arcs, arcs_of, link_of, opposite, way_back
from ....common.errors import LimitError
from ....routing.problem import Problem
from ....routing.spec import Options, Request
from ...mechanism.labels import Refusal
from ...mechanism.procedures import NEW_JOB, Cancelled, Compute, Launch, Procedure, undisturbed
from ...mechanism.tally import Tally
from ..router.link_list import Hop, LinkList, ListLinks
from .circuit import Bypass, Circuit
from .circuits import Circuits
from .finder import Finder, NoPath, TwoWayPath, links_of

_UNPROVEN = "that there is none is not proven"


class Protection:
    def __init__(self, circuits: Circuits) -> None:
        self._runtime, self._connection, self._circuits = (
            circuits.runtime,
            circuits.connection,
            circuits,
        )
        spec = circuits.spec
        self._request, self._options, self._service = spec.request, spec.options, spec.service
        self.unprotected: str | None = None  # why there is no backup

    def standby(self, working: Circuit) -> Procedure[list[TwoWayPath]]:
        """Paths that share no link with the working one. A flood's runners-up mostly do."""
        try:
            return (yield from self._trips(self._request, arcs_of(working.links)))
        except (NoPath, LimitError):
            return []

    def backup(self, working: Circuit) -> Procedure[tuple[Circuit, Circuit] | None]:
        """A working circuit and its reserved backup. The first is a new one, not yet admitted, if
        the present one has no partner."""
        refused: set[int] = set()  # links; the search cannot see what its own bypasses hold
        while True:
            try:
                trips = yield from self._partners(working, refused)
            except (NoPath, LimitError) as failure:
                if refused:
                    break
                return (yield from self._without_partner(failure))
            known = len(refused)
            for trip in (trip for trip in trips if refused.isdisjoint(links_of(trip))):
                backup = yield from self._circuits.reserve(trip, Tally())
                if not isinstance(backup, Refusal):
                    self.unprotected = None
                    return working, backup
                refused |= set() if backup.arc is None else {link_of(backup.arc)}
            if len(refused) == known:
                break
        self.unprotected = f"the set-up of every disjoint path was refused; {_UNPROVEN}"
        return None

    def _without_partner(self, failure: Exception) -> Procedure[tuple[Circuit, Circuit] | None]:
        self.unprotected = f"without the working path's {self._shared}, {failure}"
        if not self._service.path:
            return (yield from self._new_pair())
        proven = isinstance(failure, NoPath) and failure.status == "infeasible"
        self.unprotected += " (proven)" if proven else f"; {_UNPROVEN}"
        return None

    def pays(self, is_better: Callable[[TwoWayPath], bool]) -> Procedure[bool]:
        """Would a protected connection end up on a better path? The best has no partner if it was
        given up for a pair, and moving there would only lead back."""
        best, *_ = yield from self._trips(self._request, [])
        if not is_better(best):
            return False
        trial = yield from self._circuits.reserve(best, Tally())
        with suppress(NoPath):
            return not isinstance(trial, Refusal) and bool((yield from self._partners(trial)))
        return is_better((yield from self._choose_pair())[0])

    def hops(self, working: Circuit) -> list[int]:
        """The arcs that should each have a bypass. Over undirected links those of the way there
        are enough, since each bypass runs both ways."""
        there, back = working.paths if self._service.local_repair else ((), ())
        return [*there, *back] if self._runtime.network.directed else [*there]

    def unguarded(self, working: Circuit) -> list[int]:
        """The hops without a bypass, or with one that has failed or changed."""
        return [
            arc
            for arc in self.hops(working)
            if not (bypass := working.bypasses.get(arc))
            or bypass.dead
            or ((bypass.updated or bypass.is_overbooked) and link_of(arc) not in working.dead)
        ]

    def bypass(self, working: Circuit) -> Procedure[None]:
        """All hops try at once. They may take each other's room, so those that were refused then
        try one by one, each keeping off the links that refuse it."""
        hops = self.unguarded(working)
        refusals = yield [self._bypass(working, arc, []) for arc in hops]
        for arc, refusal in zip(hops, refusals, strict=True):
            refused: list[int] = []
            while refusal:
                yield from self._circuits.released()
                refusal = yield from self._bypass(working, arc, refused)
                if refusal is None or refusal.arc is None:
                    break
                refused.append(link_of(refusal.arc))

    @property
    def _shared(self) -> str:
        return "routers, links and SRLGs" if self._service.disjoint == "node" else "links and SRLGs"

    def _trips(self, request: Request, closed: list[int]) -> Procedure[list[TwoWayPath]]:
        finder, tally = Finder(self._runtime, self._connection, self._options), Tally()
        answer = yield from finder.find(request, closed, tally)
        return (yield from finder.trips(answer, request, closed, tally))

    def _partners(
        self, working: Circuit, refused: Collection[int] = ()
    ) -> Procedure[list[TwoWayPath]]:
        """The set-up has brought back the SRLGs and the other links of the path's routers."""
        network, links = self._runtime.network, {*working.links, *refused}
        risks = {g for path in working.paths for arc in path for g in working.ports[arc].srlg}
        inner: set[int] = set()
        if self._service.disjoint == "node":
            inner = {router for stops in working.stops for router in stops[1:-1]}
            links |= {link_of(arc) for arc in working.ports if network.tails[arc] in inner}
        request = replace(self._request, avoid=tuple(sorted({*self._request.avoid, *risks})))
        found = yield from self._trips(request, arcs_of(links))
        # A link that was down at the time of the set-up may lead to one of those routers.
        if trips := [t for t in found if inner.isdisjoint(network.heads[[*t[0], *t[1]]].tolist())]:
            return trips
        raise NoPath("not-found", "no path was found")

    def _new_pair(self) -> Procedure[tuple[Circuit, Circuit] | None]:
        try:
            trips = yield from self._choose_pair()
        except NoPath as failure:
            self.unprotected = f"{self.unprotected}; {failure}"
            return None
        working, backup = yield [self._circuits.reserve(trip, Tally()) for trip in trips]
        if isinstance(working, Refusal) or isinstance(backup, Refusal):
            self.unprotected = "there is a disjoint pair, but its set-up was refused"
            return None
        self.unprotected = None
        return working, backup

    def _choose_pair(self) -> Procedure[list[TwoWayPath]]:
        from .pairs import Pairing, Undecided  # NetworkX is slow to load

        problem = Problem(self._runtime.network, self._request)
        listed = yield from undisturbed(
            self._runtime.convergence, lambda: self._list_links(problem)
        )
        unproven = NoPath("not-found", f"no other disjoint pair was found, but {_UNPROVEN}")
        if listed is None:
            raise unproven
        limits, directed = tuple(problem.limits.tolist()), problem.network.directed
        pairing = Pairing(problem.source, problem.target, limits, self._service.disjoint == "node")
        find = pairing.find_trips if directed else pairing.find
        try:
            (pair,) = yield [Compute(partial(find, listed.hops))]
        except Undecided:
            raise unproven from None
        if pair is None:
            raise NoPath("infeasible", "no other disjoint pair exists either (proven)")
        if directed:
            return [(_arcs(there), _arcs(back)) for there, back in pair]
        return [(path, way_back(path)) for path in map(_arcs, pair)]

    def _list_links(self, problem: Problem) -> Procedure[LinkList | None]:
        rule, top = (
            replace(problem.rule, connection=self._connection),
            problem.network.hierarchy.levels,
        )
        wave = ListLinks(NEW_JOB, top, rule, problem.metrics, problem.source)
        lists: list[LinkList | None] = yield [Launch(problem.source, wave, self._runtime.upkeep)]
        return lists[0]

    def _bypass(self, working: Circuit, arc: int, refused: list[int]) -> Procedure[Refusal | None]:
        """Set up the best way round a hop, in place of any other. It stands both ways or not at
        all."""
        if old := working.bypasses.get(arc):
            old.updated = False
            # To a search our own bookings are free, even where they overfill a link.
            refused = [*refused, *(link_of(a) for a, port in old.ports.items() if port.overbooked)]
        try:
            way = yield from self._way_round(working, arc, refused)
        except Cancelled:
            if old:
                old.updated = True
            raise
        if not way or (old and old.ways[arc] == way):
            return None
        ways = (
            {arc: way}
            if self._runtime.network.directed
            else {arc: way, opposite(arc): way_back(way)}
        )
        if old:  # a rule has room for one bypass only
            working.bypasses = {a: kept for a, kept in working.bypasses.items() if kept is not old}
            self._circuits.retire(old)
        make = partial(Bypass, self._runtime, working, ways)
        bypass = yield from self._circuits.build(make, Tally())
        if isinstance(bypass, Refusal):
            return bypass
        bypass.role = "bypass"
        working.bypasses |= dict.fromkeys(ways, bypass)
        return None

    def _way_round(self, working: Circuit, arc: int, refused: list[int]) -> Procedure[Arcs]:
        """The router before a link searches for the quickest way round it: if it can, one that
        shares none of the link's SRLGs. Empty if there is none."""
        network = self._runtime.network
        near, far = (network.routers[ends[arc]].id for ends in (network.tails, network.heads))
        metric = "delay" if "delay" in network.metrics else "hops"
        request = replace(self._request, source=near, target=far, bounds={}, minimize=metric)
        # Off the path's own arcs, which traffic would otherwise cross twice.
        closed = [*working.paths[arc not in working.paths[0]], opposite(arc), *arcs_of(refused)]
        finder = Finder(self._runtime, self._connection, Options(max_waves=self._options.max_waves))
        with suppress(LimitError):
            for risks in dict.fromkeys([working.ports[arc].srlg, ()]):
                apart = replace(request, avoid=(*request.avoid, *risks))
                if paths := (yield from finder.find(apart, closed, Tally())).paths:
                    return paths[0]
        return ()


def _arcs(path: tuple[Hop, ...]) -> Arcs:
    return tuple(hop.arc for hop in path)
