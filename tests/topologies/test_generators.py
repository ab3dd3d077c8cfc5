"""The paper's networks, other shapes, and GT-ITM's models."""

import hashlib
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from macroroute import InputError, LimitError
from macroroute.topologies.formats import render
from macroroute.topologies.generators import generate
from macroroute.topologies.generators.itm_random import Subtractive
from tests.topologies.views import column, domains, ends, members, routable, undirected

# The paper's Table I. Side: links inside domains, and between them.
TABLE_I = {
    4: (20, 4),
    9: (110, 14),
    10: (137, 12),
    12: (208, 15),
    13: (265, 17),
    15: (343, 25),
    20: (565, 35),
}


def assert_flat_graph(graph):
    assert nx.is_connected(graph)
    assert nx.Graph(graph).number_of_edges() == graph.number_of_edges()
    assert min(degree for _, degree in graph.degree) >= 2


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("side", TABLE_I)
def test_presets_have_the_papers_counts_and_construction(side, seed):
    network = generate(f"paper-{side}x{side}", seed)
    graph, home = undirected(network), domains(network)
    parts = {name: graph.subgraph(routers) for (name,), routers in members(network).items()}
    top = nx.MultiGraph((home[a], home[b]) for a, b in ends(network) if home[a] != home[b])
    assert [len(top), *map(len, parts.values())] == [side] * (side + 1)
    inside = {name: part.number_of_edges() for name, part in parts.items()}
    assert (sum(inside.values()), top.number_of_edges()) == TABLE_I[side]
    for flat in (top, *parts.values()):
        assert_flat_graph(flat)
    busiest_first = [
        inside[name] for name in sorted(top, key=lambda n: (-top.degree[n], inside[n]))
    ]
    assert busiest_first == sorted(busiest_first)


def test_weights_cover_the_papers_ranges():
    network = generate("paper-20x20")
    assert set(column(network, "cost")) == set(range(1, 16))
    assert set(column(network, "delay")) == set(range(2, 46))


def test_one_seed_gives_one_file_in_every_release():
    first, second = (render(generate("paper-9x9", seed)).encode() for seed in (1, 2))
    assert hashlib.sha256(first).hexdigest()[:16] == "e87c54b1a477cac4"
    assert first != second


@pytest.mark.parametrize(
    ("name", "degree"), [("30", 5), ("6x11", 2.2), ("5x8", 6), ("4x4x5", 3), ("3x3x3x4", 3.5)]
)
def test_any_shape_and_degree(name, degree):
    network, shape = generate(name, degree=degree), [int(size) for size in name.split("x")]
    assert (len(network.routers), network.hierarchy.levels) == (math.prod(shape), len(shape))
    assert len(network.links) == round(degree * math.prod(shape) / 2)
    for depth in range(len(shape)):
        for routers in members(network, depth).values():
            assert_flat_graph(undirected(network).subgraph(routers))


def test_flat_random_networks():
    network = generate("random-200", weights=3)
    assert (len(network.routers), len(network.links)) == (200, 400)
    assert network.metrics == ("cost", "hops", "w1", "w2", "w3")
    assert nx.is_connected(undirected(network))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "paper9x9"}, "did you mean 'paper-9x9'"),
        ({"name": "4x4", "degree": 9}, "a degree from 2.50 to 3.75"),
        ({"name": "4x0"}, "1 or more"),
        ({"name": "random-5", "degree": 1}, "a degree from 1.6 to 4"),
        ({}, "name a preset"),
    ],
)
def test_impossible_networks(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**arguments)


def test_a_shape_over_the_limit():
    with pytest.raises(LimitError, match="250,000 routers"):
        generate("1000x1000")


def test_knuths_check_of_the_random_numbers():
    rng = Subtractive(-314159)
    assert rng.below(2**31) == 119318998


def test_random_numbers_come_alike_singly_and_in_bulk():
    singly, bulk = Subtractive(7), Subtractive(7)
    numbers = [singly.below(2**31) / (2**31 - 1) for _ in range(3000)]
    assert numbers == np.concatenate([bulk.uniform(count) for count in (1, 54, 2945)]).tolist()


@pytest.mark.parametrize("conn", range(4))
def test_hier(write, conn):
    network = generate(itm=write(f"hier 1 5\n2 {conn} 3\n5 10 3 0.6\n6 10 3 0.6\n"))
    assert (len(network.routers), len(members(network))) == (30, 5)
    assert nx.is_connected(undirected(network))
    borders = Counter(network.hierarchy.member[1][network.hierarchy.borders(1)])
    assert (max(borders.values()) == 1) == (conn > 0)


def test_transit_stub(write):
    network = generate(itm=write("# two cores\nts 1 3\n2 1 1\n2 9 3 1\n3 9 3 .8\n4 9 3 .6\n"))
    assert Counter(router.id[0] for router in network.routers) == {"T": 6, "S": 48}
    assert len(members(network)) == 2 + 12
    assert nx.is_connected(undirected(network))


def test_a_seed_replaces_the_files_own(write):
    own, other = (write(f"geo 1 {seed}\n9 20 2 .9 .9\n", f"s{seed}") for seed in (3, 4))
    assert routable(generate(itm=other, seed=3)) == routable(generate(itm=own))
    assert routable(generate(itm=other)) != routable(generate(itm=own))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("geo 1\n100 100 3 0.0001\n", "no connected graph of 100 nodes"),
        ("geo 1\n3 100 2 0.5 0\n", "no connected graph of 3 nodes"),
        ("geo 1\n4 100 5 0.5 0.5 0\n", "no connected graph of 4 nodes"),
        ("geo 1\n5 100 6 0.5 0 0\n", "no connected graph of 5 nodes"),
        ("geo 1\n10 3 3 0.5\n", "10 nodes do not fit"),
        ("geo 1\n10 10 3 0\n", "line 2: alpha must be above 0"),
        ("geo 1\n10 10 7 0.5\n", "line 2: the edge method must be from 1 to 6"),
        ("hier 1\n2 0\n4 10 3 0.5\n", "line 3: the file is cut short"),
        ("ts 1\n1 0 1\n1 9 3 1\n1 9 3 1\n2 9 3 1\n", "extra stub-stub links need two"),
    ],
)
def test_parameters_that_give_no_graph(write, text, message):
    with pytest.raises(InputError, match=f"spec: {message}"):
        generate(itm=write(text, "spec"))
