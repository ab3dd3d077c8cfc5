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
        ({"T": "five"}, "`T` must be a whole number"),
        ({"bounds": {"delay": "soon"}}, "delay is not a number"),
        ({"selector": lambda candidates, T: [-1], "T": 1}, "must return at most T=1 positions"),
        ({"selector": lambda candidates, T: 1 / 0, "T": 1}, "ZeroDivisionError"),
    ],
)
def test_mistakes_are_input_errors(graph, keywords, message):
    with pytest.raises(macroroute.InputError, match=message):
        macroroute.route(graph, "0.0", "8.8", **keywords)


@pytest.fixture
def ducts():
    """From a to z: by b in SRLG 12, by c in SRLGs 1 and 2, or by d, which costs most."""
    ducts = nx.Graph()
    for cost, (via, srlg) in enumerate([("b", [12]), ("c", [1, 2]), ("d", [])], 1):
        nx.add_path(ducts, ["a", via, "z"], cost=cost, srlg=srlg, bandwidth=10)
    return ducts


@pytest.mark.parametrize("avoid", ["12", 12, 12.0, np.int64(12), ["12"], {12}, np.array([12])])
def test_a_lone_srlg_is_one_srlg(ducts, avoid):
    assert macroroute.route(ducts, "a", "z", avoid=avoid).path == ["a", "c", "z"]
    admitted = macroroute.admit(ducts, [{"source": "a", "target": "z"}], bandwidth=1, avoid=avoid)
    assert admitted.requests[0].path == ["a", "c", "z"]


def test_a_lone_metric_is_one_metric(graph):
    assert macroroute.efm(graph, 2, "cost") == macroroute.efm(graph, 2, ["cost"])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"avoid": 1.5}, "a whole number, not 1.5"),
        ({"avoid": True}, "a whole number, not True"),
        ({"avoid": "1,2"}, "`avoid` must be a whole number, not '1,2'"),
        ({"avoid": 10**400}, "`avoid` must be a whole number"),
        ({"fail": "ab"}, "fail takes the two routers of a link"),
        ({"fail": ("a",)}, "fail takes the two routers of a link"),
        ({"fail": ("a", "b", "z")}, "fail takes the two routers of a link"),
        ({"fail": 0}, "fail takes the two routers of a link"),
        ({"path": "abz"}, "`path` must be a list of routers"),
        ({"minimize": ["cost"]}, "unknown metric"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_value_of_the_wrong_shape_is_explained(ducts, keywords, message):
    with pytest.raises(macroroute.InputError, match=message):
        macroroute.route(ducts, "a", "z", **keywords)


def test_other_calls_explain_it_too(ducts, graph):
    with pytest.raises(macroroute.InputError, match="cost is not a number"):
        macroroute.efm(graph, 2, bounds={"cost": "low"})
    with pytest.raises(macroroute.InputError, match="unknown router 'ab'"):
        macroroute.draw(ducts, path="ab")
    for option in ("use", "assume", "units"):
        with pytest.raises(macroroute.InputError, match=f"{option} must be a dict"):
            macroroute.read(ducts, **{option: "delay=5"})


def test_a_route_is_drawn_as_its_path(ducts):
    route = macroroute.route(ducts, "a", "z")
    by_route, by_list, plain = (
        macroroute.draw(ducts, path=path)._repr_svg_() for path in (route, route.path, ())
    )
    assert by_route == by_list != plain


def test_candidates_without_scouting_have_the_whole_bound():
    candidates = macroroute.Candidates(
        ("cost", "delay"), np.ones((1, 2)), np.array([5.0, 9.0]), np.zeros(1), [(0,)], 0
    )
    assert candidates.behind.tolist() == candidates.ahead.tolist() == [0, 0]
    assert candidates.room.tolist() == [5, 9]


def test_a_network_file_may_be_rewritten(ducts, tmp_path, cli):
    def domains():
        return {domain for _, domain in macroroute.read(file).nodes(data="domain")}

    macroroute.write(ducts, file := tmp_path / "net.json", domains=1)
    cli("convert", "net.json", "./net.json", "--domains", 2)
    assert len(domains()) == 2
    macroroute.write(file, file, domains=3)
    assert len(domains()) == 3
