"""A trace against the runtime's own tally and the switches' own tables."""

import json
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from macroroute.agents.control.operations import Operations
from macroroute.agents.signalling.connections import Connections
from macroroute.agents.tracing import recorder as recording
from macroroute.agents.tracing.files import load_trace, save_trace
from macroroute.agents.tracing.recorder import Recorder
from macroroute.agents.transports.faults import fault_of
from macroroute.agents.transports.simulator import Simulator
from macroroute.common.errors import InputError
from macroroute.replay.comparison import compare
from macroroute.routing.macro.efm import non_dominated
from macroroute.routing.spec import Options, Request, Service, Spec
from macroroute.routing.spec.methods import SELECTORS
from macroroute.topologies.network import Link, Network, Router
from tests.agents.transports import Switched, together
from tests.replay.recordings import preset, routed, troubled
from tests.strategies import cases

SMALL = Request("0.1", "3.2", {"delay": 200})
MEDIUM = Request("0.0", "8.8", {"delay": 400})


def totals(episode):
    scenes = [scene for scene in episode.scenes if scene.purpose == "route" and scene.counts]
    return sum((Counter(scene.counts[-1][1]) for scene in scenes), Counter())


def folds(trace):
    return [f for scene in trace.episodes[0].scenes if scene.level == 1 for f in scene.folds]


@given(cases(levels=(1, 2, 3)), st.sampled_from(["pareto", "tr"]))
def test_a_trace_counts_what_the_result_counts(case, selector):
    trace = routed(*case, selector=selector, T=2)
    counted = totals(trace.episodes[0])
    assert counted["waves"] == trace.route.waves
    assert counted["messages"] == sum(phase.messages for phase in trace.route.phases)


@given(cases(), st.booleans(), st.integers(0, 3))
def test_a_trace_holds_every_rule_and_every_recovery(case, protect, failures):
    network, request = case
    switches = Switched(network)
    trace = troubled(switches, request, protect, failures)
    scenes = [scene for episode in trace.episodes for scene in episode.scenes]
    rules = Counter((rule, install) for scene in scenes for _, install, rule in scene.rules)
    assert rules == Counter(switches.history)
    for episode in trace.episodes[1:]:
        assert episode.recovery
        assert set(episode.down).isdisjoint(getattr(episode.recovery.route, "links", ()))


def test_sampling_keeps_the_counts_the_kept_paths_and_the_efm_interval(monkeypatch):
    whole = routed(preset("paper-9x9"), MEDIUM, selector="tn", T=2)
    monkeypatch.setattr(recording, "ROOM", 64)
    sample = routed(preset("paper-9x9"), MEDIUM, selector="tn", T=2)

    def essence(fold):
        columns = list(zip(*(vector.weights for vector in fold.candidates), strict=True))
        kept = [fold.candidates[n] for n in fold.kept]
        return fold.found, kept, [*map(min, columns)], [*map(max, columns)]

    flooding = [f for s in sample.episodes[0].scenes for f in s.flights if f.kind == "explore"]
    assert 32 <= len(flooding) <= 64 < whole.route.waves
    assert totals(sample.episodes[0]) == totals(whole.episodes[0])
    assert any(len(fold.candidates) < fold.found for fold in folds(sample))
    assert [*map(essence, folds(sample))] == [*map(essence, folds(whole))]


def test_connections_made_at_once_are_told_apart():
    simulation = Simulator(preset("paper-4x4"))
    recorder, connections = Recorder(simulation), Connections(simulation)
    requests = SMALL, Request("1.0", "2.3")
    both = simulation.run(
        together(*(connections.connect(Spec(r, Options(), Service())) for r in requests))
    )
    for connected in both:
        counted = totals(recorder.trace(connected).episodes[0])
        assert counted["messages"] == sum(phase.messages for phase in connected.phases)


def test_a_followed_connection_keeps_its_own_recovery_alone():
    network = preset("paper-4x4")
    simulation = Simulator(network)
    recorder, connections = Recorder(simulation), Connections(simulation)
    mine = simulation.run(connections.connect(Spec(SMALL, Options(), Service())))
    recorder.follow(mine.id)
    simulation.run(connections.connect(Spec(Request("0.0", "3.1"), Options(), Service())))
    recoveries = simulation.run(connections.fail(fault_of(network, ["0.0", "3.1"])))
    _, failure = recorder.trace(mine, recoveries).episodes
    assert len(recoveries) == 2
    assert failure.recovery.id == mine.id
    assert {rule.connection for s in failure.scenes for _, _, rule in s.rules} == {mine.id}


def test_each_move_of_a_connection_is_an_episode_even_if_nobody_waits_for_it():
    links = [Link(0, 1, {"cost": 1}, bandwidth=10), Link(0, 2, {"cost": 1}, bandwidth=10)]
    network = Network([*map(Router, "abc")], [*links, Link(2, 1, {"cost": 1}, bandwidth=10)])
    simulation = Simulator(network)
    recordings, fault = Operations(simulation, None), fault_of(network, ["a", "b"])
    connections = recordings.connections
    wanted = Spec(Request("a", "b", bandwidth=8), Options(), Service())

    for step in (
        recordings.connect(wanted, record=True),
        connections.connect(wanted),  # takes the way round
        connections.fail(fault, silent=True),
        connections.disconnect(2),
        connections.restore(fault),
        connections.reoptimize(),
    ):
        simulation.run(step)
        simulation.run(connections.settle())
    episodes = recordings.trace(1).episodes
    paths = [e.recovery.route and "".join(e.recovery.route.path) for e in episodes if e.recovery]
    assert paths == [None, "acb", "ab"]
    assert {e.detail for e in episodes[1].events if e.kind == "detected"} == {"hellos"}


@pytest.mark.parametrize("selector", sorted({*SELECTORS, "ts:delay"} - {"lookahead"}))
def test_what_a_selector_would_keep_is_what_it_keeps_when_it_runs(selector):
    network = preset("paper-9x9")
    recorded = routed(network, MEDIUM, selector="qr", T=5)
    comparison = compare(recorded)
    real = {(f.origin, f.end): f for f in folds(routed(network, MEDIUM, selector=selector, T=1))}
    assert selector in comparison.selectors
    assert len(real) == len(folds(recorded)) > 20
    for fold in folds(recorded):
        outcomes = comparison.pairs[f"0 1 {fold.origin} {fold.end}"]
        kept = (outcomes.kept.get(selector) or [outcomes.front])[comparison.sizes.index(1)]
        run = real[fold.origin, fold.end]
        # `pareto` floods for the front, and then drops what its briefing rules out.
        chosen = (
            non_dominated(run.candidates)
            if selector == "pareto"
            else [run.candidates[n] for n in run.kept]
        )
        assert {fold.candidates[n].weights for n in kept} == {path.weights for path in chosen}


@pytest.fixture
def saved(tmp_path):
    trace = troubled(Simulator(preset("paper-4x4")), SMALL, protect=True)
    save_trace(trace, tmp_path / "trace.json")
    return trace, tmp_path / "trace.json"


def test_a_saved_trace_loads_unchanged(saved):
    trace, path = saved
    assert load_trace(path) == trace


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda trace: trace.update(format_version=4), "needs a newer macroroute"),
        (lambda trace: trace.pop("format_version"), "this is not a trace"),
        (lambda trace: trace.pop("episodes"), "missing required field `episodes`"),
        (lambda trace: trace["network"]["routers"].pop(), "names router 15"),
        (lambda trace: trace["episodes"][1]["down"].append(99), "episode 1 names link 99"),
        (lambda trace: trace["route"]["labels"].pop(), "labels do not match"),
    ],
)
def test_a_damaged_trace_is_refused_with_its_cause(saved, damage, message):
    _, path = saved
    plain = json.loads(path.read_text())
    damage(plain)
    path.write_text(json.dumps(plain))
    with pytest.raises(InputError, match=message):
        load_trace(path)


def test_the_replay_command_never_overwrites_its_trace(cli, saved):
    trace, path = saved
    assert "trace.json" in cli("replay", path, "-o", path, code=2).stderr
    assert load_trace(path) == trace
