"""What connections have reserved, over arrays."""

import heapq
import math
from collections.abc import Iterable

import numpy as np

from ..topologies.network import Floats


class Ledger:
    """How much of each arc's capacity is reserved, in Mbit/s or in any other unit.

    It refuses nothing: give `free` to a `Problem`, whose paths then have room.
    """

    def __init__(self, capacity: Floats) -> None:
        self.capacity = capacity
        self.reserved = np.zeros(len(capacity))
        self._ending: list[tuple[float, list[int], float]] = []  # a heap of until, arcs, amount

    @property
    def free(self) -> Floats:
        """A new array, which later reservations do not change."""
        return self.capacity - self.reserved

    def reserve(self, arcs: Iterable[int], amount: float, until: float = math.inf) -> None:
        held = list(arcs)
        self.reserved[held] += amount
        if until < math.inf:
            heapq.heappush(self._ending, (until, held, amount))

    def expire(self, now: float) -> None:
        """Release the reservations that have ended by `now`."""
        while self._ending and self._ending[0][0] <= now:
            _, held, amount = heapq.heappop(self._ending)
            self.reserved[held] -= amount
