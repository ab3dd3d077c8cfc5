"""Users' own waves and algorithms. The examples run in simulation and in the lab alike."""

import json
import os
import shutil
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import macroroute
from examples.ants import Ant
from examples.distance_vector import Advert
from examples.flood import Flood
from macroroute import InputError, LimitError, Wave
from macroroute.agents.custom import program
from macroroute.agents.custom.fields import wave_from
from macroroute.agents.custom.launch import launch
from macroroute.topologies.formats import load
from tests.agents.transports import Lossy, Noisy
from tests.replay.recordings import data_in

ROOT = Path(__file__).parents[1]
GRAPH = macroroute.generate("paper-4x4", seed=2, degree=3)
for _, _, attributes in GRAPH.edges(data=True):
    attributes["delay"] /= 20  # so that the lab is quick


class Simulated:
    def launch(self, *arguments, **options):
        return macroroute.launch(GRAPH, *arguments, **options)

    def connect(self, *arguments, **options):
        return macroroute.route(GRAPH, *arguments, **options)


@pytest.fixture(scope="module")
def lab():
    with macroroute.Lab(GRAPH) as lab:
        yield lab


@pytest.fixture(params=["simulation", pytest.param("lab", marks=pytest.mark.lab)])
def transport(request, monkeypatch):
    monkeypatch.chdir(ROOT)
    return Simulated() if request.param == "simulation" else request.getfixturevalue("lab")


def line_of(marker):
    lines = Path(__file__).read_text().splitlines()
    return next(n for n, text in enumerate(lines, 1) if text.endswith(f"# {marker}"))


def test_fig_3_is_short_and_gives_the_paths_of_the_built_in_flood(transport):
    assert len((ROOT / "examples/flood.py").read_text().splitlines()) < 25
    efm = macroroute.efm(GRAPH, "0", ["cost"], bounds={"cost": 30}, selector="tn", T=10**6)
    expected = [(k.path, k.metrics["cost"]) for pair in efm.pairs for k in pair.paths]
    results = [transport.launch(border, Flood(required=30)) for border in efm.borders]
    found = [(r.value["path"], r.value["cost"]) for result in results for r in result.reports]
    assert sorted(found) == sorted(expected)
    assert len(found) > len(efm.pairs) > 0
    assert all(result.complete for result in results)


def test_distance_vectors_converge_on_dijkstras_distances(transport):
    result = transport.launch("0.0", Advert())
    table = {report.router: report.value for report in result.reports}
    distances = nx.shortest_path_length(GRAPH, "0.0", weight="cost")
    assert {router: entry["distance"] for router, entry in table.items()} == distances
    for router, entry in table.items():
        if via := entry["next hop"]:
            assert distances[via] + GRAPH.edges[via, router]["cost"] == distances[router]


def test_ants_find_a_path_that_is_set_up_and_judged(transport):
    route = transport.connect("0.0", "3.3", bounds={"hops": 7}, algorithm=Ant)
    assert nx.is_path(GRAPH, route.path)
    assert route.metrics["cost"] == nx.path_weight(GRAPH, route.path, "cost")
    assert [hop.router for hop in route.labels] == route.path
    paths = nx.all_simple_paths(GRAPH, "0.0", "3.3", cutoff=7)
    assert route.details["optimum"] == min(nx.path_weight(GRAPH, p, "cost") for p in paths)
    assert route.waves > 0


def quickest(graph, request):
    return nx.shortest_path(graph, request.source, request.target, "delay")


def test_a_function_may_be_the_algorithm(transport):
    route = transport.connect("0.0", "3.3", algorithm=quickest)
    assert route.metrics["delay"] == pytest.approx(
        nx.shortest_path_length(GRAPH, "0.0", "3.3", "delay")
    )
    optimum = nx.shortest_path_length(GRAPH, "0.0", "3.3", "cost")
    gap = 100 * (route.metrics["cost"] / optimum - 1)
    assert route.details["gap_percent"] == pytest.approx(gap, abs=0.01)
    assert not route.minimized


class Troubled(Wave):
    trouble: str
    hops: int = 0
    load: str = ""

    def run(self, place):
        if self.trouble == "endless" or not self.hops:
            place.send(place.links[0], Troubled(self.trouble, self.hops + 1))
        elif self.trouble == "fault":
            place.report(1 / 0)  # divides
        elif self.trouble == "exit":
            raise SystemExit(1)  # exits
        elif self.trouble == "oversized":
            place.send(place.links[0], Troubled("", 1, "x" * 70_000))
        elif self.trouble == "type":
            place.send(place.links[0], Troubled("", 0.5))  # mistypes
        elif self.trouble == "object":
            place.report(object())
        while self.trouble == "spin" and self.hops:
            time.process_time()


@pytest.mark.parametrize(
    ("trouble", "error", "message"),
    [
        ("fault", InputError, f"test_own_waves.py, line {line_of('divides')}: ZeroDivisionError"),
        ("exit", InputError, f"line {line_of('exits')}: SystemExit"),
        ("type", InputError, f"line {line_of('mistypes')}: .* declared type: .*hops"),
        ("object", InputError, "object cannot travel"),
        ("oversized", LimitError, "70,0.. bytes is over the limit"),
        ("endless", LimitError, "passed 20 waves"),
        ("spin", LimitError, r"stopped at .*test_own_waves.py, line \d+: it had run for 0.3 s"),
    ],
)
def test_a_bad_wave_ends_its_launch_alone(transport, monkeypatch, trouble, error, message):
    if trouble == "spin":
        monkeypatch.setattr(program, "LONGEST_RUN", 0.3)
    with pytest.raises(error, match=message):
        transport.launch("0.0", Troubled(trouble), max_waves=20)
    after = transport.launch("0.0", Troubled("none"))
    assert (after.complete, after.waves) == (True, 1)


def dies(graph, request):
    os._exit(1)


@pytest.mark.lab
def test_the_lab_outlives_an_algorithm_that_ends_its_process(lab, monkeypatch):
    monkeypatch.chdir(ROOT)
    with pytest.raises(InputError, match="process that ran your code has ended"):
        lab.connect("1.0", "2.0", algorithm=dies)
    assert lab.connect("1.0", "2.0").status == "found"


@pytest.mark.lab
def test_lab_launch_sends_frames_and_writes_a_replay(lab, cli, tmp_path):
    shutil.copy(ROOT / "examples/distance_vector.py", tmp_path)
    with lab.capture("0.0", next(iter(GRAPH["0.0"]))) as capture:
        arguments = "0.0", "distance_vector:Advert", "--set", "metric=hops", "--replay", "out.html"
        done = cli("lab", "launch", *arguments, "--name", lab.name, "--json")
    last = {r["router"]: r["value"]["distance"] for r in json.loads(done.stdout)["reports"]}
    assert last == nx.shortest_path_length(GRAPH, "0.0")
    assert any(b"Advert" in frame.data for frame in capture.frames)
    assert "Advert" in data_in(tmp_path / "out.html")


class Look(Wave):
    moved: bool = False

    def run(self, place):
        names = sorted(name for name in dir(place) if not name.startswith("_"))
        links = [(link.peer, dict(link.weights), link.free) for link in place.links]
        place.report([names, place.domain, place.is_border, links, place.now, np.float64(2)])
        for link in () if self.moved else place.links:
            link.weights["delay"] = 99
            place.send(link, Look(True))


def test_a_wave_sees_its_place_and_nothing_else():
    graph = nx.DiGraph()
    graph.add_nodes_from([1, 2], domain="west")
    graph.add_node(3, domain="east")
    graph.add_edge(1, 2, cost=0.1, delay=7, loss=0.25, bandwidth=40)
    graph.add_edge(3, 2, cost=1, delay=1)
    here, there = (report.value for report in macroroute.launch(graph, 1, Look()).reports)
    assert " ".join(here[0]) == (
        "after came_by domain forward is_border links mark memory new_label now on_link_change "
        "random report request router send switch"
    )
    weights = {"cost": 0.1, "delay": 7, "hops": 1, "loss": 0.25}
    assert here[1:] == ["west", False, [["2", weights, 40]], 0, 2]
    assert there[1:] == ["west", True, [], 7, 2]


class Walk(Wave):
    steps: int = 30

    def run(self, place):
        place.report(place.router)
        if self.steps:
            self.steps -= 1
            place.send(place.random.choice(place.links), self)


def test_a_seed_fixes_a_walk_and_the_callers_wave_is_left_alone():
    wave = Walk()
    walks = [macroroute.launch(GRAPH, "0.0", wave, seed=seed).reports for seed in (1, 1, 2)]
    assert walks[0] == walks[1] != walks[2]
    assert (len(walks[0]), wave.steps) == (31, 30)


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from([Noisy, Lossy]))
def test_a_launch_is_complete_just_when_no_wave_is_lost(seed, kind):
    runtime = kind(load(GRAPH), 0.03, seed)
    result = runtime.run(launch(runtime, 0, program.LocalProgram(Walk(5), seed)))
    assert result.complete == (not getattr(runtime, "lost", 0)) == (len(result.reports) == 6)


class Typed(Wave):
    target: str
    share: float = 0
    via: tuple[str, ...] = ()
    limit: int | None = None
    quick: bool = False


def test_set_reads_each_field_by_its_type():
    texts = ["target=1.10", "share=0.5", "via=1.1,1.10", "limit=3", "quick=true"]
    name = f"{__name__}:Typed"
    assert wave_from(name, texts) == Typed("1.10", 0.5, ("1.1", "1.10"), 3, True)
    for wrong, message in [
        ([], "--set target=VALUE"),
        (["targt=a"], "did you mean 'target'"),
        (["target=a", "limit=x"], "--set limit cannot take 'x'"),
    ]:
        with pytest.raises(InputError, match=message):
            wave_from(name, wrong)


@pytest.fixture
def square():
    graph = nx.MultiGraph()
    graph.add_edge("s", "a", cost=1, delay=9, bandwidth=100)
    graph.add_edge("s", "a", cost=2, delay=1, bandwidth=100)
    graph.add_edge("a", "t", cost=1, delay=1, bandwidth=100)
    graph.add_edge("s", "t", cost=1, delay=1, bandwidth=5)
    return graph


@pytest.mark.parametrize(
    ("path", "bounds", "links", "reason"),
    [
        ("sat", {}, [0, 3], None),
        ("sat", {"delay": 2}, [1, 3], None),
        ("sasat", {}, [0, 3], None),
        ("sat", {"hops": 1}, [], "offered 1 out of bounds; --algorithm exact finds one"),
    ],
)
def test_an_offered_path_is_weighed_by_us(square, path, bounds, links, reason):
    route = macroroute.route(square, "s", "t", bounds=bounds, algorithm=lambda g, r: list(path))
    assert route.links == links
    assert route.reason == reason or route.reason.endswith(reason)


@pytest.mark.parametrize(
    ("offer", "message"),
    [
        (["s", "a"], "does not run from s to t"),
        (["s", "s", "t"], "no link leads from s to s"),
        (["s", "x", "t"], "unknown router 'x'"),
        (["s", "t"], "link s -- t is down, too full"),
        (7, "must return a list of routers or None, not 7"),
    ],
)
def test_an_offer_that_is_no_path_is_refused(square, offer, message):
    with pytest.raises(InputError, match=message):
        macroroute.route(square, "s", "t", bandwidth=10, algorithm=lambda graph, request: offer)


class Scout(Wave):
    target: str
    path: tuple[str, ...] = ()

    def run(self, place):
        path = (*self.path, place.router)
        if place.router == self.target:
            return place.report({"path": path})
        for link in place.links:
            if link.peer not in path:
                place.send(link, Scout(self.target, path))
        return None


@pytest.mark.parametrize("algorithm", [quickest, Scout])
def test_an_algorithm_is_shown_only_the_links_that_it_may_use(square, algorithm):
    def path(mbit):
        return macroroute.route(square, "s", "t", bandwidth=mbit, algorithm=algorithm).path

    assert [path(5), path(6), path(101)] == [["s", "t"], ["s", "a", "t"], []]


def test_the_command_keeps_a_waves_prints_out_of_its_json(cli, tmp_path):
    macroroute.write(GRAPH, tmp_path / "net.json")
    source = (ROOT / "examples/flood.py").read_text()
    (tmp_path / "loud.py").write_text(source + '        print("here")\n')
    done = cli("launch", "net.json", "1.0", "loud:Flood", "--set", "required=20", "--json")
    assert json.loads(done.stdout) == macroroute.launch(GRAPH, "1.0", Flood(20)).to_dict()
    assert "here" in done.stderr


def test_the_ants_study_runs_beside_pareto(tmp_path):
    study = macroroute.run_study(ROOT / "examples/ants.yaml", tmp_path, quick=True, jobs=1)
    trials = study.to_pandas().groupby("method")
    ants, pareto = trials.get_group("ants"), trials.get_group("pareto")
    assert pareto["optimal"].all()
    assert (ants["status"] == "found").any()
    assert (ants["gap"].dropna() >= 0).all()
