"""For a whole front in two metrics: a test that most labels fail, since they stray too far from it.

The shortest paths under a fan of blends of the two metrics lie on the front. Paths that begin as
one of them and go on under another blend lie near it. Together they make a staircase, and every
point of the front lies under one of its outer corners. So under some blend, a useful label plus the
least that is still to come weighs no more than such a corner does.
"""

import math
from typing import NamedTuple

import numpy as np

from ...common.arcs import link_of, opposite
from ...topologies.network import Floats
from ..kernels import inline
from .graph import Graph, Tree, blend, branch, dijkstra, tree_totals
from .heuristics import MARGIN

_BLENDS = 16
_NARROWEST = 1e-100  # keeps the blends finite


class Corridor(NamedTuple):
    mixes: Floats  # by blend: a coefficient for each metric. With none, everything is inside
    ceilings: Floats  # by node and blend: the most that a useful label weighs there


EVERYWHERE = Corridor(np.empty((0, 2)), np.empty((0, 0)))


def corridor_of(backward: Graph, source: int, target: int) -> Corridor:
    def grow(mix: Floats) -> Tree:
        return dijkstra(backward, blend(backward.weights, mix), target, math.inf)

    trees = [grow(mix) for mix in np.eye(2)]
    first, last = (tree_totals(backward, tree)[source] for tree in trees)
    spans = np.array([last[0] - first[0], first[1] - last[1]])
    if not (spans > _NARROWEST).all():
        return EVERYWHERE
    shares = np.linspace(0, 1, _BLENDS)[1:-1]
    mixes = np.vstack([np.eye(2), np.column_stack([1 - shares, shares]) / spans])
    trees += [grow(mix) for mix in mixes[2:]]
    stairs = _staircase(backward, trees, source)
    heights = np.column_stack([stairs[1:, 0], stairs[:-1, 1]]) @ mixes.T  # by corner and blend
    # Each corner is left to the blend under which it is nearest to the front.
    gaps = (heights - [tree.distance[source] for tree in trees]) / (mixes @ spans)
    nearest = gaps.argmin(axis=1)
    used = np.unique(nearest).tolist()
    ceilings = [heights[nearest == k, k].max() * MARGIN - trees[k].distance for k in used]
    return Corridor(mixes[used], np.column_stack(ceilings))


def _staircase(backward: Graph, trees: list[Tree], source: int) -> Floats:
    """The totals that nothing dominates, in order, of the ways that change tree at most once."""
    paths = [np.array(branch(backward.ends, tree.via, source)) for tree in trees]
    so_far = np.concatenate([backward.weights[link_of(arcs)].cumsum(axis=0) for arcs in paths])
    nodes = backward.ends[opposite(np.concatenate(paths))]
    points = np.concatenate([so_far + tree_totals(backward, tree)[nodes] for tree in trees])
    points = points[np.lexsort(points.T[::-1])]
    stairs: Floats = points[points[:, 1] < np.minimum.accumulate(np.append(np.inf, points[:-1, 1]))]
    return stairs


@inline
def inside(corridor: Corridor, totals: Floats, label: int, node: int) -> bool:
    mixes, ceilings = corridor
    for k in range(len(mixes)):
        if mixes[k, 0] * totals[label, 0] + mixes[k, 1] * totals[label, 1] <= ceilings[node, k]:
            return True
    return not len(mixes)
