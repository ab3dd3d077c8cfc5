"""H_MCOP (Korkmaz and Krunz, 2001): a linear search backward, then a non-linear one forward."""

import math

import numpy as np

from ...common.arcs import link_of
from ...topologies.network import Floats, Ints
from ..kernels import inner, kernel
from ..kernels.heap import pop, push
from ..problem import Problem
from ..results.answer import Answer
from ..spec import Options
from .graph import Graph, branch, tree_totals
from .heuristics import linear_tree, scaled, unconstrained

_FORESEEN, _DOUBTFUL, _UNREACHED, _SETTLED = range(4)


def solve(problem: Problem, options: Options) -> Answer:
    view = scaled(problem)
    if not view.bounded:
        return unconstrained(problem, view)
    tree = linear_tree(problem, view)
    if tree is None:
        return Answer("infeasible")
    via, found = _look_ahead(
        view.forward,
        tree_totals(view.backward, tree),
        problem.limits,
        view.scales,
        float(options.lambda_ or math.inf),
        not options.any_path,
        problem.source,
        problem.target,
        options.whole_trees,
    )
    if not found:
        return Answer("not-found")
    return Answer("found", [branch(view.forward.ends, via, problem.target)[::-1]])


@kernel
def _look_ahead(
    graph: Graph,
    rest: Floats,
    limits: Floats,
    scales: Floats,
    power: float,
    by_cost: bool,
    source: int,
    target: int,
    whole_tree: bool,
) -> tuple[Ints, bool]:
    """One partial path a node, judged with `rest`, the weights of its backward path, added.

    Those foreseen to be feasible are settled first, by cost. The others wait in a second heap, by
    score. The answer is known once the target is settled, so a `whole_tree` only costs time.
    """
    first, arcs, ends, usable, weights = graph
    size, metrics = rest.shape
    totals, scores, whole = np.empty((size, metrics)), np.empty(size), np.empty(metrics)
    via, state = np.empty(size, np.int64), np.empty(size, np.int64)
    for node in range(size):
        via[node], state[node] = -1, _UNREACHED
    for metric in range(metrics):
        totals[source, metric] = 0
    keys, items = np.empty((2, len(arcs) + 1)), np.empty((2, len(arcs) + 1), np.int64)
    queued = np.empty(2, np.int64)
    queued[_FORESEEN], queued[_DOUBTFUL] = 0, 1
    keys[_DOUBTFUL, 0] = scores[source] = 0
    items[_DOUBTFUL, 0], state[source] = source, _DOUBTFUL
    found = False
    while queued[_FORESEEN] or queued[_DOUBTFUL]:
        heap = _FORESEEN if queued[_FORESEEN] else _DOUBTFUL
        key, node = keys[heap, 0], items[heap, 0]
        queued[heap] = pop(keys[heap], items[heap], queued[heap])
        if state[node] != heap:
            continue
        if key != (totals[node, 0] if by_cost and heap == _FORESEEN else scores[node]):
            continue  # its path has been replaced
        if node == target:
            found = heap == _FORESEEN or source == target
            if not whole_tree:
                break
        state[node] = _SETTLED
        for slot in range(first[node], first[node + 1]):
            arc = arcs[slot]
            end = ends[arc]
            if not usable[arc] or state[end] == _SETTLED or rest[end, 0] == np.inf:
                continue
            kind = _FORESEEN
            for metric in range(metrics):
                whole[metric] = (
                    totals[node, metric] + weights[link_of(arc), metric] + rest[end, metric]
                )
                if whole[metric] > limits[metric]:
                    kind = _DOUBTFUL
            cost, score = totals[node, 0] + weights[link_of(arc), 0], _score(whole, scales, power)
            if state[end] != _UNREACHED:
                wins = by_cost and kind == _FORESEEN and cost < totals[end, 0]
                loses = by_cost and state[end] == _FORESEEN and totals[end, 0] < cost
                if not wins and (loses or score >= scores[end]):
                    continue
            for metric in range(metrics):
                totals[end, metric] = totals[node, metric] + weights[link_of(arc), metric]
            via[end], state[end], scores[end] = arc, kind, score
            key = cost if by_cost and kind == _FORESEEN else score
            queued[kind] = push(keys[kind], items[kind], queued[kind], key, end)
    return via, found


@inner
def _score(totals: Floats, scales: Floats, power: float) -> float:
    """The λth root of the paper's g, which has the same order and does not overflow."""
    largest = 0.0
    for metric in range(len(scales)):
        largest = max(largest, totals[metric] * scales[metric])
    if power == np.inf or not 0 < largest < np.inf:
        return largest
    powers = 0.0
    for metric in range(len(scales)):
        powers += (totals[metric] * scales[metric] / largest) ** power
    return float(largest * powers ** (1 / power))
