"""Domains from the file, from an attribute, and by partition."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from macroroute import InputError
from macroroute.topologies.formats import load
from macroroute.topologies.formats.networkx_graph import to_networkx
from tests.strategies import networks
from tests.topologies.views import domains, members, undirected


def assert_connected(network, depth=None):
    graph = undirected(network)
    for routers in members(network, depth).values():
        assert nx.is_connected(graph.subgraph(routers))


def line(names, attribute="domain"):
    graph = nx.path_graph(len(names))
    nx.set_node_attributes(graph, {n: name for n, name in enumerate(names) if name}, attribute)
    return graph


@given(st.integers(2, 40), st.floats(0.03, 0.3), st.integers(0, 999), st.data())
def test_a_partition_has_as_many_connected_domains_as_asked_for(size, density, seed, data):
    graph, count = nx.gnp_random_graph(size, density, seed), data.draw(st.integers(2, size))
    network = load(graph, domains=count)
    assert len(members(network)) == max(count, nx.number_connected_components(graph))
    assert_connected(network)
    assert domains(load(graph, domains=count)) == domains(network)


def test_a_partition_finds_planted_domains():
    network = load(nx.ring_of_cliques(6, 7), domains=6)
    assert list(members(network).values()) == [
        [str(7 * clique + n) for n in range(7)] for clique in range(6)
    ]


def test_a_grid_is_cut_about_as_well_as_into_squares():
    network = load(nx.grid_2d_graph(16, 16))
    sizes = [len(routers) for routers in members(network).values()]
    assert (len(sizes), min(sizes) >= 12, max(sizes) <= 20) == (16, True, True)
    assert network.hierarchy.borders(1).sum() <= 1.1 * (16**2 - 10**2)  # that of 4×4 squares


def test_a_domain_in_pieces_is_split_with_a_notice(read, caplog):
    network = read(
        "source,target,cost,source_domain,target_domain\n"
        "a,b,1,west,east\nb,c,1,east,west\nc,d,1,west,west\n"
    )
    assert domains(network) == {"a": "west-2", "b": "east", "c": "west", "d": "west"}
    assert caplog.messages == [
        "network: split 1 domain that is not connected: 'west' (--domains N)"
    ]


@given(networks())
def test_domains_are_connected_at_every_level_once_read(network):
    network = load(to_networkx(network))
    for depth in (1, 2):
        assert_connected(network, depth)


def test_domains_by_an_attribute_in_any_letter_case():
    network = load(line(["PT", None, None, "FR"], "Country"), domain_by="country")
    assert list(domains(network).values()) == ["PT", "PT", "FR", "FR"]


def test_domain_paths_of_any_depth():
    hierarchy = load(line(["eu/west/a", "eu/west/b", "eu/east", "us"])).hierarchy
    assert hierarchy.levels == 4
    assert [hierarchy.common_level(0, other) for other in (1, 2, 3)] == [2, 3, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"domains": 0}, "from 1 to 2"),
        ({"domains": 3}, "from 1 to 2"),
        ({"domain_by": "Contry"}, "did you mean 'Country'"),
        ({"domains": 2, "domain_by": "Country"}, "not both"),
    ],
)
def test_impossible_options(options, message):
    with pytest.raises(InputError, match=message):
        load(line(["PT", "FR"], "Country"), **options)
