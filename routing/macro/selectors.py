"""Selectors: which T of a border pair's candidate paths the EFM keeps.

Each is a plain function `selector(candidates, T)` that returns positions in `candidates`. It is
called only when there are more than T. Candidates stand in depth-first order of link numbers, and
ties keep that order.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Positions = NDArray[np.intp]
_WORD = 2**64 - 1

# To `spread`, a bound is at most this many times the heaviest candidate. So a metric with a loose
# bound, or none, still counts.
LOOSEST_BOUND = 4
# Scores are whole numbers of such steps. That rounds away the noise of division, so that
# 1/3 + 2/3 ties with 1/2 + 1/2.
SCORE_STEPS = 2**36


@dataclass(frozen=True)
class Candidates:
    """The P paths between one pair of border nodes, under M metrics."""

    metrics: tuple[str, ...]  # M names, the minimised one first
    weights: _Floats  # P × M
    bounds: _Floats  # M, for the whole route; infinite where there is none
    arrivals: _Floats  # P: how long the waves took, in ms
    paths: Sequence[Sequence[int]]  # P sequences of arc numbers
    seed: int
    # The least that each metric can have cost from the source to where these paths begin, and can
    # cost from where they end to the target. Without scouting, both are 0.
    behind: _Floats = field(default_factory=lambda: np.zeros(0))  # M
    ahead: _Floats = field(default_factory=lambda: np.zeros(0))  # M

    def __post_init__(self) -> None:
        for name in ("behind", "ahead"):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.zeros(len(self.metrics)))

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def room(self) -> _Floats:
        """The most that one of these paths may weigh, if a route through it is to fit."""
        return self.bounds - (self.behind + self.ahead)

    @cached_property
    def normalised(self) -> _Floats:
        """Weights scaled to 0..1 over the EFM interval. A constant metric counts 0."""
        low = self.weights.min(axis=0)
        span = self.weights.max(axis=0) - low
        scaled: _Floats = (self.weights - low) / np.where(span > 0, span, 1)
        return scaled


Selector = Callable[[Candidates, int], Iterable[int]]


def tn(candidates: Candidates, T: int) -> _Positions:
    """TRUNCATE NORMAL: the smallest sums."""
    return _smallest(_settled_sums(candidates.normalised), T)


def tr(candidates: Candidates, T: int) -> _Positions:
    """TRUNCATE RADIUS: the smallest Euclidean norms."""
    return _smallest(_settled_sums(candidates.normalised**2), T)


def ts(candidates: Candidates, T: int, metric: str | None = None) -> _Positions:
    """TRUNCATE SINGLE: the smallest in one metric. Without one, drop the worst by each in turn."""
    if metric is not None:
        return _smallest(candidates.weights[:, candidates.metrics.index(metric)], T)
    queues = [np.argsort(column, kind="stable").tolist() for column in candidates.weights.T]
    kept = np.ones(len(candidates), dtype=bool)
    for turn in range(len(candidates) - T):
        queue = queues[turn % len(queues)]
        while not kept[queue[-1]]:
            queue.pop()
        kept[queue[-1]] = False
    return np.flatnonzero(kept)


def qr(candidates: Candidates, T: int) -> list[int]:
    """QUASI RANDOM: positions ceil(i·P/T) for i = 1..T, counted from 1."""
    return [-(-i * len(candidates) // T) - 1 for i in range(1, T + 1)]


def random(candidates: Candidates, T: int) -> _Positions:
    """T at random. A path's lot depends on the seed and its links alone, never on timing."""
    lots = [_lot(candidates.seed, path) for path in candidates.paths]
    return _smallest(np.array(lots, dtype=np.float64), T)


def fcfs(candidates: Candidates, T: int) -> _Positions:
    """FIRST COME FIRST STORED: the first to arrive."""
    return _smallest(candidates.arrivals, T)


def pareto(candidates: Candidates, T: int) -> range:
    """Every non-dominated path, whatever T. Its floods prune, so no other gets this far."""
    return range(len(candidates))


def spread(candidates: Candidates, T: int) -> list[int]:
    """Ours: the path that uses least of the bounds, then those that best stand in for the rest.

    The regret for a dropped path is the most, over the metrics, by which its nearest kept path
    uses more of a bound. Each further pick makes the sum of regrets least. Its floods prune, so
    the candidates are non-dominated.
    """
    return _stand_ins(_shares(candidates, np.zeros(len(candidates.metrics)), candidates.bounds), T)


def lookahead(candidates: Candidates, T: int) -> list[int]:
    """Ours: like `spread`, by shares of the slack that is left after the best case everywhere.

    The other domains draw on the same slack. A lone path has no stand-in if they need much of one
    metric, so it is the one whose largest share is least.
    """
    shares = _shares(candidates, candidates.weights.min(axis=0), candidates.room)
    if T == 1:
        return [int(np.lexsort((shares.sum(axis=1), shares.max(axis=1)))[0])]
    return _stand_ins(shares, T)


def _shares(candidates: Candidates, low: _Floats, high: _Floats) -> _Floats:
    """Each weight as a share of the way from `low` to `high`, in steps."""
    units = np.minimum(high - low, LOOSEST_BOUND * candidates.weights.max(axis=0))
    shares = (candidates.weights - low) / np.where(units > 0, units, 1)
    steps: _Floats = np.rint(shares * SCORE_STEPS)
    return steps


def _stand_ins(shares: _Floats, T: int) -> list[int]:
    kept = [int(shares.sum(axis=1).argmin())]
    excess = np.zeros((len(shares), len(shares)))  # [k, d]: the regret for d if only k is kept
    for column in shares.T:
        np.maximum(excess, column[:, None] - column, out=excess)
    while len(kept) < T:
        totals = np.minimum(excess, excess[kept].min(axis=0)).sum(axis=1)
        totals[kept] = np.inf
        kept.append(int(totals.argmin()))
    return kept


def _smallest(scores: _Floats, T: int) -> _Positions:
    return np.argsort(scores, kind="stable")[:T]


def _settled_sums(terms: _Floats) -> _Floats:
    """Each row's sum, added from left to right as the compiled engine does."""
    sums: _Floats = np.rint(terms.cumsum(axis=1)[:, -1] * SCORE_STEPS)
    return sums


def _lot(seed: int, arcs: Sequence[int]) -> int:
    """53 well-mixed bits: SplitMix64's finaliser, applied once per arc."""
    state = seed & _WORD
    for arc in arcs:
        state = (state + (arc + 1) * 0x9E3779B97F4A7C15) & _WORD
        state = ((state ^ state >> 30) * 0xBF58476D1CE4E5B9) & _WORD
        state = ((state ^ state >> 27) * 0x94D049BB133111EB) & _WORD
        state ^= state >> 31
    return state >> 11
