"""Brute force by NetworkX and exact fractions. It shares no code with the algorithms."""

from fractions import Fraction

import networkx as nx


def is_ruled_out(network, request, link):
    ends, groups = {link.source, link.target}, {*link.srlg, *link.colors}
    return (
        ends & {*map(network.index, request.exclude)}
        or any(ends == {*map(network.index, pair)} for pair in request.exclude_links)
        or groups & set(request.avoid)
        or set(request.require) - groups
    )


def arc_graph(network, request=None, any_bandwidth=False):
    """A MultiDiGraph on router numbers, keyed by arc, without the links the request rules out."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(len(network.routers)))
    for number, link in enumerate(network.links):
        if not link.bandwidth or (request and is_ruled_out(network, request, link)):
            continue
        if request and link.bandwidth < request.bandwidth and not any_bandwidth:
            continue
        graph.add_edge(link.source, link.target, key=2 * number)
        if not network.directed:
            graph.add_edge(link.target, link.source, key=2 * number + 1)
    return graph


def simple_paths(graph, source, target):
    return [
        tuple(arc for _, _, arc in path) for path in nx.all_simple_edge_paths(graph, source, target)
    ]


def risks(network, paths, by_node, via=()):
    """What a backup must not share with these paths."""
    links = {arc // 2 for path in paths for arc in path}
    groups = {("srlg", group) for link in links for group in network.links[link].srlg}
    inner = {("router", network.heads[arc]) for path in paths for arc in path[:-1] if by_node}
    return links | groups | (inner - {("router", network.index(name)) for name in via})


def total(network, arcs, metric):
    if metric == "hops":
        return len(arcs)
    return sum(Fraction(str(network.links[arc // 2].metrics[metric])) for arc in arcs)


def within(network, request, arcs):
    return all(total(network, arcs, m) <= Fraction(str(b)) for m, b in request.bounds.items())


def passes(network, via, arcs):
    """Does it visit these routers in this order? One that is named twice running counts once."""
    routers = [network.tails[arcs[0]], *network.heads[list(arcs)]]
    places = [routers.index(r) if r in routers else None for r in map(network.index, via)]
    return None not in places and places == sorted(places)


def feasible_paths(network, request):
    ends = network.index(request.source), network.index(request.target)
    paths = simple_paths(arc_graph(network, request), *ends)
    paths = [arcs for arcs in paths if not request.via or passes(network, request.via, arcs)]
    return [arcs for arcs in paths if within(network, request, arcs)]


def optimum(network, request):
    """The least total of the minimised metric, or None when no path is feasible."""
    totals = [total(network, arcs, request.minimize) for arcs in feasible_paths(network, request)]
    return min(totals, default=None)


def assert_valid(network, request, arcs):
    """`arcs` is a real, loop-free path from source to target within the request's bounds."""
    graph = arc_graph(network, request)
    visited = [network.index(request.source)]
    for arc in arcs:
        heads = [head for _, head, key in graph.out_edges(visited[-1], keys=True) if key == arc]
        assert heads, f"arc {arc} does not leave router {visited[-1]}"
        visited.append(heads[0])
    assert visited[-1] == network.index(request.target)
    assert len(set(visited)) == len(visited)
    assert within(network, request, arcs)
    assert not request.via or passes(network, request.via, arcs)
