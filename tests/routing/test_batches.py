"""`route_all` takes mappings as it takes the rows of a CSV file."""

import math

import networkx as nx
import pytest

import macroroute


@pytest.fixture(scope="module")
def graph():
    graph = nx.Graph()
    graph.add_edge(1, 2, cost=1, delay=30, bandwidth=10, srlg=[7])
    graph.add_edge(1, 3, cost=2, delay=5, bandwidth=100)
    graph.add_edge(3, 2, cost=2, delay=5, bandwidth=100)
    return graph


@pytest.mark.parametrize(
    ("keys", "nodes"),
    [
        ({}, [1, 2]),
        ({"max_delay": None, "bandwidth": "", "avoid": math.nan}, [1, 2]),
        ({"max_delay": 10}, [1, 3, 2]),
        ({"max_delay": "0.01 s"}, [1, 3, 2]),
        ({"bounds": {"delay": 10}, "max_delay": 99}, [1, 3, 2]),
        ({"bounds": {"delay": 10}, "max_hops": 1}, []),
        ({"minimise": "delay"}, [1, 3, 2]),
        ({"min_bandwidth": 11}, [1, 3, 2]),
        *(({"avoid": srlgs}, [1, 3, 2]) for srlgs in (7, 7.0, "3; 7", {7}, range(9))),
    ],
)
def test_a_mapping_has_the_keys_of_a_file(graph, keys, nodes):
    (route,) = macroroute.route_all(graph, [{"source": 1, "target": 2} | keys], algorithm="exact")
    assert route.nodes == nodes


@pytest.mark.parametrize(
    ("flawed", "message"),
    [
        ({"source": 1}, "the target is missing"),
        ((1, 2), "expected a mapping"),
        ({"source": 1, "target": 9}, "unknown router '9'"),
        *(
            ({"source": 1, "target": 2} | keys, message)
            for keys, message in [
                ({"bound": {}}, "did you mean 'bounds'"),
                ({"delay": 3}, "call it max_delay"),
                ({"max_dealy": 3}, "did you mean 'delay'"),
                ({"max_delay": "soon"}, "max_delay is not a number"),
                ({"bounds": {"delay": -1}}, "must be 0 or more"),
                ({"bounds": {"jitter": 1}}, "unknown metric"),
                ({"bounds": 5}, "`max` takes a pair such as"),
                ({"minimize": 5}, "unknown metric"),
                ({"bandwidth": [1]}, "bandwidth is not a number"),
                ({"avoid": [1.5]}, "`avoid` must be a whole number"),
            ]
        ),
    ],
)
def test_a_flaw_names_its_request(graph, flawed, message):
    routes = macroroute.route_all(graph, [{"source": 1, "target": 2}, flawed], algorithm="exact")
    with pytest.raises(macroroute.InputError, match=f"^request 2: .*{message}"):
        list(routes)


@pytest.mark.parametrize("requests", [None, {"source": 1, "target": 2}])
def test_requests_must_be_a_list(graph, requests):
    with pytest.raises(macroroute.InputError, match="a list of mappings"):
        macroroute.route_all(graph, requests)
