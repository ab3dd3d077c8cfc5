"""A tabu search of our own design. A move swaps one stretch of the path for a detour."""

import math

import numpy as np

from ...common.arcs import link_of, opposite
from ...topologies.network import Floats, Ints
from ..kernels import kernel
from ..problem import Problem
from ..results.answer import Answer
from ..spec import Options
from .graph import Graph, blend, branch, dijkstra, tree_totals
from .heuristics import Scaled, linear_tree, scaled, unconstrained


def solve(problem: Problem, options: Options) -> Answer:
    view = scaled(problem)
    if not view.bounded:
        return unconstrained(problem, view)
    tree = linear_tree(problem, view)
    if tree is None:
        return Answer("infeasible", details={"moves": 0})
    path = np.array(branch(view.backward.ends, tree.via, problem.source), dtype=np.int64)
    freed = np.zeros(len(problem.usable))  # by arc: the move from which it is not tabu
    moves = 0
    while not ((totals := problem.weights[link_of(path)].sum(axis=0)) <= problem.limits).all():
        if moves == options.moves:
            return Answer("not-found", details={"moves": moves})
        moves += 1
        path = _move(view, path, totals, freed, moves, min(options.tenure, 2**31))
    return Answer("found", [tuple(path.tolist())], details={"moves": moves})


def _move(view: Scaled, path: Ints, totals: Floats, freed: Floats, move: int, tenure: int) -> Ints:
    """The best neighbouring path, even if it is worse; the same one if all detours are tabu."""
    graph = view.forward._replace(usable=view.forward.usable & (freed <= move))
    # Detours are shortest under a mix that leans on the bounds that the path strains most.
    shares = np.minimum(totals * view.scales, 1e6) ** 2
    lengths = blend(graph.weights, view.scales * shares / shares.sum())
    best, best_score = None, math.inf
    for start in range(len(path)):
        score, stop, via = _detour(graph, lengths, view.scales, path, totals, start)
        if score < best_score:
            best, best_score = (start, stop, via), score
    if best is None:
        return path
    start, stop, via = best
    freed[path[start:stop]] = move + 1 + tenure
    detour = branch(graph.ends, via, graph.ends.item(path[stop - 1]))[::-1]
    return np.concatenate([path[:start], detour, path[stop:]])


@kernel
def _detour(
    graph: Graph, lengths: Floats, scales: Floats, path: Ints, totals: Floats, start: int
) -> tuple[float, int, Ints]:
    """The best way round `path[start:stop]`: the largest share of a bound that the new path uses,
    `stop`, and the tree that holds the detour."""
    first, arcs, ends, allowed, weights = graph
    usable = allowed.copy()
    usable[path[start]] = False
    for position in range(len(path) + 1):  # a detour ends where it first meets the path
        node = ends[path[position - 1]] if position else ends[opposite(path[0])]
        if position != start:
            for slot in range(first[node], first[node + 1]):
                usable[arcs[slot]] = False
    around = Graph(first, arcs, ends, usable, weights)
    tree = dijkstra(around, lengths, ends[opposite(path[start])], np.inf)
    detours, kept = tree_totals(around, tree), totals.copy()
    best_score, best_stop = np.inf, 0
    for stop in range(start + 1, len(path) + 1):
        node, score = ends[path[stop - 1]], 0.0
        for metric in range(len(scales)):
            kept[metric] -= weights[link_of(path[stop - 1]), metric]
            score = max(score, (kept[metric] + detours[node, metric]) * scales[metric])
        if tree.via[node] >= 0 and score < best_score:
            best_score, best_stop = score, stop
    return best_score, best_stop, tree.via
