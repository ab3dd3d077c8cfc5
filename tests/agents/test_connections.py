"""Reservation, protection, recovery and precomputed EFMs."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from macroroute.agents.transports.faults import fault_of
from macroroute.common.errors import InputError
from macroroute.routing.spec import Options, Service, Spec
from macroroute.topologies.generators.paper import TABLE_I, nested
from macroroute.topologies.network import Link, Network, Router
from tests import oracle
from tests.agents.bench import Bench
from tests.agents.transports import together
from tests.strategies import cases


@pytest.fixture
def diamond():
    """s to t by a (cheapest), b (which shares a's duct) or c."""
    routers = [Router(name, (name,)) for name in "sabct"]
    ways = [(1, 1, (9,)), (2, 2, (9,)), (3, 3, ())]
    links = [
        Link(*ends, {"cost": cost, "delay": 1}, 10, srlg)
        for via, cost, srlg in ways
        for ends in ((0, via), (via, 4))
    ]
    return Bench(Network(routers, links))


@pytest.mark.parametrize("algorithm", ["macro", "exact"])
def test_bandwidth_is_admitted_against_what_is_left(diamond, algorithm):
    results = [diamond.connect("s", "t", 6, algorithm) for _ in range(4)]
    assert ["".join(result.path) for result in results] == ["sat", "sbt", "sct", ""]
    assert results[3].status == "infeasible"
    assert "less than 6 Mbit/s" in results[3].reason
    assert diamond.connect("t", "s", 4, algorithm).path == list("tas")
    diamond.run(diamond.connections.disconnect(results[1].id))
    assert diamond.connect("s", "t", 10, algorithm).path == list("sbt")
    diamond.close_all()


@pytest.mark.parametrize("sequential", [False, True])
def test_rivals_never_overbook_and_the_refused_try_the_next_path(diamond, sequential):
    ends = ["st", "ts", "st", "ts", "st"]
    rivals = [diamond.connecting(*pair, 6, sequential=sequential) for pair in ends]
    results = diamond.run(together(*rivals))
    winners = [result for result in results if result.id]
    assert sorted(result.path[1] for result in winners) == ["a", "b", "c"]
    assert any(result.refusals for result in winners)
    assert set(diamond.connections.reserved().values()) == {6}
    assert len(diamond.switches.tables) == 3 * 2 * 3
    diamond.close_all()


def test_a_broken_connection_moves_without_a_flood_until_no_alternative_is_left():
    bench = Bench(nested(*TABLE_I["paper-9x9"], seed=1))
    result = bench.connect("0.0", "8.8", 10)
    path, ways = result.path, []
    while path:
        (recovery,) = bench.fail(*path[len(path) // 2 :][:2])
        ways.append(recovery.by)
        assert (recovery.waves == 0) == (recovery.by == "alternative")
        path = recovery.route.path if recovery.route else []
        assert bench.trail(result.id, "0.0") == path
        assert bench.trail(result.id, "8.8") == path[::-1]
    assert ways[0] == "alternative"
    assert "search" in ways
    assert bench.switches.is_clean()
    assert bench.connections.table[1].status().state == "down"
    for fault in list(bench.connections.faults):
        bench.run(bench.connections.restore(fault))
    assert bench.trail(result.id, "0.0")[-1] == "8.8"
    bench.close_all()


def test_a_backup_avoids_shared_risks_and_takes_over_in_one_step(diamond):
    result = diamond.connect("s", "t", 10, protect=True)
    assert (result.path, result.backup.path) == (list("sat"), list("sct"))
    (recovery,) = diamond.run(diamond.connections.fail(fault_of(diamond.network, srlg=9)))
    assert (recovery.by, recovery.waves, recovery.ms) == ("backup", 0, 1)
    assert diamond.trail(result.id, "t") == list("tcs")
    assert diamond.connections.table[1].status().backup is None
    diamond.run(diamond.connections.restore(fault_of(diamond.network, srlg=9)))
    assert diamond.connections.table[1].status().backup.path == list("sat")
    diamond.close_all()


def test_without_a_backup_the_reason_is_given(diamond):
    result = diamond.connect("s", "t", bounds={"cost": 5}, protect=True)
    assert (result.status, result.backup) == ("found", None)
    assert "cost <= 5 (the least possible is 6)" in result.unprotected


def test_any_router_may_fail_even_a_managing_node():
    network = nested(*TABLE_I["paper-4x4"], seed=1)
    for router in network.routers:
        bench = Bench(network)
        result = bench.connect("0.0", "2.2", 10)
        bench.run(bench.connections.fail(fault_of(network, [router.id])))
        graph = oracle.arc_graph(network)
        graph.remove_edges_from([e for e in list(graph.edges) if network.index(router.id) in e[:2]])
        trail = bench.trail(result.id, "0.0")
        assert bool(trail) == bool(oracle.simple_paths(graph, 0, network.index("2.2")))
        assert router.id not in trail
        bench.close_all()


def test_mistakes_are_named(diamond):
    with pytest.raises(InputError, match="two routers"):
        diamond.connect("s", "s")
    with pytest.raises(InputError, match="unknown algorithm"):
        diamond.connect("s", "t", algorithm="exakt")
    with pytest.raises(InputError, match="unknown connection '5'"):
        diamond.run(diamond.connections.disconnect(5))
    with pytest.raises(InputError, match="no link joins"):
        diamond.fail("s", "t")
    with pytest.raises(InputError, match="has not failed"):
        diamond.run(diamond.connections.restore(fault_of(diamond.network, ["a"])))
    assert not diamond.connections.table


def test_only_a_domain_whose_state_changed_is_recomputed():
    network = nested(*TABLE_I["paper-9x9"], seed=1)
    bench = Bench(network)

    def built(**bounds):
        result = bench.connect("0.0", "8.8", 60, bounds=bounds, precomputed=True)
        bench.run(bench.connections.disconnect(result.id))
        return result.details["efms_built"], result.details["efms_reused"]

    assert built() == (9, 0)
    assert built(cost=99) == (0, 9)
    link = next(k for k in network.links if {k.source // 9, k.target // 9} == {4})
    bench.connect(
        network.routers[link.source].id, network.routers[link.target].id, 50, bounds={"hops": 1}
    )
    assert built() == (1, 8)


@given(cases(), st.randoms(use_true_random=True))
def test_a_cached_answer_equals_a_fresh_one(case, rng):
    network, request = case
    cached, fresh = Bench(network), Bench(network)
    for _ in range(6):
        bounds = {metric: bound * rng.choice([1, 3]) for metric, bound in request.bounds.items()}
        asked = replace(request, bounds=bounds, bandwidth=rng.choice([0, 8, 45]))
        results = [
            bench.run(
                bench.connections.connect(
                    Spec(asked, Options(precomputed=bench is cached), Service())
                )
            )
            for bench in (cached, fresh)
        ]
        assert len({(r.status, r.metrics.get(request.minimize)) for r in results}) == 1
        if len({(tuple(r.links), tuple(r.return_path)) for r in results}) > 1:
            break  # they broke a tie differently, so their bookings differ from here on
