"""Dijkstra's algorithm in plain Python, for callers that should not wait for the compiler."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from math import inf

Weights = tuple[float, ...]
Edge = tuple[int, int, Weights]  # tail, head


def distances(
    leaving: Callable[[int], Iterable[tuple[int, float]]],
    starts: Mapping[int, float],
    goal: int | None = None,
) -> dict[int, float]:
    """The distance of each node reached, given those of the `starts`. `leaving` gives the head and
    the length of each edge out of a node. The search stops once it has settled the `goal`."""
    best = dict(starts)
    queue = sorted((distance, node) for node, distance in starts.items() if distance < inf)
    settled: dict[int, float] = {}
    while queue:
        distance, node = heappop(queue)
        if node not in settled:
            settled[node] = distance
            if node == goal:
                break
            for head, length in leaving(node):
                if (further := distance + length) < best.get(head, inf):
                    best[head] = further
                    heappush(queue, (further, head))
    return settled


def least(edges: Sequence[Edge], starts: Mapping[int, Weights]) -> dict[int, Weights]:
    """By node reached: the least that each metric can be there, given its value at the `starts`.
    Each metric may get there by another path."""
    columns = []
    for metric, values in enumerate(zip(*starts.values(), strict=True)):
        leaving = defaultdict(list)
        for tail, head, weights in edges:
            leaving[tail].append((head, weights[metric]))
        columns.append(distances(leaving.__getitem__, dict(zip(starts, values, strict=True))))
    reached = columns[0] if columns else ()
    return {node: tuple(column.get(node, inf) for column in columns) for node in reached}


def backward(edges: Iterable[Edge]) -> list[Edge]:
    return [(head, tail, weights) for tail, head, weights in edges]
