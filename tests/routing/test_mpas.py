"""MPAS's tables against NetworkX, and its SEARCH against trying every combination."""

import itertools
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from msgspec.structs import replace

from macroroute.routing.problem import Problem
from macroroute.routing.solvers import mpas, solver
from macroroute.routing.solvers.mpas_astar import closeness
from macroroute.routing.spec import Options, Request
from macroroute.topologies.generators import generate
from macroroute.topologies.network import Link, Network, Router
from tests import oracle
from tests.routing.solving import solve

MESH = generate("mpas-8x8")


def test_the_preset_is_the_paper_s_network():
    graph = nx.Graph((link.source, link.target) for link in MESH.links)
    assert nx.is_isomorphic(graph, nx.grid_2d_graph(8, 8))
    assert Counter(Counter(r.domain for r in MESH.routers).values()) == {4: 16}
    assert Counter(Counter(r.domain[0] for r in MESH.routers).values()) == {16: 4}
    assert {(r.attrs["ports"], r.attrs["conversion"]) for r in MESH.routers} == {(4, "full")}
    assert {(k.attrs["wavelengths"], k.bandwidth) for k in MESH.links} == {(6, 24_000)}
    groups = [link.srlg for link in MESH.links]
    assert groups == sorted(groups)
    assert 1 < len(set(groups)) < len(groups)


@pytest.mark.parametrize(
    ("ours", "goal", "factor"),
    [([3], [7], 1 / 4), ([30, 9], [1, 7, 20], 1 / 2), ([7], [7], 1), ([], [7], 1), ([3], [], 1)],
)
def test_the_srlg_factor(ours, goal, factor):
    assert closeness(np.array(ours, np.int64), np.array(goal, np.int64)) == factor


def scattered(seed):
    """One domain, with shared SRLGs, and coordinates on a plane, on the globe, in part or none."""
    rng = random.Random(seed)
    axes = [("x", "y"), ("lon", "lat"), ("x", "y"), ()][seed % 4]
    routers = [Router(str(n), (), {axis: rng.uniform(0, 80) for axis in axes}) for n in range(12)]
    if seed % 4 == 2:
        routers[5] = Router("5")
    links = [
        Link(*rng.sample(range(12), 2), {"cost": rng.uniform(5, 9)}, srlg=srlg)
        for srlg in (tuple(rng.sample(range(25), rng.randint(0, 2))) for _ in range(40))
    ]
    return Network(routers, links, directed=seed % 3 == 0)


@pytest.mark.parametrize("seed", range(8))
def test_each_path_is_the_cheapest_left_after_pruning(seed):
    network = scattered(seed)
    for start, end in itertools.permutations(range(12), 2):
        graph = oracle.arc_graph(network)
        for _, _, arc, edge in graph.edges(keys=True, data=True):
            edge["weight"] = network.links[arc // 2].metrics["cost"]
        for path in mpas.tables(network).paths(1, start, end):
            least = nx.dijkstra_path_length(graph, start, end)
            assert network.totals(path)["cost"] == pytest.approx(least)
            used = {arc // 2 for arc in path}
            risks = {group for link in used for group in network.links[link].srlg}
            graph.remove_edges_from(
                (tail, head, arc)
                for tail, head, arc in list(graph.edges)
                if arc // 2 in used or risks & set(network.links[arc // 2].srlg)
            )
        assert not nx.has_path(graph, start, end)


@pytest.mark.parametrize(
    ("target", "layers"),
    [("10", [1]), ("64", [1, 2, 3, 2, 1]), ("28", [1, 2])],  # layer 2 ends at 28 itself
)
def test_identifiers_climb_and_descend_as_in_fig_1(target, layers):
    answer = solve("mpas", MESH, Request("1", target))
    identifiers, joints = (
        answer.details["identifiers"],
        list(map(MESH.index, answer.details["joints"])),
    )
    assert [layer for layer, _, _ in identifiers] == layers
    routes, walk = mpas.tables(MESH), ()
    for (layer, domain, link), ends in zip(identifiers, itertools.pairwise(joints), strict=True):
        assert {routes.domain(layer, end) + 1 for end in ends} == {domain}
        walk += routes.paths(layer, *ends)[link - 1]
    assert answer.paths == [walk]


@pytest.mark.parametrize("seed", range(20))
def test_search_takes_the_best_combination_of_open_entries(seed):
    rng, routes = random.Random(seed), mpas.tables(MESH)
    source, target = rng.choice([0, 1, 8, 9]), rng.choice([18, 19, 26, 27])
    closed = set(rng.sample(range(2 * len(MESH.links)), 25))
    request = Request(str(source + 1), str(target + 1), {"delay": 260, "w1": 260})
    walks = [
        sum(parts, ())
        for out in routes.borders(1, source)
        for back in routes.borders(1, target)
        for parts in itertools.product(
            routes.paths(1, source, out), routes.paths(2, out, back), routes.paths(1, back, target)
        )
    ]
    walks = [walk for walk in walks if closed.isdisjoint(walk)]
    costs = [oracle.total(MESH, w, "cost") for w in walks if oracle.within(MESH, request, w)]
    answer = solve("mpas", MESH, request, closed)
    assert answer.details["recomputed"] == (not costs)
    if costs:
        assert answer.details["candidates"] == len(walks)
        assert oracle.total(MESH, answer.paths[0], "cost") <= min(costs)


def test_precompute_runs_again_when_no_path_is_left():
    """The one entry holds a link that is now closed, and had pruned the way round it."""
    links = [Link(0, 1, {"cost": 1}), Link(1, 2, {"cost": 1}), Link(1, 2, {"cost": 2})]
    network = Network(map(Router, "abc"), links)
    assert mpas.tables(network).paths(1, 0, 2) == [(0, 2)]
    answer = solve("mpas", network, Request("a", "c"), closed={2})
    assert (answer.paths, answer.details["recomputed"]) == ([(0, 4)], True)
    assert solve("mpas", network, Request("a", "c")).paths == [(0, 2)]


@pytest.mark.parametrize("held", [1, 6])
def test_tables_that_are_made_again_equal_new_ones(held):
    closed = frozenset(random.Random(held).sample(range(2 * len(MESH.links)), held))
    renewed, new = mpas.tables(MESH).without(closed), mpas.Tables(MESH, "cost", closed)
    assert list(renewed.entries()) == list(new.entries()) != list(mpas.tables(MESH).entries())


def test_a_held_link_is_passed_over_without_new_tables():
    request, routes = Request("1", "64", bandwidth=4000), mpas.tables(MESH)
    [first] = solve("mpas", MESH, request).paths
    [second] = solve("mpas", MESH, request, closed={first[7]}).paths
    assert first[7] not in second
    assert mpas.tables(MESH) is routes
    held = Problem(MESH, request, {first[7]})
    assert 0 < routes.paths_found(held) < routes.paths_found() == len(list(routes.entries()))


@pytest.mark.parametrize("demand", [{"bandwidth": 50}, {"avoid": (9,)}])
def test_tables_are_made_without_the_links_that_a_request_rules_out(demand):
    """Otherwise the cheap link would be in the only entry, and prune the way round it."""
    cheap = Link(1, 2, {"cost": 1}, 10, (9,))
    dear = replace(cheap, metrics={"cost": 2}, bandwidth=math.inf, srlg=())
    network = Network(map(Router, "abc"), [Link(0, 1, {"cost": 1}), cheap, dear])
    assert solve("mpas", network, Request("a", "c")).paths == [(0, 2)]
    assert solve("mpas", network, Request("a", "c", **demand)).paths == [(0, 4)]


@pytest.mark.parametrize("algorithm", ["mpas", "mefpa"])
def test_stored_tables_do_not_outlive_a_link_that_fills_up(algorithm):
    links = [Link(0, 1, {"cost": 1}), Link(1, 2, {"cost": 1}), Link(1, 2, {"cost": 2})]
    network, request = Network(map(Router, "abc"), links), Request("a", "c", bandwidth=5)
    for free, path in [([9] * 6, (0, 2)), ([9, 9, 4, 9, 9, 9], (0, 4))]:
        problem = Problem(network, request, free=np.array(free))
        assert solver(algorithm)(problem, Options()).paths == [path]
