"""Each format on a small file whose values can be checked by eye."""

import gzip
import math
import shutil

import networkx as nx
import pytest

from macroroute import InputError
from macroroute.topologies.formats import load
from tests.topologies.views import SAMPLES, column, domains, ends, ids, routable, sample

QUARTER_MERIDIAN_MS = math.pi / 2 * 6371 / 200


@pytest.mark.parametrize("name", ["net.json", "net.yaml", "net.csv"])
def test_own_formats(read, name, caplog):
    network = read(sample(name))
    assert domains(network) == {"Zürich": "south", "Genève": "south", "Köln": "north"}
    assert ends(network) == [("Zürich", "Genève"), ("Genève", "Köln"), ("Zürich", "Köln")]
    assert network.metrics == ("cost", "delay", "hops", "jitter")
    assert column(network, "cost") == [3, 1250, 7]
    assert column(network, "delay") == [1.5, 12, 4.25]
    assert column(network, "bandwidth") == [1000, 100, 10000]
    assert not caplog.messages


@pytest.mark.parametrize("name", ["zoo.gml", "zoo.graphml"])
def test_topology_zoo(read, name):
    network = read(sample(name))
    assert network.attrs["label"] == "R&D [net]"
    assert ends(network) == [("0", "1"), ("0", "1"), ("1", "2"), ("2", "2")]
    assert column(network, "delay") == pytest.approx([QUARTER_MERIDIAN_MS] * 4, abs=1e-3)
    assert column(network, "cost") == [1] * 4
    assert column(network, "bandwidth") == [2500, math.inf, math.inf, math.inf]
    assert network.index("São Tomé") == network.index("Sa\u0303o Tome\u0301") == 0
    with pytest.raises(InputError, match="2 routers are labelled 'Twin'; use an id: '1', '2'"):
        network.index("Twin")


@pytest.mark.parametrize("name", ["stub.alt", "stub.gb"])
def test_gt_itm(read, name):
    network = read(sample(name))
    assert domains(network) == {"T:0.0": "T:0", "S:0.0/0.0": "S:0.0-0", "S:0.0/0.1": "S:0.0-0"}
    assert (column(network, "delay"), column(network, "cost")) == ([5, 6], [2, 1])
    assert network.index("2") == network.index("S:0.0/0.1")


@pytest.mark.parametrize("name", ["sndlib.txt", "sndlib.xml"])
def test_sndlib(read, name):
    network = read(sample(name))
    assert ends(network) == [("A", "B"), ("B", "C")]
    assert (column(network, "cost"), column(network, "bandwidth")) == ([4.5, 2], [622, math.inf])
    assert column(network, "delay") == pytest.approx([QUARTER_MERIDIAN_MS / 2] * 2)


def test_brite_from_java(read):
    network = read(sample("java.brite"))
    assert domains(network) == {"7": "AS0", "8": "AS0", "9": "AS1"}
    assert column(network, "delay") == [1.0007, 2.0014]
    assert column(network, "bandwidth") == [10, 155.5]


def test_brite_from_cpp_with_an_unknown_delay_and_a_one_way_link(read):
    text = sample("java.brite").replace("\t", " ").replace("TopDown)", "TopDown)\0")
    text = text.replace("Nodes: ( 3 )", "Nodes: (3)").replace("Edges: ( 2 )", "Edges: (2):")
    network = read(text.replace("2.0014", "-1.00").replace("E_AS U", "E_AS D"))
    assert ends(network) == [("7", "8"), ("8", "9"), ("8", "7")]
    assert column(network, "delay") == [1.0007, 600 / 200, 1.0007]


@pytest.mark.parametrize("name", ["1.weights.intra", "1.latencies.intra"])
def test_rocketfuel_files_are_joined_on_their_arcs(name):
    network = load(SAMPLES / name, domain_by="pop")
    pairs = zip(column(network, "cost"), column(network, "delay"), strict=True)
    arcs = dict(zip(ends(network), pairs, strict=True))
    assert network.directed
    assert arcs["Port3", "Old+Town,+XY2"] == (6, 17)
    assert arcs["Old+Town,+XY2", "Port3"] == (4, 16)
    assert set(domains(network).values()) == {"Old Town, XY", "Port"}


def test_a_rocketfuel_file_that_lacks_arcs_of_its_twin_is_refused(read, tmp_path):
    shutil.copy(SAMPLES / "1.latencies.intra", tmp_path)
    with pytest.raises(InputError, match=r"latencies.intra: line 1 .* cut short"):
        read(sample("1.weights.intra").rpartition("Port3 Old")[0], "1.weights.intra")


def test_repetita(read):
    network = read(sample("repetita.graph"))
    assert (network.directed, ends(network)) == (True, [("0", "1"), ("1", "0"), ("1", "2")])
    assert column(network, "delay") == [1.913, 1.913, 0.04]
    assert column(network, "bandwidth") == [2500, 2500, 155]
    assert network.routers[1].attrs == {"label": "1_East"}
    assert column(read(sample("repetita.graph"), units={"delay": "ms"}), "delay")[0] == 1913


@pytest.mark.parametrize("width", [None, 1, 5, 100])
def test_rcsp_is_a_stream_of_numbers_however_its_lines_break(read, width):
    text, words = sample("rcsp.txt"), sample("rcsp.txt").split()
    if width:
        text = "\n".join(" ".join(words[n : n + width]) for n in range(0, len(words), width))
    network = read(text)
    assert (network.directed, ends(network)) == (True, [("1", "2"), ("2", "3"), ("1", "3")])
    assert network.links[1].metrics == {"cost": 5, "r1": 6, "r2": 2}
    assert network.attrs["request"]["bounds"] == {"r1": 10, "r2": 7}


def test_what_an_rcsp_vertex_uses_counts_once(read):
    network = read("3 2 1\n0\n20\n1\n2\n4\n1 2 9 10\n2 3 9 3\n")
    assert column(network, "r1") == [12, 7]
    assert network.attrs["request"]["bounds"] == {"r1": 19}


def test_three_columns_of_numbers_are_links(read):
    network = read("1 2 5\n2 3 7\n")
    assert (network.directed, column(network, "cost")) == (False, [5, 7])


def test_topohub():
    pytest.importorskip("topohub")
    network = load("topohub:topozoo/Abilene")
    assert (len(network.routers), len(network.links)) == (11, 14)
    assert ends(network)[0] == (str(network.index("New York")), str(network.index("Chicago")))
    assert column(network, "delay")[0] == pytest.approx(1146 / 200, abs=0.01)
    with pytest.raises(InputError, match="did you mean 'topozoo/Abilene'"):
        load("topohub:topozoo/Abilen")


@pytest.mark.parametrize("writer", [nx.write_graphml, nx.write_gml])
def test_what_networkx_writes(tmp_path, writer):
    graph = nx.DiGraph()
    graph.add_edge("a", "b", weight=2.5, latency=3, jitter=0.5)
    graph.add_edge("b", "é", weight=1.0, latency=4, jitter=0.25)
    writer(graph, tmp_path / "graph")
    network = load(tmp_path / "graph")
    assert (network.directed, network.index("é")) == (True, 2)
    assert [column(network, m) for m in ("cost", "delay", "jitter")] == [
        [2.5, 1],
        [3, 4],
        [0.5, 0.25],
    ]


def test_a_compressed_file(read):
    text = sample("net.json")
    assert routable(read(gzip.compress(text.encode()))) == routable(read(text))


def test_yaml_keeps_names_as_written_and_merges_anchors(read):
    network = read(
        "nodes: [NO, 1.10, 007]\nedges:\n"
        "- &first {source: NO, target: 1.10, cost: 4}\n- {<<: *first, target: 007}\n"
    )
    assert ids(network) == ["NO", "1.10", "007"]
    assert column(network, "cost") == [4, 4]


def test_each_assumption_is_said_once_with_its_option_until_that_is_given(read, caplog):
    read(sample("zoo.gml"))
    for notice, metric in zip(caplog.messages, ["cost", "delay", "bandwidth"], strict=True):
        assert notice.startswith((f"network: no {metric} on", f"network: assumed {metric}"))
        assert f"--assume {metric}=" in notice
    caplog.clear()
    network = read(sample("zoo.gml"), assume={"cost": 2, "delay": "3 ms", "bandwidth": "1G"})
    assert not caplog.messages
    assert (column(network, "cost")[0], column(network, "delay")[0]) == (2, 3)
    assert column(network, "bandwidth") == [2500, 1000, 1000, 1000]


def test_any_attribute_can_serve_as_a_metric(read):
    assert column(read(sample("stub.alt"), use={"cost": "length"}), "cost") == [5, 6]
