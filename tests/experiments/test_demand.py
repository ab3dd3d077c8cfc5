from random import Random

import networkx as nx
import pytest

from macroroute.common.errors import InputError
from macroroute.experiments.definition.study import Requests
from macroroute.experiments.workloads.drawing import draw_request
from macroroute.routing.problem import Problem
from macroroute.routing.solvers import solver
from macroroute.routing.spec import Options
from macroroute.topologies.generators import generate
from macroroute.topologies.network import Link, Network, Router
from tests.oracle import arc_graph, simple_paths, total

NETWORK = generate("random-12", seed=3, degree=3.5)
METRICS = ("w1", "w2")


def draws(count=15, network=NETWORK, metrics=METRICS, **wanted):
    requests = Requests(metrics=metrics, **wanted)
    return [draw_request(network, requests, Random(seed)) for seed in range(count)]


def vectors(request):
    paths = simple_paths(arc_graph(NETWORK), int(request.source), int(request.target))
    return {tuple(int(total(NETWORK, path, metric)) for metric in METRICS) for path in paths}


@pytest.mark.parametrize("rule", ["pareto", "weighted", "uniform", "normal", "ab-normal"])
def test_bounds_lie_their_slack_above_a_pareto_optimal_path(rule):
    for request in draws(bounds=rule, slack=0.25):
        a, b = (request.bounds[metric] / 1.25 for metric in METRICS)
        assert [v for v in vectors(request) if v[0] <= a and v[1] <= b] == [(a, b)]


def test_random_bounds_lie_around_the_other_metrics_shortest_path():
    ratios = []
    for request in draws(bounds="random"):
        ratios.append(request.bounds["w2"] / min(vectors(request))[1])
        ratios.append(request.bounds["w1"] / min(vectors(request), key=lambda v: v[::-1])[0])
    assert 0.8 <= min(ratios) < 0.85 < 1.15 < max(ratios) <= 1.2


def test_mefpa_cannot_decide_a_request_from_its_unknown_area():
    for request in draws(bounds="unknown", unknown_b=3):
        answer = solver("mefpa")(Problem(NETWORK, request), Options(algorithm="mefpa", b=3))
        assert answer.details["verdict"] == "unknown"


def test_ends_that_are_apart():
    graph = arc_graph(NETWORK)
    for request in draws(40, ends="apart"):
        assert nx.shortest_path_length(graph, int(request.source), int(request.target)) >= 2
    nested = generate("paper-9x9")
    domains = [router.domain for router in nested.routers]
    joined = {frozenset([domains[link.source], domains[link.target]]) for link in nested.links}
    for request in draws(40, nested, ("cost",), ends="apart"):
        assert {
            domains[nested.index(end)] for end in (request.source, request.target)
        } not in joined


def test_only_ends_that_a_path_joins_are_drawn():
    one_way = Network(map(Router, "abc"), [Link(0, 1, {"cost": 0})], directed=True)
    assert {(r.source, r.target) for r in draws(10, one_way, ("cost",))} == {("a", "b")}
    with pytest.raises(InputError, match="try `ends: any`"):
        draws(1, one_way, ("cost",), ends="apart")
