"""MEFPA against the theorems of its paper."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest

from macroroute.common.errors import LimitError
from macroroute.routing.problem import Problem
from macroroute.routing.solvers import mefpa
from macroroute.routing.spec import Options, Request
from macroroute.topologies.generators import random_flat
from tests.routing.solving import flat, solve

# The third link is not dominated, but lies above the convex hull of the others.
FAN = flat([(0, 1, 10, 20), (0, 1, 20, 10), (0, 1, 17, 17)])


def table(network, bounds, source="0", **options):
    return mefpa.table(Problem(network, Request(source, "1", bounds)), Options(**options))


@pytest.mark.parametrize(("k", "b"), [(1, 7), (2, 2), (2, 7), (3, 7), (5, 3)])
def test_theorem_6_counts_the_coefficients(k, b):
    balls = [a for a in itertools.product(range(b), repeat=k) if sum(a) == b - 1]
    assert len(balls) == math.comb(b + k - 2, k - 1)
    np.testing.assert_allclose(mefpa.coefficients(k, b), np.array(balls) / (b - 1))


def test_theorem_1_each_path_has_least_normalised_energy():
    network = random_flat(40, 4, 2)
    routes = table(network, {"w1": 1, "w2": 1}, b=4)
    heaviest = np.array([network.weights(metric).max() for metric in routes.metrics])
    for number, mix in enumerate(routes.coefficients / heaviest):
        graph = nx.Graph()
        for link in network.links:
            energy = mix @ [link.metrics[metric] for metric in routes.metrics]
            graph.add_edge(link.source, link.target, weight=energy)
        for target, least in nx.single_source_dijkstra_path_length(graph, 0).items():
            assert mix @ routes.weights(target)[number] == pytest.approx(least)


def test_a_metric_s_unit_does_not_matter():
    rows = [(0, 1, 10, 20), (0, 1, 20, 10), (0, 1, 14, 14)]
    for unit in 1, 1000:
        network = flat([(a, b, cost, delay * unit) for a, b, cost, delay in rows])
        assert table(network, {"delay": 1}, b=3).weights(1)[:, 0].tolist() == [20, 14, 10]


@pytest.mark.parametrize(
    ("cost", "delay", "verdict", "status"),
    [
        (10, 20, "feasible", "found"),
        (9, 99, "infeasible", "infeasible"),
        (14, 15, "infeasible", "infeasible"),  # below the hull, though each bound can be met
        (16, 16, "unknown", "not-found"),
        (17, 17, "unknown", "not-found"),  # feasible, but no linear function shows it
    ],
)
def test_the_three_verdicts(cost, delay, verdict, status):
    answer = solve("mefpa", FAN, Request("0", "1", {"cost": cost, "delay": delay}))
    assert (answer.details["verdict"], answer.status) == (verdict, status)


@pytest.mark.parametrize(("b", "area"), [(2, 10 * 10), (3, 10 * 10 / 2)])
def test_eq_10_on_a_case_worked_by_hand(b, area):
    """The box is 20×20. The axes leave a square unknown, and a = (0.5, 0.5) cuts that in half."""
    assert table(FAN, {"delay": 1}, b=b).unknown_area(1) == pytest.approx(area / 400, abs=0.001)


def test_eq_10_agrees_with_the_verdicts_over_its_whole_box():
    routes = table(random_flat(100, 5, 2), {"w1": 1, "w2": 1}, b=3)
    target = max(range(100), key=routes.unknown_area)
    points = np.random.default_rng(1).random((5000, 3)) * 2 * routes.weights(target).min(axis=0)
    share = np.mean([routes.look_up(target, point)[0] == "unknown" for point in points])
    assert share > 0.05
    assert routes.unknown_area(target) == pytest.approx(share, abs=0.015)


def test_the_least_cost_extension_takes_cost_as_one_more_weight():
    network = flat([(0, 1, 9, 1), (0, 1, 1, 9), (0, 1, 4, 4)])
    request = Request("0", "1", {"delay": 5})
    plain, extended = (solve("mefpa", network, request, any_path=flag) for flag in (True, False))
    assert (plain.details["trees"], plain.paths) == (1, [(0,)])
    assert (extended.details["trees"], extended.paths) == (7, [(4,), (0,)])


def test_requests_from_one_source_share_a_table():
    routes = table(FAN, {"delay": 12})
    assert table(FAN, {"delay": 30}) is routes
    assert table(FAN, {"delay": 12}, source="1") is not routes
    assert table(FAN, {"delay": 12}, b=3) is not routes


def test_a_link_that_closes_is_not_served_from_an_old_table():
    request = Request("0", "1", {"delay": 20})
    assert solve("mefpa", FAN, request).paths[0] == (0,)
    assert solve("mefpa", FAN, request, closed={0}).paths[0] == (4,)


def test_a_table_too_large_is_refused():
    with pytest.raises(LimitError, match="lower -b"):
        table(FAN, {"delay": 1, "hops": 1}, b=10_000)
