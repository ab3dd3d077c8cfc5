"""Priorities, resizing, bypasses round routers, and one of several parallel links."""

import random
from itertools import combinations, pairwise

import networkx as nx
import pytest

import macroroute
from macroroute.agents.mechanism.labels import Lsp
from macroroute.agents.mechanism.preemption import Claim, victims
from macroroute.agents.transports.faults import fault_of
from macroroute.topologies.generators import generate
from tests.agents.bench import Bench, drawn
from tests.agents.test_spares import spelled

TWO_WAYS = ("sa", 1), ("at", 1), ("sb", 2), ("bt", 2)
HIGH, MIDDLE = (0, 0), (4, 4)


def test_a_link_displaces_as_little_as_brute_force_finds():
    for seed in range(200):
        rng = random.Random(seed)
        claims = [Claim(n, rng.randint(1, 9), rng.randint(5, 7)) for n in range(rng.randint(1, 7))]
        lack = rng.randint(1, sum(claim.share for claim in claims))

        def harm(chosen):
            return [sum(c.share for c in chosen if c.hold == hold) for hold in (5, 6, 7)]

        sets = (some for n in range(len(claims) + 1) for some in combinations(claims, n))
        least = min(harm(some) for some in sets if sum(harm(some)) >= lack)
        assert harm([claims[n] for n in victims(claims, lack)]) == least


def test_many_claims_still_make_room():
    rng = random.Random(1)
    claims = [Claim(n, rng.uniform(1, 2), 7) for n in range(60)]
    assert 80 <= sum(claims[n].share for n in victims(claims, 80)) < 81


@pytest.mark.parametrize("algorithm", ["macro", "exact"])
def test_nobody_is_displaced_while_there_is_room(algorithm):
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 80)
    result = bench.connect("s", "t", 80, algorithm, priority=HIGH)
    assert (spelled([result]), result.displaced) == (["sbt"], [])


@pytest.mark.parametrize("sequential", [False, True])
@pytest.mark.parametrize("method", [{"algorithm": "exact"}, {}, {"precomputed": True}])
def test_a_victim_moves_before_it_is_cut(method, sequential):
    bench = Bench(drawn(*TWO_WAYS, delay=5))
    bench.connect("s", "t", 80)
    asked = {"bounds": {"cost": 2}, "priority": HIGH, "sequential": sequential}
    result, lost = bench.pinged(bench.connecting("s", "t", 80, **asked, **method))
    assert (spelled([result]), result.displaced, lost) == (["sat"], [1], 0)
    assert (bench.trail(1, "s"), bench.status().displaced_by) == (list("sbt"), [2])
    assert {(e.connection, e.settings["by"]) for e in bench.events("displaced")} == {(1, 2)}
    bench.close_all()


def test_a_victim_without_room_is_down_until_there_is_some():
    bench = Bench(drawn(("st", 1)))
    bench.connect("s", "t", 30), bench.connect("s", "t", 60), bench.connect("s", "t", 10)
    assert bench.connect("s", "t", 25, priority=HIGH).displaced == [1]
    assert [bench.status(n).state for n in (1, 2, 3)] == ["down", "up", "up"]
    (revived,) = bench.run(bench.connections.disconnect(4))
    assert (revived.id, bench.trail(1, "s")) == (1, list("st"))


@pytest.mark.parametrize(("held", "displaces"), [((7, 4), False), ((7, 5), True), ((0, 0), False)])
def test_only_a_lower_holding_priority_gives_way(held, displaces):
    bench = Bench(drawn(("st", 1)))
    bench.connect("s", "t", 80, priority=held)
    assert bool(bench.connect("s", "t", 80, priority=MIDDLE).id) == displaces


def test_a_victim_may_displace_in_its_turn():
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 80, priority=MIDDLE), bench.connect("s", "t", 80)
    bench.connect("s", "t", 80, bounds={"cost": 2}, priority=HIGH)
    assert [bench.trail(n, "s") for n in (1, 2, 3)] == [list("sbt"), [], list("sat")]


def test_after_a_failure_the_higher_priority_gets_the_room_that_is_left():
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 80, priority=HIGH), bench.connect("s", "t", 80)
    moves = {moved.id: moved.by for moved in bench.fail("a", "t")}
    assert (moves, bench.trail(1, "s")) == ({1: "search", 2: None}, list("sbt"))


def test_a_spare_displaces_nobody_and_is_displaced_like_any_path():
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "b", 80, path=tuple("sb"))
    assert bench.connect("s", "t", 80, priority=MIDDLE, protect=True).backup is None
    bench.run(bench.connections.disconnect(1))
    assert bench.status(2).backup
    assert bench.connect("s", "b", 80, priority=HIGH, path=tuple("sb")).displaced == [2]
    assert (bench.trail(2, "s"), bench.status(2).backup) == (list("sat"), None)


@pytest.mark.parametrize("priority", [(3, 5), "3,5", 8, -1, (1, 1, 1), "high"])
def test_a_wrong_priority_is_refused(priority):
    with pytest.raises(macroroute.InputError, match=r"^`priority` "):
        macroroute.route(nx.path_graph(2), 0, 1, priority=priority)


def test_admit_says_which_demand_displaced_which():
    graph = nx.Graph([(u, v, {"cost": cost, "bandwidth": 90}) for (u, v), cost in TWO_WAYS])
    asked = [(80, 7), (80, 7), (85, 0)]
    demands = [{"source": "s", "target": "t", "bandwidth": b, "priority": p} for b, p in asked]
    admission = macroroute.admit(graph, demands)
    assert ["".join(each.path) for each in admission.requests] == ["", "sbt", "sat"]
    assert admission.placed == 165
    assert admission.refused[0].reason.startswith("displaced by demand 3; ")


@pytest.mark.parametrize(("size", "path"), [(100, "sat"), (10, "sat"), (0, "sat"), (150, "sbt")])
def test_a_resize_shares_the_old_booking_and_loses_nothing(size, path):
    bench = Bench(drawn(("sa", 1), ("at", 1), ("sb", 2, 200), ("bt", 2, 200), delay=5))
    bench.connect("s", "t", 60)
    result, lost = bench.pinged(bench.connections.resize(1, size))
    assert (result.resized, result.bandwidth, lost) == (True, size, 0)
    assert (bench.trail(1, "s"), len(result.recoveries)) == (list(path), path == "sbt")
    assert [*bench.connections.reserved().values()] == [size] * 4 * bool(size)
    assert max(rule.bandwidth for rule in bench.switches.tables.values()) == size
    bench.close_all()


@pytest.mark.parametrize("size", [0, 4])
def test_a_connection_shrinks_to_fit_links_that_were_made_narrower(size):
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 8, protect=True)
    bench.set("s", "a", bandwidth=5), bench.set("s", "b", bandwidth=5)
    assert bench.resize(1, size).resized
    status = bench.status()
    assert (spelled([status.route, status.backup]), status.breaks) == (["sat", "sbt"], [])


def test_a_size_that_does_not_fit_changes_nothing():
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 60, protect=True)
    before = bench.status(), bench.connections.reserved()
    result = bench.resize(1, 101)
    assert (result.resized, result.bandwidth, "101 Mbit/s" in result.reason) == (False, 60, True)
    assert (bench.status(), bench.connections.reserved()) == before


def test_spares_follow_a_resize_and_a_larger_size_may_displace():
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 20, protect=True, priority=HIGH)
    assert bench.resize(1, 30).resized
    assert set(bench.connections.reserved().values()) == {30}
    bench.connect("s", "t", 60), bench.connect("s", "t", 60)
    assert [(moved.id, moved.by) for moved in bench.resize(1, 50).recoveries] == [(2, None)]


def test_making_room_by_a_resize_brings_a_connection_back():
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 60), bench.connect("s", "t", 60)
    assert bench.fail("s", "a")[0].by is None
    assert [moved.id for moved in bench.resize(2, 40).recoveries] == [1]


LADDER = ("sa", 1), ("ab", 1), ("bt", 1), ("sx", 5), ("xb", 5), ("ay", 5), ("yt", 5)


def test_a_node_bypass_says_which_hops_have_only_their_link_protected():
    bench = Bench(drawn(*LADDER))
    result = bench.connect("s", "t", 5, local_repair=True, bypass="node")
    assert spelled(result.bypasses)[:2] == ["sxb", "ayt"]
    assert (result.link_only, result.no_bypass) == ([("b", "t"), ("a", "s")], [])


@pytest.mark.parametrize("shape", ["4x4", "3x3x3"])
def test_packets_get_round_any_router_at_any_level_at_once(shape):
    """The switches alone do it, so the walk comes before any wave could."""
    network, rng, tried = (
        generate(shape, degree=3.5 if shape == "4x4" else None),
        random.Random(1),
        0,
    )
    for _ in range(6):
        bench = Bench(network)
        ends = [router.id for router in rng.sample(network.routers, 2)]
        result = bench.connect(*ends, local_repair=True, bypass="node")
        graph = nx.Graph(network.ends())
        stops = [*map(network.index, result.path)]
        for before, router, after in zip(stops, stops[1:], stops[2:], strict=False):
            own = frozenset(n for n, link in enumerate(network.ends()) if router in link)
            bench.switches.dark, bench.switches.failed = own, dict.fromkeys(own, 0)
            rest = nx.DiGraph(graph.subgraph(set(graph) - {router}))
            rest.remove_edges_from(pairwise(stops))
            delivered = [bench.trail(1, end)[-1:] for end in ends] == [ends[1:], ends[:1]]
            assert delivered == nx.has_path(rest, before, after)
            tried += delivered
    assert tried > 5


@pytest.mark.parametrize("silent", [False, True])
def test_a_failed_router_costs_no_more_than_a_failed_link(silent):
    def outage(*failed):
        net = macroroute.Simulation(drawn(*LADDER, delay=10))
        net.connect("s", "t", bounds={"cost": 3}, local_repair=True, bypass="node")
        (stays,) = net.fail(*failed, silent=silent)
        assert (stays.by, net.status().connections[0].on_bypass) == ("bypass", True)
        assert net.now < 3
        (moved,) = net.restore(*failed)
        assert (moved.route.path, moved.outage_ms) == (list("sabt"), stays.outage_ms)
        return stays.outage_ms

    assert outage("a") == outage("s", "a") == 401 * silent


def test_traffic_stays_on_its_bypass_until_a_restored_router_has_new_rules():
    bench = Bench(drawn(*LADDER, delay=10))
    bench.connect("s", "t", bounds={"cost": 3}, local_repair=True, bypass="node")
    bench.run(bench.connections.fail(fault := fault_of(bench.network, ["a"])))
    assert bench.pinged(bench.connections.restore(fault))[1] == 0


def test_bypasses_that_are_never_used_together_share_their_bandwidth():
    bench = Bench(drawn(("sa", 1), ("at", 1), ("sx", 5), ("xa", 5), ("xt", 5), bandwidth=10))
    result = bench.connect("s", "t", 6, local_repair=True)
    assert spelled(result.bypasses) == ["sxa", "axt"]
    assert set(bench.connections.reserved().values()) == {6}


def test_links_that_are_full_only_on_the_way_back_are_given_up_one_by_one():
    bench = Bench(drawn(*(("st", cost) for cost in range(1, 7))))
    target = bench.switches.place(1)
    for port in target.site.ports[:5]:
        target.bookings.book(port, Lsp(0, 99, 1, 100.0, 0))
    assert bench.connect("s", "t", 5, "exact").links == [5]


def test_one_of_two_parallel_links_fails_is_set_and_returns_by_itself():
    net = macroroute.Simulation(drawn(("sa", 1), ("sa", 2), ("at", 1)))
    assert net.connect("s", "t").links == [0, 2]
    assert net.fail(link=0)[0].route.links == [1, 2]
    assert net.status().failed == ["link s -- a (number 0)"]
    net.restore(link=0), net.set(link=1, cost=0.5)
    assert net.reoptimize() == []
    net.set(link=1, cost=3)
    assert net.reoptimize()[0].route.links == [0, 2]
    net.fail(link=2), net.restore("a", "t")  # a link with no twin has one name
    with pytest.raises(macroroute.InputError, match="there is no link 3"):
        net.fail(link=3)
