"""Link-state routing, as in OSPF: each router floods its links, and finds its shortest paths."""

from heapq import heappop, heappush

from macroroute import Link, Place, Wave

HOLD_MS = 50  # adverts come in bursts, so a router waits this long before it computes


class LinkState(Wave):
    """Runs at the start, and whenever one of the router's links changes."""

    metric: str = "cost"

    def run(self, place: Place) -> None:
        memory = place.memory
        if not memory:
            memory.update(adverts={}, links=[], serial=0, computing=False, protocol=self)
            place.on_link_change(self)
        for link in place.links:
            if link.number not in memory["links"]:  # its far end may have missed some news
                for advert in memory["adverts"].values():
                    place.send(link, advert)
        memory["links"] = [link.number for link in place.links]
        memory["serial"] += 1
        costs = {peer: link.weights[self.metric] for peer, link in self.exits(place).items()}
        Advert(place.router, memory["serial"], costs).run(place)

    def exits(self, place: Place) -> dict[str, Link]:
        """The cheapest link to each neighbour."""
        links = sorted(place.links, key=lambda link: link.weights[self.metric], reverse=True)
        return {link.peer: link for link in links}

    def compute_soon(self, place: Place) -> None:
        if not place.memory["computing"]:
            place.memory["computing"] = True
            place.after(HOLD_MS, Compute())

    def install(self, place: Place, next_hops: dict[str, str]) -> None:
        exits = self.exits(place)
        for router in place.memory["adverts"]:
            place.forward(router, exits.get(next_hops.get(router, "")))


class Advert(Wave):
    """One router's neighbours, and the cost to each. A higher serial replaces a lower one."""

    origin: str
    serial: int
    costs: dict[str, float]

    def run(self, place: Place) -> None:
        known = place.memory["adverts"].get(self.origin)
        if known and known.serial >= self.serial:
            return
        place.memory["adverts"][self.origin] = self
        for link in place.links:
            if link != place.came_by:
                place.send(link, self)
        place.memory["protocol"].compute_soon(place)


class Compute(Wave):
    """Dijkstra's algorithm. Of equal paths the one with fewest hops wins, or links that cost
    nothing could make a loop."""

    def run(self, place: Place) -> None:
        place.memory["computing"] = False
        adverts = place.memory["adverts"]
        next_hops: dict[str, str] = {}
        queue = [(0.0, 0, place.router, place.router)]
        while queue:
            distance, hops, router, first = heappop(queue)
            if router in next_hops:
                continue
            next_hops[router] = first
            for peer, cost in adverts[router].costs.items():
                # A link counts only if both its ends advertise it.
                if peer not in next_hops and peer in adverts and router in adverts[peer].costs:
                    heappush(queue, (distance + cost, hops + 1, peer, first if hops else peer))
        place.memory["protocol"].install(place, next_hops)
