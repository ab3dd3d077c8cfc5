"""The agents' floods against NetworkX and brute force."""

import random
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macroroute.agents.mechanism.tally import Tally
from macroroute.agents.search.procedures import aggregate, search
from macroroute.agents.transports.simulator import Simulator
from macroroute.common.errors import LimitError
from macroroute.routing.macro import near
from macroroute.routing.macro.search import selection_for
from macroroute.routing.problem import Problem
from macroroute.routing.results.ceiling import best_without_reentry, needs_reentry
from macroroute.routing.spec import Options, Request
from macroroute.routing.spec.methods import SELECTORS
from macroroute.routing.spec.user_code import adopt
from macroroute.topologies.generators.paper import TABLE_I, nested
from macroroute.topologies.network import Link, Network, Router
from tests import oracle
from tests.agents.transports import Lossy
from tests.strategies import cases, networks

# In networks this small, a first ring of the usual size leaves little to the hierarchy.
FIRST_RINGS = st.sampled_from([0, 0, 1, 3]).map(lambda n: patch.object(near, "FIRST_HOPS", n))


def answer_to(network, request, **options):
    simulation = Simulator(network)
    problem = Problem(network, request)
    return simulation.run(search(simulation, problem, Options(**options), Tally()))


def full_efm(network, level, domain, **options):
    simulation, tally = Simulator(network), Tally()
    selection = selection_for(("cost", "delay"), np.full(2, np.inf), Options(**options))
    return simulation.run(aggregate(simulation, level, domain, selection, tally, 10**6)), tally


def weights(network, arcs, metrics):
    return tuple(oracle.total(network, arcs, metric) for metric in metrics)


def front(vectors):
    return {
        v
        for v in vectors
        if not any(o != v and all(a <= b for a, b in zip(o, v, strict=True)) for o in vectors)
    }


def inside(network, level, domain):
    """A domain's own graph and its border nodes, worked out from the routers' domain paths."""
    members = set(network.hierarchy.routers(level, domain))
    crossing = [
        {k.source, k.target} for k in network.links if len({k.source, k.target} - members) == 1
    ]
    borders = {router for ends in crossing for router in ends & members}
    return oracle.arc_graph(network).subgraph(members), borders


@given(networks(most_routers=12))
def test_a_full_flood_finds_exactly_the_simple_paths(network):
    for domain in range(len(network.hierarchy.names[1])):
        efm, tally = full_efm(network, 1, domain, selector="tr", T=10**6)
        graph, borders = inside(network, 1, domain)
        expected = {
            (a, b): oracle.simple_paths(graph, a, b) for a in borders for b in graph if a != b
        }
        found = {(a, b): [v.arcs for v in pair.paths] for a in efm for b, pair in efm[a].items()}
        assert found == {
            ends: sorted(paths) for ends, paths in expected.items() if paths and ends[1] in borders
        }
        # One wave is sent for each simple path that starts at a border node, and no more.
        assert sum(flood.waves for flood in tally.floods()) == sum(map(len, expected.values()))


@given(networks(levels=(3,), most_routers=10))
def test_an_upper_flood_finds_the_paths_that_visit_each_domain_once(network):
    def visits_once(start, arcs):
        domains = [network.routers[router].domain for router in network.stops(start, arcs)]
        visits = [d for n, d in enumerate(domains) if n == 0 or d != domains[n - 1]]
        return len(visits) == len(set(visits))

    for domain in range(len(network.hierarchy.names[2])):
        efm, _ = full_efm(network, 2, domain, selector="tr", T=10**6)
        graph, borders = inside(network, 2, domain)
        for a in borders:
            for b in borders - {a}:
                expected = [p for p in oracle.simple_paths(graph, a, b) if visits_once(a, p)]
                pair = efm.get(a, {}).get(b)
                assert ([v.arcs for v in pair.paths] if pair else []) == sorted(expected)


@settings(max_examples=max(400, settings().max_examples))
@given(cases(levels=(1, 2, 3, 4)), FIRST_RINGS)
def test_pareto_equals_brute_force_on_the_flat_graph(case, first_ring):
    network, request = case
    with first_ring:
        answer, metrics = answer_to(network, request), Problem(network, request).metrics
    feasible = oracle.feasible_paths(network, request)
    assert answer.status == ("found" if feasible else "infeasible")
    assert set(answer.paths) <= set(feasible)
    assert front({weights(network, arcs, metrics) for arcs in answer.paths}) == front(
        {weights(network, arcs, metrics) for arcs in feasible}
    )
    if feasible:
        best = oracle.total(network, answer.paths[0], request.minimize)
        assert best == oracle.optimum(network, request)


@pytest.mark.parametrize("selector", [*SELECTORS, "ts:"])
@given(cases(), st.integers(1, 3), st.booleans())
def test_every_answer_is_a_real_path_within_its_bounds(selector, case, T, prune):
    network, request = case
    selector += request.minimize if selector == "ts:" else ""
    answer = answer_to(network, request, selector=selector, T=T, prune=prune)
    assert answer.complete
    assert answer.status != "infeasible" or not oracle.feasible_paths(network, request)
    assert (answer.status == "found") == bool(answer.paths)
    for arcs in answer.paths:
        oracle.assert_valid(network, request, arcs)


@given(cases(levels=(2, 3, 4)), st.sampled_from(["tr", "spread"]))
def test_with_reenter_an_unlimited_selector_finds_the_optimum(case, selector):
    network, request = case
    paths = answer_to(network, request, selector=selector, T=10**6, reenter=True).paths
    assert bool(paths) == bool(oracle.feasible_paths(network, request))
    if paths:
        oracle.assert_valid(network, request, paths[0])
        assert oracle.total(network, paths[0], request.minimize) == oracle.optimum(network, request)


@settings(max_examples=2 * settings().max_examples)
@given(cases(levels=(2, 3, 4)))
def test_the_ceiling_is_what_the_papers_search_finds_with_unlimited_T(case):
    problem, answer = Problem(*case), answer_to(*case, selector="tr", T=10**6)
    path = best_without_reentry(problem)
    assert (path is None) == (not answer.paths)
    assert needs_reentry(problem) == (path is None and bool(oracle.feasible_paths(*case)))
    if path is not None:
        oracle.assert_valid(*case, path)
        assert problem.weigh(path)[0] == problem.weigh(answer.paths[0])[0]


def test_without_the_wave_cut_every_combination_of_efm_paths_is_tried():
    """In each of three domains a path is cheap or quick. Only three quick ones fit."""
    routers = [Router(f"{domain}{n}", (domain,)) for domain in "abc" for n in (0, 1)]
    choices = [(1, 10), (5, 1)]
    links = [Link(n, n + 1, {"cost": c, "delay": d}) for n in (0, 2, 4) for c, d in choices]
    links += [Link(n, n + 1, {"cost": 0, "delay": 0}) for n in (1, 3)]
    case = Network(routers, links), Request("a0", "c1", {"delay": 11.5})
    assert not answer_to(*case, selector="ts:cost", T=1, wave_cut=False).paths
    assert answer_to(*case, selector="ts:cost", T=2, wave_cut=False).paths
    loose = case[0], Request("a0", "c1", {"delay": 99})
    assert len(answer_to(*loose, selector="ts:cost", T=2).paths) == 2
    assert len(answer_to(*loose, selector="ts:cost", T=2, wave_cut=False).paths) == 4


@given(cases(levels=(2, 3, 4), most_routers=12), st.booleans(), st.booleans())
def test_scouting_drops_no_path_that_fits(case, reenter, precomputed):
    options = {"selector": "tr", "T": 10**6, "reenter": reenter, "precomputed": precomputed}
    blind, scouted = (answer_to(*case, scout=scout, **options) for scout in (False, True))
    metrics = Problem(*case).metrics
    assert front({weights(case[0], path, metrics) for path in scouted.paths}) == front(
        {weights(case[0], path, metrics) for path in blind.paths}
    )


def test_a_selector_is_told_what_lies_behind_and_ahead():
    """Of b's two paths, `spread` keeps the one that leaves no time for the rest."""
    routers = [Router(name, (name[0],)) for name in ("a", "b0", "b1", "c")]
    links = [(0, 1, 2, 30), (1, 2, 1, 20), (1, 2, 50, 10), (2, 3, 3, 55)]
    network = Network(routers, [Link(a, b, {"cost": c, "delay": d}) for a, b, c, d in links])
    tight = Request("a", "c", {"cost": 100, "delay": 100})
    assert not answer_to(network, tight, selector="spread", T=1).paths
    assert answer_to(network, tight, selector="lookahead", T=1).paths == [(0, 4, 6)]

    seen = []

    def spy(candidates, T):
        seen.append([candidates.behind, candidates.ahead, candidates.room])
        return [0]

    answer_to(network, Request("a", "c", {"delay": 200}), selector=adopt(spy), T=1, scout=True)
    np.testing.assert_allclose(seen[:1], [[(2, 30), (3, 55), (np.inf, 115)]])


def test_a_near_request_troubles_few_routers():
    network = nested(*TABLE_I["paper-20x20"], seed=1)
    for link in random.Random(1).sample(network.links, 10):
        request = Request(*(network.routers[end].id for end in (link.source, link.target)))
        simulation, tally = Simulator(network), Tally()
        simulation.run(search(simulation, Problem(network, request), Options(), tally))
        assert sum(phase.messages for phase in tally.phases()) < 200
        assert len(simulation.places) < 60


@given(
    cases(levels=(2, 3), most_routers=12),
    st.integers(0, 10**6),
    st.sampled_from(["pareto", "lookahead"]),
    st.booleans(),
)
def test_after_lost_waves_an_answer_is_whole_or_says_that_it_is_not(case, seed, selector, stored):
    options = {"selector": selector, "T": 10**6, "reenter": True, "precomputed": stored}
    transport = Lossy(case[0], 0.03, seed)
    for _ in range(2):  # the second leans on what the first has stored
        with patch.object(near, "FIRST_HOPS", 1):
            answer = transport.run(search(transport, Problem(*case), Options(**options), Tally()))
        assert answer.complete or transport.lost
        for path in answer.paths:
            oracle.assert_valid(*case, path)
        if answer.complete:
            best = [oracle.total(case[0], path, case[1].minimize) for path in answer.paths[:1]]
            assert best == [oracle.optimum(*case)][: len(oracle.feasible_paths(*case))]


def test_a_managing_node_waits_for_a_child_that_is_slow_but_at_work():
    """The top is close to both managing nodes, and one of those far from its own routers."""
    routers = [Router(name, (name[0],)) for name in ("a0", "a1", "a2", "b0", "b1")]
    ends = [(0, 1, 1), (0, 2, 1), (0, 3, 1), (3, 4, 10**6)]
    network = Network(routers, [Link(a, b, {"cost": 1, "delay": ms}) for a, b, ms in ends])
    answer = answer_to(network, Request("a1", "b1"), selector="tr")
    assert (answer.complete, answer.paths) == (True, [(1, 4, 6)])


def test_completion_is_detected_and_not_waited_out():
    network = nested(*TABLE_I["paper-9x9"], seed=1)
    simulation = Simulator(network)
    simulation.patience = 10**15
    problem = Problem(network, Request("0.0", "8.8"))
    assert simulation.run(search(simulation, problem, Options(selector="tr"), Tally())).paths
    assert simulation.now() < 10**10


def test_the_papers_selectors_stay_beneath_the_lowest_common_parent():
    network = nested((3, 3, 3), (3, 9, 27), seed=1)
    for target, reached in (("0.0.1", 3), ("0.1.0", 9), ("1.0.0", 27)):
        simulation = Simulator(network)
        problem = Problem(network, Request("0.0.0", target))
        simulation.run(search(simulation, problem, Options(selector="tr"), Tally()))
        assert len(simulation.places) == reached


def test_a_flood_past_its_budget_names_prune():
    network, request = nested(*TABLE_I["paper-9x9"], seed=1), Request("0.0", "8.8")
    needed = sum(flood.waves for flood in answer_to(network, request, selector="tr").floods)
    assert answer_to(network, request, selector="tr", max_waves=needed).paths
    with pytest.raises(LimitError, match="--prune"):
        answer_to(network, request, selector="tr", max_waves=needed - 1)
    assert answer_to(network, request, selector="tr", max_waves=needed // 2, prune=True).paths
