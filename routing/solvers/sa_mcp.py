"""SA_MCP: Dijkstra's algorithm, back and forth, choosing the next node by simulated annealing."""

import math

import numpy as np

from ...common.arcs import link_of
from ...topologies.network import Floats
from ..kernels import inner, kernel
from ..problem import Problem
from ..results.answer import Answer
from ..spec import Options
from .graph import Graph, Tree, branch, dijkstra, tree_totals
from .heuristics import scaled, unconstrained

_NOWHERE = -1
_COLDEST = 1e-300
_MOST_ENERGY = 1e300  # infinity marks a node that is not a neighbour of the tree


def solve(problem: Problem, options: Options) -> Answer:
    """The paper's SA_MCP. Pass 0 is the least-hop tree; odd passes grow from the target."""
    view = scaled(problem)
    if not view.bounded:
        return unconstrained(problem, view)
    graph, root, leaf = view.forward, problem.source, problem.target
    tree = dijkstra(graph, np.ones(len(problem.weights)), root, math.inf)
    if tree.distance[leaf] == math.inf:
        return Answer("infeasible", details={"passes": 0})
    totals, via = tree_totals(graph, tree), tree.via
    passes, temperature = 0, float(options.T0)
    while not (totals[leaf] <= problem.limits).all():
        if passes == 2 * options.I:
            return Answer("not-found", details={"passes": passes})
        if not passes:
            rng = np.random.default_rng([options.seed % 2**63, root, leaf])
        passes += 1
        graph, root, leaf = view.backward if passes % 2 else view.forward, leaf, root
        draws = rng.random(len(via))
        goal = _NOWHERE if options.whole_trees else leaf
        tree = _anneal(graph, totals, view.scales, root, temperature, draws, goal, problem.limits)
        via = tree.via
        totals = tree_totals(graph, tree)
        temperature = max(temperature / options.grad, _COLDEST)
    path = branch(graph.ends, via, leaf)
    return Answer("found", [path if passes % 2 else path[::-1]], details={"passes": passes})


@kernel
def _anneal(
    graph: Graph,
    old: Floats,
    scales: Floats,
    root: int,
    temperature: float,
    draws: Floats,
    goal: int,
    limits: Floats,
) -> Tree:
    """The paper's SA_Dijkstra. `old` is its d, the last tree's weights; `new` is its r.

    It stops when `goal` joins within the limits, since no later pass will need the rest.
    """
    first, arcs, ends, usable, weights = graph
    size, metrics = old.shape
    new, energy = np.empty((size, metrics)), np.empty(size)
    via, order, joined = (
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.bool_),
    )
    least, mass = np.empty(2 * size), np.empty(2 * size)
    for node in range(size):
        energy[node], via[node] = np.inf, -1
        joined[node] = old[node, 0] == np.inf  # no path between the two ends passes here
    for cell in range(2 * size):
        least[cell], mass[cell] = np.inf, 0.0
    for metric in range(metrics):
        new[root, metric] = 0
    node, settled, energy[root] = root, 0, 0.0
    while True:
        order[settled], joined[node] = node, True
        settled += 1
        done = node == goal
        for metric in range(metrics if done else 0):
            done &= new[node, metric] <= limits[metric]
        if done:
            return Tree(energy, via, order[:settled])
        for slot in range(first[node], first[node + 1]):
            arc = arcs[slot]
            end = ends[arc]
            if joined[end] or not usable[arc]:
                continue
            through = 0.0  # SA_Relax
            for metric in range(metrics):
                whole = new[node, metric] + weights[link_of(arc), metric] + old[end, metric]
                through = min(max(through, whole * scales[metric]), _MOST_ENERGY)
            if through < energy[end]:
                energy[end], via[end] = through, arc
                for metric in range(metrics):
                    new[end, metric] = new[node, metric] + weights[link_of(arc), metric]
                offer(least, mass, end, through, temperature)
        if least[1] == np.inf:
            return Tree(energy, via, order[:settled])
        node = draw(least, mass, draws[settled], temperature)
        offer(least, mass, node, np.inf, temperature)


# SA_Cheapest draws a neighbour with a probability in proportion to exp(-energy / T). As printed it
# visits every neighbour; a binary tree gives the same distribution in log n steps. Node n is the
# leaf `size + n`, and cell c sums up cells 2c and 2c + 1: `least[c]` is their least energy, and
# `mass[c]` their sum of exp(-(energy - least[c]) / T), which cannot underflow.


@inner
def offer(least: Floats, mass: Floats, node: int, energy: float, temperature: float) -> None:
    """Set a node's energy. Infinity withdraws it."""
    cell = len(least) // 2 + node
    least[cell], mass[cell] = energy, energy < np.inf
    while cell > 1:
        low, high = (cell, cell ^ 1) if least[cell] <= least[cell ^ 1] else (cell ^ 1, cell)
        cell >>= 1
        least[cell] = least[low]
        mass[cell] = mass[low] + _share(least, mass, high, temperature)


@inner
def draw(least: Floats, mass: Floats, uniform: float, temperature: float) -> int:
    cell, size = 1, len(least) // 2
    while cell < size:
        left = _share(least, mass, 2 * cell, temperature)
        right = _share(least, mass, 2 * cell + 1, temperature)
        point = uniform * (left + right)
        if point < left or right == 0:
            cell, uniform = 2 * cell, point / left
        else:
            cell, uniform = 2 * cell + 1, (point - left) / right
    return cell - size


@inner
def _share(least: Floats, mass: Floats, cell: int, temperature: float) -> float:
    """What a cell adds to its parent's mass."""
    if mass[cell] == 0 or least[cell] == least[cell >> 1]:
        return float(mass[cell])
    return float(mass[cell] * math.exp((least[cell >> 1] - least[cell]) / temperature))
