"""The graph of border nodes: `distances.least` and `splice.splice`, compiled.

Only the routers that legs join are touched, so a request takes no time for the others.
"""

import numpy as np

from ...topologies.network import Floats, Ints
from ..kernels.heap import pop, push
from .budget import handle_signals
from .compact import inline, inner, kernel
from .floods import launch
from .references import refer
from .reports import add_pair
from .tables import LEG, NONE, Borders, Full, Level, Records, Work
from .vectors import add_to_front, copy, covered, extend

_STEPS_BETWEEN_CHECKS = 1 << 12


def legs_across(work: Work, borders: Borders, origins: Ints) -> Records:
    """The EFM entries from these border nodes."""
    first, stop = (borders.first[borders.domain[origins] + n] for n in (0, 1))
    tails = origins.repeat(stop - first)
    positions = np.arange(len(tails)) - (np.cumsum(stop - first) - stop).repeat(stop - first)
    pairs = work.pairs[borders.pairs[tails] + positions - first.repeat(stop - first)]
    legs = make_legs(tails, borders.routers[positions], pairs["first"], pairs["stop"])
    kept: Records = legs[legs["first"] < legs["stop"]]
    return kept


def legs_along(level: Level) -> Records:
    """The links between a level's children."""
    tails = np.arange(len(level.first_exit) - 1).repeat(np.diff(level.first_exit))
    arcs = level.exits["arc"]
    kept: Records = make_legs(tails, level.exits["peer"], arcs, arcs + 1)[level.below.member[tails]]
    return kept


def make_legs(tails: Ints, heads: Ints | int, first: Ints, stop: Ints) -> Records:
    legs = np.empty(len(tails), LEG)
    legs["tail"], legs["head"], legs["first"], legs["stop"] = tails, heads, first, stop
    return legs


def best_cases(work: Work, legs: Records) -> Floats:
    """By leg: its least in every metric."""
    best = np.empty((len(legs), len(work.room)))
    _lightest(work.piece_weights, legs, best)
    return best


@kernel
def _lightest(weights: Floats, legs: Records, out: Floats) -> None:
    for number in range(len(legs)):
        for metric in range(out.shape[1]):
            best = np.inf
            for piece in range(legs[number]["first"], legs[number]["stop"]):
                best = min(best, weights[piece, metric])
            out[number, metric] = best


@kernel
def least(
    work: Work, legs: Records, best: Floats, starts: Ints, backward: bool, out: Floats
) -> None:
    """`out` has a row per router: given for the `starts`, and infinite for the legs' other ends.
    Fill those in with the least of each metric from the starts, or to them."""
    work = refer(work)
    keys, items = work.keys[0], work.items[0]
    if len(legs) + len(starts) >= len(keys):
        raise Full
    for start in starts:
        work.chains[start] = NONE
    _chain(work, legs, backward)
    for metric in range(out.shape[1]):
        queued = 0
        for start in starts:
            queued = push(keys, items, queued, out[start, metric], start)
        while queued:
            distance, router = keys[0], items[0]
            queued = pop(keys, items, queued)
            number = work.chains[router] if distance == out[router, metric] else NONE
            while number != NONE:
                leg, further = legs[number], distance + best[number, metric]
                peer, number = leg["tail"] if backward else leg["head"], leg["next"]
                if further < out[peer, metric]:
                    out[peer, metric] = further
                    queued = push(keys, items, queued, further, peer)


@kernel
def splice(work: Work, legs: Records, source: int, target: int, ahead: Floats) -> None:
    """Add a PAIR of the routes within `work.room`. A vector's router is its wave's `entry`."""
    work = refer(work)
    keys, items = work.keys[0], work.items[0]
    launch(work)
    work.chains[source] = NONE
    _chain(work, legs, False)
    _clear(work, legs, source, target)
    work.waves[0]["entry"], keys[0], items[0] = source, 0.0, 0
    queued, free, arrived, steps = int(work.chains[source] != NONE), 1, 0, 0
    while queued:
        row, steps = items[0], steps + 1
        queued = pop(keys, items, queued)
        if steps % _STEPS_BETWEEN_CHECKS == 0:
            handle_signals()
        router = work.waves[row]["entry"]
        if covered(work, router, row) or not _hopeful(work, row, free, ahead, router, target):
            continue
        add_to_front(work, router, row)
        if router == target:
            work.chosen[arrived] = row
            arrived += 1
            continue
        number = work.chains[router]
        while number != NONE:
            leg = legs[number]
            head, number = leg["head"], leg["next"]
            for piece in range(leg["first"], leg["stop"] if ahead[head, 0] < np.inf else 0):
                extend(work, work.room, row, piece, free)
                if _hopeful(work, free, free + 1, ahead, head, target):
                    work.waves[free]["entry"] = head
                    queued = push(keys, items, queued, work.weights[free + 1, 0], free)
                    free += 1
    if free + arrived > len(work.vectors):
        raise Full
    for position in range(arrived):
        copy(work, work.chosen[position], free + position)
    add_pair(work, free, free + arrived, arrived)
    _clear(work, legs, source, target)


@inline
def _hopeful(work: Work, row: int, spare: int, ahead: Floats, router: int, target: int) -> bool:
    """Write the least that a route by way of a vector can weigh into `spare`. Is that any good?"""
    if spare >= len(work.weights):
        raise Full
    fits = True
    for metric in range(len(work.room)):
        total = work.weights[row, metric] + ahead[router, metric]
        work.weights[spare, metric] = total
        fits &= total <= work.room[metric]
    return fits and not covered(work, target, spare)


@inner
def _chain(work: Work, legs: Records, backward: bool) -> None:
    """Chain the legs that leave each router, or that enter it, in their order."""
    for leg in legs:
        work.chains[leg["tail"]] = work.chains[leg["head"]] = NONE
    for number in range(len(legs) - 1, -1, -1):
        router = legs[number]["head"] if backward else legs[number]["tail"]
        legs[number]["next"], work.chains[router] = work.chains[router], number


@inner
def _clear(work: Work, legs: Records, source: int, target: int) -> None:
    """Leave no front behind."""
    for leg in legs:
        work.sites[leg["head"]]["members"] = work.sites[leg["head"]]["room"] = 0
    for router in source, target:
        work.sites[router]["members"] = work.sites[router]["room"] = 0
