"""Scouting in the lowest domains: the flood of scouts, and a choice that waited for its outlook."""

import numpy as np

from ...common.arcs import opposite
from ...topologies.network import Floats
from ..kernels.heap import pop, push
from .budget import tally
from .choice import fold, look
from .compact import inner, kernel
from .floods import launch, post
from .references import refer
from .reports import add_pair
from .tables import NONE, Level, Rules, Work
from .vectors import copy_weights, extend


@kernel
def scout_level(work: Work, level: Level, least: Floats) -> None:
    """`Explorer.scout`. Each PAIR gets one piece, of no arcs, that weighs the best case. `least` is
    room for a row per router."""
    work, level = refer(work), refer(level)
    above = level.above
    for origin in above.routers:
        domain = above.domain[origin]
        for position in range(level.first_site[domain], level.first_site[domain + 1]):
            for metric in range(len(work.room)):
                least[level.sites[position], metric] = np.inf
        launch(work)
        _scout(work, level, least, origin)
        above.pairs[origin] = work.used[0]["pairs"]
        for end in above.routers[above.first[domain] : above.first[domain + 1]]:
            copy_weights(least, end, work.weights, 0)
            add_pair(work, 0, int(end != origin and least[end, 0] < np.inf), 0)


@inner
def _scout(work: Work, level: Level, least: Floats, origin: int) -> None:
    """A scout's weights have its number."""
    times, numbers = work.keys[0], work.items[0]
    post(work.waves, 0, NONE, origin, NONE, 0, 0)
    times[0] = numbers[0] = 0
    queued = sent = 1
    while queued:
        time, number = times[0], numbers[0]
        queued = pop(times, numbers, queued)
        router, improved = work.waves[number]["entry"], False
        for metric in range(len(work.room)):
            improved |= work.weights[number, metric] < least[router, metric]
            least[router, metric] = min(least[router, metric], work.weights[number, metric])
        for way in level.exits[level.first_exit[router] : level.first_exit[router + 1]]:
            if improved and opposite(way["arc"]) != work.waves[number]["arc"]:
                post(work.waves, sent, number, way["peer"], way["arc"], 0, 0)
                for metric in range(len(work.room)):
                    added = work.piece_weights[way["arc"], metric]
                    work.weights[sent, metric] = least[router, metric] + added
                tally(work, 1, 8 * len(work.room))
                queued, sent = push(times, numbers, queued, time + way["flight"], sent), sent + 1


@kernel
def choose_level(work: Work, level: Level, rules: Rules) -> None:
    """After scouting, give each PAIR of the lowest level a new one: what fits, and is selected."""
    work, level, rules = refer(work), refer(level), refer(rules)
    above = level.above
    launch(work)
    for origin in above.routers:
        domain, found = above.domain[origin], above.pairs[origin]
        above.pairs[origin] = work.used[0]["pairs"]
        for position in range(above.first[domain], above.first[domain + 1]):
            look(work, rules, origin, above.routers[position])
            pair, stop = work.pairs[found + position - above.first[domain]], 1
            for piece in range(pair["first"], pair["stop"]):
                stop += extend(work, work.room, 0, piece, stop)
            add_pair(work, 1, fold(work, rules, rules.selector, 1, stop), pair["found"])
