"""Connections that hold bandwidth."""

from random import Random
from statistics import fmean

import networkx as nx
import numpy as np
import pytest

from macroroute.agents.search.engines import solve
from macroroute.common.errors import InputError
from macroroute.experiments.definition.study import Method, Requests
from macroroute.experiments.run import run_study
from macroroute.experiments.workloads.reservations import Reservations, calls
from macroroute.experiments.workloads.workload import Arrival
from macroroute.routing.spec import Options, Request
from macroroute.topologies.network import Link, Network, Router
from tests.experiments.conftest import OWN


def loaded(graph, folder, methods, **requests):
    study = {"networks": graph, "requests": {"bounds": "none"} | requests, "methods": methods}
    return run_study(study | {"figures": []}, folder, jobs=1)


def erlang_b(load, circuits):
    blocking = 1.0
    for n in range(1, circuits + 1):
        blocking = load * blocking / (n + load * blocking)
    return blocking


def test_one_link_blocks_as_erlangs_formula_says():
    link = Network(map(Router, "ab"), [Link(0, 1, {"cost": 1}, 100)])
    books, refused = Reservations(link, Requests(), Method(options=Options())), []
    for call in calls(Requests(erlangs=9), 12_000, Random(1)):
        arrival = Arrival(Request("a", "b", bandwidth=call.bandwidth), call.start, call.end)
        actual, _ = books.problems(arrival)
        refused.append(not actual.usable[0])
        if not refused[-1]:
            books.hold((0,), arrival)
    assert fmean(refused) == pytest.approx(erlang_b(9, 10), abs=0.015)


def test_the_widest_path_goes_by_what_others_hold():
    twins = Network(map(Router, "ab"), [Link(0, 1, {"cost": cost}, 100) for cost in (1, 2)])
    books, taken = Reservations(twins, Requests(), Method(options=Options())), []
    for mbit in 30, 10, 10, 20, 10:
        arrival = Arrival(Request("a", "b", bandwidth=mbit, widest=True))
        taken.append(solve(books.problems(arrival)[1], Options(), batch=True).paths[0])
        books.hold(taken[-1], arrival)
    assert taken == [(0,), (2,), (2,), (2,), (0,)]


def test_only_the_efms_of_domains_in_between_go_stale():
    routers = [Router(name, (domain,)) for name, domain in zip("abcdef", "xxyyzz", strict=True)]
    line = Network(routers, [Link(n, n + 1, {"cost": 1}, 10) for n in range(5)])
    books = Reservations(line, Requests(), Method(options=Options(), refresh=1))
    request = Request("a", "f", bandwidth=10)

    def full(now):
        problems = books.problems(Arrival(request, now))
        return [{*np.flatnonzero(~each.usable[::2])} for each in problems]

    assert full(0.1) == [set(), set()]
    books.hold((0, 2, 4, 6, 8), Arrival(request, 0.1, 1.2))
    assert full(0.9) == [{0, 1, 2, 3, 4}, {0, 1, 3, 4}]
    assert full(1.5) == [set(), {2}]
    assert full(2.0) == [set(), set()]


def test_blocked_is_the_share_of_the_bandwidth_and_no_link_is_overbooked(tmp_path):
    line = nx.path_graph(6)
    nx.set_node_attributes(line, {n: str(n // 2) for n in line}, "domain")
    nx.set_edge_attributes(line, 20, "bandwidth")
    line.edges[2, 3]["bandwidth"] = 10
    line.graph["demands"] = [{"source": 0, "target": 5, "bandwidth": 1}]
    methods = {"selector": "tr", "refresh": [0, 5]}
    results = loaded(
        line, tmp_path, methods, count=80, erlangs=2, sizes=[6, 10], runs=2, ends="demands"
    )
    fresh, stale = results.rows[::2], results.rows[1::2]
    assert {row["pair"] for row in fresh} == {"0 > 5"}
    assert "refused" in {row["status"] for row in stale} - {row["status"] for row in fresh}
    assert all(row["feasible"] for row in stale if row["status"] == "found")
    lost = [row["bandwidth"] * (row["status"] != "found") for row in fresh]
    shares = [
        sum(lost[r]) / sum(row["bandwidth"] for row in fresh[r]) for r in (slice(40), slice(40, 80))
    ]
    blocked = next(row for row in results.summary if row["measure"] == "blocked")
    assert 0 < blocked["value"] == pytest.approx(100 * fmean(shares))


def test_a_network_without_bandwidths_cannot_be_loaded(tmp_path):
    with pytest.raises(InputError, match=r"give `load: \{assume: \{bandwidth"):
        loaded(nx.path_graph(3), tmp_path, {}, erlangs=2)


def test_agents_see_what_is_reserved(run, tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    rows = run(
        networks="3x3",
        requests={"count": 20, "bounds": "none", "erlangs": 6, "sizes": 60},
        methods=[{"engine": ["compiled", "agents"]}, {"algorithm": "own:Flood"}],
    ).rows
    assert {row["feasible"] for row in rows} == {True, False}
    assert all(row["feasible"] == (row["status"] == "found") for row in rows)
