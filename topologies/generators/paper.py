"""The Macro-routing paper's networks: flat random graphs nested in a flat random graph."""

import math
import random
from collections import Counter
from collections.abc import Sequence

from ...common.errors import InputError
from ..network import Link, Network, Router

# The paper's Table I. Preset: (domains and routers in each, links between and inside domains).
TABLE_I = {
    "paper-4x4": ((4, 4), (4, 20)),
    "paper-9x9": ((9, 9), (14, 110)),
    "paper-10x10": ((10, 10), (12, 137)),
    "paper-12x12": ((12, 12), (15, 208)),
    "paper-13x13": ((13, 13), (17, 265)),
    "paper-15x15": ((15, 15), (25, 343)),
    "paper-20x20": ((20, 20), (35, 565)),
}
DEGREE = 3.0
COSTS = (1, 15)
DELAYS_MS = (2, 45)
BANDWIDTH = 100  # Mbit/s; the paper gives none

_Edges = list[tuple[int, int]]


def links_per_level(shape: Sequence[int], degree: float | None = None) -> list[int]:
    """Share out the links of a network with connectivity degree 2L/N, top level first.

    Upper levels get a degree of 3, about the paper's, and the lowest level takes the rest. What
    the lowest level cannot give or hold falls to the levels above. The default degree is 3, or
    the nearest that the shape allows.
    """
    routers = math.prod(shape)
    graphs = [math.prod(shape[:depth]) for depth in range(len(shape))]
    fewest = [count * _fewest(size) for count, size in zip(graphs, shape, strict=True)]
    most = [count * _most(size) for count, size in zip(graphs, shape, strict=True)]
    low, high = 2 * sum(fewest) / routers, 2 * sum(most) / routers
    if degree is None:
        degree = min(max(DEGREE, low), high)
    if not low - 0.005 <= degree <= high + 0.005:
        name = "x".join(map(str, shape))
        raise InputError(
            f"a {name} network has a degree from {low:.2f} to {high:.2f}, not {degree}"
        )
    counts = [
        min(max(fewest[depth], round(min(degree, DEGREE) * size * graphs[depth] / 2)), most[depth])
        for depth, size in enumerate(shape)
    ]
    for depth in reversed(range(len(shape))):
        short = round(degree * routers / 2) - sum(counts)
        counts[depth] = min(max(counts[depth] + short, fewest[depth]), most[depth])
    return counts


def nested(shape: Sequence[int], links: Sequence[int], seed: int) -> Network:
    """A network with `shape[k]` children per domain and `links[k]` links in all at depth k."""
    rng = random.Random(seed)
    paths: list[tuple[int, ...]] = [()]
    edges: _Edges = []
    for size, total in zip(shape, links, strict=True):
        degrees = Counter(end for edge in edges for end in edge)
        busiest_first = sorted(range(len(paths)), key=lambda parent: -degrees[parent])
        shares = dict(zip(busiest_first, _shares(total, len(paths), size, rng), strict=True))
        edges = [(a * size + rng.randrange(size), b * size + rng.randrange(size)) for a, b in edges]
        for parent in range(len(paths)):
            first = parent * size
            edges += [(first + a, first + b) for a, b in _flat(size, shares[parent], rng)]
        paths = [(*path, child) for path in paths for child in range(size)]
    routers = [Router(".".join(map(str, path)), tuple(map(str, path[:-1]))) for path in paths]
    return Network(
        routers,
        [
            Link(a, b, {"cost": rng.randint(*COSTS), "delay": rng.randint(*DELAYS_MS)}, BANDWIDTH)
            for a, b in sorted(edges)
        ],
    )


def _fewest(size: int) -> int:
    return size if size > 2 else size - 1


def _most(size: int) -> int:
    return size * (size - 1) // 2


def _shares(total: int, graphs: int, size: int, rng: random.Random) -> list[int]:
    """Link counts for `graphs` flat graphs, sparsest first, spread as pure random graphs' are."""
    shares = [_fewest(size)] * graphs
    roomy = list(range(graphs))
    for _ in range(total - sum(shares)):
        position = rng.randrange(len(roomy))
        shares[roomy[position]] += 1
        if shares[roomy[position]] == _most(size):
            del roomy[position]
    return sorted(shares)


def _flat(size: int, links: int, rng: random.Random) -> _Edges:
    """A connected simple graph with exactly `links` links and, from three nodes up, no leaf.

    Drawing pure random graphs until one qualifies takes for ever when they are sparse. So start
    from a ring with chords, and rewire it at random within the class.
    """
    if size < 3:
        return [(0, 1)] * links
    peers: list[set[int]] = [set() for _ in range(size)]
    edges: _Edges = []

    def join(a: int, b: int) -> None:
        peers[a].add(b)
        peers[b].add(a)

    def strangers() -> tuple[int, int]:
        while True:
            a, b = rng.randrange(size), rng.randrange(size)
            if a != b and b not in peers[a]:
                return a, b

    ring = rng.sample(range(size), size)
    for position in range(links):
        edges.append((ring[position - 1], ring[position]) if position < size else strangers())
        join(*edges[-1])
    for _ in range(4 * min(links, 20 * (_most(size) - links))):  # a dense graph has little room
        position = rng.randrange(links)
        (a, b), (c, d) = edges[position], strangers()
        if min(len(peers[end]) + (end in (c, d)) for end in (a, b)) > 2:
            join(c, d)
            peers[a].remove(b)
            peers[b].remove(a)
            edges[position] = c, d
            if not _connected(peers, a, b):
                peers[c].remove(d)
                peers[d].remove(c)
                join(a, b)
                edges[position] = a, b
    return [(min(edge), max(edge)) for edge in edges]


def _connected(peers: list[set[int]], a: int, b: int) -> bool:
    """Search from both ends, always on the smaller side."""
    near, far, seen = {a}, {b}, {a, b}
    while near:
        reached = set().union(*(peers[node] for node in near))
        if reached & far:
            return True
        near = reached - seen
        seen |= near
        if len(far) < len(near):
            near, far = far, near
    return False
