"""The optimum, or a proof that no path is feasible: A* over labels.

Labels leave the queue in lexicographic order of their totals plus the lower bounds. So the first
to reach the target is optimal, and a label can be dominated only by one that left before it,
whose first metric is known to be no greater and need not be compared.
"""

import contextlib

from ...topologies.errors import LimitError
from ...topologies.network import Floats, Ints
from ..answer import Answer, Arcs
from ..kernels import inline, inner, kernel
from ..options import Options
from ..request import Problem
from .graph import Graph, both_ways, lower_bounds
from .labels import (
    ARC,
    DONE,
    FULL,
    MADE,
    NEXT,
    NODE,
    PARENT,
    PAUSED,
    QUEUED,
    WORK_PER_CALL,
    Labels,
    extend,
    run,
    unlink,
)

_ARCS_PER_LABEL = 8  # Dijkstra scans about this many arcs in the time that one label takes


def solve(problem: Problem, options: Options) -> Answer:
    """With `options.front`, the paths are the whole Pareto front within the bounds, best first."""
    graphs = both_ways(problem, problem.usable)
    ends = problem.source, problem.target
    paths, made = search(*graphs, *ends, problem.limits, options.max_labels, options.front)
    return Answer("found" if paths else "infeasible", paths, details={"labels": made})


def search(
    forward: Graph,
    backward: Graph,
    source: int,
    target: int,
    limits: Floats,
    budget: int,
    front: bool,
) -> tuple[list[Arcs], int]:
    """The paths, and how many labels were made."""

    def attempt(guided: int, most: int) -> tuple[list[Arcs], int]:
        bounds = lower_bounds(backward, target, limits, guided)

        def step(labels: Labels) -> int:
            return _advance(forward, labels, bounds, limits, target, front)

        labels = run(step, bounds.shape, source, most)
        return [labels.arcs(label) for label in labels.at(target)], labels.counts.item(MADE)

    # Most of an easy request's time would go to the lower bounds, a Dijkstra run for each metric.
    # So first try with the first metric's alone, for about as long as the others would take.
    trial = min(budget, len(forward.arcs) * (len(limits) - 1) // _ARCS_PER_LABEL)
    if len(limits) > 2 and trial and not front:
        with contextlib.suppress(LimitError):
            return attempt(1, trial)
    return attempt(len(limits), budget)


@kernel
def _advance(
    graph: Graph, labels: Labels, bounds: Floats, limits: Floats, target: int, front: bool
) -> int:
    first, arcs, ends, usable, weights = graph
    totals, trail, keys, items, newest, counts = labels
    made, queued, work = counts[MADE], counts[QUEUED], 0
    while queued and work < WORK_PER_CALL:
        label = items[0]
        node = trail[label, NODE]
        if made + first[node + 1] - first[node] > len(keys):
            counts[MADE], counts[QUEUED] = made, queued
            return FULL
        queued -= 1
        _sink(keys, items, queued, totals, trail, bounds)
        outdone, compared = _outdone(totals, trail, newest[target], label, bounds, node)
        work += compared + 20
        if outdone:
            continue
        if node == target:
            trail[label, NEXT], newest[node] = newest[node], label
            if not front:
                queued = 0
            continue
        admitted, compared = _admit(totals, trail, newest, label)
        work += compared
        if not admitted:
            continue
        for slot in range(first[node], first[node + 1]):
            arc = arcs[slot]
            end = ends[arc]
            if not usable[arc] or arc == trail[label, ARC] ^ 1:
                continue
            if not extend(totals, label, made, weights, arc >> 1, bounds, end, limits):
                continue
            # A full test now would be repeated later. The list's head does most of the good.
            if newest[end] >= 0 and _covers(totals, newest[end], made):
                continue
            trail[made, NODE], trail[made, ARC], trail[made, PARENT] = end, arc, label
            keys[queued], items[queued] = totals[made, 0] + bounds[end, 0], made
            _rise(keys, items, queued, totals, trail, bounds)
            made += 1
            queued += 1
    counts[MADE], counts[QUEUED] = made, queued
    return PAUSED if queued else DONE


@inner
def _covers(totals: Floats, label: int, other: int) -> bool:
    """Is the label no worse than the other in every metric after the first?"""
    metric = 1
    while metric < totals.shape[1] and totals[label, metric] <= totals[other, metric]:
        metric += 1
    return bool(metric >= totals.shape[1])


@inline
def _outdone(
    totals: Floats, trail: Ints, rival: int, label: int, bounds: Floats, node: int
) -> tuple[bool, int]:
    """Does a finished path, in the list from `rival`, cover the best that the label can become?
    Also how many were tried."""
    metrics, tried = totals.shape[1], 0
    while rival >= 0:
        metric = 1
        while (
            metric < metrics
            and totals[rival, metric] <= totals[label, metric] + bounds[node, metric]
        ):
            metric += 1
        if metric == metrics:
            return True, tried
        if metrics == 2:  # the second metric falls along a front, so the newest label decides
            break
        rival = trail[rival, NEXT]
        tried += 1
    return False, tried


@inline
def _admit(totals: Floats, trail: Ints, newest: Ints, label: int) -> tuple[bool, int]:
    """Put the label first in its node's list, unless one there covers it. Those that it covers
    leave, since they can stop nothing that it cannot. Also how many were tried."""
    node = trail[label, NODE]
    last, rival, tried = -1, newest[node], 0
    while rival >= 0:
        better = worse = False
        for metric in range(1, totals.shape[1]):
            better |= totals[label, metric] < totals[rival, metric]
            worse |= totals[label, metric] > totals[rival, metric]
        if better and worse:
            last = rival
        else:
            unlink(trail, newest, last, rival)
        if not better:
            break
        rival = trail[rival, NEXT]
        tried += 1
    # A rival that has just covered one label is the likeliest to cover the next.
    head = label if rival < 0 else rival
    trail[head, NEXT], newest[node] = newest[node], head
    return rival < 0, tried


# The shared heap breaks ties by number. This one must break them by the other metrics.


@inner
def _wins_tie(label: int, other: int, totals: Floats, trail: Ints, bounds: Floats) -> bool:
    for metric in range(1, totals.shape[1]):
        ours = totals[label, metric] + bounds[trail[label, NODE], metric]
        theirs = totals[other, metric] + bounds[trail[other, NODE], metric]
        if ours != theirs:
            return bool(ours < theirs)
    return label > other  # depth first across a plateau


@inner
def _rise(
    keys: Floats, items: Ints, hole: int, totals: Floats, trail: Ints, bounds: Floats
) -> None:
    """Move the entry at `hole` up to its place."""
    key, label = keys[hole], items[hole]
    while hole:
        parent = (hole - 1) >> 1
        if key > keys[parent] or (
            key == keys[parent] and not _wins_tie(label, items[parent], totals, trail, bounds)
        ):
            break
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, label


@inner
def _sink(
    keys: Floats, items: Ints, size: int, totals: Floats, trail: Ints, bounds: Floats
) -> None:
    """Drop the first entry: sink its hole to the bottom, and fill that with entry `size`."""
    hole, child = 0, 1
    while child < size:
        if keys[child + 1] == keys[child]:
            child += _wins_tie(items[child + 1], items[child], totals, trail, bounds)
        else:
            child += keys[child + 1] < keys[child]
        if child == size:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    keys[hole], items[hole] = keys[size], items[size]
    _rise(keys, items, hole, totals, trail, bounds)
