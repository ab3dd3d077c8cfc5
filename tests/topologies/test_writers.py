"""What `convert` writes reads back the same, here and in other programs."""

import csv
import dataclasses
import json
from importlib.resources import files

import jsonschema
import networkx as nx
import pytest
import yaml
from hypothesis import given, settings

import macroroute
from macroroute import InputError
from macroroute.topologies.formats import load, render, save
from macroroute.topologies.formats.networkx_graph import to_networkx
from macroroute.topologies.generators import generate
from macroroute.topologies.options import Reading, ReadOptions
from tests.strategies import networks
from tests.topologies.views import SAMPLES, ends, ids, routable, sample

FORMATS = ["json", "yaml", "graphml", "csv"]
FILES = sorted(path for path in SAMPLES.iterdir() if path.name != "requests.csv")
AWKWARD = ["NO", "1.10", "007", "1e3", "null", "a,b", 'say "hi"', "<&>", "=1+1", "a\nb", "東京"]
SCHEMA = json.loads(files("macroroute.topologies").joinpath("network.schema.json").read_bytes())


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=25)
@given(network=networks())
def test_random_networks_survive(tmp_path_factory, format, network):
    network, path = load(to_networkx(network)), tmp_path_factory.getbasetemp() / f"trip.{format}"
    save(network, path)
    zeros = network.links and not any(link.metrics["cost"] for link in network.links)
    assert routable(load(path, use={"cost": "cost"} if zeros else {})) == routable(network)


@pytest.mark.parametrize("format", FORMATS)
def test_every_sample_survives(read, format):
    for network in map(load, FILES):
        copy = read(render(network, format))
        assert routable(copy) == routable(network)
        if format != "csv":
            assert (copy.routers, copy.attrs) == (network.routers, network.attrs)


@pytest.mark.parametrize("format", FORMATS)
def test_awkward_names_survive(read, format):
    assert ids(read(render(load(nx.path_graph(AWKWARD)), format))) == AWKWARD


@pytest.mark.parametrize("format", FORMATS)
def test_files_of_format_1_as_first_released_open(format):
    stored = load(SAMPLES.parent / "stored" / f"net.{format}")
    assert routable(stored) == routable(load(SAMPLES / "net.json"))


def test_dot_is_read_back(read):
    for network in (load(SAMPLES / "net.json"), generate("paper-4x4")):
        assert routable(read(render(network, "dot"))) == routable(network)
    names = [*AWKWARD, "a\\n"]
    assert sorted(ids(read(render(load(nx.path_graph(names)), "dot")))) == sorted(names)


def test_no_drawing_replaces_its_network(write, tmp_path):
    file = write(sample("net.json"), "net.svg")
    (tmp_path / "link.svg").symlink_to(file)
    with pytest.raises(InputError, match="would overwrite the input"):
        macroroute.draw(file, tmp_path / "link.svg")


def test_help_explains_every_option_of_read():
    options = [option.name for option in dataclasses.fields(Reading)]
    assert options == list(ReadOptions.__annotations__)
    assert all(f" {name}: " in macroroute.read.__doc__ for name in options)
    with pytest.raises(InputError, match="unknown option 'domain'; did you mean 'domains'"):
        macroroute.read(SAMPLES / "net.json", domain=2)


def test_an_option_of_none_is_left_out():
    graph = macroroute.read(SAMPLES / "net.json", use=None, assume=None, units=None)
    assert nx.utils.graphs_equal(graph, macroroute.read(SAMPLES / "net.json"))


def test_no_csv_cell_is_a_formula():
    text = render(load(nx.path_graph(["=1+1", "@SUM(A1)", "+x", "-y"])), "csv")
    assert [row[0] for row in csv.reader(text.splitlines())][1:] == ["'=1+1", "'@SUM(A1)", "'+x"]


@pytest.mark.parametrize(
    ("format", "parse"),
    [
        ("json", lambda text: nx.node_link_graph(json.loads(text), edges="edges")),
        ("yaml", lambda text: nx.node_link_graph(yaml.safe_load(text), edges="edges")),
        ("graphml", nx.parse_graphml),
    ],
)
def test_networkx_reads_our_files(format, parse):
    network = generate("paper-4x4")
    graph = parse(render(network, format))
    assert graph.nodes["2.3"] == {"domain": "2"}
    assert graph.number_of_edges() == 24
    for pair, link in zip(ends(network), network.links, strict=True):
        assert graph.edges[pair] == link.metrics | {"bandwidth": 100}


def test_dot_nests_domains_as_clusters(read):
    text = 'source,target,cost,source_domain,target_domain\n"a""",b,2,eu/west,eu/east\n'
    assert " ".join(render(read(text), "dot").split()) == (
        'graph network { subgraph cluster_0 { label="eu"; '
        'subgraph cluster_1 { label="east"; "b"; } subgraph cluster_2 { label="west"; "a\\""; } } '
        '"a\\"" -- "b" ["cost"="2"]; }'
    )


def test_a_failed_write_leaves_the_old_file(write):
    path = write("old", "net.graphml")
    with pytest.raises(InputError, match="control character"):
        save(load(nx.path_graph(["a\x01", "b"])), path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_the_schema_admits_what_is_written_and_read():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    validator = jsonschema.Draft202012Validator(SCHEMA)
    for network in [*map(load, FILES), generate("mpas-8x8")]:
        validator.validate(json.loads(render(network)))
    validator.validate(yaml.safe_load(sample("net.yaml")))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"cost": 3', '"cost": -3'),
        ('"cost": 3', '"cost": "cheap"'),
        ('"cost": 3', '"cost": 3, "loss": 2'),
        ('"cost": 3', '"cost": 3, "srlg": [1.5]'),
        ('"source": "Genève", ', ""),
        ('"id": "Köln", ', ""),
        ('"directed": false', '"directed": "no"'),
        ('"edges"', '"arcs"'),
    ],
)
def test_the_schema_and_the_reader_refuse_alike(read, old, new):
    text = sample("net.json").replace(old, new)
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid(json.loads(text))
    with pytest.raises(InputError):
        read(text)
