"""The underlay's `Tree`, compiled for large domains."""

import numpy as np
from numpy.typing import NDArray

from ...topologies.network import Floats, Ints
from ..kernels import kernel
from ..kernels.heap import pop, push
from .trees import ARC, LATENCY, PEER, TIE, Hops, Tree

_UNSEEN, _QUEUED, _SETTLED = range(3)
_ROUTER = 2**24 - 1  # the bits of a queue's item that name the router; those above count links


class CompiledTree(Tree):
    def __init__(self, hops: Hops, member: Ints, root: int) -> None:
        size, room = len(member), len(hops.rows) + 1
        via, best = np.empty(size, np.int32), np.empty((size, 2), np.int64)
        keys, items = np.empty(room), np.empty(room, np.int64)
        self._stages, self._queued = np.zeros(size, np.int8), 1
        best[root], keys[0], items[0], self._stages[root] = 0, 0, root, _QUEUED
        self._arrays = *hops, member, self._stages, via, best, keys, items
        self.via, self.bytes = via.data, sum(array.nbytes for array in self._arrays[3:])

    def reach(self, goal: int) -> bool:
        if self._stages[goal] != _SETTLED:
            self._queued = _grow(*self._arrays, self._queued, goal)
        return bool(self._stages[goal] == _SETTLED)


@kernel
def _grow(
    first: Ints,
    rows: Ints,
    member: Ints,
    stages: NDArray[np.int8],
    via: NDArray[np.int32],
    best: Ints,  # by router: latency, and sum of tie-breaks
    keys: Floats,
    items: Ints,
    queued: int,
    goal: int,
) -> int:
    while queued and stages[goal] != _SETTLED:
        router = items[0] & _ROUTER
        queued = pop(keys, items, queued)
        if stages[router] == _SETTLED:
            continue
        stages[router] = _SETTLED
        for hop in range(first[router], first[router + 1]):
            peer = rows[hop, PEER]
            if stages[peer] == _SETTLED or member[peer] != member[router]:
                continue
            latency, ties = best[router, 0] + rows[hop, LATENCY], best[router, 1] + rows[hop, TIE]
            if stages[peer] == _UNSEEN or (latency, ties) < (best[peer, 0], best[peer, 1]):
                best[peer, 0], best[peer, 1] = latency, ties
                stages[peer], via[peer] = _QUEUED, rows[hop, ARC]
                queued = push(keys, items, queued, float(latency), ties & ~_ROUTER | peer)
    return queued
