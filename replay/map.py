"""Where a page draws each router and how it bends each link, at each level of the hierarchy."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from ..agents.tracing.format import Topology
from ..topologies.curves import controls
from ..topologies.layout import Points, positions
from ..topologies.network import Ints, Link, Network

_MOST_WORK = 2e7  # nodes times links; on a map larger than this no bend could be made out
_DOMAIN_SPACING = 0.6  # the page draws a domain's node larger than a router's


class View(Struct):
    """At level 0 the nodes are routers, at level 1 the lowest domains, and so on."""

    points: list[list[float]]
    spacing: float  # between the two nearest nodes
    bends: dict[str, list[list[float]]]  # Bézier control points, by "node node"


class Map(Struct):
    routers: Sequence[str]  # their names
    member: list[list[int]]  # by level, each router's domain
    names: Sequence[Sequence[str]]  # by level, each domain's name
    levels: list[int]  # by link
    views: list[View]  # by level


def map_of(topology: Topology) -> Map:
    links = [Link(link.source, link.target, link.metrics) for link in topology.links]
    network = Network(topology.routers, links, directed=topology.directed)
    hierarchy, points = network.hierarchy, np.asarray(positions(network) @ [1, 1j], dtype=complex)
    views = [_view(network, points, level) for level in range(hierarchy.levels + 1)]
    levels = hierarchy.arc_levels[::2].tolist()
    return Map(network.names, hierarchy.member.tolist(), hierarchy.names, levels, views)


def _view(network: Network, points: Points, level: int) -> View:
    member = network.hierarchy.member
    nodes = _centres(points, member[level])
    spacing = _nearest_pair(nodes) if level else 1.0
    scale = _DOMAIN_SPACING / spacing if level else 1.0
    domains = np.zeros(len(nodes), dtype=np.int64) if level else member[1]
    ends = np.sort(member[level][[network.tails[::2], network.heads[::2]]], axis=0)
    pairs = sorted({(a, b) for a, b in ends.T.tolist() if a != b})
    bends = {}
    for a, b in pairs if len(pairs) * len(nodes) <= _MOST_WORK else ():
        bent = controls(nodes * scale, domains, a, b)[1:3] / scale
        if abs(bent - np.linspace(nodes[a], nodes[b], 4)[1:3]).max() > 0.01:
            bends[f"{a} {b}"] = _plain(bent)
    return View(_plain(nodes), spacing, bends)


def _centres(points: Points, groups: Ints) -> Points:
    """The middle of the box around each group."""
    order = np.argsort(groups)
    starts = np.searchsorted(groups[order], np.arange(groups.max() + 1))
    x, y = (
        (np.minimum.reduceat(axis, starts) + np.maximum.reduceat(axis, starts)) / 2
        for axis in (points.real[order], points.imag[order])
    )
    return np.asarray(x + 1j * y, dtype=np.complex128)


def _nearest_pair(points: Points) -> float:
    distances = abs(points[:500, None] - points[:500])
    return float(distances[distances > 0].min()) if distances.any() else 1.0


def _plain(points: Points) -> list[list[float]]:
    return [[round(point.real, 2), round(point.imag, 2)] for point in points.tolist()]
