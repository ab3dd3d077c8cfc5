"""Distance-vector routing, as in RIP: each router tells its neighbours its distances."""

from dataclasses import dataclass
from math import inf

from macroroute import Place, Wave

HOLD_MS = 20  # a router gathers news for this long before it passes it on
TIMEOUT_MS = 1000  # a route that is no longer advertised is believed for this long


@dataclass
class Route:
    cost: float = inf
    hops: int = 0
    via: str | None = None


class DistanceVector(Wave):
    """Runs at the start, and whenever one of the router's links changes."""

    metric: str = "cost"
    split_horizon: bool = True  # offer no route to the neighbour that it leads through
    poison_reverse: bool = True  # with split horizon: tell that neighbour so at once
    infinity: int | None = None  # hops; by default, the number of routers that it has heard of

    def run(self, place: Place) -> None:
        memory = place.memory
        if not memory:
            memory.update(routes={place.router: Route(0)}, heard={}, stale=set(), protocol=self)
            place.on_link_change(self)
        peers = {link.peer for link in place.links}
        memory["heard"] = {peer: told for peer, told in memory["heard"].items() if peer in peers}
        self.choose(place, set(memory["routes"]))
        self.advertise(place, list(memory["routes"]), self.poison_reverse)

    def choose(self, place: Place, routers: set[str]) -> list[str]:
        """The Bellman-Ford step. Returns the routers whose routes have changed."""
        routes, heard, changed = place.memory["routes"], place.memory["heard"], []
        infinity = self.infinity or len(routes)
        for router in sorted(routers - {place.router}):
            best, exit = Route(), None
            for link in place.links:
                _, cost, hops = heard.get(link.peer, {}).get(router, (0, inf, 0))
                cost, hops = cost + link.weights[self.metric], hops + 1
                if hops < infinity and (cost, hops) < (best.cost, best.hops):
                    best, exit = Route(cost, hops, link.peer), link
            place.forward(router, exit)
            if best != routes[router]:
                routes[router] = best
                changed.append(router)
        return changed

    def advertise(self, place: Place, routers: list[str], poison: bool) -> None:
        routes = {router: place.memory["routes"][router] for router in routers}
        for link in place.links:
            vector = {}
            for router, route in routes.items():
                if not self.split_horizon or route.via != link.peer:
                    vector[router] = route.cost, route.hops
                elif poison:
                    vector[router] = inf, 0
            if vector:
                place.send(link, Vector(place.now, vector))
        if self.split_horizon and not poison and routers:
            place.after(TIMEOUT_MS, Timeout(routers))


class Vector(Wave):
    """The cost and the hops from the sender to some routers."""

    sent: float  # waves may overtake each other, so an entry keeps the time of its news
    distances: dict[str, tuple[float, int]]

    def run(self, place: Place) -> None:
        if place.came_by is None:
            return  # no link leads back, so these routes are of no use here
        memory = place.memory
        if not memory["stale"]:
            place.after(HOLD_MS, Update())
        told = memory["heard"].setdefault(place.came_by.peer, {})
        for router, (cost, hops) in self.distances.items():
            if router not in told or told[router][0] <= self.sent:
                told[router] = self.sent, cost, hops
        memory["stale"].update(self.distances)
        if new := [router for router in self.distances if router not in memory["routes"]]:
            memory["routes"] |= {router: Route() for router in new}
            memory["stale"].update(memory["routes"])  # infinity has grown


class Update(Wave):
    def run(self, place: Place) -> None:
        protocol, stale = place.memory["protocol"], place.memory["stale"]
        protocol.advertise(place, protocol.choose(place, stale), protocol.poison_reverse)
        stale.clear()


class Timeout(Wave):
    """Only changes are sent, so no route ages by itself. This ends those that RIP would let age."""

    routers: list[str]

    def run(self, place: Place) -> None:
        place.memory["protocol"].advertise(place, self.routers, poison=True)
