"""SA_MCP against a plain reading of its paper's Figs. 1 and 2."""

import math
import random
from collections import Counter

import networkx as nx
import pytest

from macroroute.routing.spec import Request
from tests.routing.solving import flat, solve, tight_requests

# Only 0-2-3-1-4-5 meets the bounds. Whether a pass finds it depends on the order of its draws.
ROWS = [
    *[(0, 1, 5, 1), (0, 2, 1, 1), (2, 3, 1, 1), (3, 1, 1, 2)],
    *[(1, 5, 1, 9), (1, 4, 2, 1), (4, 5, 2, 1)],
]
BOUNDS = 7, 6


def plus(*vectors):
    return tuple(map(sum, zip(*vectors, strict=True)))


def sa_dijkstra(graph, root, d, temperature, rng):
    r, g, tree, u = {root: (0, 0)}, {}, set(), root
    while True:
        tree.add(u)
        for v in sorted(set(graph[u]) - tree):
            weights = plus(r[u], graph[u][v]["w"])
            energy = max(w / c for w, c in zip(plus(weights, d[v]), BOUNDS, strict=True))
            if energy < g.get(v, math.inf):
                g[v], r[v] = energy, weights
        if not (neighbours := [v for v in g if v not in tree]):
            return r
        least = min(g[v] for v in neighbours)
        [u] = rng.choices(neighbours, [math.exp((least - g[v]) / temperature) for v in neighbours])


def passes_needed(graph, temperature, grad, rng):
    """Within two iterations; None if they fail."""
    d = {
        node: plus((0, 0), *(graph.edges[edge]["w"] for edge in nx.utils.pairwise(path)))
        for node, path in nx.shortest_path(graph, 0).items()
    }
    for number, root in enumerate([5, 0, 5, 0], 1):
        d = sa_dijkstra(graph, root, d, temperature, rng)
        if all(w <= c for w, c in zip(d[5 - root], BOUNDS, strict=True)):
            return number
        temperature /= grad
    return None


@pytest.mark.parametrize(("T0", "grad"), [(1, 10), (5, 1), (0.2, 1.5)])
def test_outcomes_are_distributed_as_the_pseudo_code_s(T0, grad):
    runs, rng = 1500, random.Random(1)
    graph = nx.Graph([(a, b, {"w": (cost, delay)}) for a, b, cost, delay in ROWS])
    expected = Counter(passes_needed(graph, T0, grad, rng) for _ in range(runs))
    network, request = flat(ROWS), Request("0", "5", {"cost": BOUNDS[0], "delay": BOUNDS[1]})
    answers = (
        solve("sa-mcp", network, request, seed=n, T0=T0, grad=grad, I=2) for n in range(runs)
    )
    seen = Counter(answer.details["passes"] if answer.paths else None for answer in answers)
    assert len(expected) > 1
    for outcome in expected | seen:
        assert seen[outcome] / runs == pytest.approx(expected[outcome] / runs, abs=0.05)


def test_no_temperature_guarantees_a_path():
    """Only the order of the nodes is drawn. Links 0-1 and 1-5 each make the other look best."""
    network = flat([(0, 1, 9, 1), *ROWS[1:]])
    request = Request("0", "5", {"cost": BOUNDS[0], "delay": BOUNDS[1]})
    assert solve("exact", network, request).status == "found"
    assert solve("sa-mcp", network, request, T0=100, grad=1.01, I=500).status == "not-found"


def test_the_least_hop_path_is_tried_first():
    answer = solve("sa-mcp", flat(ROWS), Request("0", "5", {"delay": 10}), I=0)
    assert (answer.paths, answer.details) == ([(0, 8)], {"passes": 0})


def test_more_iterations_only_add_successes():
    served = [
        {n for n, case in enumerate(tight_requests()) if solve("sa-mcp", *case, I=most).paths}
        for most in (0, 1, 3)
    ]
    assert served[0] < served[1] < served[2]
