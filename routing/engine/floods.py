"""The floods of one level: `search.transit`, and `search.explorer` when it prunes, compiled.

Floods from different origins never meet, so they run one after another. Without pruning the order
of waves changes nothing, and the flood goes depth first in little memory. With pruning, waves are
delivered as the simulation delivers them: by time of arrival, then in order of sending.
"""

import numpy as np

from ...common.arcs import opposite
from ...topologies.network import Ints
from ..kernels.heap import pop, push
from .budget import tally
from .choice import fold, look
from .compact import inline, inner, kernel
from .explore import explore
from .references import refer
from .reports import conclude, report
from .tables import NONE, Full, Level, Record, Records, Rules, Work
from .vectors import add_to_front, copy, covered, extend, non_dominated


@kernel
def flood_level(
    work: Work, level: Level, rules: Rules, selector: int | None, origins: Ints
) -> None:
    """Flood from each origin, and add its PAIR with each border node of its domain."""
    work, level, rules = refer(work), refer(level), refer(rules)
    above, used = level.above, work.used[0]
    depth_first = level.lowest and not rules.prunes
    for origin in origins:
        launch(work)
        for metric in range(len(work.room) if level.lowest and rules.scouts else 0):
            work.room[metric] = rules.rooms[origin, metric]
        if selector is None or not depth_first:
            _cross(work, level, rules, origin)
        else:
            explore(work, level, rules, origin)
        above.pairs[origin] = used["pairs"]
        domain = above.domain[origin]
        for position in range(above.first[domain], above.first[domain + 1]):
            look(work, rules, origin, above.routers[position])
            conclude(work, level, rules, above.routers[position], depth_first)
        _tidy(work, level, domain)


@inline
def launch(work: Work) -> None:
    """Clear the way for a flood, and make vector 0 the empty path."""
    used = work.used[0]
    used["fronts"], used["pinned"] = 0, 1
    work.vectors[0]["length"] = work.vectors[0]["age"] = 0
    for metric in range(work.weights.shape[1]):
        work.weights[0, metric] = 0.0
    for position in range(len(work.spares)):
        work.spares[position] = np.inf


@inline
def _tidy(work: Work, level: Level, domain: int) -> None:
    for position in range(level.first_site[domain], level.first_site[domain + 1]):
        site = work.sites[level.sites[position]]
        site["members"] = site["room"] = 0
        site["first_report"] = NONE


@inner
def _cross(work: Work, level: Level, rules: Rules, origin: int) -> None:
    """A flood from child to child. In a lowest domain, the children are the routers."""
    below, times, numbers = level.below, work.keys[0], work.items[0]
    post(work.waves, 0, NONE, origin, NONE, 0, 1)
    times[0] = numbers[0] = 0
    queued = sent = free = 1
    while queued:
        time, number = times[0], numbers[0]
        queued = pop(times, numbers, queued)
        wave = work.waves[number]
        entry, child = wave["entry"], below.domain[wave["entry"]]
        if not rules.prunes:  # all that was sent after this wave is over
            sent, free = number + 1, max(work.used[0]["pinned"], wave["stop"])
        elif entry != level.target and not _admit(work, wave):
            continue
        _retrace(work, level, rules, number)
        terminus = level.target != NONE and child == below.domain[level.target]
        for position in range(below.first[child], below.first[child + 1]):
            end = below.routers[position]
            if entry == level.target and end != entry:
                continue
            link, last = level.first_exit[end], level.first_exit[end + 1]
            if end == level.target or (terminus and not rules.reenters):
                link = last
            while link < last and not _is_open(work, level, wave, level.exits[link]):
                link += 1
            reporting = level.above.member[end] and end != origin
            if link == last and not reporting:
                continue
            first, stop = wave["first"], wave["stop"]
            if end != entry:  # in and out by one router costs nothing
                pair = work.pairs[below.pairs[entry] + position - below.first[child]]
                look(work, rules, origin, end)
                first, stop = free, _through(work, level, rules, wave, pair, end, free)
                free = stop
            for row in range(first, stop if reporting else first):
                report(work, level, end, row)
            for way in level.exits[link:last]:
                if not _is_open(work, level, wave, way):
                    continue
                start, payload = free, 0
                if not level.lowest:
                    look(work, rules, origin, way["peer"])
                elif rules.scouts:
                    payload = 8 * len(work.room)
                for row in range(first, stop):
                    if extend(work, work.room, row, way["arc"], free):
                        payload += 8 * len(rules.limits) + 4 * work.vectors[free]["length"]
                        free += 1
                if free > start:
                    tally(work, 1, payload)
                    post(work.waves, sent, number, way["peer"], way["arc"], start, free)
                    due = time + way["flight"] if rules.prunes else -float(sent)
                    queued, sent = push(times, numbers, queued, due, sent), sent + 1


@inline
def post(
    waves: Records, number: int, parent: int, entry: int, arc: int, first: int, stop: int
) -> None:
    if number == len(waves):
        raise Full
    wave = waves[number]
    wave["parent"], wave["entry"], wave["arc"] = parent, entry, arc
    wave["first"], wave["stop"] = first, stop


@inline
def _admit(work: Work, wave: Record) -> bool:
    """Drop the vectors that the front at the wave's entry covers. Are any left?"""
    kept = wave["first"]
    for row in range(wave["first"], wave["stop"]):
        if not covered(work, wave["entry"], row):
            add_to_front(work, wave["entry"], row)
            copy(work, row, kept)
            kept += 1
    wave["stop"] = kept
    return bool(kept > wave["first"])


@inline
def _retrace(work: Work, level: Level, rules: Rules, number: int) -> None:
    """Mark the children that this wave may not enter again."""
    work.used[0]["visits"] += 1
    while number != NONE and (level.lowest or not rules.reenters):
        wave = work.waves[number]
        work.visits[level.below.domain[wave["entry"]]] = work.used[0]["visits"]
        number = wave["parent"]


@inline
def _is_open(work: Work, level: Level, wave: Record, link: Record) -> bool:
    visited = work.visits[level.below.domain[link["peer"]]] == work.used[0]["visits"]
    return not visited and bool(opposite(link["arc"]) != wave["arc"])


@inline
def _through(
    work: Work, level: Level, rules: Rules, wave: Record, pair: Record, end: int, first: int
) -> int:
    """Write a run from `first`: the wave's vectors, extended by an EFM entry and cut back."""
    prunes, stop = rules.prunes and end != level.target, first
    for head in range(wave["first"], wave["stop"]):
        for piece in range(pair["first"], pair["stop"]):
            fits = extend(work, work.room, head, piece, stop)
            stop += fits and not (prunes and covered(work, end, stop))
    if rules.wave_cut:
        stop = fold(work, rules, rules.selector, first, stop)
    else:
        stop = non_dominated(work, first, stop)
    for row in range(first, stop if prunes else first):
        add_to_front(work, end, row)
    return stop
