"""The compiled engine against the simulated agents."""

import random
import signal
from itertools import combinations
from math import perm

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macroroute.agents.mechanism.tally import Tally
from macroroute.agents.search import engines
from macroroute.agents.search.procedures import aggregate
from macroroute.agents.transports.simulator import Simulator
from macroroute.api.efm import build_efm
from macroroute.api.route import find_route
from macroroute.common.errors import InputError, LimitError
from macroroute.routing import engine
from macroroute.routing.engine import run
from macroroute.routing.macro.search import selection_for
from macroroute.routing.problem import Problem
from macroroute.routing.spec import Options, Request, Spec
from macroroute.routing.spec.methods import SELECTORS
from macroroute.routing.spec.user_code import adopt
from macroroute.topologies.generators.paper import TABLE_I, links_per_level, nested
from macroroute.topologies.network import Link, Network, Router
from tests.agents.test_search import FIRST_RINGS
from tests.strategies import cases, networks

NAMES = [*SELECTORS, "ts:hops", "mine"]
NINE = nested(*TABLE_I["paper-9x9"], seed=1)
ACROSS = Request("0.0", "8.8", {"delay": 400})
SWITCHES = st.fixed_dictionaries(
    dict.fromkeys(["prune", "wave_cut", "reenter", "scout", "precomputed"], st.booleans())
)


def mine(candidates, T):
    """It reads all that a selector is given, and may keep fewer than T."""
    scores = [
        (sum(path) + candidates.seed + int(arrival + weights.sum())) % 5
        for path, arrival, weights in zip(
            candidates.paths, candidates.arrivals, candidates.weights, strict=True
        )
    ]
    return np.argsort(scores, kind="stable")[: T - (len(candidates) % 7 == 0)]


def options_for(selector, **options):
    return Options(selector=adopt(mine) if selector == "mine" else selector, **options)


def assert_same_answer(network, request, selector, **options):
    if selector == "ts:hops" and "hops" not in request.bounds:
        selector = f"ts:{request.minimize}"
    problem = Problem(network, request)
    simulated = engines.solve(problem, options_for(selector, engine="agents", **options))
    assert engine.solve(problem, options_for(selector, **options)) == simulated
    return simulated


def complete_graph(size, domain=()):
    routers = [Router(str(n), domain) for n in range(size)]
    return routers, [Link(a, b, {"cost": 1}) for a, b in combinations(range(size), 2)]


@st.composite
def crowded_cases(draw):
    """Enough paths that every level's selector has to choose, and few weights, so many ties."""
    rng = draw(st.randoms(use_true_random=True))
    shape, degree = rng.choice([((6,), 4), ((4, 5), 4), ((5, 4), 3.7), ((3, 3, 3), None)])
    drawn = nested(shape, links_per_level(shape, degree), rng.randrange(1000))
    top = rng.choice([1, 3, 20])
    links = [
        Link(link.source, link.target, {m: rng.randint(0, top) for m in ("cost", "delay")})
        for link in drawn.links + tuple(rng.sample(drawn.links, 2))
    ]
    rng.shuffle(links)
    source, target = rng.sample([router.id for router in drawn.routers], 2)
    bounds = {
        "delay": rng.choice([np.inf, np.inf, 4 * top]),
        "hops": rng.choice([np.inf] * 3 + [9]),
    }
    return Network(drawn.routers, links), Request(source, target, bounds)


@pytest.mark.parametrize("selector", NAMES)
@given(cases(levels=(1, 2, 3, 4), most_routers=12), st.integers(1, 3), SWITCHES, FIRST_RINGS)
def test_the_engine_answers_as_the_agents_do(selector, case, T, switches, first_ring):
    with first_ring:
        assert_same_answer(*case, selector, T=T, seed=T, **switches)


@pytest.mark.parametrize("selector", NAMES)
@settings(max_examples=settings().max_examples // 3)
@given(crowded_cases(), st.integers(1, 3), SWITCHES, FIRST_RINGS)
def test_the_engine_breaks_ties_as_the_agents_do(selector, case, T, switches, first_ring):
    with first_ring:
        assert_same_answer(*case, selector, T=T, seed=-T, **switches)


@given(
    networks(levels=(2, 3, 4), most_routers=12) | crowded_cases().map(lambda case: case[0]),
    st.sampled_from(NAMES),
    st.sampled_from([np.inf, 5]),
    st.booleans(),
)
def test_every_domain_has_the_agents_efm(network, selector, bound, prune):
    options = options_for(selector, T=2, prune=prune)
    selection = selection_for(("cost", "delay", "hops"), np.array([bound, np.inf, np.inf]), options)
    for level, names in enumerate(network.hierarchy.names[:-1]):
        for domain in range(len(names)):
            simulation, tally = Simulator(network), Tally()
            efm = simulation.run(aggregate(simulation, level, domain, selection, tally, 10**6))
            compiled = engine.aggregate(network, level, domain, selection, 10**6)
            assert compiled == (efm, tally.floods())


def test_of_equal_arrivals_the_first_by_link_number_stays_on_the_front():
    """The engine gets to it last, behind more dominated paths than are kept as alternatives."""
    routers = [Router(name, (name,)) for name in "st"]
    weights = [(9, 0), *((1, 12 - n) for n in range(12)), (9, 0)]
    links = [Link(0, 1, {"cost": cost, "jitter": jitter}) for cost, jitter in weights]
    request = Request("s", "t", {"jitter": 99})
    assert assert_same_answer(Network(routers, links), request, "tr").paths[-1] == (0,)


def test_waves_that_reach_no_border_node_are_all_counted():
    routers, links = complete_graph(12, ("in",))
    network = Network([*routers, Router("x", ("out",))], [*links, Link(0, 12, {"cost": 1})])
    selection = selection_for(("cost",), np.array([np.inf]), Options(selector="tr"))
    efm, (flood,) = engine.aggregate(network, 1, 0, selection, 10**12)
    assert not efm
    assert flood.waves == sum(perm(11, hops) for hops in range(1, 12))
    assert flood.payload == sum(perm(11, hops) * (8 + 4 * hops) for hops in range(1, 12))


def test_a_domain_may_have_more_routers_than_a_word_has_bits():
    network = nested((2, 70), (1, 146), seed=1)
    assert assert_same_answer(network, Request("0.0", "1.69"), "tr", T=2).paths


@pytest.mark.parametrize("selector", ["pareto", "tr", "mine"])
def test_full_tables_grow(monkeypatch, selector):
    monkeypatch.setattr(run, "_FIRST_ROWS", 1)
    network = nested((3, 7), links_per_level((3, 7), 4.5), seed=1)
    request = Request("0.0", "2.6", {"delay": 1000, "hops": 20})
    assert assert_same_answer(network, request, selector, T=30).paths


@pytest.mark.parametrize("selector", ["pareto", "tr", "lookahead"])
def test_a_store_serves_one_request_after_another(monkeypatch, selector):
    monkeypatch.setattr(run, "_FIRST_ROWS", 1)
    network, rng = nested((3, 3, 5), links_per_level((3, 3, 5)), seed=2), random.Random(1)
    for _ in range(12):
        ends = rng.sample([router.id for router in network.routers], 2)
        request = Request(*ends, {"delay": rng.choice([150, 300]), "hops": 20})
        assert_same_answer(network, request, selector, T=2, precomputed=True)


def test_stored_efms_do_not_outlive_a_selectors_code():
    def paths(position):
        name = adopt(lambda candidates, T: [position], "edited:choose")
        problem, options = Problem(NINE, ACROSS), Options(selector=name, T=1, precomputed=True)
        return engine.solve(problem, options), engines.solve(problem, options)

    first, second = paths(0), paths(1)
    assert first[0] == first[1] != second[0] == second[1]


def test_tables_do_not_grow_for_ever(monkeypatch):
    monkeypatch.setattr(run, "_FIRST_ROWS", 1)
    monkeypatch.setattr(run, "_MOST_ROWS", 600)
    with pytest.raises(LimitError, match="fit in memory"):
        engine.solve(Problem(NINE, ACROSS), Options(selector="tr", T=1000))


@pytest.mark.parametrize("selector", ["pareto", "tr"])
def test_the_wave_budget_is_exact(selector):
    problem = Problem(NINE, ACROSS)
    needed = sum(flood.waves for flood in assert_same_answer(NINE, ACROSS, selector).floods)
    assert engine.solve(problem, Options(selector=selector, max_waves=needed)).paths
    with pytest.raises(LimitError, match=f"passed {needed - 1:,} waves"):
        engine.solve(problem, Options(selector=selector, max_waves=needed - 1))


@pytest.mark.parametrize(
    ("selector", "message"),
    [(lambda candidates, T: 1 / 0, "ZeroDivisionError"), (lambda candidates, T: [-1], "at most")],
)
def test_a_faulty_selector_is_named_and_leaves_the_engine_sound(selector, message):
    with pytest.raises(InputError, match=message):
        engine.solve(Problem(NINE, ACROSS), Options(selector=adopt(selector), T=1))
    assert assert_same_answer(NINE, ACROSS, "tr").paths


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_ctrl_c_stops_a_flood():
    """Unless it is interrupted, this flood ends in a LimitError after many seconds."""
    engine.solve(Problem(NINE, ACROSS), Options(selector="tr"))  # compiled before the timer runs
    problem = Problem(Network(*complete_graph(40)), Request("0", "1"))
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            engine.solve(problem, Options(selector="tr", max_waves=10**9))
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert run._spare.work.used[0]["waves"] < 10**9


def test_the_engine_takes_a_long_flood_over_from_the_agents(monkeypatch):
    options = Options(selector="tr")
    simulated = find_route(Simulator(NINE), Spec(ACROSS, options))
    efm = build_efm(NINE, "0", ["cost"], Spec(options=options))
    monkeypatch.setattr(engines, "_AGENTS_UP_TO_WAVES", 5)
    compiled = find_route(Simulator(NINE), Spec(ACROSS, options))
    assert (simulated.details, compiled.details["engine"]) == ({}, "compiled")
    for field in "path", "alternatives", "waves", "labels", "setup_ms":
        assert getattr(compiled, field) == getattr(simulated, field)
    assert efm.waves > 5
    assert build_efm(NINE, "0", ["cost"], Spec(options=options)) == efm
