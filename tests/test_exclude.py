"""One option, `exclude`, through every way of asking for a connection."""

import json

import networkx as nx
import pytest

import macroroute
from macroroute.live import actions
from macroroute.live.menu import Menu
from macroroute.live.session import Session
from macroroute.routing.spec.methods import ALGORITHMS

AROUND = ["s", "1.2", "t"]


@pytest.fixture
def graph(tmp_path, monkeypatch):
    """From s to t by 1.10, 1.2 or 1.3, each dearer than the last. It is in net.json too."""
    monkeypatch.chdir(tmp_path)
    graph = nx.Graph()
    graph.add_nodes_from([("s", {"domain": "west"}), ("t", {"domain": "east"})])
    for cost, middle in enumerate(["1.10", "1.2", "1.3"], 1):
        graph.add_node(middle, domain="middle")
        nx.add_path(graph, ["s", middle, "t"], cost=cost, delay=cost, bandwidth=10)
    macroroute.write(graph, "net.json")
    return graph


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_stays_off_it(graph, algorithm):
    assert macroroute.route(graph, "s", "t", exclude="1.10", algorithm=algorithm).path == AROUND


@pytest.mark.parametrize("engine", ["agents", "compiled"])
def test_stored_efms_serve_only_requests_that_exclude_the_same(graph, engine):
    rows = [
        {"source": "s", "target": "t", "exclude": names} for names in ("", "1.10", "1.10,1.2", "")
    ]
    routes = macroroute.route_all(graph, rows, precomputed=True, engine=engine)
    assert [route.path[1] for route in routes] == ["1.10", "1.2", "1.3", "1.10"]


def test_a_refusal_says_why(graph):
    def reason(*exclude):
        return macroroute.route(graph, "s", "t", exclude=exclude).reason

    assert reason("t") == "router t is an end of the path, and is excluded"
    assert reason("1.10", "1.2", "1.3").endswith("has a link that leads to an excluded router")
    with pytest.raises(macroroute.InputError, match="unknown router"):
        reason("1.1")
    with pytest.raises(macroroute.InputError, match="cannot be installed"):
        macroroute.route(graph, path=AROUND, exclude="1.2")


@pytest.mark.parametrize("kind", ["Simulation", pytest.param("Lab", marks=pytest.mark.lab)])
def test_spares_and_recovery_stay_off_it(graph, kind):
    with getattr(macroroute, kind)(graph) as net:
        made = net.connect("s", "t", exclude=["1.10"], protect=True, local_repair=True)
        assert (made.path, made.backup.path) == (AROUND, ["s", "1.3", "t"])
        assert [bypass.path for bypass in made.bypasses] == [
            ["s", "1.3", "t", "1.2"],
            ["1.2", "s", "1.3", "t"],
        ]
        net.fail("1.2")
        assert [moved.by for moved in net.fail("1.3")] == [None]


def test_commands_and_request_files(graph, cli, tmp_path):
    (tmp_path / "rows.csv").write_text("source,target,bandwidth,exclude\ns,t,1,\ns,t,1,1.2\n")
    flags = "--exclude", "1.10", "--json"
    assert json.loads(cli("route", "net.json", "s", "t", *flags).stdout)["path"] == AROUND
    placed = json.loads(cli("admit", "net.json", "--demands", "rows.csv", *flags).stdout)
    assert [request["path"][1] for request in placed["requests"]] == ["1.2", "1.10"]


def test_admit_with_backups(graph):
    admission = macroroute.admit(
        graph, [{"source": "s", "target": "t"}], bandwidth=4, exclude="1.10", protect=True
    )
    assert {link.target for link in admission.links if link.reserved} == {"s", "t", "1.2", "1.3"}


def test_scenarios(graph, tmp_path):
    event = "{at: 0, connect: {name: c, source: s, target: t, exclude: [1.10]}}"
    (tmp_path / "s.yaml").write_text(f"network: net.json\nevents: [{event}]")
    assert macroroute.play("s.yaml").connections[0].path == AROUND


def test_studies(graph, tmp_path):
    (tmp_path / "rows.csv").write_text("source,target\ns,t\n")
    (tmp_path / "study.yaml").write_text(
        "networks: {file: net.json}\nrequests: {file: rows.csv, exclude: 1.10}\n"
        "methods: {algorithm: [macro, exact]}\nfigures: []"
    )
    rows = macroroute.run_study("study.yaml", "out", jobs=1).to_pandas()
    assert list(rows.path_cost) == list(rows.optimum) == [4, 4]


def test_the_live_page(graph):
    net = macroroute.Simulation(graph)
    action = {
        "do": "connect",
        "path": {"source": "s", "target": "t"},
        "options": {"exclude": "1.10"},
    }
    outcome = Session(net, Menu(net.network, (), (), 1000)).perform(
        actions.decode(json.dumps(action).encode())
    )
    assert outcome.state.connections[0].route.path == AROUND
