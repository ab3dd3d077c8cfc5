"""What graph libraries, drawing programs and emulators write."""

import io
import json

import networkx as nx
import pytest

import macroroute
from macroroute import InputError
from macroroute.topologies.demands import Demand, demands
from macroroute.topologies.formats import inputs, load, render
from tests.topologies.views import SAMPLES, column, domains, ends, ids, sample, triples


def yed(*edges, nodes='<node id="a"/><node id="b"/><node id="c"/>'):
    lines = "".join(
        f'<edge source="{a}" target="{b}"><data key="g"><y:PolyLineEdge>{drawn}'
        "</y:PolyLineEdge></data></edge>"
        for a, b, drawn in edges
    )
    key = '<key for="edge" id="g" yfiles.type="edgegraphics"/>'
    return f'<graphml>{key}<graph edgedefault="directed">{nodes}{lines}</graph></graphml>'


def test_yed_arrowheads_and_numbers(read):
    plain = '<y:Arrows source="none" target="none"/><y:EdgeLabel>2<y:LabelModel/></y:EdgeLabel>'
    back = '<y:Arrows source="standard" target="none"/><y:EdgeLabel>3</y:EdgeLabel>'
    assert not read(yed(("a", "b", plain), ("b", "c", plain))).directed
    network = read(yed(("a", "b", plain), ("b", "c", back)))
    assert triples(network) == [("a", "b", 2), ("c", "b", 3), ("b", "a", 2)]


def test_a_yed_group_is_a_domain(read):
    nodes = '<node id="g"><graph><node id="a"/><node id="b"/></graph></node><node id="c"/>'
    network = read(yed(("a", "b", ""), ("b", "c", ""), nodes=nodes))
    assert domains(network) == {"a": "g", "b": "g", "c": "ungrouped"}


def test_yed_as_gml(read):
    network = read(
        'Creator "yFiles"\ngraph [ directed 1 node [ id 0 gid 2 ] node [ id 1 gid 2 ]\n'
        'node [ id 2 label "west" isGroup 1 ] edge [ source 0 target 1 label "7" graphics [ ] ] ]'
    )
    assert (triples(network), network.directed) == ([("0", "1", 7)], False)
    assert domains(network) == {"0": "west", "1": "west"}


def gml(*attributes):
    edges = "".join(f"edge [ source 0 target 1 {each} ]" for each in attributes)
    return f'graph [ node [ id 0 label "1" ] node [ id 1 label "2" ] {edges} ]'


def test_other_tools_words_for_metrics(read, caplog):
    assert column(read(gml("LinkDelay 18")), "delay") == [18]
    assert column(read(gml("latency_us 500")), "delay") == [0.5]
    assert column(read(gml('LinkDelay "long"')), "delay") == [1]
    assert column(read(gml('jitter "7 ms"')), "jitter") == [7]
    assert column(read(gml("capacity NaN", "capacity 10")), "bandwidth") == [float("inf"), 10]
    assert "read as Mbit/s (--unit bandwidth=" in caplog.text
    assert column(read(gml("bandwidth 250000"), units={"bandwidth": "bit/s"}), "bandwidth") == [
        0.25
    ]


def test_labels_can_win_over_ids(read, caplog):
    assert ends(read(gml(""))) == [("0", "1")]
    assert "the id wins (--id-by label)" in caplog.text
    assert ends(read(gml(""), id_by="label")) == [("1", "2")]


def test_networkx_1_gives_positions(read):
    def document(names, **more):
        links = [{"source": 0, "target": 2}]
        return json.dumps({"nodes": [{"id": name} for name in names], "links": links, **more})

    assert ends(read(document("abc"))) == [("a", "c")]
    assert ends(read(document([1, 0, 2], graph=[]))) == [("1", "2")]
    assert ends(read(document([1, 0, 2], graph=[]), format="json")) == [("0", "2")]
    assert ends(read(document([1, 0, 2], graph={}))) == [("0", "2")]
    assert ends(read(document([1, 0, 2], graph={}), format="networkx1")) == [("1", "2")]


def test_dot(read):
    network = read(
        """/* two sites */ strict digraph "net" { edge [dir=none, penwidth=2]
        subgraph cluster_0 { label="west"; a [label=<<b>Elm</b>>]; "b c" }
        a:eth0 -> "b c":eth1 -> {d; e} [label="5"]  // a chain
        d -> e [label=1, dir=forward]; d -> e [label=2, dir=forward] }"""
    )
    arcs = {("a", "b c", 5), ("b c", "d", 5), ("b c", "e", 5)}
    assert set(triples(network)) == arcs | {(b, a, c) for a, b, c in arcs} | {("d", "e", 2)}
    assert domains(network) == {"a": "west", "b c": "west", "d": "ungrouped", "e": "ungrouped"}
    assert (network.name("a"), network.metrics) == ("Elm", ("cost", "hops"))


def test_gexf_leaves_out_a_weight_of_1(read):
    network = read(
        '<gexf><graph defaultedgetype="directed"><attributes class="edge">'
        '<attribute id="0" title="delay" type="double"><default>2</default></attribute>'
        '</attributes><nodes><node id="0" label="Elm"/><node id="1"/></nodes><edges>'
        '<edge source="0" target="1"/><edge source="1" target="0" weight="3.0">'
        '<attvalues><attvalue for="0" value="7"/></attvalues></edge></edges></graph></gexf>'
    )
    assert (column(network, "cost"), column(network, "delay")) == ([1, 3], [2, 7])
    assert (network.directed, network.names) == (True, ("Elm", "1"))


def test_dimacs_has_a_file_for_each_metric(write):
    def arcs(name, first, second):
        return write(f"c a road\np sp 3 2\na 1 2 {first}\na 2 3 {second}\n", name)

    files = [arcs("road-d.NY.gr", 21, 35), arcs("road-t.NY.gr", 7, 8)]
    for file in files:
        network = load(file)
        assert (column(network, "cost"), column(network, "time")) == ([21, 35], [7, 8])
        assert set(inputs(file)) == set(files)
    arcs("slow.gr", 30, 40)
    assert column(load(files[0], use={"delay": "slow.gr"}), "delay") == [30, 40]
    write("p sp 3 2\na 1 3 1\na 2 3 1\n", "slow.gr")
    with pytest.raises(InputError, match=r"slow.gr: line 2 .*same arcs"):
        load(files[0], use={"delay": "slow.gr"})


def test_containerlab(caplog):
    network = load(SAMPLES / "lab.clab.yml")
    assert ends(network) == [("spine", "leaf"), ("leaf", "edge")]
    assert network.routers[1].attrs["hosts"] == ["pc"]
    assert "left out 1 host (pc)" in caplog.text
    assert "left out 1 link to the world outside" in caplog.text
    assert ("leaf", "pc") in ends(load(SAMPLES / "lab.clab.yml", hosts="keep"))


def test_netlab():
    network = load(SAMPLES / "netlab.yml")
    assert ids(network) == ["pe-1", "p1", "p2", "lan1"]
    assert triples(network)[:3] == [("pe-1", "p1", 20), ("p1", "p2", 5), ("pe-1", "lan1", 0.5)]
    assert column(network, "bandwidth")[:2] == [100, float("inf")]


def test_a_misspelt_netlab_node_is_no_setting(read):
    with pytest.raises(InputError, match="line 3: unknown device 'r22'; did you mean 'r2'"):
        read("nodes: [r1, r2]\nlinks:\n- {r1: , r22: }\n")


@pytest.mark.parametrize(
    "document",
    [
        {"kind": "lab", "config": {"1": {"2": 4}, "2": {"1": 4}}},
        {"topology": {"nodes": [1, 2], "links": [[1, 2, 4]]}},
        {"nodes": {"1": {}, "2": {}}, "edges": [{"a": 1, "b": 2, "cost": 4}]},
        {"routers": [{"index": 1}, {"index": 2}], "links": [{"endpoints": [1, 2], "cost": 4}]},
        {"switches": [1], "hosts": [2], "links": [{"node1": 1, "node2": 2, "cost": 4}]},
        [{"From": 1, "To": 2, "cost": 4}],
    ],
)
def test_other_programs_json(read, document):
    network = read(json.dumps(document))
    assert (triples(network), ids(network)) == ([("1", "2", 4)], ["1", "2"])


def test_json_that_does_not_say_if_it_is_directed(read, caplog):
    text = json.dumps({"nodes": ["a", "b"], "edges": [["a", "b", 1], ["b", "a", 2]]})
    assert not read(text).directed
    assert "listed both ways: read as parallel links (--directed)" in caplog.text
    assert read(text, directed=True).directed
    links = [["a", "b", {"bidirectional": True}], ["b", "c"]]
    network = read(json.dumps({"nodes": ["a", "b", "c"], "links": links}))
    assert (ends(network), network.directed) == ([("a", "b"), ("b", "c"), ("b", "a")], True)


def test_a_likely_cost_is_named(read, caplog):
    assert column(read(gml("value 5")), "cost") == [1]
    assert "--use cost=value" in caplog.text


def test_netlab_takes_a_bare_cost(read):
    assert column(read("nodes: [a, b]\nlinks:\n- {a: , b: , cost: 30}\n"), "cost") == [30]


def test_p4(read, caplog):
    links = [["h1", "s1-p1"], ["s1-p2", "s2-p1", 3, 0.5], ["s2", "s3", {"bw": 9, "delay": "2ms"}]]
    topology = {"hosts": {"h1": {}}, "switches": {"s1": {}, "s2": {}, "s3": {}}, "links": links}
    for document in topology, {"topology": topology}:
        network = read(json.dumps(document))
        assert ends(network) == [("s1", "s2"), ("s2", "s3")]
        assert (column(network, "delay"), column(network, "bandwidth")) == ([3, 2], [0.5, 9])
    assert "left out 1 host (h1)" in caplog.text


def test_networkx_writes_a_graph_with_demands(read):
    stated, saved = demands(load(SAMPLES / "sndlib.txt")), io.BytesIO()
    nx.write_graphml(macroroute.read(SAMPLES / "sndlib.txt").copy(), saved)
    assert demands(read(saved.getvalue())) == stated != []


def test_miniedit():
    network = load(SAMPLES / "miniedit.mn")
    assert ends(network) == [("s1", "s2"), ("s2", "s3")]
    assert (column(network, "delay"), column(network, "bandwidth")[0]) == ([7, 0], 25)
    assert network.links[0].metrics["loss"] == 0.02


@pytest.mark.parametrize("delimiter", ["\t", ",", "  "])
def test_pyntm(read, delimiter):
    network = read(sample("pyntm.csv").replace("\t", delimiter))
    assert triples(network) == [("A", "B", 9), ("B", "A", 5), ("B", "C", 7), ("C", "B", 7)]
    assert (network.directed, ids(network)) == (True, ["C", "A", "B"])
    assert demands(network) == [Demand("A", "C", 35, "film")]


def test_the_demands_beside_a_repetita_graph(write):
    graph = write(sample("repetita.graph"), "net.graph")
    beside = write("DEMANDS 1\nlabel src dest bw\nd0 0 2 1500\n", "net.0000.demands")
    assert demands(load(graph)) == [Demand("0", "2", 1.5, "d0")]
    with pytest.raises(InputError, match="would overwrite the input"):
        macroroute.write(graph, beside)


@pytest.mark.parametrize("format", ["json", "yaml", "graphml"])
def test_demands_survive(read, format):
    for network in (load(SAMPLES / name) for name in ("sndlib.txt", "sndlib.xml", "pyntm.csv")):
        assert (
            demands(read(render(load(macroroute.read(network)), format))) == demands(network) != []
        )


def test_demands_as_a_matrix_and_flawed_ones():
    graph = nx.path_graph(2)
    graph.graph["demands"] = {"0": {"1": "1 Gbit/s"}}
    assert demands(load(graph)) == [Demand("0", "1", 1000)]
    graph.graph["demands"] = "many"
    with pytest.raises(InputError, match="demand 1 of the network: it needs a source"):
        demands(load(graph))
