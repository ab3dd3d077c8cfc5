"""What sets H_MCOP, SAMCRA, TAMCRA and the tabu search apart."""

import math

import networkx as nx
import pytest
from hypothesis import assume, given
from msgspec.structs import replace

from macroroute.routing.spec import Request
from tests import oracle
from tests.routing.solving import flat, solve, tight_requests
from tests.strategies import cases

# Under bounds of 10 and 10, the least sum of shares is the first link's, which is not feasible.
LOPSIDED = flat([(0, 1, 1, 11), (0, 1, 9, 9), (0, 1, 7, 10)])
TENS = {"cost": 10, "delay": 10}


def length(network, request, path):
    return max(oracle.total(network, path, m) / bound for m, bound in request.bounds.items())


def linear_paths(network, request):
    """By router: its path to the target with the least sum of shares of the bounds."""
    graph = nx.DiGraph()
    for tail, head, arc in oracle.arc_graph(network).edges:
        shares = [network.links[arc // 2].metrics[m] / c for m, c in request.bounds.items()]
        graph.add_edge(tail, head, weight=sum(shares), arc=arc)
    paths = nx.shortest_path(graph, target=network.index(request.target), weight="weight")
    return {
        node: [graph.edges[edge]["arc"] for edge in nx.utils.pairwise(stops)]
        for node, stops in paths.items()
    }


@pytest.mark.parametrize("name", ["h-mcop", "tabu"])
def test_they_serve_whatever_the_linear_path_serves_and_more(name):
    outcomes = {
        (
            oracle.within(network, request, linear_paths(network, request)[int(request.source)]),
            bool(solve(name, network, request).paths),
        )
        for network, request in tight_requests()
    }
    assert (True, False) not in outcomes
    assert (False, True) in outcomes


@pytest.mark.parametrize("name", ["h-mcop", "tabu"])
def test_shares_that_sum_to_too_much_are_a_proof(name):
    network = flat([(0, 1, 1, 20), (0, 1, 20, 1)])
    assert solve(name, network, Request("0", "1", TENS)).status == "infeasible"


@pytest.mark.parametrize(
    ("options", "paths"),
    [
        ({}, [(4,)]),  # the cheapest that is feasible
        ({"any_path": True}, [(2,)]),  # the least largest share
        ({"any_path": True, "lambda_": 25}, [(2,)]),
        ({"any_path": True, "lambda_": 1}, []),  # the least sum
    ],
)
def test_h_mcop_s_preference(options, paths):
    assert solve("h-mcop", LOPSIDED, Request("0", "1", TENS), **options).paths == paths


def plain_h_mcop(network, request):
    """With an infinite exponent: foreseen feasible labels by cost, then the others by score."""
    graph, labels, settled = oracle.arc_graph(network), {network.index(request.source): []}, set()
    rest = linear_paths(network, request)

    def rank(node, path):
        score = length(network, request, path + rest[node])
        return (0, oracle.total(network, path, "cost")) if score <= 1 else (1, score)

    while True:
        node = min(labels.keys() - settled, key=lambda node: rank(node, labels[node]))
        if node == network.index(request.target):
            return [tuple(labels[node])] if oracle.within(network, request, labels[node]) else []
        settled.add(node)
        for _, end, arc in graph.out_edges(node, keys=True):
            path = [*labels[node], arc]
            if end not in labels or (
                end not in settled and rank(end, path) < rank(end, labels[end])
            ):
                labels[end] = path


def test_h_mcop_equals_a_plain_version():
    for network, tight in tight_requests()[:20]:
        loose = replace(tight, bounds={m: 1.5 * bound for m, bound in tight.bounds.items()})
        for request in tight, loose:
            assert solve("h-mcop", network, request).paths == plain_h_mcop(network, request)


@pytest.mark.parametrize(("name", "k"), [("samcra", 1), ("tamcra", 10**6)])
@given(case=cases(levels=(1,)))
def test_with_room_for_every_path_the_length_is_least(name, k, case):
    network, request = case
    assume(request.bounds)
    lengths = [length(network, request, p) for p in oracle.feasible_paths(network, request)]
    answer = solve(name, network, request, k=k)
    found = length(network, request, answer.paths[0]) if answer.paths else math.inf
    assert found == pytest.approx(min(lengths, default=math.inf))


@pytest.mark.parametrize("order", [1, -1])
def test_tamcra_with_one_path_a_node_misses_what_two_find(order):
    """A section of the shortest path need not be shortest itself."""
    network = flat([*[(0, 1, 5, 5), (0, 1, 1, 8)][::order], (1, 2, 8, 1)])
    request = Request("0", "2", TENS)
    assert [solve("tamcra", network, request, k=k).status for k in (1, 2)] == ["not-found", "found"]


def test_tabu_stops_at_its_last_move():
    request = Request("0", "1", TENS)
    assert solve("tabu", LOPSIDED, request, moves=0).status == "not-found"
    assert solve("tabu", LOPSIDED, request, moves=1).details == {"moves": 1}
    stuck = solve("tabu", LOPSIDED, replace(request, bounds={"cost": 6, "delay": 10}), moves=5)
    assert (stuck.status, stuck.details) == ("not-found", {"moves": 5})


def test_the_tabu_list_leads_out_of_a_local_minimum():
    served = [
        sum(bool(solve("tabu", *case, tenure=tenure).paths) for case in tight_requests())
        for tenure in (0, 3)
    ]
    assert served[0] < served[1]
