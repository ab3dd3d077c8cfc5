"""Connections that arrive, hold bandwidth and leave. The unit of time is the mean holding time."""

import heapq
import math
from random import Random
from typing import NamedTuple

import numpy as np

from ...common.arcs import Arcs, link_of
from ...routing.problem import Problem, Request
from ...topologies.network import Floats, Network
from ..definition.study import Requests


class Call(NamedTuple):
    start: float
    end: float
    bandwidth: float


def calls(wanted: Requests, count: int, dice: Random) -> list[Call]:
    """Poisson arrivals with exponential holding times. Only the last `count` are to be measured:
    the others are under way at time 0, or arrive while the network settles."""
    rate, now = wanted.erlangs or 1, 0.0
    starts = [0.0] * round(rate) if wanted.settle else []
    while count:
        now += dice.expovariate(rate)
        starts.append(now)
        count -= now > wanted.settle
    return [Call(at, at + dice.expovariate(1), dice.choice(wanted.sizes)) for at in starts]


class Reservations:
    """The bandwidth that is free on each link. A connection holds it both ways."""

    def __init__(self, network: Network, refresh: float | None) -> None:
        """Managing nodes rebuild their EFMs every `refresh`, or without it for every request."""
        self._network, self._refresh = network, refresh
        self._free = network.bandwidths.copy()
        self._held: list[tuple[float, Arcs, float]] = []
        self._refreshed, self._free_then = 0.0, self._free.copy()

    def problems(self, request: Request, now: float) -> tuple[Problem, Problem]:
        """The request in the network as it is, and as the search sees it."""
        if self._refresh:
            latest = math.floor(now / self._refresh) * self._refresh
            if latest > self._refreshed or not now:
                self._release(latest)
                self._refreshed, self._free_then = latest, self._free.copy()
        self._release(now)
        actual = self._problem(request, self._free)
        if not self._refresh:
            return actual, actual
        # The waves of the request itself flood the domains that hold its ends, at every level.
        network, hierarchy = self._network, self._network.hierarchy
        levels = hierarchy.arc_levels[::2]
        domains = hierarchy.member[levels, network.tails[::2]]
        flooded = [
            domains == hierarchy.member[levels, end] for end in (actual.source, actual.target)
        ]
        seen = np.where(flooded[0] | flooded[1], self._free, self._free_then)
        return actual, self._problem(request, seen)

    def hold(self, path: Arcs, call: Call) -> None:
        self._free[[link_of(arc) for arc in path]] -= call.bandwidth
        heapq.heappush(self._held, (call.end, path, call.bandwidth))

    def _release(self, now: float) -> None:
        while self._held and self._held[0][0] <= now:
            _, path, bandwidth = heapq.heappop(self._held)
            self._free[[link_of(arc) for arc in path]] += bandwidth

    def _problem(self, request: Request, free: Floats) -> Problem:
        return Problem(self._network, request, free=free.repeat(2))
