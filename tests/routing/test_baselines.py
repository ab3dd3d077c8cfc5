"""What sets H_MCOP, SAMCRA, TAMCRA and the tabu search apart."""

import math

import networkx as nx
import pytest
from hypothesis import assume, given
from msgspec.structs import replace

from macroroute.routing.request import Request
from tests import oracle
from tests.routing.solving import flat, solve, tight_requests
from tests.strategies import cases

# Under bounds of 10 and 10, the least sum of shares is the first link's, which is not feasible.
LOPSIDED = flat([(0, 1, 1, 11), (0, 1, 9, 9), (0, 1, 7, 10)])
TENS = {"cost": 10, "delay": 10}


def length(network, request, path):
    return max(oracle.total(network, path, m) / bound for m, bound in request.bounds.items())


def linear_path(network, request):
    """The path with the least sum of shares of the bounds."""
    graph = nx.DiGraph()
    for tail, head, arc in oracle.arc_graph(network).edges:
        shares = [network.links[arc // 2].metrics[m] / c for m, c in request.bounds.items()]
        graph.add_edge(tail, head, weight=sum(shares), arc=arc)
    stops = nx.dijkstra_path(graph, network.index(request.source), network.index(request.target))
    return [graph.edges[edge]["arc"] for edge in nx.utils.pairwise(stops)]


@pytest.mark.parametrize("name", ["h-mcop", "tabu"])
def test_they_serve_whatever_the_linear_path_serves_and_more(name):
    outcomes = {
        (oracle.within(*case, linear_path(*case)), bool(solve(name, *case).paths))
        for case in tight_requests()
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
