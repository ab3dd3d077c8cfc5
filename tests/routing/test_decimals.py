"""Weights that were written as decimals add up, tie and meet bounds as exact fractions do."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import macroroute
from macroroute.agents.search.engines import solve
from macroroute.routing.problem import Problem
from macroroute.routing.spec import Options, Request
from macroroute.topologies.network import Link, Network, Router

from .. import oracle

METHODS = [
    {"algorithm": "exact", "front": True},
    {"engine": "agents"},
    {"engine": "compiled"},
]


def chain(costs):
    links = [Link(n, n + 1, {"cost": cost}) for n, cost in enumerate(costs)]
    return Network([Router(str(n)) for n in range(len(costs) + 1)], links)


@pytest.mark.parametrize("method", METHODS)
def test_a_dominated_path_does_not_win_by_rounding(method):
    assert 0.3 + 0.6 < 0.9
    graph = nx.Graph()
    graph.add_edge("oslo", "bern", cost=0.3, delay=14)
    graph.add_edge("bern", "rome", cost=0.6, delay=6)
    graph.add_edge("oslo", "rome", cost=0.9, delay=17)
    route = macroroute.route(graph, "oslo", "rome", bounds={"delay": 100}, **method)
    assert route.path == ["oslo", "rome"]
    assert not (method.get("front") and route.alternatives)


@settings(max_examples=40)
@given(st.randoms(use_true_random=True), st.sampled_from(METHODS), st.sampled_from([1, 2, 6]))
def test_the_best_path_is_that_of_exact_fractions(rng, method, decimals):
    def draw(most):
        return rng.randint(1, most) / 10**decimals

    routers = [Router(str(n), ("ab"[n // 4],)) for n in range(7)]
    ends = [(n, n + 1) for n in range(6)] + [rng.sample(range(7), 2) for _ in range(6)]
    network = Network(routers, [Link(*e, {"cost": draw(8), "delay": draw(8)}) for e in ends])
    request = Request("0", "6", {"delay": draw(30)})

    def totals(arcs):
        return tuple(oracle.total(network, arcs, metric) for metric in ("cost", "delay"))

    points = sorted({totals(arcs) for arcs in oracle.feasible_paths(network, request)})
    front = [p for n, p in enumerate(points) if all(q[1] > p[1] for q in points[:n])]
    found = [totals(arcs) for arcs in solve(Problem(network, request), Options(**method)).paths]
    assert found == front if method.get("front") else found[:1] == front[:1]


@pytest.mark.parametrize("odd", [0, 1e9, 2**0.5, 1e-30])
@pytest.mark.parametrize("decimals", [1, 3, 5])
def test_sums_are_exact_on_many_links_and_beside_an_odd_weight(decimals, odd):
    rng = np.random.default_rng(decimals)
    digits = rng.integers(1, 100 * 10**decimals, 2000)
    network = chain([*(digits / 10**decimals).tolist(), odd])
    weights = network.weights("cost")
    assert weights == pytest.approx([*(digits / 10**decimals), odd], rel=1e-6, abs=0)
    quantum = Fraction(weights[0]) / int(digits[0])
    for path in rng.integers(0, 2000, (20, 40)):
        total, written = sum(weights[path].tolist()), int(digits[path].sum())
        assert Fraction(total) == quantum * written
        assert network.value("cost", total) == written / 10**decimals


def test_a_bound_is_inclusive_to_the_last_decimal():
    network = chain([12.34567] * 100 + [0.00001])
    for bound, fits in (1234.56701, True), (1234.567, False):
        assert Problem(network, Request("0", "101", {"cost": bound})).fits(range(0, 202, 2)) == fits


def test_whole_numbers_and_binary_fractions_stay_as_they_are():
    for costs in [3, 10**12, 7], [0.25, 1.5, 0]:
        assert chain(costs).weights("cost").tolist() == costs
