"""A bound is inclusive, and no path that is returned breaks it, however large the weights."""

import networkx as nx
import pytest

import macroroute

SOLVERS = ("exact", "mefpa", "sa-mcp", "mpas", "h-mcop", "samcra", "tamcra", "tabu")
METHODS = [
    *({"algorithm": name} for name in SOLVERS),
    {"engine": "agents"},
    {"engine": "compiled"},
    {"selector": "lookahead"},
]


def two_ways(bound, step, spur):
    """By `over` the load is one step above the bound. By `within`, which costs more, it is equal.
    The spur's load sets the unit in which loads are counted."""
    graph = nx.Graph()
    for via, cost, last in ("over", 1, bound / 2 + step), ("within", 2, bound / 2):
        graph.add_edge("a", via, cost=cost, load=bound / 2)
        graph.add_edge(via, "z", cost=cost, load=last)
    nx.add_path(graph, ["z", *range(5)], cost=1, load=spur)
    nx.set_node_attributes(graph, "one", "domain")
    return graph


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_a_path_one_step_above_the_bound_is_never_returned(method):
    for bound, step in (1e12, 1), (1e12, 0.01), (4e13, 1), (1e15, 1), (1e9, 0.001):
        for spur in (1, 0.1, 0.3, 2**0.5):
            graph = two_ways(bound, step, spur)
            route = macroroute.route(graph, "a", "z", bounds={"load": bound}, **method)
            may_miss = method.get("algorithm", "exact") not in ("exact", "samcra")
            if route.path or not may_miss:
                assert route.path == ["a", "within", "z"], (bound, step, spur)


def test_a_large_total_keeps_its_decimals_and_a_refusal_shows_them():
    graph = nx.Graph([("a", "z", {"cost": 1e12 + 0.25})])
    assert macroroute.route(graph, "a", "z").metrics["cost"] == 1e12 + 0.25
    refused = macroroute.route(graph, "a", "z", bounds={"cost": 1e12})
    assert "cost <= 1000000000000 (the least possible is 1000000000000.25)" in refused.reason


@pytest.mark.parametrize("metric", ["delay", "loss"])
@pytest.mark.parametrize("size", [1e-9, 1e-3, 0.1])
def test_a_total_that_was_given_works_as_a_bound(metric, size):
    chain = nx.Graph([(n, n + 1, {metric: size * (n + 2) ** 0.5}) for n in range(12)])
    for target in range(1, 13):
        total = macroroute.route(chain, 0, target).metrics[metric]
        assert macroroute.route(chain, 0, target, bounds={metric: total}).path
        assert not macroroute.route(chain, 0, target, bounds={metric: total * (1 - 1e-11)}).path


def test_a_total_that_floats_added_up_works_as_a_bound():
    assert 0.1 + 0.7 < 0.8
    graph = nx.Graph([("a", "b", {"cost": 0.1}), ("b", "z", {"cost": 0.7})])
    assert macroroute.route(graph, "a", "z", bounds={"cost": 0.1 + 0.7}).path
