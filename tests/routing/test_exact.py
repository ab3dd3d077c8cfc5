"""`exact` against brute force and OR-Library's published optima."""

import csv
import json
import math
import random
from collections import defaultdict
from operator import add, le

import pytest
from hypothesis import given, settings
from msgspec.structs import replace

from macroroute.common.errors import LimitError
from macroroute.routing.problem import Problem, own_request
from macroroute.routing.solvers import exact, labels
from macroroute.routing.spec import Request
from macroroute.topologies.formats import load
from macroroute.topologies.generators import random_flat
from macroroute.topologies.network import Link, Network, Router
from tests import oracle
from tests.routing.solving import flat, ladder, solve
from tests.strategies import cases


def vector(network, request, path):
    return tuple(oracle.total(network, path, m) for m in Problem(network, request).metrics)


def brute_front(network, request):
    vectors = {vector(network, request, p) for p in oracle.feasible_paths(network, request)}
    return sorted(v for v in vectors if not any(u != v and all(map(le, u, v)) for u in vectors))


@settings(max_examples=4 * settings().max_examples)
@given(case=cases(levels=(1,)))
def test_the_optimum_equals_brute_force(case):
    network, request = case
    paths = solve("exact", network, request).paths
    best = oracle.total(network, paths[0], request.minimize) if paths else None
    assert best == oracle.optimum(network, request)


@pytest.mark.parametrize("metrics", [1, 2, 3, 5])
@pytest.mark.parametrize("seed", range(4))
def test_the_front_equals_brute_force(metrics, seed):
    network = random_flat(11, 4, metrics - 1, seed)
    request = Request("0", "10", {f"w{n}": 3000 for n in range(1, metrics)})
    front = brute_front(network, request)
    paths = solve("exact", network, request, front=True).paths
    assert [vector(network, request, path) for path in paths] == front
    assert vector(network, request, solve("exact", network, request).paths[0]) == front[0]


@pytest.mark.parametrize("seed", range(30))
def test_the_front_has_each_vector_once_among_many_ties(seed):
    rng = random.Random(seed)
    rows = [(*rng.sample(range(7), 2), rng.randint(0, 2), rng.randint(0, 2)) for _ in range(16)]
    network = flat([*rows, (0, 6, 4, 4)], directed=seed % 2)
    request = Request("0", "6", {"delay": 5, "hops": 4})
    paths = solve("exact", network, request, front=True).paths
    assert [vector(network, request, path) for path in paths] == brute_front(network, request)


@given(case=cases(levels=(1,)))
def test_a_corridor_loses_no_point_of_a_front(case):
    network, request = case
    request = replace(request, minimize="cost", bounds={"delay": request.bounds.get("delay", 99)})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exact, "_CORRIDOR_RUNS", 0)
        paths = solve("exact", network, request, front=True).paths
    assert [vector(network, request, path) for path in paths] == brute_front(network, request)


def front_by_label_correcting(network, source, target, metrics):
    """Bellman and Ford's method, over sets of vectors."""
    fronts, fresh = defaultdict(set), [(source, (0,) * len(metrics))]
    graph = oracle.arc_graph(network)
    for router, totals in fresh:
        if not any(all(map(le, other, totals)) for other in fronts[router]):
            fronts[router] = {o for o in fronts[router] if not all(map(le, totals, o))} | {totals}
            for _, head, arc in graph.out_edges(router, keys=True):
                weights = (network.links[arc >> 1].metrics[metric] for metric in metrics)
                fresh.append((head, tuple(map(add, totals, weights))))
    return sorted(fronts[target])


@pytest.mark.parametrize(("side", "k"), [(10, 2), (6, 3), (5, 4)])
@pytest.mark.parametrize("heaviest", [3, 100, 10**6])
def test_a_grids_front_equals_that_of_label_correcting(side, k, heaviest, monkeypatch):
    monkeypatch.setattr(exact, "_CORRIDOR_RUNS", 0)
    rng, metrics, size = random.Random(heaviest), ["cost", "w1", "w2", "w3"][:k], side * side
    ends = [(n, n + 1) for n in range(size) if (n + 1) % side]
    ends += [(n, n + side) for n in range(size - side)]
    links = [Link(*pair, {m: rng.randint(0, heaviest) for m in metrics}) for pair in ends]
    network = Network([Router(str(n)) for n in range(size)], links)
    front = front_by_label_correcting(network, 0, size - 1, metrics)
    for bound in math.inf, front[len(front) // 2][1]:
        bounds = dict.fromkeys(metrics[1:], math.inf) | {"w1": bound}
        request = Request("0", str(size - 1), bounds)
        paths = solve("exact", network, request, front=True).paths
        assert [vector(network, request, p) for p in paths] == [v for v in front if v[1] <= bound]


def test_every_published_optimum(data):
    with (data / "orlib-rcsp" / "OPTIMA.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert rows
    for row in rows:
        network = load(data / "orlib-rcsp" / row["file"], domains=1)
        request = own_request(network, Request("", ""), None)
        free = Request(request.source, request.target)
        for asked, column in (request, "published_optimum"), (free, "published_unconstrained"):
            answer = solve("exact", network, asked)
            cost = network.totals(answer.paths[0])["cost"] if answer.paths else answer.status
            assert str(cost) == row[column], row["file"]


def test_a_file_brings_its_own_request(cli, tmp_path):
    """The direct arc is the cheapest, but uses 9 of the 5 units allowed."""
    arcs = "1 3 1 9\n1 2 2 2\n2 3 2 3\n"
    (tmp_path / "rcsp.txt").write_text(f"3 3 1\n0\n5\n0\n0\n0\n{arcs}")
    route = json.loads(cli("route", "rcsp.txt", "--algorithm", "exact", "--json").stdout)
    assert (route["path"], route["metrics"]["cost"]) == (["1", "2", "3"], 4)


def test_a_search_survives_pauses_and_the_store_growing():
    network = ladder(12)
    paths = solve("exact", network, Request("0", "12", {"delay": 2**12}), front=True).paths
    assert [network.totals(path)["cost"] for path in paths] == list(range(2**12))


@pytest.mark.parametrize("name", ["exact", "samcra"])
def test_the_label_budget_stops_a_runaway(name):
    half = 2**29 - 0.5  # every path weighs 2**30 - 1 in all, so none fits, but only just
    request = Request("0", "30", {"cost": half, "delay": half})
    with pytest.raises(LimitError, match=r"more than 300 labels.*--max-labels"):
        solve(name, ladder(30), request, max_labels=300)


def test_the_budget_also_stops_a_search_that_compares_without_end(monkeypatch):
    monkeypatch.setattr(labels, "_WORK_PER_LABEL", 1)
    request = Request("0", "30", {"cost": 2**29 - 0.5, "delay": 2**29 - 0.5})
    with pytest.raises(LimitError, match="more comparisons"):
        solve("samcra", ladder(30), request, max_labels=1_000_000)
