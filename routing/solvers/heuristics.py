"""What the algorithms that measure a path against its bounds have in common."""

import math
from typing import NamedTuple

import numpy as np

from ...topologies.network import Floats
from ..problem import Problem
from ..results.answer import Answer
from .graph import Graph, Tree, blend, both_ways, branch, dijkstra

# A proof that compares sums of scaled weights leaves this much room for rounding.
MARGIN = 1 + 1e-9
_LEAST_LIMIT = 1e-150  # keeps every ratio finite


class Scaled(NamedTuple):
    """A problem in which a weight times its scale is the share of the bound that it uses up."""

    forward: Graph
    backward: Graph
    scales: Floats  # by metric; 0 where there is no bound, or where it is 0
    bounded: int  # how many scales are not 0


def scaled(problem: Problem) -> Scaled:
    """Nothing can be divided by a bound of 0, so links that break one are closed instead."""
    limits, usable = problem.limits.tolist(), problem.usable
    if 0 in limits:
        usable = usable & ~problem.weights[:, problem.limits == 0].any(axis=1).repeat(2)
    scales = [1 / max(limit, _LEAST_LIMIT) if 0 < limit < math.inf else 0.0 for limit in limits]
    return Scaled(*both_ways(problem, usable), np.array(scales), len(scales) - scales.count(0))


def unconstrained(problem: Problem, view: Scaled) -> Answer:
    """With no bound left to measure against, every algorithm is Dijkstra's."""
    lengths = np.ascontiguousarray(problem.weights[:, 0])
    tree = dijkstra(view.backward, lengths, problem.target, math.inf)
    if tree.distance[problem.source] == math.inf:
        return Answer("infeasible")
    return Answer("found", [branch(view.backward.ends, tree.via, problem.source)])


def linear_tree(problem: Problem, view: Scaled) -> Tree | None:
    """The paths to the target with the least sum of shares, or None if that proves the request
    infeasible: a feasible path's shares add up to no more than their number."""
    lengths = blend(problem.weights, view.scales)
    tree = dijkstra(view.backward, lengths, problem.target, math.inf)
    return tree if tree.distance[problem.source] <= view.bounded * MARGIN else None
