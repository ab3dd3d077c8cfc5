"""Measures that judge the papers, against brute force."""

from itertools import groupby, pairwise

import networkx as nx
import numpy as np
import pytest

from macroroute.experiments.definition.study_file import read_study
from macroroute.experiments.measuring import attempt, final_paths
from macroroute.routing.problem import Problem
from macroroute.routing.solvers import mefpa
from macroroute.routing.spec import Options, Request
from macroroute.topologies.generators import generate
from tests.oracle import arc_graph, simple_paths, total, within

NETWORK = generate("4x4", seed=2, degree=3.2)
DOMAIN = NETWORK.hierarchy.member[1]


def final(source, target, T):
    """The paths that enter no domain twice, and cross each by one of its T quickest ways."""
    graph = arc_graph(NETWORK)

    def kept(piece):
        start, end = NETWORK.tails[piece[0]], NETWORK.heads[piece[-1]]
        inside = graph.subgraph(np.flatnonzero(DOMAIN[start] == DOMAIN))
        ways = sorted(map(tuple, simple_paths(inside, start, end)))
        return piece in sorted(ways, key=lambda way: total(NETWORK, way, "delay"))[:T]

    for path in simple_paths(graph, source, target):
        visits = [domain for domain, _ in groupby(DOMAIN[NETWORK.stops(source, path)])]
        pieces = groupby(path, lambda arc: NETWORK.hierarchy.arc_levels[arc])
        if len(visits) == len(set(visits)) and all(kept((*p,)) for n, p in pieces if n == 1):
            yield path


@pytest.mark.parametrize(("T", "wave_cut"), [(1, True), (2, False), (999, True), (999, False)])
@pytest.mark.parametrize("sample", [1000, 16])
def test_the_share_of_final_paths_within_the_bounds(T, wave_cut, sample, monkeypatch):
    monkeypatch.setattr(final_paths, "_SAMPLE", sample)
    options = Options(selector="ts:delay", T=T, wave_cut=wave_cut)
    for source, target in [(0, 15), (5, 10)]:
        paths = list(final(source, target, T))
        middle = float(np.mean([total(NETWORK, path, "delay") for path in paths]))
        request = Request(*(NETWORK.routers[r].id for r in (source, target)), {"delay": middle})
        expected = np.mean([within(NETWORK, request, path) for path in paths])
        shares = [
            final_paths.share_within_bounds(Problem(NETWORK, request), options, seed)
            for seed in range(1 if sample == 1000 else 10)
        ]
        assert 0 < expected < 1
        assert np.mean(shares) == pytest.approx(expected, abs=1e-9 if sample == 1000 else 0.06)


def test_the_ceiling_is_reported_apart_from_a_selectors_own_misses(run, tmp_path):
    graph = nx.Graph()
    graph.add_nodes_from("abc", domain="west")
    graph.add_nodes_from("xy", domain="east")
    for a, b in pairwise("axyc"):
        graph.add_edge(a, b, cost=1, delay=1)
    graph.add_edges_from(["ab", "bc"], cost=1, delay=50)
    (tmp_path / "asked.csv").write_text("source,target,max_delay\na,c,10\na,y,10\na,c,1\n")
    (tmp_path / "net.graphml").write_text("\n".join(nx.generate_graphml(graph)))
    results = run(
        networks={"file": "net.graphml"},
        requests={"file": "asked.csv"},
        methods={"selector": "tr", "reenter": [False, True]},
    )
    table = results.overviews["study"]
    assert table.columns[:3] == ["found", "ceiling", "missed"]
    assert [(name, *(entry.value for entry in entries[:3])) for name, entries in table.rows] == [
        ("tr", "50.0", "50.0", "0.00"),
        ("tr reenter", "100.0", "100.0", "0.00"),
    ]


def test_no_method_is_charged_for_shared_work_or_spared_its_own(run, monkeypatch):
    """The clock here counts searches that met a cold graph, and tables that were built."""
    clock, seen, solve, table = [0], set(), attempt.solve, mefpa.RoutingTable

    def searching(problem, options, **more):
        if options.algorithm == "macro" and problem.network not in seen:
            seen.add(problem.network)
            clock[0] += 1
        return solve(problem, options, **more)

    def building(*arguments):
        clock[0] += 1
        return table(*arguments)

    monkeypatch.setattr(attempt, "solve", searching)
    monkeypatch.setattr(mefpa, "RoutingTable", building)
    monkeypatch.setattr(attempt.time, "thread_time", lambda: clock[0])
    methods = [{"name": ["a", "b"]}, {"name": ["c", "d"], "algorithm": "mefpa"}]
    rows = run(seed=77, methods=methods).rows
    ms = {name: [row["ms"] for row in rows if row["method"] == name] for name in "abcd"}
    assert len(seen) == 2
    assert ms["a"] == ms["b"] == [0] * 12
    assert ms["c"] == ms["d"] != ms["a"]


def test_methods_take_turns_whatever_their_order_in_the_study(study):
    methods = read_study(study()).experiments[0].methods

    def turns(listed):
        return [[listed[i].key for i in attempt.in_turn(listed, n)] for n in range(3)]

    assert turns(methods) == turns(methods[::-1])
    assert len({order[0] for order in turns(methods)}) == 3


def test_whole_trees_change_only_the_time(run):
    rows = run(
        networks={"generate": "random-50", "degree": 6},
        requests={"count": 60, "metrics": ["w1", "w2"], "bounds": "random"},
        methods={"algorithm": ["h-mcop", "sa-mcp"], "whole_trees": [False, True]},
    ).rows
    answers = [(row["status"], row.get("path_w1"), row.get("passes")) for row in rows]
    assert answers[::2] == answers[1::2]
    assert {1, 2} <= {passes for _, _, passes in answers}
