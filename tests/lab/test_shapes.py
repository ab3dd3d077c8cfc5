"""Awkward networks, other people's networks, and another controller."""

import os
from pathlib import Path

import networkx as nx
import pytest

import macroroute
from macroroute.lab import Lab
from tests.lab.probes import assert_labels_on_the_wire, diamond, graph, is_clean, passes
from tests.routing.solving import NAMES

pytestmark = pytest.mark.lab

RYU_MANAGER = os.environ.get("RYU_MANAGER", Path(__file__).parents[2] / ".venv/ryu/bin/ryu-manager")


@pytest.mark.parametrize(
    ("domains", "depths"),
    [
        ("a a b c d d", [2, 1, 1, 1, 2]),
        ("x/a x/a x/b x/b y/c y/c", [3, 2, 3, 1, 3]),
        ("p/x/a p/x/a p/x/b p/y/c q/z/d q/z/d", [3, 2, 1, 1, 3]),
    ],
    ids=["single-router domains", "three levels", "four levels, flattened"],
)
def test_stacks_are_as_deep_as_the_hierarchy(domains, depths):
    with Lab(graph(nx.path_graph(6).edges, dict(enumerate(domains.split())))) as lab:
        connection = lab.connect(0, 5)
        assert [len(stack) for stack in assert_labels_on_the_wire(lab, connection)] == depths
        full = lab.exec(0, ["ping", "-c1", "-W2", "-Mdo", "-s1472", connection.target_ip])
        assert full.returncode == 0


def test_any_names_and_directed_parallel_and_looped_links():
    names = ["New York", 'it\'s "$(reboot)"', "a/b;c", "Besançon", "x" * 100, "--name"]
    ring = [(a, b) for a, b in zip(names, names[1:] + names[:1], strict=True)]
    links = [(*ring[0], {"cost": 5}), *ring, (names[2], names[2]), (*ring[1], {"cost": 0})]
    domains = dict(zip(names, ["é e", "é e", "'", "'", "`", "`"], strict=True))
    with Lab(graph(links, domains, nx.MultiDiGraph)) as lab:
        connection = lab.connect(names[0], names[3])
        assert connection.metrics["cost"] == 2
        assert connection.return_path == [*names[3:], names[0]]
        assert_labels_on_the_wire(lab, connection)
        assert passes(lab, lab.connect(names[5], names[4]))
        assert lab.fail(names[1], names[2])[0].by is None


def test_every_algorithms_path_is_installed():
    with Lab(diamond()) as lab:
        for algorithm in NAMES:
            connection = lab.connect("s", "t", bounds={"delay": 5}, algorithm=algorithm)
            simulated = macroroute.route(
                diamond(), "s", "t", bounds={"delay": 5}, algorithm=algorithm
            )
            assert connection.path == simulated.path, algorithm
            assert passes(lab, connection), algorithm


def test_a_users_own_selector_runs_in_the_lab_as_it_now_stands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    network = diamond()
    nx.set_node_attributes(network, "near", "domain")
    network.add_node("far", domain="far")
    network.add_edge("t", "far", cost=1, delay=1)
    with Lab(network) as lab:
        for choice, via in (("argmax()", "c"), ("argsort()[0]", "a")):
            (tmp_path / "mine.py").write_text(
                f"def pick(candidates, T):\n    return [candidates.weights[:, 0].{choice}]\n"
            )
            assert lab.connect("s", "far", selector="mine:pick", T=1).path[1] == via


@pytest.mark.parametrize("name", ["Geant2012", "ts100", "dense"])
def test_dense_and_other_peoples_networks_pass_a_ping(name, tmp_path):
    if name == "ts100":
        (tmp_path / name).write_text("ts 1 47\n3 0 0\n1 20 3 1.0\n4 20 3 0.6\n8 10 3 0.42\n")
        network = macroroute.generate(itm=tmp_path / name)
    elif name == "dense":
        network = macroroute.generate("2x30", degree=14)
    else:
        network = macroroute.read(f"topohub:topozoo/{name}")
    source = next(iter(network))
    target = list(nx.single_source_shortest_path_length(network, source))[-1]
    with Lab(network) as lab:
        assert max(map(len, assert_labels_on_the_wire(lab, lab.connect(source, target)))) >= 2


def test_the_same_app_runs_under_ryu():
    with Lab(diamond(), ryu_manager=RYU_MANAGER) as lab:
        assert lab.status().controller == str(RYU_MANAGER)
        connection = lab.connect("s", "t", bandwidth=5)
        assert_labels_on_the_wire(lab, connection)
        lab.disconnect(connection.id)
        assert is_clean(lab)


# `make test` installs Ryu wherever it finds Python 3.9, and says so where it does not.
test_the_same_app_runs_under_ryu.__test__ = Path(RYU_MANAGER).exists()
