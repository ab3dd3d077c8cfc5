"""Shared-risk groups and colors, by name and by number."""

import networkx as nx
import pytest

from macroroute.common.errors import InputError
from macroroute.topologies.formats import load, save
from macroroute.topologies.formats.networkx_graph import to_networkx

GROUPS = [(7, "bridge"), ("north duct", "Ann's, old"), ("none",), ("inf",), ("10G",), (3,), ()]


def groups(network):
    return [(link.srlg, link.colors) for link in network.links]


@pytest.mark.parametrize("suffix", ["json", "yaml", "graphml", "csv", "dot"])
def test_every_writer_keeps_both(tmp_path, suffix):
    graph, wanted = nx.Graph(), list(zip(GROUPS, reversed(GROUPS), strict=True))
    for number, (srlg, colors) in enumerate(wanted):
        graph.add_edge(number, number + 1, srlg=srlg, colors=list(colors))
    save(load(graph), file := tmp_path / f"net.{suffix}")
    assert groups(load(file)) == groups(load(to_networkx(load(file)))) == wanted


@pytest.mark.parametrize("heading", ["colors", "Colours", "Admin Groups", "affinity"])
def test_colors_are_no_metric(write, heading):
    text = f"source,target,{heading},srlg,color\na,b,1,4;duct,red\nb,c,2 gold,-,red\nc,d,4,,red\n"
    network = load(write(text, "net.csv"))
    assert groups(network) == [((4, "duct"), (1,)), ((), (2, "gold")), ((), (4,))]
    assert network.metrics == ("cost", "hops")
    assert network.links[0].attrs == {"color": "red"}


def test_fractions_name_no_group(write, caplog):
    with pytest.raises(InputError, match=r"line 2 .*srlg must list names or whole numbers"):
        load(write("source,target,srlg\na,b,1.5\n", "net.csv"))
    network = load(write("source,target,affinity\na,b,0.5\n", "net.csv"))
    assert (groups(network), network.metrics) == ([((), ())], ("cost", "hops"))
    assert "gives no colors" in caplog.text
