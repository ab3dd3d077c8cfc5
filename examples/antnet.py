"""AntNet, simplified: ants time their trips, and traffic follows the trails of the quickest.

Every router keeps sending ants to random destinations. An ant that arrives walks back, and at each
router strengthens the trail that it took. A loaded link is slow, so its trail fades.
"""

import macroroute

EVERY_MS = 100
CURIOSITY = 0.3  # the share of steps that follow no trail


class AntNet(macroroute.Wave):
    def run(self, place):
        trails = place.memory.setdefault("trails", {})  # by destination, and then by neighbour
        Forward(place.random.choice([*trails, ""])).run(place)  # "" goes as far as it can
        place.after(EVERY_MS, self)


class Forward(macroroute.Wave):
    target: str
    trip: tuple[tuple[str, float], ...] = ()  # each router so far, and the ms of its link onward

    def run(self, place):
        visited = {router for router, _ in self.trip}
        links = [link for link in place.links if link.peer not in visited]
        if place.router == self.target or not links:
            return Backward(self.trip, {}).go_on(place)
        trail = place.memory["trails"].get(self.target, {})
        odds = [CURIOSITY / len(links) + trail.get(link.peer, 0) for link in links]
        (link,) = place.random.choices(links, odds)
        busy = min(link.load / link.free, 0.98) if link.free else 0.98
        ms = link.weights.get("delay", 1) + 5 / (1 - busy)  # a queue grows as the link fills
        return place.send(link, Forward(self.target, (*self.trip, (place.router, ms))))


class Backward(macroroute.Wave):
    trip: tuple[tuple[str, float], ...]
    times: dict[str, float]  # the ms from here to each router that came later in the trip

    def run(self, place):
        best = place.memory.setdefault("best", {})
        for router, ms in self.times.items():
            best[router] = min(ms, 1.03 * best.get(router, ms))  # an old record is forgotten
            reward = 0.15 * (best[router] / ms) ** 6
            trail = place.memory["trails"].setdefault(router, {})
            for peer in trail:
                trail[peer] *= 1 - reward
            if place.came_by:
                trail[place.came_by.peer] = trail.get(place.came_by.peer, 0) + reward
            place.forward(
                router, max(place.links, key=lambda k: trail.get(k.peer, 0), default=None)
            )
        self.go_on(place)

    def go_on(self, place):
        if self.trip:
            behind, ms = self.trip[-1]
            times = {router: ms + rest for router, rest in (self.times | {place.router: 0}).items()}
            for link in [link for link in place.links if link.peer == behind][:1]:
                place.send(link, Backward(self.trip[:-1], times))
