"""Set-ups that are refused, notices that are lost, and the choice among spares."""

import random
from itertools import combinations, product

import networkx as nx
import pytest

from macroroute.agents.signalling.head_end.pairs import Pairing
from macroroute.agents.signalling.router.link_list import Hop
from macroroute.agents.signalling.router.notices import Notice, unanswered
from macroroute.routing.spec.user_code import adopt
from tests.agents.bench import MS, Bench, delayed, drawn
from tests.agents.test_protection import TRAP
from tests.agents.test_spares import THREE_WAYS, TWO_WAYS, grouped, spelled
from tests.agents.transports import Switched, together

DETOURS = ("st", 1), ("sb", 2), ("bt", 2), ("sc", 5), ("cd", 5), ("dt", 5)


@pytest.mark.parametrize("sequential", [False, True])
@pytest.mark.parametrize("link", ["sa", "ab", "bt"])
def test_a_path_over_a_dead_link_is_refused(link, sequential):
    bench = Bench(drawn(("sa", 1), ("ab", 1), ("bt", 1)))
    bench.fail(*link)
    began = bench.switches.now()
    result = bench.connect("s", "t", 5, path=tuple("sabt"), sequential=sequential)
    assert (result.id, result.status, result.path) == (None, "not-found", [])
    (refusal,) = result.refusals
    assert refusal.startswith("link ")
    assert refusal.endswith((" is down", " cannot be reached"))
    assert bench.switches.now() - began < 50 * MS
    bench.close_all()


@pytest.mark.parametrize("sequential", [False, True])
@pytest.mark.parametrize("router", "sat")
def test_a_switch_that_takes_no_rule_leaves_nothing_behind(router, sequential):
    bench = Bench(drawn(("sa", 1), ("at", 1)))
    bench.switches.broken_switches.add(bench.network.index(router))
    result = bench.connect("s", "t", 5, sequential=sequential)
    assert (result.id, result.status) == (None, "not-found")
    assert result.reason.startswith("every set-up was refused")
    assert result.reason.endswith("table full")
    bench.close_all()


def test_a_sequential_set_up_keeps_to_the_path_both_ways():
    bench = Bench(drawn(("sa", 1), ("at", 1), ("sx", 1), ("xa", 1)))
    bench.set("s", "a", delay=100)
    began = bench.switches.now()
    bench.connect("s", "t", path=tuple("sat"), sequential=True)
    assert bench.events("admitted")[0].ms - began / MS == pytest.approx(2 * 101, abs=5)


def test_rules_count_their_hops_and_only_the_two_ingresses_police_the_rate():
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 7)
    rules = bench.switches.tables.values()
    assert {(rule.arrives is None, rule.bandwidth) for rule in rules} == {(True, 7), (False, 0)}
    assert sorted(rule.hop for rule in rules) == [0, 0, 1, 1, 2, 2]


@pytest.mark.parametrize("algorithm", ["macro", "exact"])
def test_a_backup_whose_room_a_rival_takes_goes_another_way(algorithm):
    bench = Bench(drawn(("st", 1, 100), *DETOURS[1:], bandwidth=10))
    rivals = (bench.connecting("s", "t", 6, algorithm, protect=True) for _ in range(2))
    results = bench.run(together(*rivals))
    assert sorted(spelled(result.backup for result in results)) == ["sbt", "scdt"]
    assert [result.unprotected for result in results] == [None, None]
    bench.close_all()


def test_a_backup_that_no_switch_takes_is_not_said_to_be_impossible():
    bench = Bench(drawn(*TWO_WAYS))
    bench.switches.broken_switches.add(bench.network.index("b"))
    result = bench.connect("s", "t", protect=True)
    assert (result.path, result.backup) == (list("sat"), None)
    assert result.unprotected.endswith("was refused; that there is none is not proven")
    bench.close_all()


def test_a_given_path_is_never_given_up_for_a_pair():
    bench = Bench(drawn(*TRAP))
    result = bench.connect("s", "t", protect=True, path=tuple("spmqt"))
    assert (result.path, result.backup) == (list("spmqt"), None)
    assert result.unprotected.startswith("without the working path's links and SRLGs, ")
    assert result.unprotected.endswith(" (proven)")


def test_an_algorithm_that_finds_no_backup_proves_nothing():
    def nothing(graph, request):
        return None

    asked = {"algorithm": adopt(nothing), "path": tuple("sat"), "protect": True}
    result = Bench(drawn(*TWO_WAYS)).connect("s", "t", **asked)
    assert result.unprotected.endswith("; that there is none is not proven")


def test_a_backup_is_fit_again_once_others_have_left_its_narrow_link():
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 2, protect=True), bench.connect("b", "t", 2)
    bench.set("b", "t", bandwidth=3)
    assert bench.connections.table[1].lack
    bench.run(bench.connections.disconnect(2))
    bench.switches.advance(bench.switches.now() + 100 * MS)
    assert (bench.connections.table[1].lack, bench.status().unfit_spares) == (None, [])


def test_a_connection_is_down_if_one_end_cannot_be_turned_onto_the_new_path():
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 2, protect=True)
    bench.switches.broken_switches.add(bench.network.index("t"))
    (down,) = bench.fail("s", "a")
    assert (down.by, bench.status().state, bench.connections.reserved()) == (None, "down", {})


def test_a_backup_that_shares_no_router_goes_round_the_one_in_the_middle():
    eight = ("sm", 1), ("mt", 1), ("sa", 1), ("am", 1), ("mb", 1), ("bt", 1), ("sc", 9), ("ct", 9)
    for disjoint, backup in ("link", "sambt"), ("node", "sct"):
        asked = {"path": tuple("smt"), "protect": True, "disjoint": disjoint}
        result = Bench(drawn(*eight)).connect("s", "t", algorithm="exact", **asked)
        assert spelled([result, result.backup]) == ["smt", backup]


@pytest.mark.parametrize(
    ("duct", "bypass"), [(["st"], "sbt"), (["st", "sb"], "scdt"), (["st", "sb", "cd"], "sbt")]
)
def test_a_bypass_leaves_the_duct_of_its_link_if_it_can(duct, bypass):
    bench = Bench(grouped(drawn(*DETOURS), *duct))
    assert spelled(bench.connect("s", "t", local_repair=True).bypasses) == [bypass]


def test_bypasses_that_overfill_a_link_between_them_move_apart():
    ways = ("sa", 1), ("at", 1), ("sx", 5), ("xa", 5), ("xt", 5), ("se", 5), ("ef", 5), ("fa", 5)
    bench = Bench(drawn(*ways))
    bench.connect("s", "t", 6, local_repair=True)
    bench.set("x", "a", bandwidth=10)
    status = bench.status()
    assert (status.unfit_spares, status.no_bypass) == ([], [])
    bench.close_all()


def test_a_bypass_is_the_quickest_way_round_and_not_the_cheapest():
    bench = Bench(drawn(*DETOURS))
    bench.set("s", "b", delay=9)
    assert spelled(bench.connect("s", "t", local_repair=True).bypasses) == ["scdt"]


@pytest.mark.parametrize("link", ["st", "bt"])
def test_a_failure_at_any_moment_of_a_bypasss_set_up_is_soon_got_over(link):
    network = drawn(*DETOURS, delay=2)
    calm = Bench(network)
    calm.connect("s", "t", 5, local_repair=True, standby=False)
    for ms in range(int(calm.events("up")[0].ms), calm.switches.now() // MS + 1, 2):
        bench = Bench(network)
        connecting = bench.connecting("s", "t", 5, local_repair=True, standby=False)
        bench.run(together(connecting, delayed(ms * MS, bench.failing(*link))))
        bench.run(bench.connections.settle())
        assert bench.trail(1, "s") == list("sbt" if link == "st" else "st")
        assert link == "st" or spelled(bench.status().bypasses) == ["scdt"]
        assert bench.switches.now() < 1000 * MS
        bench.close_all()


def test_a_stored_alternative_avoids_what_the_request_avoids():
    bench = Bench(grouped(drawn(*THREE_WAYS), "sb"))
    bench.connect("s", "t", algorithm="exact", avoid=(7,))
    (moved,) = bench.fail("s", "a")
    assert (moved.by, moved.route.path) == ("alternative", list("sct"))


def test_a_protected_connection_moves_to_a_better_path_that_has_a_partner():
    bench = Bench(drawn(*THREE_WAYS))
    bench.connect("s", "t", 60, protect=True)
    assert bench.run(bench.connections.reoptimize()) == []
    bench.set("s", "c", cost=0), bench.set("c", "t", cost=2)  # as good, and no better
    assert bench.run(bench.connections.reoptimize()) == []
    bench.set("c", "t", cost=1)
    (moved,) = bench.run(bench.connections.reoptimize())
    assert (moved.by, spelled([moved.route, bench.status().backup])) == ("search", ["sct", "sat"])
    bench.close_all()


@pytest.mark.parametrize("lost", [1, 2, 3])
def test_a_notice_is_sent_every_two_seconds_until_it_is_answered(lost):
    sent = []

    class Deaf(Switched):
        def carry(self, parcel, data, way):
            if isinstance(parcel.wave, Notice):
                sent.append(self.now() // MS)
                if len(set(sent)) <= lost:
                    return
            super().carry(parcel, data, way)

    bench = Bench(drawn(*TWO_WAYS), Deaf)
    bench.connect("s", "t", protect=True)
    bench.switches.start(bench.failing("a", "t"), lambda *_: None)
    bench.switches.advance(bench.switches.now() + 20_000 * MS)
    assert bench.trail(1, "s") == list("sbt")
    times = sorted(set(sent))
    assert len(times) == lost + 1
    assert times[-1] - times[-2] == 2000


def test_a_notice_that_was_answered_is_not_sent_again():
    bench = Bench(drawn(*DETOURS))
    bench.connect("s", "t", bounds={"hops": 1}, local_repair=True)
    (stays,) = bench.fail("s", "t")
    assert (stays.by, "hops <= 1" in stays.reason) == ("bypass", True)
    bench.switches.advance(bench.switches.now() + 100 * MS)
    assert not any(map(unanswered, bench.switches.places.values()))


@pytest.mark.parametrize("algorithm", ["macro", "exact"])
@pytest.mark.parametrize("protect", [False, True])
def test_a_connection_may_move_into_the_room_that_it_holds_itself(algorithm, protect):
    bench = Bench(drawn(("sm", 1), ("mt", 1), ("mx", 2), ("xt", 2), ("st", 50), bandwidth=10))
    bench.connect("s", "t", 10, algorithm, protect=protect)
    bench.set("m", "t", cost=9)
    (moved,) = bench.run(bench.connections.reoptimize())
    assert moved.route.path == bench.trail(1, "s") == list("smxt")
    bench.close_all()


def test_a_connection_that_is_called_too_early_waits_for_the_next_vacancy():
    bench = Bench(drawn(("st", 1), ("sb", 2), ("bt", 2), bandwidth=10))
    bench.connect("s", "t", 8), bench.connect("s", "b", 4), bench.connect("b", "t", 4)
    assert bench.fail("s", "t")[0].by is None
    assert bench.run(bench.connections.disconnect(2)) == []
    (revived,) = bench.run(bench.connections.disconnect(3))
    assert (revived.id, bench.trail(1, "s")) == (1, list("sbt"))


def test_a_pair_that_is_tried_path_by_path_shares_a_router_only_if_it_may():
    ways = (0, 1, (7,)), (0, 1, (7,)), (0, 1, ()), (1, 2, ()), (1, 2, ())
    hops = [Hop(2 * n, u, v, (n + 1,), srlg) for n, (u, v, srlg) in enumerate(ways)]
    assert [*map(links, Pairing(0, 2, (99.0,), False).find(hops))] == [{0, 3}, {2, 4}]
    assert Pairing(0, 2, (99.0,), True).find(hops) is None


def test_a_pair_is_the_cheapest_and_the_better_path_comes_first():
    for seed in range(25):
        rng, graph, hops = random.Random(seed), nx.gnm_random_graph(6, 10, seed), {}
        for link, (u, v) in enumerate(graph.edges):
            own = (rng.uniform(1, 9),), ()
            hops[u, v], hops[v, u] = Hop(2 * link, u, v, *own), Hop(2 * link + 1, v, u, *own)
        paths = [tuple(map(hops.get, path)) for path in nx.all_simple_edge_paths(graph, 0, 5)]
        totals = [cost(a + b) for a, b in combinations(paths, 2) if not links(a) & links(b)]
        found = Pairing(0, 5, (1000.0,), False).find([*hops.values()])
        assert bool(found) == bool(totals)
        if found:
            assert cost(found[0]) <= cost(found[1])
            assert cost(found[0] + found[1]) == pytest.approx(min(totals))


def test_if_the_cheapest_pair_shares_a_duct_the_cheaper_paths_are_tried_first():
    ducts = {3: (), 1: (7,), 4: (), 2: (7,)}  # by the cost of each of four parallel links
    hops = [Hop(2 * n, 0, 1, (n,), srlg) for n, srlg in ducts.items()]
    assert [*map(cost, Pairing(0, 1, (9.0,), False).find(hops))] == [1, 3]


def test_over_directed_links_a_pair_has_two_ways_there_and_two_back():
    for seed in range(60):
        rng, graph = random.Random(seed), nx.gnm_random_graph(5, 13, seed, directed=True)
        hops = {
            ends: Hop(2 * n, *ends, (rng.randint(1, 9),), (7,) if rng.random() < 0.3 else ())
            for n, ends in enumerate(graph.edges)
        }
        theres, backs = (
            [tuple(map(hops.get, path)) for path in nx.all_simple_edge_paths(graph, *ends)]
            for ends in ((0, 4), (4, 0))
        )
        risks = {
            (there, back): {risk for hop in there + back for risk in (hop, *hop.srlg)}
            for there, back in product(theres, backs)
        }
        found = Pairing(0, 4, (99.0,), False).find_trips([*hops.values()])
        assert bool(found) == any(a.isdisjoint(b) for a, b in combinations(risks.values(), 2))
        assert not found or risks[found[0]].isdisjoint(risks[found[1]])


def cost(path):
    return sum(hop.weights[0] for hop in path)


def links(path):
    return {hop.arc // 2 for hop in path}
