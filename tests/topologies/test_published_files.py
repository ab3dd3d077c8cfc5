"""Other people's files, against the counts, graphs and optima that were published with them."""

import csv
import random
from collections import Counter

import networkx as nx
import pytest

import macroroute
from macroroute.topologies.formats import load, render
from macroroute.topologies.generators import generate
from tests.topologies.views import column, ends, ids, members, routable, undirected


def table(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines(), delimiter="\t"))


@pytest.fixture(scope="module")
def sources(data):
    """Each topology file's row of SOURCES.tsv, and its network."""
    rows = [row for row in table(data / "SOURCES.tsv") if row["nodes"].isdigit()]
    assert rows
    return {row["file"]: (row, load(data / row["file"])) for row in rows}


def links(network, *metrics):
    columns = [column(network, metric) for metric in metrics]
    return Counter(zip(map(frozenset, ends(network)), *columns, strict=True))


def test_counts(sources):
    for name, (row, network) in sources.items():
        summary = macroroute.info(network)
        assert (summary["nodes"], summary["links"]) == (int(row["nodes"]), int(row["links"])), name
        assert summary["directed"] == ("directed arcs" in row["quirks"]), name


@pytest.mark.parametrize("format", ["json", "yaml", "graphml", "csv"])
def test_round_trips(sources, read, format):
    for name, (_, network) in sources.items():
        if len(network.links) < 500:
            assert routable(read(render(network, format))) == routable(network), name


def test_domains_are_connected(sources):
    for name, (_, network) in sources.items():
        graph = undirected(network)
        assert all(nx.is_connected(graph.subgraph(r)) for r in members(network).values()), name


@pytest.mark.parametrize(
    ("folder", "twins"),
    [("zoo-gml", "zoo-graphml"), ("sndlib-native", "sndlib-xml"), ("gtitm-alt", "gtitm-gb")],
)
def test_one_network_in_two_formats(data, sources, folder, twins):
    pairs = [(a, b) for a in (data / folder).iterdir() for b in (data / twins).glob(f"{a.stem}.*")]
    assert pairs
    for pair in pairs:
        a, b = (sources[path.relative_to(data).as_posix()][1] for path in pair)
        assert links(a, "cost", "delay", "bandwidth") == links(b, "cost", "delay", "bandwidth")
        assert members(a) == members(b)


@pytest.mark.parametrize("name", ["r10", "r100", "ts100"])
def test_gt_itms_own_statistics(data, sources, name):
    lines = (data / f"gtitm-eval/{name}-0-ev").read_text().splitlines()
    stated = dict(line.split() for line in lines if len(line.split()) == 2)
    graph = macroroute.read(sources[f"gtitm-gb/{name}-0.gb"][1])
    assert nx.diameter(graph) == float(stated["diam-hh"])
    assert nx.diameter(graph, weight="delay") == float(stated["diam-ll"])


@pytest.mark.parametrize(
    ("parameters", "graph"),
    [
        ("gtitm-spec/r10", "gtitm-alt/r10-0.alt"),
        ("gtitm-spec/r100", "gtitm-alt/r100-0.alt"),
        *(
            (f"gtitm-generated-here/{name}", f"gtitm-generated-here/{name}-0.alt")
            for name in (
                *(f"geo-m{method}" for method in (1, 2, 4, 5, 6)),
                *("hier2-12x12", "hier2-4x4-conn1", "hier3-4x4x5-conn2"),
            )
        ),
    ],
)
def test_gt_itms_graphs_come_out_link_for_link(data, sources, parameters, graph):
    ours, theirs = generate(itm=data / parameters), sources[graph][1]
    assert [(r.id, r.attrs) for r in ours.routers] == [(r.id, r.attrs) for r in theirs.routers]
    assert (ends(ours), ours.links) == (ends(theirs), theirs.links)


@pytest.mark.parametrize(
    ("parameters", "graph"),
    [
        ("gtitm-spec/ts100", "gtitm-gb/ts100-0.gb"),
        ("gtitm-generated-here/ts-extra", "gtitm-generated-here/ts-extra-0.gb"),
    ],
)
def test_transit_stub_graphs_have_gt_itms_names_and_links(data, sources, parameters, graph):
    ours, theirs = generate(itm=data / parameters), sources[graph][1]
    assert ids(ours) == ids(theirs)
    assert links(ours, "cost") == links(theirs, "cost")


def test_default_routes_are_dijkstras(sources):
    for name, (_, network) in sources.items():
        if len(network.links) > 1000 and "rcsp" in name and name != "orlib-rcsp/rcsp11.txt":
            continue  # their like takes seconds each
        graph, rng = macroroute.read(network), random.Random(name)
        source = rng.choice([router for router in graph if graph.degree[router]])
        costs = nx.single_source_dijkstra_path_length(graph, source, weight="cost")
        target = max(costs, key=costs.get)
        route = macroroute.route(network, source, target)
        assert route.metrics["cost"] == pytest.approx(costs[target]), name
        assert nx.is_path(graph, route.path), name
        for stranger in [router for router in graph if router not in costs][:1]:
            assert macroroute.route(network, source, stranger).status == "infeasible", name
