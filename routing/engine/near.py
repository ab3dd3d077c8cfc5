"""`agents.search.near`, without the messages. Rings are small, so plain Python will do."""

from collections import defaultdict
from functools import cache, partial
from heapq import heappop, heappush

from ...common.arcs import link_of
from ..distances import Weights
from ..macro.efm import Front, Vector
from ..macro.near import Rings
from ..macro.search import over_budget
from ..macro.selection import Selection
from ..problem import Problem
from ..results.answer import Flood

_Link = tuple[int, int, tuple[int, int, Weights]]  # arc, latency, and what a ring looks at


def look_near(problem: Problem, selection: Selection, max_waves: int) -> tuple[Rings, Flood]:
    homes = problem.network.hierarchy.member[:, [problem.source, problem.target]].T.tolist()
    rings, flood, links = Rings(selection, homes), Flood(0), cache(partial(_links, problem))
    start = Vector((), (0.0,) * len(selection.limits), 0)
    for ring in rings:
        fronts: dict[int, Front] = defaultdict(Front)
        arrivals, stopped = [], False
        queue: list[tuple[int, int, tuple[int, ...], Vector]] = [(0, 0, (problem.source,), start)]
        while queue:  # by time of arrival, then in order of sending
            _, _, routers, path = heappop(queue)
            if routers[-1] == problem.target:
                arrivals.append(path)
            elif fronts[routers[-1]].admit(path.weights):
                for arc, latency, link in links(routers[-1]):
                    fate, weights = ring.step(selection.limits, routers, path.weights, link)
                    stopped |= fate == "far"
                    if fate == "on":
                        clone = Vector((*path.arcs, arc), weights, path.age + latency)
                        flood.waves += 1
                        flood.payload += ring.payload(clone.arcs, weights)
                        heappush(queue, (clone.age, flood.waves, (*routers, link[0]), clone))
                if flood.waves > max_waves:
                    raise over_budget(max_waves)
        rings.record(arrivals, stopped)
    return rings, flood


def _links(problem: Problem, router: int) -> list[_Link]:
    network, (first, arcs) = problem.network, problem.network.outgoing
    heads, levels = network.heads, network.hierarchy.arc_levels
    return [
        (
            arc,
            network.latencies.item(link_of(arc)),
            (heads.item(arc), levels.item(arc), tuple(problem.weights[link_of(arc)].tolist())),
        )
        for arc in arcs[first.item(router) : first.item(router + 1)].tolist()
        if problem.usable[arc]
    ]
