"""The selectors of `routing.selectors`, compiled. Each makes the same choice to the last bit."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ..heap import pop, push
from .inner import inline, inner
from .tables import Halt, Rules, Work
from .vectors import copy, non_dominated, spell

TN, TR, TS_METRIC, TS, QR, RANDOM, FCFS, SPREAD, CALLBACK = range(9)
CODES = {"tn": TN, "tr": TR, "ts": TS, "qr": QR, "random": RANDOM, "fcfs": FCFS}


@inner
def fold(work: Work, rules: Rules, first: int, stop: int) -> int:
    """Shrink a run to the vectors that an EFM or a wave keeps, and return its new stop."""
    if rules.prunes:
        stop = non_dominated(work, first, stop)
    count, kept = stop - first, rules.T
    if rules.exhaustive or count <= kept:
        return stop
    if rules.selector == QR:
        for rank in range(kept):
            work.chosen[rank] = ((rank + 1) * count - 1) // kept
    elif rules.selector == TS:
        _drop_worst_in_turn(work, first, count, kept)
    elif rules.selector == CALLBACK:
        kept = _call(rules.argument, first, stop)
        if kept < 0:
            raise Halt
    else:
        _score(work, rules, first, count)
        _choose_smallest(work, count, kept)
    for rank in range(kept):
        copy(work, first + work.chosen[rank], first + rank)
    return first + kept


@inline
def _score(work: Work, rules: Rules, first: int, count: int) -> None:
    if rules.selector == TS_METRIC:
        for position in range(count):
            work.scores[0, position] = work.weights[first + position, rules.argument]
    elif rules.selector == FCFS:
        for position in range(count):
            work.scores[0, position] = work.vectors[first + position]["age"]
    elif rules.selector == RANDOM:
        for position in range(count):
            work.scores[0, position] = _lot(work, first + position, rules.argument)
    else:
        _score_normalised(work, first, count, rules.selector == TR)


@inline
def _score_normalised(work: Work, first: int, count: int, squared: bool) -> None:
    weights, lows, spans = work.weights, work.scales[0], work.scales[1]
    for metric in range(len(lows)):
        low = high = weights[first, metric]
        for row in range(first + 1, first + count):
            low, high = min(low, weights[row, metric]), max(high, weights[row, metric])
        lows[metric], spans[metric] = low, high - low if high > low else 1.0
    for position in range(count):
        total = 0.0
        for metric in range(len(lows)):
            share = (weights[first + position, metric] - lows[metric]) / spans[metric]
            total += share * share if squared else share
        work.scores[0, position] = np.rint(total * 2**40)


@inline
def _choose_smallest(work: Work, count: int, T: int) -> None:
    """Find the T-th smallest score, then take what lies below it and the first that tie."""
    scores, best = work.scores[0], work.scores[1]
    for position in range(count):
        score, hole = scores[position], min(position, T)
        while hole and best[hole - 1] > score:
            best[hole] = best[hole - 1]
            hole -= 1
        best[hole] = score
    last, ties, kept = best[T - 1], 0, 0
    for rank in range(T):
        ties += best[rank] == last
    for position in range(count):
        tied = scores[position] == last
        work.chosen[kept] = position
        kept += (scores[position] < last) | (tied & (ties > 0))
        ties -= tied


@inner
def _drop_worst_in_turn(work: Work, first: int, count: int, T: int) -> None:
    stays, metrics = work.scores[0], work.weights.shape[1]
    for position in range(count):
        stays[position] = True
        for metric in range(metrics):
            weight = work.weights[first + position, metric]
            push(work.keys[1 + metric], work.items[1 + metric], position, -weight, -position)
    sizes = work.scales[0]
    for metric in range(metrics):
        sizes[metric] = count
    metric = dropped = 0
    while dropped < count - T:
        position = -work.items[1 + metric, 0]
        sizes[metric] = pop(work.keys[1 + metric], work.items[1 + metric], int(sizes[metric]))
        if stays[position]:
            stays[position] = False
            dropped += 1
            metric = dropped % metrics
    kept = 0
    for position in range(count):
        work.chosen[kept] = position
        kept += stays[position] > 0


@inline
def _lot(work: Work, row: int, seed: int) -> int:
    word, arcs = np.uint64, work.spelling[0]
    state = word(seed)
    for step in range(spell(work, row, arcs)):
        state += word(arcs[step] + 1) * word(0x9E3779B97F4A7C15)
        state = (state ^ state >> word(30)) * word(0xBF58476D1CE4E5B9)
        state = (state ^ state >> word(27)) * word(0x94D049BB133111EB)
        state ^= state >> word(31)
    return int(state >> word(11))


def _calling(context: Any, address: Any, first: Any, stop: Any) -> Any:
    """Call the C function `int64 f(int64, int64)` at an address. A kernel that takes its callback
    as a number compiles once for every user's selector, and can be cached."""
    signature = types.int64(types.int64, types.int64)
    pointer = types.ExternalFunctionPointer(signature, get_pointer=None)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = builder.inttoptr(arguments[0], context.get_function_pointer_type(pointer))
        return builder.call(function, arguments[1:])

    return types.int64(types.int64, types.int64, types.int64), generate


_call: Any = intrinsic(_calling)
