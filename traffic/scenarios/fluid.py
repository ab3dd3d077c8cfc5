"""Traffic as a fluid: how flows share links over time, by the rules of a lab's links.

Reserved traffic goes first. Within a class, a link that is too full cuts every flow by the same
share. Between two changes all rates are steady, so each such period is worked out once.
"""

from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...topologies.network import Floats, Ints, Link
from .queues import Queue

_MOST_ROUNDS = 50
# A queue changes within a period, so delays are taken in the middle of each of its slices.
_MOST_SLICES = 64
_SHORTEST_SLICE = 0.01  # seconds


class Flow(NamedTuple):
    """A steady rate on one path. At a rate of 0 it only probes the delay."""

    start: float  # seconds
    end: float
    rate: float  # Mbit/s, after the ingress has policed it
    arcs: tuple[int, ...]
    reserved: bool


class Fluid:
    """Its tables have a row for each period and a column for each lane. A lane is one class on one
    arc: 2 * n for best effort on the n-th arc in use, and 2 * n + 1 for reserved traffic."""

    def __init__(
        self, flows: Sequence[Flow], link_at: Callable[[int, float], Link], sets: Collection[float]
    ) -> None:
        """`link_at` gives an arc's link at a time. Links change only at the times in `sets`."""
        sending = [flow for flow in flows if flow.rate]
        arcs = sorted({arc for flow in flows for arc in flow.arcs})
        self._numbers = {arc: number for number, arc in enumerate(arcs)}
        changes = sorted({0.0, *sets, *(at for flow in sending for at in (flow.start, flow.end))})
        # In one more period nothing is sent, and the queues run empty.
        self.times = np.array([*changes, changes[-1] + 1])
        self._slices = np.concatenate([_slices(*period) for period in pairwise(self.times)])

        rates = np.array([flow.rate for flow in sending])
        starts, ends = np.array([(flow.start, flow.end) for flow in sending]).reshape(-1, 2).T
        lanes = _padded([self._lanes(flow) for flow in sending], 2 * len(arcs))
        rows: list[tuple[Floats, ...]] = []
        for at in changes:
            if not rows or at in sets:
                links = [link_at(arc, at) for arc in arcs]
                whole = np.repeat([float(link.bandwidth) for link in links], 2)
                kept = np.repeat([1.0 - link.metrics.get("loss", 0) for link in links], 2)
            active = (starts <= at) & (at < ends)
            rows.append((whole, kept, *_share(rates[active], lanes[active], whole, kept)))
        bandwidths, survivals, offered, rooms, shares = map(np.array, zip(*rows, strict=True))

        self._passes = shares * survivals
        carried = offered * shares
        self.carried: dict[int, Floats] = {  # Mbit/s, by arc and then period
            arc: carried[:, 2 * n] + carried[:, 2 * n + 1] for arc, n in self._numbers.items()
        }
        self._queues = {
            lane: Queue(self.times, offered[:, lane], rooms[:, lane], bandwidths[:, lane])
            for lane in np.flatnonzero((shares < 1).any(axis=0)).tolist()
        }

    def follow(self, flow: Flow) -> tuple[Floats, Floats, Floats]:
        """The times that cut a flow into slices, and for each slice the Mbit/s that arrive and
        the seconds for which they wait in queues."""
        inside = self._slices[(flow.start < self._slices) & (self._slices < flow.end)]
        edges = np.concatenate([[flow.start], inside, [flow.end]])
        periods = self.times[:-1].searchsorted(edges[:-1], side="right") - 1
        lanes = self._lanes(flow)
        arriving = flow.rate * self._passes[:, lanes].prod(axis=1)[periods]
        sent = free = (edges[:-1] + edges[1:]) / 2
        for lane in lanes:
            if lane in self._queues:
                free = self._queues[lane].leaves(free)
        return edges, arriving, free - sent

    def _lanes(self, flow: Flow) -> list[int]:
        return [2 * self._numbers[arc] + flow.reserved for arc in flow.arcs]


def _slices(start: float, end: float) -> Floats:
    count = min(int((end - start) / _SHORTEST_SLICE) + 1, _MOST_SLICES)
    return np.linspace(start, end, count, endpoint=False)


def _padded(rows: Sequence[Sequence[int]], filler: int) -> Ints:
    table = np.full((len(rows), max(map(len, rows), default=0)), filler)
    for number, row in enumerate(rows):
        table[number, : len(row)] = row
    return table


def _share(rates: Floats, lanes: Ints, whole: Floats, kept: Floats) -> tuple[Floats, ...]:
    """By lane: the Mbit/s offered, those that there is room for, and the share that passes.

    `lanes` has a row for each rate, filled up with a lane after the last. `whole` is each lane's
    bandwidth, and `kept` the share that its link does not lose at random.
    """
    shares, reaching = np.ones(len(whole)), np.empty(lanes.shape)
    reaching[:, :1] = rates[:, None]
    # A cut upstream eases the links downstream, so go round until nothing moves.
    for _ in range(_MOST_ROUNDS):
        passes = np.append(shares * kept, 1)[lanes]
        reaching[:, 1:] = rates[:, None] * passes[:, :-1].cumprod(axis=1)
        offered = np.bincount(lanes.ravel(), reaching.ravel(), len(whole) + 1)[:-1].astype(float)
        room = whole.copy()
        room[::2] = (whole[::2] - offered[1::2]).clip(min=0)
        before, shares = shares, np.ones(len(whole))
        np.divide(room, offered, out=shares, where=offered > room * (1 + 1e-9))
        if np.allclose(shares, before, rtol=1e-6, atol=0):
            break
    return offered, room, shares
