"""Preparing for a failure: a stored alternative, a backup, and bypasses."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from msgspec.structs import replace

from ...routing.answer import Arcs
from ...routing.options import Options
from ...routing.request import Problem, Request
from ...topologies.errors import LimitError
from ...topologies.network import arcs_of
from ..mechanism.labels import Refusal
from ..mechanism.procedures import NEW_JOB, Compute, Launch, Procedure, undisturbed
from ..mechanism.tally import Tally
from ..transports.runtime import Runtime
from .circuit import Bypass, Circuit
from .circuits import Circuits
from .finder import Finder, NoPath, Trip, mirrored
from .link_list import Hop, LinkList, ListLinks
from .records import Service

_UNPROVEN = "that there is none is not proven"


class Protection:
    def __init__(
        self,
        runtime: Runtime,
        connection: int,
        request: Request,
        options: Options,
        service: Service,
        circuits: Circuits,
    ) -> None:
        self._runtime, self._connection, self._request = runtime, connection, request
        self._options, self._service, self._circuits = options, service, circuits
        self.unprotected: str | None = None  # why there is no backup

    def standby(self, working: Circuit) -> Procedure[list[Trip]]:
        """Paths that share no link with the working one. A flood's runners-up mostly do."""
        try:
            return (yield from self._trips(self._request, arcs_of(working.links)))
        except (NoPath, LimitError):
            return []

    def backup(self, working: Circuit) -> Procedure[tuple[Circuit, Circuit] | None]:
        """A working circuit and its reserved backup. The first is a new one, not yet admitted, if
        the present one has no partner."""
        try:
            trips = yield from self._partners(working)
        except (NoPath, LimitError) as failure:
            self.unprotected = f"without the working path's {self._shared}, {failure}"
            if self._service.path:
                proven = isinstance(failure, NoPath) and failure.status == "infeasible"
                self.unprotected += " (proven)" if proven else f"; {_UNPROVEN}"
                return None
            return (yield from self._new_pair())
        for trip in trips:
            backup = yield from self._circuits.reserve(trip, Tally())
            if not isinstance(backup, Refusal):
                self.unprotected = None
                return working, backup
        self.unprotected = f"the set-up of every disjoint path was refused; {_UNPROVEN}"
        return None

    def pays(self, is_better: Callable[[Trip], bool]) -> Procedure[bool]:
        """Would a protected connection end up on a better path? The best has no partner if it was
        given up for a pair, and moving there would only lead back."""
        best, *_ = yield from self._trips(self._request, [])
        if not is_better(best):
            return False
        trial = yield from self._circuits.reserve(best, Tally())
        with suppress(NoPath):
            return not isinstance(trial, Refusal) and bool((yield from self._partners(trial)))
        return is_better((yield from self._choose_pair())[0])

    def bypass(self, working: Circuit) -> Procedure[None]:
        """See to a bypass for every hop that lacks one."""
        directions = (0, 1) if self._runtime.network.directed else (0,)
        yield [
            self._bypass(working, direction, hop)
            for direction in directions
            for hop in range(len(working.paths[direction]))
        ]

    @property
    def _shared(self) -> str:
        return "routers, links and SRLGs" if self._service.disjoint == "node" else "links and SRLGs"

    def _trips(self, request: Request, closed: list[int]) -> Procedure[list[Trip]]:
        finder, tally = Finder(self._runtime, self._connection, self._options), Tally()
        answer = yield from finder.find(request, closed, tally)
        return (yield from finder.trips(answer, request, closed, tally))

    def _partners(self, working: Circuit) -> Procedure[list[Trip]]:
        """The set-up has brought back the SRLGs and the other links of the path's routers."""
        network, links = self._runtime.network, set(working.links)
        risks = {g for path in working.paths for arc in path for g in working.ports[arc].srlg}
        inner: set[int] = set()
        if self._service.disjoint == "node":
            inner = {router for stops in working.stops for router in stops[1:-1]}
            links |= {arc >> 1 for arc in working.ports if network.tails[arc] in inner}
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

    def _choose_pair(self) -> Procedure[list[Trip]]:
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
        return [(path, mirrored(path)) for path in map(_arcs, pair)]

    def _list_links(self, problem: Problem) -> Procedure[LinkList | None]:
        rule, top = (
            replace(problem.rule, connection=self._connection),
            problem.network.hierarchy.levels,
        )
        wave = ListLinks(NEW_JOB, top, rule, problem.metrics, problem.source)
        lists: list[LinkList | None] = yield [Launch(problem.source, wave, self._runtime.upkeep)]
        return lists[0]

    def _bypass(self, working: Circuit, direction: int, hop: int) -> Procedure[None]:
        """The router before a link searches for the quickest way round it: if it can, one that
        shares none of the link's SRLGs. Over undirected links that serves both directions."""
        network, path = self._runtime.network, working.paths[direction]
        arc = path[hop]
        lsps = {arc: working.lsps[direction]}
        if not network.directed:
            lsps[arc ^ 1] = working.lsps[1]
        if lsps.keys() <= working.bypasses.keys():
            return
        near, far = (network.routers[r].id for r in working.stops[direction][hop : hop + 2])
        metric = "delay" if "delay" in network.metrics else "hops"
        finder = Finder(self._runtime, self._connection, Options(max_waves=self._options.max_waves))
        for risks in dict.fromkeys([working.ports[arc].srlg, ()]):
            avoid = (*self._request.avoid, *risks)
            request = Request(near, far, {}, metric, self._request.bandwidth, avoid)
            try:
                # Off the path's own arcs, which traffic would otherwise cross twice.
                answer = yield from finder.find(request, [*path, arc ^ 1], Tally())
            except LimitError:
                return
            if answer.paths:
                ways = {arc: answer.paths[0], arc ^ 1: mirrored(answer.paths[0])}
                makers = {a: partial(Bypass, self._runtime, lsps[a], ways[a]) for a in lsps}
                yield [self._install(working, a, makers[a]) for a in lsps.keys() - working.bypasses]
                return

    def _install(self, working: Circuit, arc: int, make: "partial[Bypass]") -> Procedure[None]:
        bypass = yield from self._circuits.build(make, Tally())
        if not isinstance(bypass, Refusal):
            working.bypasses[arc] = bypass


def _arcs(path: tuple[Hop, ...]) -> Arcs:
    return tuple(hop.arc for hop in path)
