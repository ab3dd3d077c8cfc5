"""Disjoint pairs against brute force, and local repair against packets."""

import random
from itertools import combinations, permutations, product

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from msgspec.structs import replace

from macroroute.agents.signalling.head_end.pairs import Pairing, Undecided
from macroroute.agents.signalling.router.link_list import Hop
from macroroute.agents.transports.faults import Fault
from macroroute.routing.spec import Options, Service, Spec
from macroroute.topologies.network import Link, Network, Router
from tests import oracle
from tests.agents.bench import MS, Bench, drawn
from tests.strategies import cases

TRAP = ("sp", 2), ("pm", 1), ("mq", 1), ("qt", 2), ("sq", 7), ("pt", 8)


def are_apart(network, one, other, disjoint):
    risks = [oracle.risks(network, [path], disjoint == "node") for path in (one, other)]
    return risks[0].isdisjoint(risks[1])


def test_the_best_path_gives_way_to_a_pair():
    bench = Bench(drawn(*TRAP))
    result = bench.connect("s", "t", 100, protect=True)
    assert {"".join(result.path), "".join(result.backup.path)} == {"sqt", "spt"}
    assert bench.trail(1, "s") == result.path
    assert len(bench.connections.reserved()) == 8
    assert bench.pinged(bench.connections.reoptimize()) == ([], 0)
    assert bench.fail(*result.path[:2])[0].by == "backup"
    bench.close_all()


@given(cases(most_routers=7), st.sampled_from(["link", "node"]), st.booleans())
def test_a_pair_is_found_exactly_when_there_is_one(case, disjoint, bounded):
    network, request = case
    bench = Bench(network := Network(network.routers, network.links))
    request = request if bounded else replace(request, bounds={})
    service = Service(protect=True, disjoint=disjoint)
    result = bench.run(bench.connections.connect(Spec(request, Options(), service)))
    assume(result.id)
    pairs = combinations(oracle.feasible_paths(network, request), 2)
    if any(are_apart(network, *pair, disjoint) for pair in pairs):
        connection = bench.connections.table[1]
        pair = connection.working.paths[0], connection.backup.paths[0]
        assert are_apart(network, *pair, disjoint)
        for arcs in pair:
            oracle.assert_valid(network, request, arcs)
    else:
        assert result.backup is None
        assert result.unprotected.endswith("(proven)")
    bench.close_all()


@pytest.mark.parametrize("disjoint", ["link", "node"])
def test_over_directed_links_a_backup_is_found_exactly_when_there_is_one(disjoint):
    routers, outcomes = [Router(str(n), ("a",)) for n in range(6)], set()
    for seed in range(40):
        rng = random.Random(seed)
        ends = rng.sample([e for e in permutations(range(6), 2) if {*e} != {0, 5}], 17)
        links = [Link(u, v, {"cost": rng.randint(1, 9)}, 100) for u, v in ends]
        network = Network(routers, links, directed=True)
        bench, graph = Bench(network), oracle.arc_graph(network)
        result = bench.connect("0", "5", algorithm="exact", protect=True, disjoint=disjoint)
        if not result.id:
            continue

        def apart(one, other, network=network):
            inner = [{network.heads[a] for path in t for a in path[:-1]} for t in (one, other)]
            shared = {*one[0], *one[1]} & {*other[0], *other[1]}
            return not shared and (disjoint == "link" or inner[0].isdisjoint(inner[1]))

        trips = product(oracle.simple_paths(graph, 0, 5), oracle.simple_paths(graph, 5, 0))
        outcomes.add(exists := any(apart(*pair) for pair in combinations(trips, 2)))
        connection = bench.connections.table[1]
        if exists:
            assert apart(connection.working.paths, connection.backup.paths)
        else:
            assert result.unprotected.endswith("(proven)")
    assert outcomes == {False, True}


def test_none_is_not_claimed_when_the_budget_runs_out():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)).to_directed()
    hops = [Hop(2 * n, u, v, (1.0,), (7,)) for n, (u, v) in enumerate(grid.edges)]
    assert Pairing(0, 24, (8.0,), False).find(hops) is None
    with pytest.raises(Undecided):
        Pairing(0, 24, (99.0,), False, budget=2000).find(hops)


@given(cases(levels=(1, 2, 3)), st.booleans())
def test_every_hop_that_can_be_bypassed_is_and_the_stack_does_not_grow(case, silent):
    network, request = case
    bench = Bench(network)
    result = bench.connect(request.source, request.target, local_repair=True, standby=False)
    assume(result.id)
    ends, working = bench.connections.table[1].working.stops, bench.connections.table[1].working
    for stops, path in zip(ends, working.paths, strict=True):
        for hop, arc in enumerate(path):
            graph = oracle.arc_graph(network)
            graph.remove_edges_from([e for e in list(graph.edges) if e[2] in (*path, arc ^ 1)])
            assert (arc in working.bypasses) == nx.has_path(graph, *stops[hop : hop + 2])
    assume(result.bypasses)
    link = next(arc for path in working.paths for arc in path if arc in working.bypasses) >> 1
    assume(all(a in working.bypasses for p in working.paths for a in p if a >> 1 == link))
    deepest = max(len(stack) for stops in ends for _, stack in bench.switches.walk(stops[0], 1))
    bench.switches.dark = frozenset([link])  # the switches alone, before any agent acts
    for stops in ends:
        trail = bench.switches.walk(stops[0], 1)
        assert network.heads[trail[-1][0]] == stops[-1]
        assert all(arc >> 1 != link and len(stack) <= deepest for arc, stack in trail)
    bench.switches.dark = frozenset()
    (moved,), lost = bench.pinged(bench.connections.fail(Fault("", frozenset([link])), silent))
    assert moved.outage_ms == pytest.approx(lost, abs=1) == (401 if silent else 0)
    bench.close_all()


def test_traffic_stays_on_a_bypass_while_no_path_meets_its_bounds():
    bench = Bench(drawn(("sa", 1), ("at", 1), ("ax", 1), ("xt", 1), delay=100))
    result = bench.connect("s", "t", 10, bounds={"delay": 250}, local_repair=True)
    assert ([b.path for b in result.bypasses], result.no_bypass) == ([list("axt")], [("s", "a")])
    (stays,), lost = bench.pinged(bench.failing("a", "t"))
    assert (stays.by, lost, bench.trail(1, "t")) == ("bypass", 0, list("txas"))
    assert (bench.status().on_bypass, bench.status().breaks) == (True, ["delay <= 250 (it is 300)"])
    bench.restore("a", "t")
    assert (bench.trail(1, "s"), bench.status().on_bypass) == (list("sat"), False)
    bench.fail("a", "t")
    assert bench.fail("x", "t")[0].by is None
    assert bench.switches.is_clean()


def test_an_old_path_drains_before_it_is_released():
    bench = Bench(drawn(("sa", 1), ("ab", 1), ("bt", 1), ("st", 9), delay=500))
    bench.connect("s", "t")
    bench.set("s", "t", cost=1)
    bench.switches.start(bench.connections.reoptimize(), lambda *_: None)
    while not bench.events("moved"):
        bench.switches.advance(bench.switches.now() + 10 * MS)
    bench.switches.advance(bench.switches.now() + 1500 * MS)
    assert all(install for _, install in bench.switches.history)
    bench.run(bench.connections.settle())
    assert len(bench.switches.tables) == 4
