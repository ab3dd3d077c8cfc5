"""A network as kernels take it, and Dijkstra's algorithm, which every solver builds on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arcs import Arcs, link_of, opposite
from ...topologies.network import Floats, Ints
from ..kernels import kernel
from ..kernels.heap import pop, push
from ..problem import Problem

Flags = NDArray[np.bool_]


class Graph(NamedTuple):
    """The arcs as seen by a search that runs with them (forward) or against them (backward)."""

    first: Ints  # the search leaves node n by `arcs[first[n]:first[n + 1]]`
    arcs: Ints
    ends: Ints  # by arc: the node the search reaches; it came from `ends[opposite(arc)]`
    usable: Flags  # by arc
    weights: Floats  # a row per link, a column per metric


class Tree(NamedTuple):
    """The shortest paths between a root and the nodes it reaches."""

    distance: Floats  # by node; infinite where not reached
    via: Ints  # by node: the arc on the root's side; -1 at the root and where not reached
    order: Ints  # the nodes reached, nearest first


def both_ways(problem: Problem, usable: Flags) -> tuple[Graph, Graph]:
    """The forward graph and the backward one."""
    network = problem.network
    return (
        Graph(*network.outgoing, network.heads, usable, problem.weights),
        Graph(*network.incoming, network.tails, usable, problem.weights),
    )


def one_way(size: int, starts: Ints, ends: Ints, weights: Floats) -> Graph:
    """A graph on `size` nodes in which the search crosses link i from `starts[i]` to `ends[i]`."""
    links = np.argsort(starts, kind="stable").astype(np.int64)
    first = np.searchsorted(starts[links], np.arange(size + 1)).astype(np.int64)
    by_arc = np.column_stack([ends, starts]).reshape(-1)
    return Graph(first, 2 * links, by_arc, np.ones(len(by_arc), dtype=bool), weights)


def branch(ends: Ints, via: Ints, node: int) -> Arcs:
    """The arcs of a tree from a node to the root. Reverse them if the tree was grown forward."""
    arcs = []
    while (arc := via.item(node)) >= 0:
        arcs.append(arc)
        node = ends.item(opposite(arc))
    return tuple(arcs)


@kernel
def dijkstra(graph: Graph, lengths: Floats, root: int, reach: float) -> Tree:
    """The tree under `lengths`, one per link, out to a distance of `reach`."""
    return _grow(graph, lengths, root, reach, len(graph.first))  # no node is the goal


@kernel
def _grow(graph: Graph, lengths: Floats, root: int, reach: float, goal: int) -> Tree:
    """It stops at `goal`, and leaves the nodes that it has not settled no nearer than that."""
    first, arcs, ends, usable, _ = graph
    size = len(first) - 1
    distance, via, order = np.empty(size), np.empty(size, np.int64), np.empty(size, np.int64)
    for node in range(size):
        distance[node], via[node] = np.inf, -1
    keys, items = np.empty(len(arcs) + 1), np.empty(len(arcs) + 1, np.int64)
    distance[root] = keys[0] = 0.0
    items[0] = root
    queued, settled = 1, 0
    while queued:
        so_far, node = keys[0], items[0]
        queued = pop(keys, items, queued)
        if so_far > distance[node]:
            continue
        order[settled] = node
        settled += 1
        if node == goal:
            break
        for slot in range(first[node], first[node + 1]):
            arc = arcs[slot]
            further, end = so_far + lengths[link_of(arc)], ends[arc]
            if further < distance[end] and further <= reach and usable[arc]:
                distance[end], via[end] = further, arc
                queued = push(keys, items, queued, further, end)
    return Tree(distance, via, order[:settled])


@kernel
def blend(weights: Floats, mix: Floats) -> Floats:
    """By link: the sum of its weights, each times its coefficient in `mix`."""
    lengths = np.empty(len(weights))
    for link in range(len(weights)):
        length = 0.0
        for metric in range(len(mix)):
            length += mix[metric] * weights[link, metric]
        lengths[link] = length
    return lengths


@kernel
def tree_totals(graph: Graph, tree: Tree) -> Floats:
    """By node and metric: the weight of the node's path in the tree; infinite if it has none."""
    weights = graph.weights
    totals = np.empty((len(tree.via), weights.shape[1]))
    for node in range(len(totals)):
        for metric in range(weights.shape[1]):
            totals[node, metric] = 0.0 if node == tree.order[0] else np.inf
    for position in range(1, len(tree.order)):
        node = tree.order[position]
        arc = tree.via[node]
        for metric in range(weights.shape[1]):
            totals[node, metric] = (
                totals[graph.ends[opposite(arc)], metric] + weights[link_of(arc), metric]
            )
    return totals


def lower_bounds(backward: Graph, target: int, limits: Floats, guided: int) -> Floats:
    """By node and metric: the least weight still to come; infinite where that breaks the limit.

    Metrics after the first `guided` get the trivial bound, 0.
    """
    bounds = np.zeros((len(backward.first) - 1, len(limits)))
    for metric in range(guided):
        lengths = np.ascontiguousarray(backward.weights[:, metric])
        bounds[:, metric] = dijkstra(backward, lengths, target, limits.item(metric)).distance
    return bounds


def first_bounds(backward: Graph, source: int, target: int, limits: Floats) -> Floats:
    """Quicker and weaker `lower_bounds`: the first metric's alone, none above the source's."""
    bounds = np.zeros((len(backward.first) - 1, len(limits)))
    lengths = np.ascontiguousarray(backward.weights[:, 0])
    distance = _grow(backward, lengths, target, limits.item(0), source).distance
    np.minimum(distance, distance[source], out=bounds[:, 0])
    return bounds
