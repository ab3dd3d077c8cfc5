"""The public names, on NetworkX graphs."""

import doctest

import networkx as nx
import numpy as np
import pytest

import macroroute


@pytest.fixture(scope="module")
def graph():
    return macroroute.generate("paper-9x9", seed=3)


def test_every_public_name_exists_and_the_example_runs():
    assert all(getattr(macroroute, name).__doc__ for name in macroroute.__all__)
    assert doctest.testmod(macroroute) == (0, 3)


def test_nodes_may_be_of_any_type():
    grid = nx.grid_2d_graph(5, 5)
    nx.set_edge_attributes(grid, {e: 1 + n * 7 % 5 for n, e in enumerate(grid.edges)}, "cost")
    result = macroroute.route(grid, (0, 0), (4, 4))
    assert result.metrics["cost"] == nx.shortest_path_length(grid, (0, 0), (4, 4), "cost")
    assert result.to_dict()["labels"][0]["in"] == []


def test_a_batch_gives_the_shortest_paths(graph):
    asks = [{"source": "0.0", "target": f"{n}.{n}", "minimize": "delay"} for n in range(9)]
    delays = nx.shortest_path_length(graph, "0.0", weight="delay")
    results = list(macroroute.route_all(graph, asks))
    assert [result.metrics["delay"] for result in results] == [delays[a["target"]] for a in asks]


def test_a_selector_may_be_a_function(graph):
    def cheapest(candidates, T):
        return np.argsort(candidates.weights[:, 0], kind="stable")[:T]

    mine, theirs = (
        macroroute.efm(graph, 2, selector=selector, T=np.int64(2))
        for selector in (cheapest, "ts:cost")
    )
    assert mine.pairs == theirs.pairs
    assert mine.to_networkx().number_of_edges() == sum(min(2, pair.found) for pair in mine.pairs)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"selecter": "tr"}, "did you mean 'selector'"),
        ({"T": "five"}, "bad option"),
        ({"bounds": {"delay": "soon"}}, "take numbers"),
        ({"selector": lambda candidates, T: [-1], "T": 1}, "must return at most T=1 positions"),
        ({"selector": lambda candidates, T: 1 / 0, "T": 1}, "ZeroDivisionError"),
    ],
)
def test_mistakes_are_input_errors(graph, keywords, message):
    with pytest.raises(macroroute.InputError, match=message):
        macroroute.route(graph, "0.0", "8.8", **keywords)
